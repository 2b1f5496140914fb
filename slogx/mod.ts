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
export type { OpenTelemetryApi } from "./_otel.ts";
export { group } from "./arguments.ts";
export { consoleSink, type ConsoleSinkOptions } from "./console_sink.ts";
export { createLogger, type CreateLoggerOptions } from "./create_logger.ts";
export { LOG, setLog, SUG } from "./default_logger.ts";
export { fileSink, type FileSinkOptions } from "./file_sink.ts";
export type { Fields, Handler, LogRecord, Source } from "./handler.ts";
export { type Lazy, lazy } from "./lazy.ts";
export { type Level, type LevelName, levelName, LEVELS } from "./level.ts";
export { Logger, type LoggerOptions, type LogMethod } from "./logger.ts";
export { type Environment, loggerFromEnv } from "./logger_from_env.ts";
export { loggerFromOptions } from "./logger_from_options.ts";
export { type MemorySink, memorySink } from "./memory_sink.ts";
export {
  type Messages,
  messages,
  registerTemplates,
  type TemplateArgs,
} from "./messages.ts";
export type { FormatName, FormatOptions, Output } from "./output.ts";
export { type ParsedLine, parseLine } from "./parse_line.ts";
export { sampled, type SampleOptions } from "./sampling.ts";
export type { ServiceOptions } from "./service_options.ts";
export type { Sink } from "./sink.ts";
export type { SinkError, SinkOptions } from "./sink_options.ts";
export { fromStdLog, type StdLogger, toStdLog } from "./std_log.ts";
export type { SugaredLogger } from "./sugar.ts";
export {
  currentTrace,
  type SpanOptions,
  type Trace,
  traceHeaders,
  type TraceOptions,
  withFields,
  withSpan,
  withTrace,
} from "./trace.ts";
