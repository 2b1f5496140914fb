// A record as it waits: with the values that it had, and a known size.
import { isPlain } from "../../_internal/guards.ts";
import type { Fields, LogRecord } from "../base/handler.ts";
import { freezeFields } from "../handlers/freeze_fields.ts";
import type { Core } from "../logger/core.ts";
import { copyFields } from "../values/copy_fields.ts";
import { merge } from "../values/fields.ts";
import { Keys } from "../values/keys.ts";
import { toPlainRecord } from "../values/plain.ts";

/** A record that later changes to the caller's objects do not reach. */
export interface FrozenRecord {
  /** The logger that is to write it. */
  readonly core: Core;
  readonly record: LogRecord;
  /** An estimate of the memory that it keeps. */
  readonly bytes: number;
}

// Rough sizes in V8: of a record without values, of a value, and of an instance
// that is kept as it is, such as an Error.
const RECORD_BYTES = 256;
const VALUE_BYTES = 32;
const INSTANCE_BYTES = 2048;

/** Copies a record. What the logger redacts is redacted when it is written. */
export function freezeRecord(core: Core, given: LogRecord): FrozenRecord {
  const { time, level, source, trace, app } = given;
  // The top level of the context's fields never changes.
  let { message, context } = given;
  let fields: Fields | undefined = given.fields && merge(given.fields);
  let bytes = flatSizeOf(fields) + flatSizeOf(context);
  if (Number.isNaN(bytes)) {
    ({ message, fields, context } = withObjectsCopied(core, {
      message,
      fields,
      context,
    }));
    bytes = sizeOf([fields, context]);
  }
  return {
    core,
    record: { time, level, message, fields, context, source, trace, app },
    bytes: RECORD_BYTES + message.length + bytes,
  };
}

type Values = Pick<LogRecord, "message" | "fields" | "context">;

function withObjectsCopied({ keys }: Core, values: Values): Values {
  const { message, fields, context } = values;
  const secrets: string[] = [];
  // The `replace` hook must see each value with its own type.
  const copy = keys.redaction?.replace
    ? copyFields
    : (fields: Fields) => freezeFields(fields, secrets);
  const copies = {
    message,
    fields: fields && copy(fields),
    context: context && copy(context),
  };
  if (secrets.length === 0) return copies;
  // A copy, such as a request's summary, has hidden a secret. Later, nothing
  // would know to hide it where the record repeats it.
  const [shown, plain] = toPlainRecord(
    values,
    { fields, context },
    new Keys(),
    true,
  );
  return { message: shown, ...plain as Omit<Values, "message"> };
}

/** Estimates the memory of fields; NaN if they hold an object. */
function flatSizeOf(fields: Fields | undefined): number {
  let bytes = 0;
  for (const name in fields) {
    const value = fields[name];
    if (typeof value === "object" && value !== null) return NaN;
    bytes += VALUE_BYTES + (typeof value === "string" ? value.length : 0);
  }
  return bytes;
}

// Only a copy for `replace` can have a cycle, or an object in many places.
const FREE_OBJECTS = 64;

/** Estimates the memory of copied values. */
function sizeOf(values: unknown[]): number {
  let bytes = 0;
  let objects = 0;
  let seen: Set<object> | undefined;
  while (values.length > 0) {
    const value = values.pop();
    bytes += VALUE_BYTES;
    if (typeof value === "string") bytes += value.length;
    if (typeof value !== "object" || value === null) continue;
    if (++objects > FREE_OBJECTS) {
      if ((seen ??= new Set()).has(value)) continue;
      seen.add(value);
    }
    if (ArrayBuffer.isView(value)) bytes += value.byteLength;
    else if (value instanceof Map || value instanceof Set) {
      for (const item of value.values()) values.push(item);
    } else if (!isPlain(value)) bytes += INSTANCE_BYTES;
    else for (const item of Object.values(value)) values.push(item);
  }
  return bytes;
}
