import type { Fields, Handler, LogRecord } from "../base/handler.ts";
import { read } from "../values/fields.ts";
import type { Keys } from "../values/keys.ts";
import { toExactFields, toPlainFields } from "../values/plain.ts";

/**
 * A handler with this property set to true takes BigInts, bytes, NaN and the
 * infinities as they are, where other handlers get text and lists.
 */
export const TAKES_EXACT_VALUES: unique symbol = Symbol.for(
  "surekit.takesExactValues",
);

/** The record with `redactText` applied to its message; often the same object. */
export function redactMessage(record: LogRecord, keys: Keys): LogRecord {
  const message = keys.text(record.message);
  return message === record.message ? record : { ...record, message };
}

/** The record to give to `handler`, with these merged fields as redacted copies. */
export function redactRecord(
  record: LogRecord,
  fields: Fields,
  keys: Keys,
  handler: Handler,
): LogRecord {
  const copy = read(handler, TAKES_EXACT_VALUES) === true
    ? toExactFields
    : toPlainFields;
  return {
    ...record,
    message: keys.text(record.message),
    fields: copy(fields, keys, record),
    context: undefined,
  };
}
