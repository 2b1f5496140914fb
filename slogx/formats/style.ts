import type { LogRecord, Source } from "../base/handler.ts";
import { levelName } from "../base/level.ts";
import type { Trace } from "../base/trace_ids.ts";
import { put } from "../values/fields.ts";
import type { Plain, PlainFields } from "../values/plain.ts";
import { isoTime } from "./format.ts";
import { type HttpFields, httpFields } from "./http_fields.ts";

/** The members that one JSON style writes. Undefined ones are left out. */
export interface Style {
  /** The first members of a record. */
  stamp(time: number | undefined, level: number): PlainFields;
  readonly messageKey: string;
  /** Whether the source comes before the message. */
  readonly sourceFirst?: boolean;
  source(source: Source): PlainFields;
  /** Members that every record has. */
  readonly constant?: PlainFields;
  trace(trace: Trace): PlainFields;
  /** The key of the application's name. A field may use it if there is none. */
  readonly appKey: string;
  app?(name: string): Plain;
  /** The keys that no field may take. */
  readonly reserved: readonly string[];
  /** The key that the platform reads an Error from, and its usual other name. */
  readonly errorKeys?: readonly [read: string, other: string];
  /** The platform's own fields, which a request's closing record gains. */
  readonly http?: HttpFields;
  /** Gives the members for a field that the platform wants in another form. */
  rewrite?(name: string, value: Plain): PlainFields | undefined;
}

/** The keys of {@linkcode ids}. */
export const ID_KEYS = ["trace_id", "span_id", "parent_span_id"];

/** The ids of a trace, as they were given. */
export function ids({ traceId, spanId, parentSpanId }: Trace): PlainFields {
  return {
    trace_id: traceId || undefined,
    span_id: spanId || undefined,
    parent_span_id: parentSpanId || undefined,
  };
}

/** The style of Go's `slog.JSONHandler`, which is the default. */
export const SLOG_STYLE: Style = {
  stamp: (time, level) => ({ time: isoTime(time), level: levelName(level) }),
  messageKey: "msg",
  sourceFirst: true,
  source: ({ function: name, file, line }) => ({
    source: { function: name, file, line },
  }),
  trace: ids,
  appKey: "app",
  reserved: [
    "time",
    "level",
    "source",
    "msg",
    "app",
    "trace_id",
    "span_id",
    "parent_span_id",
  ],
};

/** The keys for which {@linkcode renameFields} has to see the whole record. */
export function watchedKeys(style: Style): readonly string[] {
  const { reserved, errorKeys = [], http } = style;
  return [...reserved, ...errorKeys.slice(1), ...http ? ["durationMs"] : []];
}

/**
 * Moves fields away from built-in keys, and an Error to the platform's key, and
 * adds the platform's HTTP fields where no field has their key.
 */
export function renameFields(
  fields: PlainFields,
  { app, message }: LogRecord,
  { reserved, appKey, errorKeys, http }: Style,
): PlainFields {
  const renamed: PlainFields = {};
  for (let [name, value] of Object.entries(fields)) {
    // The app's key is a common field, so it is built in only with an app.
    if (reserved.includes(name) && (name !== appKey || app)) {
      name = `fields.${name}`;
    } else if (name === errorKeys?.[1] && isErrorFields(value)) {
      if (fields[errorKeys[0]] === undefined) name = errorKeys[0];
    }
    put(renamed, name, value);
  }
  const added = http ? httpFields(http, message, fields) : {};
  for (const name of Object.keys(added)) {
    if (renamed[name] === undefined) renamed[name] = added[name];
  }
  return renamed;
}

/** Tells whether a plain value is an object. */
export function isFields(value: Plain | undefined): value is PlainFields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Tells whether a plain value was made from an Error. */
export function isErrorFields(value: Plain | undefined): value is PlainFields {
  return isFields(value) && typeof value.message === "string" &&
    typeof value.name === "string";
}
