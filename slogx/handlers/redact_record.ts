import type { Fields, Handler, LogRecord } from "../base/handler.ts";
import { read } from "../values/fields.ts";
import type { Keys } from "../values/keys.ts";
import { toPlainRecord } from "../values/plain.ts";

/**
 * A handler with this property set to true takes BigInts, bytes, NaN and the
 * infinities as they are, where other handlers get text and lists.
 */
export const TAKES_EXACT_VALUES: unique symbol = Symbol.for(
  "surekit.takesExactValues",
);

/**
 * Starts a record on a format's fast path. Gives it with `redactText` applied to
 * its message, which is often the same object.
 */
export function redactMessage(record: LogRecord, keys: Keys): LogRecord {
  if (keys.found.length > 0) keys.found = [];
  const message = keys.text(record.message, keys.found);
  return message === record.message ? record : { ...record, message };
}

/** The record to give to `handler`, with these merged fields as redacted copies. */
export function redactRecord(
  record: LogRecord,
  fields: Fields,
  keys: Keys,
  handler: Handler,
): LogRecord {
  const exact = read(handler, TAKES_EXACT_VALUES) === true;
  const [message, plain] = toPlainRecord(record, fields, keys, exact);
  return { ...record, message, fields: plain, context: undefined };
}
