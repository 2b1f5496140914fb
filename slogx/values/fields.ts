// Reading users' objects, which may throw at any touch, and merging them.
import type { Fields } from "../base/handler.ts";

/** Fields under construction. */
export type Draft = Record<string, unknown>;

/** Stands in for a value whose getter, `toJSON` or lazy function threw. */
export function threw(thrown: unknown): string {
  try {
    return `[Threw ${thrown}]`;
  } catch {
    return "[Threw]";
  }
}

/** Reads a property without throwing. */
export function read(object: object, key: PropertyKey): unknown {
  try {
    return (object as Record<PropertyKey, unknown>)[key];
  } catch (thrown) {
    return threw(thrown);
  }
}

/** Sets a property, even one named `__proto__`. */
export function put(draft: Draft, key: string, value: unknown): void {
  if (key !== "__proto__") draft[key] = value;
  else {
    Object.defineProperty(draft, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
}

/** Copies own enumerable properties into a new object; the last value wins. */
export function merge(first?: object, second?: object): Draft {
  try {
    return second === undefined ? { ...first } : { ...first, ...second };
  } catch {
    const draft: Draft = {};
    for (const object of [first ?? {}, second ?? {}]) {
      try {
        for (const key of Object.keys(object)) {
          put(draft, key, read(object, key));
        }
      } catch (thrown) {
        draft["!BADKEY"] = threw(thrown);
      }
    }
    return draft;
  }
}

/** Tells whether any field has a value. */
export function hasFields(fields: Fields): boolean {
  return Object.keys(fields).some((key) => read(fields, key) !== undefined);
}

// A function's `name` is slow to read, and every Error is asked for it.
const classNames = new WeakMap<object, unknown>();

/** The name of an object's class, unless it has none or a minifier took it. */
export function classOf(object: object): string | undefined {
  const prototype = Object.getPrototypeOf(object) ?? Object.prototype;
  let name = classNames.get(prototype);
  if (name === undefined) {
    classNames.set(prototype, name = prototype.constructor?.name);
  }
  return typeof name === "string" && name.length > 2 && name !== "Object"
    ? name
    : undefined;
}

/** An object's own enumerable keys; undefined if it is a proxy that throws. */
export function keysOf(object: object): string[] | undefined {
  try {
    return Object.keys(object);
  } catch {
    return undefined;
  }
}

/** A copy without the fields that are undefined. */
export function defined(fields: Draft): Draft {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined),
  );
}
