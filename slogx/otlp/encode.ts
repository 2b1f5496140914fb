// Records and requests in the JSON encoding of OTLP.
import type { LogRecord } from "../base/handler.ts";
import { levelName } from "../base/level.ts";
import { toW3cId } from "../trace/w3c.ts";
import { addRecordKeys } from "../values/merge_fields.ts";
import { MAX_RECORD_BYTES, TOO_LARGE } from "../values/byte_writer.ts";
import { clip } from "../values/clip.ts";
import { errorClass } from "../values/errors.ts";
import type { Keys } from "../values/keys.ts";
import { type ExactFields, toPlainRecord } from "../values/plain.ts";
import { quote, ValueEncoder } from "./any_value.ts";
import type { Settings } from "./settings.ts";

/** One `LogRecord` or `Span` message, ready to go into a request. */
export interface Encoded {
  readonly json: string;
  readonly bytes: number;
  /** The `service.name` of its resource. */
  readonly service: string;
  /** The name of its instrumentation scope, which is that of its logger. */
  readonly scope: string;
  /** When it was encoded. */
  readonly at: number;
}

/** What may have to be cut. */
export type Content = [message: string, fields: ExactFields];

const DEFAULT_SCOPE = "@surekit/core/slogx";
// A scope's name is not counted in a batch's bytes, so it has to be short.
const MAX_SCOPE_LENGTH = 128;

/** Encodes a log record. */
export function encodeRecord(
  record: LogRecord,
  keys: Keys,
  settings: Settings,
): Encoded {
  const whole = toPlainRecord(record, record.fields, keys, true);
  const service = serviceOf(record, settings);
  return fitted(
    whole,
    service,
    whole[1].logger,
    (content) => logRecord(record, content, service),
  );
}

/** The `service.name` of a record or a span. */
export function serviceOf({ app }: LogRecord, settings: Settings): string {
  return settings.serviceName ?? (app || "unknown_service");
}

/** Calls `encode`, and cuts the content until the result fits in a record. */
export function fitted(
  whole: Content,
  service: string,
  logger: unknown,
  encode: (content: Content) => string,
): Encoded {
  const scope = typeof logger === "string" &&
      logger.length <= MAX_SCOPE_LENGTH && logger || DEFAULT_SCOPE;
  // Room is counted in characters, and their encoding may take far more bytes.
  let content = whole;
  for (let room = MAX_RECORD_BYTES * 7 / 8; room >= 32; room >>= 1) {
    try {
      const json = encode(content);
      const bytes = byteLength(json);
      if (bytes <= MAX_RECORD_BYTES) {
        return { json, bytes, service, scope, at: Date.now() };
      }
    } catch (thrown) {
      if (thrown !== TOO_LARGE) throw thrown;
    }
    content = clip(whole, room);
  }
  throw new RangeError("Cannot log as the record's header is over 1 MiB");
}

/** An `Export…ServiceRequest`: a resource for each service, a scope for each logger. */
export function encodeRequest(
  batch: readonly Encoded[],
  { resource, signal }: Settings,
): string {
  const [kind, list] = signal === "logs"
    ? ["Logs", "logRecords"]
    : ["Spans", "spans"];
  const resources = grouped(batch, "service").map(([service, records]) => {
    const attributes = new ValueEncoder(Infinity)
      .keyValues({ ...resource, "service.name": service });
    const scopes = grouped(records, "scope").map(([scope, records]) =>
      `{"scope":{"name":${quote(scope)}},` +
      `"${list}":[${records.map(({ json }) => json)}]}`
    );
    return `{"resource":{"attributes":${attributes}},"scope${kind}":[${scopes}]}`;
  });
  return `{"resource${kind}":[${resources}]}`;
}

function grouped(
  records: readonly Encoded[],
  by: "service" | "scope",
): [name: string, records: Encoded[]][] {
  const groups = new Map<string, Encoded[]>();
  for (const record of records) {
    const group = groups.get(record[by]);
    if (group === undefined) groups.set(record[by], [record]);
    else group.push(record);
  }
  return [...groups];
}

function logRecord(
  record: LogRecord,
  [message, fields]: Content,
  service: string,
): string {
  const { time = 0, level, source, trace, app } = record;
  // One malformed id would make a collector refuse the whole request.
  const traceId = trace?.traceId && toW3cId(trace.traceId, 32);
  const spanId = traceId && trace?.spanId && toW3cId(trace.spanId, 16);
  const attributes = addRecordKeys(fields, {
    ...exception(fields),
    "code.function.name": source?.function || undefined,
    "code.file.path": source?.file,
    "code.line.number": source?.line,
    trace_id: traceId !== trace?.traceId && trace?.traceId || undefined,
    span_id: spanId !== trace?.spanId && trace?.spanId || undefined,
    parent_span_id: trace?.parentSpanId || undefined,
    app: app !== service && app || undefined,
  });
  // The numbers of slog's levels are those of OpenTelemetry, less 9.
  const severity = Math.min(Math.max(Math.trunc(level) + 9, 1), 24);
  const values = new ValueEncoder();
  return `{"timeUnixNano":${nanos(time)},` +
    `"observedTimeUnixNano":${nanos(time || Date.now())},` +
    `"severityNumber":${severity},"severityText":"${levelName(level)}",` +
    (traceId ? `"traceId":"${traceId}",` : "") +
    (spanId ? `"spanId":"${spanId}",` : "") +
    `"body":${values.anyValue(message)},` +
    `"attributes":${values.attributes(attributes)}}`;
}

/** The attributes by which log stores know an error: of `error`, or the first that is one. */
export function exception(fields: ExactFields): ExactFields | undefined {
  for (const value of [fields.error, ...Object.values(fields)]) {
    const { name, message, stack } = (value ?? {}) as ExactFields;
    // The errors of Bun's `fetch` have no stack.
    const parts = value === fields.error
      ? [name, message]
      : [name, message, stack];
    if (parts.every((part) => typeof part === "string")) {
      return {
        "exception.type": errorClass(value as ExactFields),
        "exception.message": message,
        "exception.stacktrace": stack,
      };
    }
  }
}

/** Zero means unknown, and stands for a time that 64 bits cannot hold. */
function nanos(ms: number): string {
  return ms >= 1 && ms < 2 ** 63 / 1e6 ? `"${Math.trunc(ms)}000000"` : '"0"';
}

function byteLength(text: string): number {
  return /[^ -~]/.test(text)
    ? new TextEncoder().encode(text).length
    : text.length;
}
