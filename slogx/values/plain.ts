// Turns any value into plain JSON data. Every format and handler goes through
// here, so cycles, depth, secrets and odd objects have one treatment.
import { isError, isObject, isPlain } from "../../_internal/guards.ts";
import { hideRepeats, noteSecret, REDACTED } from "../../_internal/secrets.ts";
import type { Fields, LogRecord } from "../base/handler.ts";
import { FREE_TEXT } from "./budget.ts";
import { TOO_LARGE, type Writer } from "./byte_writer.ts";
import { copyFields } from "./copy_fields.ts";
import { put } from "./fields.ts";
import { type Key, Keys } from "./keys.ts";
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

/**
 * Makes one value plain. Lazy values are computed for `occasion`; without one,
 * the result is a {@linkcode snapshot}.
 */
export function toPlain(
  value: unknown,
  keys: Keys,
  occasion: object | undefined,
  found?: string[],
): Plain | undefined {
  const walk = new Walk(keys, occasion, occasion === undefined, found);
  return withoutRepeats(walk.value(value), walk.found) as Plain | undefined;
}

/** An Error as it is, or any other failure with its credentials hidden as in one. */
export function asFailure(thrown: unknown): unknown {
  if (isError(thrown)) return thrown;
  const walk = new Walk(new Keys(), {}, true);
  return withoutRepeats(walk.guarded(thrown), walk.found);
}

/**
 * Makes one field's value plain, or hides it, on a format's fast path.
 *
 * Throws `TOO_LARGE`, as a writer does, if the value takes much work for what
 * it writes: only {@linkcode toPlainRecord} bounds the work of a whole record.
 */
export function toPlainField(
  key: Key,
  value: unknown,
  keys: Keys,
  occasion: object,
): Plain | undefined {
  if (key.secret) return noteSecret(keys.found, value), REDACTED;
  if (typeof value === "string") {
    if (keys.redaction?.text === undefined) return value;
    if (value.length <= FREE_TEXT) return keys.text(value, keys.found);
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
  const walk = new Walk(keys, occasion, false, keys.found);
  const plain = walk.member(key, value);
  if (walk.isWasteful) throw TOO_LARGE;
  return plain as Plain | undefined;
}

/**
 * Tells whether what the fast path has written may hold a secret that it has
 * hidden in another place. Only {@linkcode toPlainRecord} hides such repeats.
 */
export function mayRepeatSecret(out: Writer, { found }: Keys): boolean {
  if (found.length === 0) return false;
  // The search is only worth its time in a short record.
  return out.length > 8192 || found.some((secret) => mayHold(out, secret));
}

function mayHold({ bytes, length }: Writer, text: string): boolean {
  let letters = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    // A format may have escaped it: a quote, a backslash, a bar, or no ASCII.
    if (code <= 34 || code === 92 || code >= 124) return true;
    letters |= 1 << code;
  }
  for (let at = 0; at + text.length <= length; at++) {
    let same = 0;
    while (same < text.length && bytes[at + same] === text.charCodeAt(same)) {
      same++;
    }
    if (same === text.length) return true;
    // No match can cover a byte that the text lacks.
    if ((letters & 1 << bytes[at + text.length]!) === 0) at += text.length;
  }
  return false;
}

/** Makes each field plain, and hides those that are secret. */
export function toPlainFields(
  fields: Fields | undefined,
  keys: Keys,
  occasion: object,
): PlainFields {
  const walk = new Walk(keys, occasion, false);
  return withoutRepeats(walk.fields(fields ?? {}), walk.found) as PlainFields;
}

/**
 * A record's message and these fields, made plain. A secret that is hidden in
 * one is hidden in all. With `exact` it keeps the values that JSON lacks.
 */
export function toPlainRecord<IsExact extends boolean>(
  record: Pick<LogRecord, "message">,
  fields: Fields | undefined,
  keys: Keys,
  exact: IsExact,
): [
  message: string,
  fields: IsExact extends false ? PlainFields : ExactFields,
] {
  const walk = new Walk(keys, record, exact);
  const message = keys.text(record.message, walk.found);
  return withoutRepeats(
    [message, walk.fields(fields ?? {})],
    walk.found,
  ) as never;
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
  const copy = withoutRepeats(walk.fields(fields), walk.found);
  return { fields: copy, isLazy: walk.keptLazy };
}

/** Changes the result of a walk in place. */
function withoutRepeats<T>(plain: T, found: readonly string[]): T {
  if (found.length === 0) return plain;
  if (typeof plain === "string") return hideRepeats(plain, found) as T;
  if (isObject(plain) && isPlain(plain)) {
    let renamed = 1;
    for (const key of Object.keys(plain)) {
      const value = withoutRepeats(plain[key], found);
      // A Map of sessions has tokens as its keys.
      let name: string = Array.isArray(plain) ? key : hideRepeats(key, found);
      if (name !== key && name in plain) name += ` (${++renamed})`;
      if (name !== key) delete plain[key];
      put(plain, name, value);
    }
  }
  return plain;
}
