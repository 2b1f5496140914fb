// Turns any value into plain JSON data. Every format and handler goes through
// here, so cycles, depth, secrets and odd objects have one treatment.
import type { Fields } from "../base/handler.ts";
import { FREE_TEXT } from "./budget.ts";
import { TOO_LARGE } from "./byte_writer.ts";
import { copyFields } from "./copy_fields.ts";
import type { Key, Keys } from "./keys.ts";
import { REDACTED } from "../../_internal/secrets.ts";
import { Walk } from "./walk.ts";

export { MAX_DEPTH } from "./cut.ts";

/** What JSON can hold. */
export type Plain = string | number | boolean | null | Plain[] | PlainFields;

/** A JSON object. A field that is undefined is not written. */
export interface PlainFields {
  [key: string]: Plain | undefined;
}

/** Plain data, with the values that JSON lacks: any number, BigInts and bytes. */
export type Exact = Plain | bigint | Uint8Array | Exact[] | ExactFields;

/** An object of {@linkcode Exact} values. */
export interface ExactFields {
  [key: string]: Exact | undefined;
}

/** Makes one value plain. Lazy values are computed for `occasion`. */
export function toPlain(
  value: unknown,
  keys: Keys,
  occasion: object,
): Plain | undefined {
  return new Walk(keys, occasion, false).value(value) as Plain | undefined;
}

/**
 * Makes one field's value plain, or hides it, on a format's fast path.
 *
 * Throws `TOO_LARGE`, as a writer does, if the value takes much work for what
 * it writes: only {@linkcode toPlainFields} bounds the work of a whole record.
 */
export function toPlainField(
  key: Key,
  value: unknown,
  keys: Keys,
  occasion: object,
): Plain | undefined {
  if (key.secret) return REDACTED;
  if (typeof value === "string") {
    if (keys.redaction?.text === undefined) return value;
    if (value.length <= FREE_TEXT) return keys.text(value);
  } else if (typeof value === "number") {
    if (Number.isFinite(value)) return value;
  } else if (typeof value === "boolean") return value;
  return walkField(key, value, keys, occasion);
}

// Apart from its caller, which is then small enough for the engine to inline.
function walkField(
  key: Key,
  value: unknown,
  keys: Keys,
  occasion: object,
): Plain | undefined {
  const walk = new Walk(keys, occasion, false);
  const plain = walk.member(key, value);
  if (walk.isWasteful) throw TOO_LARGE;
  return plain as Plain | undefined;
}

/** Makes each field plain, and hides those that are secret. */
export function toPlainFields(
  fields: Fields | undefined,
  keys: Keys,
  occasion: object,
): PlainFields {
  return new Walk(keys, occasion, false).fields(fields ?? {}) as PlainFields;
}

/** As {@linkcode toPlainFields}, but keeps the values that JSON lacks. */
export function toExactFields(
  fields: Fields | undefined,
  keys: Keys,
  occasion: object,
): ExactFields {
  return new Walk(keys, occasion, true).fields(fields ?? {}) as ExactFields;
}

/**
 * A copy that later changes do not reach, to be made plain for each record.
 * Lazy values stay in it, as they are.
 */
export function snapshot(
  fields: Fields,
  keys: Keys,
): { fields: Fields; isLazy: boolean } {
  // The hook must see each value with its own type.
  if (keys.redaction?.replace) {
    return { fields: copyFields(fields), isLazy: true };
  }
  const walk = new Walk(keys, undefined, true);
  return { fields: walk.fields(fields), isLazy: walk.keptLazy };
}
