/**
 * Structured logging after Go's `log/slog`, with the line of your own source in
 * each record, and a trace that follows the work.
 *
 * ```ts
 * import { createLogger, withTrace } from "@surekit/core/slogx";
 *
 * const log = createLogger({ app: "shop", redact: ["card"] });
 * withTrace(() => log.info("order paid", { id: 7, card: "4242" }));
 * ```
 *
 * @module
 */
export type { OpenTelemetryApi } from "./trace/otel.ts";
export { group } from "./values/arguments.ts";
export { consoleSink, type ConsoleSinkOptions } from "./sinks/console_sink.ts";
export {
  createLogger,
  type CreateLoggerOptions,
} from "./setup/create_logger.ts";
export { LOG, setLog, SUG } from "./setup/default_logger.ts";
export { fileSink, type FileSinkOptions } from "./sinks/file_sink.ts";
export type { Fields, Handler, LogRecord, Source } from "./base/handler.ts";
export { here, type SitedMessage } from "./base/here.ts";
export type { RedactOptions } from "./redaction/options.ts";
export { type Lazy, lazy } from "./values/lazy.ts";
export { type Level, type LevelName, levelName, LEVELS } from "./base/level.ts";
export { Logger, type LogMethod } from "./logger/logger.ts";
export type { LoggerOptions } from "./logger/logger_options.ts";
export { type Environment, loggerFromEnv } from "./setup/logger_from_env.ts";
export { loggerFromOptions } from "./setup/logger_from_options.ts";
export { type MemorySink, memorySink } from "./sinks/memory_sink.ts";
export {
  type Messages,
  messages,
  registerTemplates,
  type TemplateArgs,
} from "./values/message_templates.ts";
export type { FormatOptions, Output } from "./setup/output.ts";
export type { FormatName, StyleName } from "./base/format_name.ts";
export { type ParsedLine, parseLine } from "./formats/parse_line.ts";
export { sampled, type SampleOptions } from "./handlers/sampling.ts";
export type { ServiceOptions } from "./setup/service_options.ts";
export type { Sink } from "./base/sink.ts";
export type { SinkError, SinkOptions } from "./base/sink_options.ts";
export { fromStdLog, type StdLogger, toStdLog } from "./logger/std_log.ts";
export type { SugaredLogger } from "./logger/logger.ts";
export {
  currentApp,
  currentTrace,
  type SpanOptions,
  traceHeaders,
  type TraceOptions,
  withTrace,
} from "./trace/trace.ts";
export { withFields } from "./trace/with_fields.ts";
export { withSpan } from "./spans/with_span.ts";
export type { DebugOnFailureOptions } from "./spans/options.ts";
export type { Trace } from "./base/trace_ids.ts";
