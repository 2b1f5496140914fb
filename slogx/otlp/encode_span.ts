// Spans in the JSON encoding of OTLP, with OpenTelemetry's semantic conventions
// for the built-in ones.
import type { SpanRecord } from "../spans/export.ts";
import { toW3cId } from "../trace/w3c.ts";
import type { Keys } from "../values/keys.ts";
import { addRecordKeys } from "../values/merge_fields.ts";
import { type ExactFields, toPlainRecord } from "../values/plain.ts";
import { quote, ValueEncoder } from "./any_value.ts";
import {
  type Content,
  type Encoded,
  exception,
  fitted,
  serviceOf,
} from "./encode.ts";
import type { Settings } from "./settings.ts";

const KINDS = { internal: 1, server: 2, client: 3 };
const STATUS_ERROR = 2;
const KNOWN_METHODS =
  "CONNECT DELETE GET HEAD OPTIONS PATCH POST PUT QUERY TRACE";

/** A span in OpenTelemetry's words. */
interface Described {
  name: string;
  /** The fields that no convention names. */
  fields: ExactFields;
  attributes?: ExactFields;
  /** The `error.type` if the span failed, where the error's class says less. */
  errorType?: string | undefined;
}

/** Encodes a span that has ended. */
export function encodeSpan(
  record: SpanRecord,
  keys: Keys,
  settings: Settings,
): Encoded {
  const whole = toPlainRecord(record, record.fields, keys, true);
  const service = serviceOf(record, settings);
  return fitted(
    whole,
    service,
    record.span.logger,
    (content) => spanJson(record, content, service, settings),
  );
}

function spanJson(
  { span, trace, app }: SpanRecord,
  [message, { error, ...given }]: Content,
  service: string,
  settings: Settings,
): string {
  const details = (error ?? {}) as ExactFields;
  const isHttp = span.kind === "server" || span.logger === "surekit.http";
  const { name, fields, attributes, errorType }: Described =
    isHttp && typeof given.method === "string"
      ? describeHttp(span, given, details, settings)
      : span.logger === "surekit.sql"
      ? describeSql(message, given, details)
      : { name: message, fields: given };
  // A request that its caller cancels is no error by the conventions.
  const failed = span.failed &&
    !(span.logger === "surekit.http" && details.reason === "aborted");
  const thrown = exception({ error }) ??
    (typeof error === "string" ? { "exception.message": error } : undefined);
  const { traceId: givenTraceId, spanId: givenSpanId = "", parentSpanId } =
    trace!;
  const traceId = toW3cId(givenTraceId, 32);
  const spanId = toW3cId(givenSpanId, 16);
  const all = addRecordKeys(fields, {
    ...attributes,
    "error.type": failed
      ? errorType ?? thrown?.["exception.type"] ?? "_OTHER"
      : undefined,
    trace_id: traceId === givenTraceId ? undefined : givenTraceId,
    span_id: spanId === givenSpanId ? undefined : givenSpanId,
    app: app !== service && app || undefined,
  });
  const end = nanos(span.startTime + span.durationMs);
  const values = new ValueEncoder();
  const said = thrown?.["exception.message"];
  const members = [
    `"traceId":"${traceId}","spanId":"${spanId}"`,
    parentSpanId && `"parentSpanId":"${toW3cId(parentSpanId, 16)}"`,
    span.state && `"traceState":${quote(span.state)}`,
    `"name":${quote(name)},"kind":${KINDS[span.kind]}`,
    `"startTimeUnixNano":${nanos(span.startTime)},"endTimeUnixNano":${end}`,
    `"attributes":${values.attributes(all)}`,
    error !== undefined &&
    `"events":[{"timeUnixNano":${end},"name":"exception",` +
      `"attributes":${
        values.keyValues({ "exception.type": "_OTHER", ...thrown, error })
      }}]`,
    failed &&
    `"status":{${
      said ? `"message":${quote(`${said}`)},` : ""
    }"code":${STATUS_ERROR}}`,
  ];
  return `{${members.filter(Boolean)}}`;
}

/** The name has no path in it, as stores group spans by their names. */
function describeHttp(
  span: SpanRecord["span"],
  { method, status, ...fields }: ExactFields,
  error: ExactFields,
  { knownMethods = KNOWN_METHODS.split(" ") }: Settings,
): Described {
  const isKnown = knownMethods.includes(`${method}`);
  const code = typeof status === "number" && status > 0 ? status : undefined;
  const name = isKnown ? `${method}` : "HTTP";
  const common = {
    "http.request.method": isKnown ? method : "_OTHER",
    "http.request.method_original": isKnown ? undefined : method,
    "http.response.status_code": code,
  };
  if (span.kind === "server") {
    const { path, ...rest } = fields;
    const { scheme, route } = span;
    return {
      name: route ? `${name} ${route}` : name,
      fields: rest,
      attributes: {
        ...common,
        "url.path": path,
        "url.scheme": scheme,
        "http.route": route,
      },
      errorType: code! >= 500 ? `${code}` : undefined,
    };
  }
  const { url, attempt, ...rest } = fields;
  const to = URL.canParse(`${url}`) ? new URL(`${url}`) : undefined;
  return {
    name,
    fields: rest,
    attributes: {
      ...common,
      "url.full": url,
      "server.address": to?.hostname.replace(/^\[|\]$/g, ""),
      "server.port": to &&
        Number(to.port || (to.protocol === "https:" ? 443 : 80)),
      "http.request.resend_count": Number(attempt) - 1 || undefined,
    },
    errorType: code! >= 400 ? `${code}` : error.reason?.toString(),
  };
}

/** The span's name is the operation and the table, such as `SELECT orders`. */
function describeSql(
  name: string,
  { sql, db, ...fields }: ExactFields,
  error: ExactFields,
): Described {
  // The number of MySQL or SQLite, or the SQLSTATE of PostgreSQL.
  const code = (db === "mysql" && error.errno || error.errcode || error.code)
    ?.toString();
  const isAnswer = code !== undefined && /^\d|^[A-Z\d]{2}\d\d\w$/.test(code);
  return {
    name,
    fields,
    attributes: {
      "db.system.name": db === "postgres" ? "postgresql" : db,
      "db.query.text": sql,
      "db.query.summary": name,
      "db.operation.name": name.split(" ", 1)[0],
      "db.collection.name": / (.+)/.exec(name)?.[1],
      "db.response.status_code": isAnswer ? code : undefined,
    },
    errorType: isAnswer ? code : error.code?.toString(),
  };
}

function nanos(ms: number): string {
  return `"${Math.round(ms * 1000)}000"`;
}
