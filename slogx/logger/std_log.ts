// Bridges to and from @std/log. They know it by its shape, and import nothing.
import { misuse } from "../../_internal/misuse.ts";
import type { Fields, Handler } from "../base/handler.ts";
import { type Boundary, callerOf, capture, locate } from "../base/source.ts";
import { addRecordKeys } from "../values/merge_fields.ts";
import { kindOf, toFields } from "../values/arguments.ts";
import { Keys } from "../values/keys.ts";
import { toPlainFields } from "../values/plain.ts";
import { type Core, emit, isEnabled } from "./core.ts";
import { bindingOf, isLogger, type Logger } from "./logger.ts";

/** A logger of @std/log, or that module itself, for its default logger. */
export interface StdLogger {
  /** The lowest level that it takes, from 0 to 50. */
  readonly level?: number;
  /** Its handlers. Those that have a `flush` are flushed with the slogx logger. */
  readonly handlers?: readonly object[];
  /** Logs at DEBUG. */
  debug(message: string, ...args: unknown[]): unknown;
  /** Logs at INFO. */
  info(message: string, ...args: unknown[]): unknown;
  /** Logs at WARN. */
  warn(message: string, ...args: unknown[]): unknown;
  /** Logs at ERROR. */
  error(message: string, ...args: unknown[]): unknown;
  /** Logs at CRITICAL. */
  critical(message: string, ...args: unknown[]): unknown;
}

interface StdRecord {
  readonly msg: string;
  readonly args: unknown[];
  readonly level: number;
  readonly loggerName: string;
}

/** The methods of @std/log, with its number for each level and that of slogx. */
const STD_LEVELS = [
  { method: "critical", std: 50, slogx: 12 },
  { method: "error", std: 40, slogx: 8 },
  { method: "warn", std: 30, slogx: 4 },
  { method: "info", std: 20, slogx: 0 },
  { method: "debug", std: 10, slogx: -4 },
] as const;

/** The highest level that is not above this one, or else DEBUG. */
function levelAt(scale: "std" | "slogx", level: number) {
  return STD_LEVELS.find((row) => row[scale] <= level) ?? STD_LEVELS[4];
}

/**
 * Makes a handler that hands slogx's records to a logger of @std/log. The
 * fields, the trace's ids, the source and the app go along as one argument of
 * plain data, which a formatter finds in `record.args[0]`.
 *
 * @example
 * ```ts ignore
 * import * as std from "@std/log";
 * import { Logger, toStdLog } from "@surekit/core/slogx";
 *
 * const log = new Logger(toStdLog(std.getLogger()));
 * log.info("order paid", { id: 7 });
 * ```
 */
export function toStdLog(logger: StdLogger): Handler {
  if (STD_LEVELS.some(({ method }) => typeof logger?.[method] !== "function")) {
    const allowed = "a logger of @std/log";
    throw misuse("bridge logs", "logger", allowed, logger);
  }
  const keys = new Keys();
  let busy = false;
  return {
    enabled: (level) => levelAt("slogx", level).std >= (logger.level ?? 0),
    handle(record) {
      if (busy) {
        throw new Error("Cannot log as the bridges to @std/log form a loop");
      }
      const { level, message, source, trace, app } = record;
      const fields = addRecordKeys(toPlainFields(record.fields, keys, record), {
        source: source && { ...source },
        app,
        trace_id: trace?.traceId,
        span_id: trace?.spanId,
        parent_span_id: trace?.parentSpanId,
      });
      const args = Object.keys(fields).length > 0 ? [fields] : [];
      busy = true;
      try {
        logger[levelAt("slogx", level).method](message, ...args);
      } finally {
        busy = false;
      }
    },
    flush() {
      for (const handler of logger.handlers ?? []) {
        (handler as { flush?(): void }).flush?.();
      }
    },
  };
}

/**
 * Makes a handler for @std/log that hands its records to a slogx logger. It
 * takes the `BaseHandler` class, since `setup` accepts only its descendants.
 *
 * Objects among a call's arguments become fields, an Error goes under `error`,
 * and all else under `args`. CRITICAL is logged as FATAL, but never exits.
 *
 * @example
 * ```ts ignore
 * import * as std from "@std/log";
 * import { fromStdLog, LOG } from "@surekit/core/slogx";
 *
 * std.setup({
 *   handlers: { slogx: fromStdLog(std.BaseHandler, LOG) },
 *   loggers: { default: { level: "DEBUG", handlers: ["slogx"] } },
 * });
 * std.info("order paid", { id: 7 });
 * ```
 */
export function fromStdLog<StdHandler extends object>(
  BaseHandler: abstract new (levelName: "NOTSET") => StdHandler,
  logger: Logger,
): StdHandler {
  if (typeof BaseHandler?.prototype?.handle !== "function") {
    const allowed = "the BaseHandler class of @std/log";
    throw misuse("bridge logs", "BaseHandler", allowed, BaseHandler);
  }
  if (!isLogger(logger)) {
    throw misuse("bridge logs", "logger", "a Logger", logger);
  }
  const Base = BaseHandler as abstract new (levelName: "NOTSET") => {
    level?: number;
  };
  class SlogxHandler extends Base {
    handle(record: StdRecord): void {
      const { core } = bindingOf(logger);
      const level = levelAt("std", record.level).slogx;
      if (record.level < (this.level ?? 0) || !isEnabled(core, level)) return;
      const place = core.source ? callerOfStd(this.handle) : { source: false };
      const fields = fieldsOf(record);
      emit({ ...core, ...place }, this.handle, level, record.msg, fields);
    }

    log(message: string): void {
      logger.info(message);
    }

    /** `setup` calls it, but the logger is not this handler's to close. */
    destroy(): void {
      logger.flush().catch(bindingOf(logger).core.report);
    }
  }
  return new SlogxHandler("NOTSET") as unknown as StdHandler;
}

function fieldsOf({ args, loggerName }: StdRecord): Fields {
  const error = args.find((arg) => kindOf(arg) === "error");
  const objects = args.filter((arg) => kindOf(arg) === "fields");
  const rest = args.filter((arg) => arg !== error && !objects.includes(arg));
  return addRecordKeys(toFields(objects), {
    logger: loggerName === "default" ? undefined : loggerName,
    error,
    args: rest.length > 0 ? rest : undefined,
  });
}

const MAX_STD_FRAMES = 6;

/**
 * Finds the first caller outside the files of @std/log, whose depth differs by
 * runtime and by the way in. In a bundle there are no such files, and no source.
 */
function callerOfStd(handle: Boundary): Partial<Core> {
  const { file = "" } = callerOf(handle, 0) ?? {};
  const folder = /^(.*[\\/])logger\.[jt]s$/.exec(file)?.[1];
  for (let skip = 1; folder && skip <= MAX_STD_FRAMES; skip++) {
    const pinned = capture(handle, skip);
    const source = locate(pinned); // A built-in's frame has none.
    if (source && !source.file.startsWith(folder)) return { pinned };
  }
  return { source: false };
}
