import { Escapes, type Writer } from "../values/byte_writer.ts";
import type { Key, Keys } from "../values/keys.ts";
import type { Plain, PlainFields } from "../values/plain.ts";

/** Writes plain data as JSON. */
export class JsonEncoder {
  readonly #keys: Keys;
  readonly #escapes: Escapes;

  constructor(keys: Keys, escapes: Escapes = new Escapes('"')) {
    this.#keys = keys;
    this.#escapes = escapes;
  }

  value(out: Writer, value: Plain): void {
    if (typeof value === "string") out.quoted(value, this.#escapes);
    else if (typeof value === "number") out.number(value);
    else if (typeof value === "boolean") out.ascii(value ? "true" : "false");
    else if (value === null) out.ascii("null");
    else this.#container(out, value);
  }

  /** Writes `,"key":value`. */
  member(out: Writer, key: Key, value: Plain): void {
    if (key.member === undefined) this.#learn(out, key);
    else out.chunk(key.member);
    this.value(out, value);
  }

  #learn(out: Writer, key: Key): void {
    const start = out.length;
    out.byte(44);
    out.quoted(key.name, this.#escapes);
    out.byte(58);
    key.member = out.keep(start);
  }

  /** Each item starts with a comma; the first then becomes the bracket. */
  #container(out: Writer, value: Plain[] | PlainFields): void {
    const start = out.length;
    const isList = Array.isArray(value);
    if (isList) {
      for (const item of value) {
        out.byte(44);
        this.value(out, item);
      }
    } else {
      for (const name in value) {
        // V8 drops this exact call, and reads values faster than by a list of keys.
        if (!Object.prototype.hasOwnProperty.call(value, name)) continue;
        const item = value[name];
        if (item !== undefined) this.member(out, this.#keys.get(name), item);
      }
    }
    if (out.length === start) out.byte(44);
    out.bytes[start] = isList ? 91 : 123;
    out.byte(isList ? 93 : 125);
  }
}
