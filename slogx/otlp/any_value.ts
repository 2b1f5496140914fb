// Values as the `AnyValue` and `KeyValue` messages of OTLP, in its JSON encoding.
import { MAX_RECORD_BYTES, TOO_LARGE } from "../values/byte_writer.ts";
import { Keys } from "../values/keys.ts";
import { type Exact, type ExactFields, toPlain } from "../values/plain.ts";

// One level of a value is three protobuf messages, and many decoders refuse a
// whole request that nests more than 100. What lies deeper goes as JSON text.
const MAX_NESTING = 24;

/** Encodes values, and throws `TOO_LARGE` as soon as they overfill a record. */
export class ValueEncoder {
  #room: number;

  constructor(room = MAX_RECORD_BYTES) {
    this.#room = room;
  }

  /** A record's or a span's attributes, whose keys must not be empty. */
  attributes(fields: ExactFields): string {
    if (fields[""] === undefined) return this.keyValues(fields);
    return this.keyValues({ ...fields, "": undefined, "fields.": fields[""] });
  }

  /** A list of `KeyValue`. */
  keyValues(fields: ExactFields, depth = 0): string {
    const pairs: string[] = [];
    for (const key of Object.keys(fields)) {
      const value = fields[key];
      if (value === undefined) continue;
      const start = this.#counted(`{"key":${this.#quote(key)},"value":`);
      pairs.push(`${start}${this.anyValue(value, depth)}}`);
    }
    return `[${pairs}]`;
  }

  /** One `AnyValue`. */
  anyValue(value: Exact, depth = 0): string {
    const isLeaf = typeof value !== "object" || value === null ||
      value instanceof Uint8Array;
    if (isLeaf) return this.#counted(this.#leaf(value));
    if (depth >= MAX_NESTING) {
      return this.anyValue(JSON.stringify(toPlain(value, new Keys(), {})));
    }
    this.#counted('{"arrayValue":{"values":[]}}');
    if (!Array.isArray(value)) {
      return `{"kvlistValue":{"values":${this.keyValues(value, depth + 1)}}}`;
    }
    const items = value.map((item) => this.anyValue(item, depth + 1));
    return `{"arrayValue":{"values":[${items}]}}`;
  }

  #leaf(value: string | number | bigint | boolean | null | Uint8Array): string {
    if (typeof value === "string") {
      return `{"stringValue":${this.#quote(value)}}`;
    }
    if (typeof value === "boolean") return `{"boolValue":${value}}`;
    // A BigInt that 64 bits cannot hold has already become text.
    if (typeof value === "bigint" || Number.isSafeInteger(value)) {
      return `{"intValue":"${value}"}`;
    }
    if (typeof value === "number") {
      return `{"doubleValue":${Number.isFinite(value) ? value : `"${value}"`}}`;
    }
    return value === null ? "{}" : `{"bytesValue":"${base64(value)}"}`;
  }

  #quote(text: string): string {
    if (text.length > this.#room) throw TOO_LARGE;
    return quote(text);
  }

  #counted(json: string): string {
    if ((this.#room -= json.length) < 0) throw TOO_LARGE;
    return json;
  }
}

/** A JSON string that is valid UTF-8. */
export function quote(text: string): string {
  return JSON.stringify(text.toWellFormed());
}

function base64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(binary);
}
