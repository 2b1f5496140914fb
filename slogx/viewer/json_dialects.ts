// The keys that each logger and platform uses. To read another, add a function.
import { isRecord } from "../../_internal/guards.ts";
import type { Source } from "../base/handler.ts";
import { LEVELS } from "../base/level.ts";
import {
  datadogHttp,
  ecsHttp,
  gcpHttp,
  type HttpFields,
  httpFields,
} from "../formats/http_fields.ts";
import { type Draft, merge } from "../values/fields.ts";
import type { PlainFields } from "../values/plain.ts";
import {
  readLevel,
  readPlace,
  type ReadRecord,
  toSource,
  toTrace,
} from "./record.ts";
import type { RecordKeys } from "./record_keys.ts";

/** Gives the record, or undefined if the object is not of this dialect. */
type Dialect = (object: Draft, keys: RecordKeys) => ReadRecord | undefined;

/** pino, bunyan, and `style: "pino"`. A record may have no message. */
const pino: Dialect = (object, keys) => {
  const level = keys.take("level", readPinoLevel) ??
    (typeof object.time === "number" && "pid" in object
      ? keys.take("level", readLevel)
      : undefined);
  if (level === undefined || !("time" in object || "msg" in object)) return;
  keys.drop("pid", "hostname");
  if (object.v === 0) keys.drop("v");
  return {
    level,
    ...keys.time("time"),
    message: keys.text("msg") ?? keys.text("message") ?? "",
    source: keys.take("caller", readPlace) ?? keys.take("src", readSource),
    app: keys.text("name"),
    trace: keys.trace(),
    fields: withError(keys.fields(), "err", "type"),
  };
};

/** slogx, and Go's `log/slog`. */
const slog: Dialect = (_, keys) => {
  const level = keys.take("level", readLevel);
  const message = keys.text("msg");
  if (level === undefined || message === undefined) return;
  return {
    level,
    ...keys.time("time"),
    message,
    source: keys.take("source", readSource),
    app: keys.text("app"),
    trace: keys.trace(),
    fields: keys.fields(),
  };
};

const GCP = "logging.googleapis.com/";

/** Google Cloud Logging. */
const gcp: Dialect = (_, keys) => {
  const level = keys.take("severity", readLevel);
  const message = keys.text("message");
  if (level === undefined || message === undefined) return;
  const path = keys.text(`${GCP}trace`)?.replace(
    /^projects\/.*?\/traces\//,
    "",
  );
  const platformTrace = toTrace(path, keys.text(`${GCP}spanId`));
  const stack = keys.text("stack_trace");
  const record = {
    level,
    ...keys.time("time", "timestamp"),
    message,
    source: keys.take(`${GCP}sourceLocation`, readSource),
    app: keys.take("serviceContext", (it) => asText(Object(it).service)),
    trace: keys.trace() ?? platformTrace,
    fields: keys.fields(),
  };
  const { fields } = record;
  if (stack !== undefined) {
    const hasRoom = isRecord(fields.error) && !("stack" in fields.error);
    if (hasRoom) (fields.error as Draft).stack = stack;
    else fields["stack" in fields ? "stack_trace" : "stack"] = stack;
  }
  return hideHttpFields(record, gcpHttp);
};

/** The Elastic Common Schema. */
const ecs: Dialect = (object, keys) => {
  const level = keys.take("log.level", readLevel);
  if (level === undefined) return;
  const source = keys.take(
    "log.origin.file.name",
    (file) => toSource(file, object["log.origin.file.line"]),
  );
  if (source) keys.drop("log.origin.file.line", "log.origin.function");
  keys.drop("ecs.version");
  return hideHttpFields({
    level,
    ...keys.time("@timestamp"),
    message: keys.text("message") ?? "",
    source,
    app: keys.text("service.name"),
    trace: keys.trace("trace.id", "span.id", "parent.id"),
    fields: withError(keys.fields("log.logger"), "error", "type"),
  }, ecsHttp);
};

/** Datadog. Its time tells it from an API's `{ status: "error", message }`. */
const datadog: Dialect = (object, keys) => {
  const level = keys.take("status", readLevel);
  const message = keys.text("message");
  if (level === undefined || message === undefined) return;
  if (!("timestamp" in object)) return;
  const source = keys.take("caller", readPlace);
  if (source) keys.drop("logger.method_name");
  const platformTrace = keys.trace("dd.trace_id", "dd.span_id", "dd.parent_id");
  return hideHttpFields({
    level,
    ...keys.time("timestamp"),
    message,
    source,
    app: keys.text("service"),
    trace: keys.trace() ?? platformTrace,
    fields: withError(keys.fields("logger.name"), "error", "kind"),
  }, datadogHttp);
};

/** LogTape, whose fields are in `properties` unless it is told otherwise. */
const logTape: Dialect = (object, keys) => {
  const { properties } = object;
  if (!("@timestamp" in object) || !isRecord(properties)) return;
  const record = winston(object, keys);
  if (!record) return;
  keys.drop("properties");
  const inner = keys.inside(properties);
  const trace = record.trace ?? inner.trace();
  const fields = merge(keys.fields(), inner.fields());
  // A property named "logger" would hide the category.
  return "logger" in properties ? record : { ...record, trace, fields };
};

/** winston, whose message may be any value or none, and the many that look like it. */
const winston: Dialect = (object, keys) => {
  const level = keys.take("level", readLevel);
  if (level === undefined) return;
  if (!("message" in object || "timestamp" in object)) return;
  return {
    level,
    ...keys.time("timestamp", "@timestamp", "time"),
    message: keys.text("message") ?? "",
    source: undefined,
    app: undefined,
    trace: keys.trace(),
    fields: keys.fields(),
  };
};

/** The dialects that have their level under each key, in the order to try them. */
export const DIALECTS: ReadonlyMap<string, readonly Dialect[]> = new Map([
  ["level", [pino, slog, logTape, winston]],
  ["severity", [gcp]],
  ["log.level", [ecs]],
  ["status", [datadog]],
]);

/** pino counts 10 for trace to 60 for fatal. Other scales are left unread. */
function readPinoLevel(level: unknown): number | undefined {
  if (typeof level !== "number" || level < 10 || level >= 70) return undefined;
  return LEVELS.trace + Math.floor((level - 10) * 4 / 10);
}

function readSource(value: unknown): Source | undefined {
  return isRecord(value) ? toSource(value.file, value.line) : undefined;
}

/** Gives an error the `name` and `stack` by which the pretty format knows it. */
function withError(fields: Draft, key: string, classKey: string): Draft {
  const given = fields[key];
  if (!isRecord(given)) return fields;
  const { [classKey]: name, stack_trace, ...error } = given;
  const stack = error.stack ?? stack_trace;
  if (typeof stack !== "string" || typeof name !== "string") return fields;
  // Beside a `name` that differs, the key says something else.
  const other = (error.name ?? name) === name ? undefined : name;
  fields[key] = { name, ...error, [classKey]: other, stack };
  return fields;
}

/** Leaves the fields that only repeat others to `--where`, and out of the output. */
function hideHttpFields(record: ReadRecord, platform: HttpFields): ReadRecord {
  const { message, fields } = record;
  if (fields.durationMs === undefined) return record;
  const said = { status: fields["fields.status"], ...fields } as PlainFields;
  const repeated = httpFields(platform, message, said);
  for (const [key, value] of Object.entries(repeated)) {
    if (JSON.stringify(value) !== JSON.stringify(fields[key])) continue;
    Object.defineProperty(fields, key, { enumerable: false });
  }
  return record;
}

function asText(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}
