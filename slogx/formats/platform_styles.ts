// The JSON keys and level values that each log platform reads.
import {
  builtin,
  currentProcess,
  isGranted,
  readEnv,
} from "../../_internal/runtime.ts";
import type { StyleName } from "../base/format_name.ts";
import { toW3cId } from "../trace/w3c.ts";
import { errorClass } from "../values/errors.ts";
import type { Plain } from "../values/plain.ts";
import { awayFromObjects } from "./ecs_objects.ts";
import { isoTime } from "./format.ts";
import { datadogHttp, ecsHttp, gcpHttp } from "./http_fields.ts";
import { ID_KEYS, ids, isErrorFields, isFields, type Style } from "./style.ts";

/** Picks from six values, for TRACE to FATAL. Other levels round down. */
function byLevel<T>(level: number, values: readonly T[]): T {
  return values[Math.min(Math.max(Math.floor(level / 4) + 2, 0), 5)]!;
}

const LOWER_CASE = ["trace", "debug", "info", "warn", "error", "fatal"];

function pino(hasIsoTime: boolean): Style {
  const pid = currentProcess()?.pid;
  const hostname = isGranted({ name: "sys", kind: "hostname" })
    ? builtin("os")?.hostname()
    : undefined;
  return {
    stamp: (time, level) => ({
      level: byLevel(level, [10, 20, 30, 40, 50, 60]),
      time: hasIsoTime
        ? isoTime(time)
        : Number.isFinite(time)
        ? time
        : undefined,
      pid,
      hostname,
    }),
    messageKey: "msg",
    sourceFirst: true,
    source: ({ file, line }) => ({ caller: `${file}:${line}` }),
    trace: ids,
    appKey: "name",
    reserved: [
      ...["level", "time", "pid", "hostname", "name", "caller", "msg"],
      ...ID_KEYS,
    ],
    errorKeys: ["err", "error"],
    rewrite: (name, value) =>
      name === "err" && isErrorFields(value)
        ? { err: { type: errorClass(value), ...value } }
        : undefined,
  };
}

function gcp(): Style {
  const SOURCE = "logging.googleapis.com/sourceLocation";
  const TRACE = "logging.googleapis.com/trace";
  const SPAN = "logging.googleapis.com/spanId";
  const severities = ["DEBUG", "DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"];
  const project = readEnv("GOOGLE_CLOUD_PROJECT")?.trim();
  const prefix = project ? `projects/${project}/traces/` : "";
  return {
    stamp: (time, level) => ({
      time: isoTime(time),
      severity: byLevel(level, severities),
    }),
    messageKey: "message",
    source: ({ function: name, file, line }) => ({
      [SOURCE]: { file, line: `${line}`, function: name || undefined },
    }),
    trace: (trace) => ({
      [TRACE]: prefix + toW3cId(trace.traceId, 32),
      [SPAN]: trace.spanId ? toW3cId(trace.spanId, 16) : undefined,
      ...ids(trace),
    }),
    appKey: "serviceContext",
    app: (service) => ({ service }),
    reserved: [
      ...["time", "timestamp", "severity", "message", "stack_trace"],
      ...["serviceContext", SOURCE, TRACE, SPAN, ...ID_KEYS],
    ],
    errorKeys: ["error", "err"],
    http: gcpHttp,
    // Error Reporting looks for a stack only at the top level.
    rewrite: (name, value) =>
      name === "error" && isErrorFields(value)
        ? { error: { ...value, stack: undefined }, stack_trace: value.stack }
        : undefined,
  };
}

function ecs(): Style {
  return {
    stamp: (time, level) => ({
      "@timestamp": isoTime(time),
      "log.level": byLevel(level, LOWER_CASE),
    }),
    messageKey: "message",
    constant: { "ecs.version": "8.11.0" },
    source: ({ function: name, file, line }) => ({
      "log.origin.file.name": file,
      "log.origin.file.line": line,
      "log.origin.function": name || undefined,
    }),
    trace: ({ traceId, spanId, parentSpanId }) => ({
      "trace.id": traceId,
      "span.id": spanId || undefined,
      "parent.id": parentSpanId || undefined,
    }),
    appKey: "service.name",
    reserved: [
      ...["@timestamp", "log.level", "message", "ecs.version", "log.logger"],
      ...["log.origin.file.name", "log.origin.file.line"],
      ...["log.origin.function", "service.name"],
      ...["trace.id", "span.id", "parent.id"],
    ],
    errorKeys: ["error", "err"],
    http: ecsHttp,
    rewrite(name, value) {
      if (name === "logger") return { "log.logger": value };
      if (name === "error") return { error: ecsError(value) };
      return awayFromObjects(name, value);
    },
  };
}

function ecsError(value: Plain): Plain {
  if (!isFields(value)) {
    return {
      message: typeof value === "string" ? value : JSON.stringify(value),
    };
  }
  if (!isErrorFields(value)) return value;
  const { stack, ...rest } = value;
  return { ...rest, type: errorClass(value), stack_trace: stack };
}

function datadog(): Style {
  // Datadog's own tracers write an id as its low 64 bits, in decimal.
  const decimal = (id: string, digits: 16 | 32) =>
    id ? `${BigInt(`0x${toW3cId(id, digits).slice(-16)}`)}` : undefined;
  return {
    stamp: (time, level) => ({
      timestamp: isoTime(time),
      status: byLevel(level, LOWER_CASE),
    }),
    messageKey: "message",
    source: ({ function: name, file, line }) => ({
      "logger.method_name": name || undefined,
      caller: `${file}:${line}`,
    }),
    trace: (trace) => ({
      "dd.trace_id": decimal(trace.traceId, 32),
      "dd.span_id": decimal(trace.spanId, 16),
      ...ids(trace),
    }),
    appKey: "service",
    reserved: [
      ...["@timestamp", "timestamp", "status", "message", "service", "caller"],
      ...["logger.name", "logger.method_name", "dd.trace_id", "dd.span_id"],
      ...ID_KEYS,
    ],
    errorKeys: ["error", "err"],
    http: datadogHttp,
    rewrite(name, value) {
      if (name === "logger") return { "logger.name": value };
      return name === "error" && isErrorFields(value)
        ? { error: { ...value, kind: errorClass(value) } }
        : undefined;
    },
  };
}

/** Makes each style. Some read the environment, so none is made at import. */
export const STYLES: Record<StyleName, (hasIsoTime: boolean) => Style> = {
  pino,
  gcp,
  ecs,
  datadog,
};
