// The language's own classes, which keep their content out of their properties.
import { keysOf } from "./fields.ts";

/** Tells whether objects of this kind are read as `[key, value]` pairs. */
export function hasEntries(tag: string): boolean {
  return tag === "Map" || tag === "Headers" || tag === "URLSearchParams" ||
    tag === "FormData";
}

/**
 * What an object holds: a list of at most `count` items, bytes or a primitive
 * value. Gives undefined if its properties are its content.
 */
export function contentOf(object: object, tag: string, count: number): unknown {
  switch (tag) {
    case "Set":
    case "Array":
      return firstItems(object as Set<unknown>, count);
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return new Uint8Array(object as ArrayBuffer);
    case "Uint8Array":
    case "DataView": {
      const { buffer, byteOffset, byteLength } = object as DataView;
      return new Uint8Array(buffer, byteOffset, byteLength);
    }
    case "RegExp":
      return String(object);
    case "String":
    case "Number":
    case "Boolean":
    case "BigInt":
    case "Symbol":
      return object.valueOf();
  }
  if (ArrayBuffer.isView(object)) {
    return firstItems(object as Uint32Array, count);
  }
  if (tag !== "Object" && keysOf(object)?.length === 0) return `[${tag}]`;
}

function firstItems<Item>(items: Iterable<Item>, count: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}
