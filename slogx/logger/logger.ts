import { misuse } from "../../_internal/misuse.ts";
import { checkOptions } from "../../_internal/options.ts";
import { close } from "../base/close.ts";
import type { Handler } from "../base/handler.ts";
import {
  type Level,
  LEVELS,
  parseLevel,
  SILENT,
  toLevel,
  warnOfPinoNumber,
} from "../base/level.ts";
import { checkHandler } from "../base/option_rules.ts";
import { callerOf, capture } from "../base/source.ts";
import type { Trace } from "../base/trace_ids.ts";
import { leveled } from "../handlers/leveled_handler.ts";
import { toFields } from "../values/arguments.ts";
import { hasFields } from "../values/fields.ts";
import { call, denoMethods, toEntry } from "./call.ts";
import { addFields, addName, openGroup } from "./children.ts";
import {
  Binding,
  type Change,
  type Core,
  createCore,
  flushAndExit,
  isEnabled,
  write,
} from "./core.ts";
import { warnOnLevelAssignment, withoutLevel } from "./foreign_calls.ts";
import { LOGGER_RULES, type LoggerOptions } from "./logger_options.ts";
import { spanExportOf } from "./span_export.ts";
import { sugarMethods } from "./sugar.ts";

/**
 * Logs a message with fields: objects, key and value pairs or an Error, in any
 * mix. What a `catch` caught may stand in place of the message, and so the
 * message's type is `unknown`.
 */
export type LogMethod<Returns = void> = (
  message: unknown,
  ...fields: unknown[]
) => Returns;

// Under this key, a logger shows its settings to every copy of the package.
const BINDING = /* @__PURE__ */ Symbol.for("surekit.slogx.binding");

type Branded = { [BINDING]: Binding };

/** Tells whether a value is a logger, of this copy of the package or another. */
export function isLogger(value: unknown): value is Logger {
  return (value as Partial<Branded> | undefined)?.[BINDING] !== undefined;
}

/** Reads a logger's settings, for the rest of this module. */
export function bindingOf(logger: Logger): Binding {
  const binding: { core: Core } = (logger as unknown as Branded)[BINDING];
  return binding instanceof Binding ? binding : new Binding(() => binding.core);
}

// Done by the first logger: a static block would keep the class in every bundle.
let isPrepared = false;

function preparePrototype(readBinding: (this: Logger) => unknown): void {
  isPrepared = true;
  Object.defineProperty(Logger.prototype, BINDING, { get: readBinding });
  warnOnLevelAssignment(Logger.prototype);
}

// The handler that `createLogger`'s loggers show, made when it is first read.
const shownHandlers = new WeakMap<Core, Handler>();

/** Makes a logger from settings, for the rest of this module. */
export function loggerOf(binding: Binding): Logger {
  return new Logger(binding as unknown as Handler);
}

/**
 * Turns calls into records for a {@linkcode Handler}. A log call never throws,
 * and every method works unbound. Most programs get theirs from `createLogger`.
 *
 * @example
 * ```ts
 * import { createLogger } from "@surekit/core/slogx";
 *
 * const log = createLogger().with({ user: "ann" });
 * log.info("order paid", { id: 7 });
 * log.warn("stock low", "left", 2);
 * await Promise.reject(new Error("no route")).catch(log.error);
 * ```
 */
export class Logger {
  readonly #binding: Binding;

  /**
   * Puts a logger in front of a handler.
   *
   * @throws A `TypeError` or a `RangeError` that names a bad option.
   */
  constructor(handler: Handler, options: LoggerOptions = {}) {
    const binding = handler instanceof Binding
      ? handler
      : bind(handler, options);
    this.#binding = binding;
    if (!isPrepared) {
      preparePrototype(function () {
        return #binding in this ? this.#binding : undefined;
      });
    }

    const onDeno = denoMethods(binding);
    // These three are often off, so each has a body of its own, over constants.
    // The engine then compiles a call below the level to one comparison, and
    // never makes the caller's object of fields. They do the work of `call`
    // themselves, since its frame would make the capture a tenth slower on V8.
    const { threshold } = binding;
    this.trace = onDeno?.[0] ?? ((message, ...args) => {
      if (threshold.level > LEVELS.trace) return;
      const entry = toEntry(binding.core, LEVELS.trace, message, args);
      if (!entry) return;
      write(entry, entry.source ?? callerOf(this.trace, entry.core.skip));
    });
    this.debug = onDeno?.[1] ?? ((message, ...args) => {
      if (threshold.level > LEVELS.debug) return;
      const entry = toEntry(binding.core, LEVELS.debug, message, args);
      if (!entry) return;
      write(entry, entry.source ?? callerOf(this.debug, entry.core.skip));
    });
    this.info = onDeno?.[2] ?? ((message, ...args) => {
      if (threshold.level > LEVELS.info) return;
      const entry = toEntry(binding.core, LEVELS.info, message, args);
      if (!entry) return;
      write(entry, entry.source ?? callerOf(this.info, entry.core.skip));
    });
    this.warn = onDeno?.[3] ?? ((message, ...args) => {
      call(binding.core, this.warn, LEVELS.warn, message, args);
    });
    this.error = onDeno?.[4] ?? ((message, ...args) => {
      call(binding.core, this.error, LEVELS.error, message, args);
    });
  }

  /** The handler that gets this logger's records. */
  get handler(): Handler {
    const { core } = this.#binding;
    if (core.handler !== undefined) return core.handler;
    if (!shownHandlers.has(core)) {
      shownHandlers.set(core, leveled(core.target, core.threshold));
    }
    return shownHandlers.get(core)!;
  }

  /** Logs at TRACE, which is below DEBUG. */
  readonly trace: LogMethod;

  /** Logs at DEBUG. */
  readonly debug: LogMethod;

  /** Logs at INFO. */
  readonly info: LogMethod;

  /** Logs at WARN. */
  readonly warn: LogMethod;

  /** Logs at ERROR. */
  readonly error: LogMethod;

  /**
   * Logs at FATAL, flushes, and exits with 1. With files and the console it
   * never returns. A handler that flushes over a network gets up to 5 seconds,
   * so await the call to keep the code after it from running.
   */
  readonly fatal: LogMethod<Promise<never>> = (message, ...args) => {
    call(this.#binding.core, this.fatal, LEVELS.fatal, message, args);
    return flushAndExit(this.#binding.core);
  };

  /** Logs at any level, and never exits. An unknown one is logged as an error. */
  readonly log: (level: Level, ...args: Parameters<LogMethod>) => void = (
    level,
    ...args
  ) => {
    const number = parseLevel(level);
    if (number === SILENT) return;
    if (number !== undefined) warnOfPinoNumber(level);
    const [at, message, fields] = number === undefined
      ? withoutLevel(level, args)
      : [number, args[0], args.slice(1)];
    call(this.#binding.core, this.log, at, message, fields);
  };

  /** Returns a child that adds these fields, as they are now, to each record. */
  readonly with: (...fields: unknown[]) => Logger = (...args) => {
    const fields = toFields(args);
    if (!hasFields(fields)) return this;
    return loggerOf(addFields(this.#binding, fields));
  };

  /** Returns a child that puts all later fields inside a group. */
  readonly withGroup: (name: string) => Logger = (name) => {
    if (typeof name !== "string") {
      throw misuse("open group", "name", "a string", name);
    }
    if (name === "") return this;
    return loggerOf(openGroup(this.#binding, name));
  };

  /**
   * Returns a child with a name, which appears in the field `logger`. Names of
   * parents and children are joined with dots. The `levels` option sets a level
   * for each name.
   */
  readonly named: (name: string) => Logger = (name) => {
    if (typeof name !== "string") {
      throw misuse("name logger", "name", "a string", name);
    }
    return name === "" ? this : loggerOf(addName(this.#binding, name));
  };

  /**
   * Returns a child whose records carry this trace, wherever it logs from: for
   * callbacks that `await` does not reach.
   */
  readonly withContext: (trace: Trace | undefined) => Logger = (trace) => {
    if (trace === undefined || trace === null) return this;
    if (typeof trace !== "object") {
      const allowed = "an object such as currentTrace() gives";
      throw misuse("set context", "trace", allowed, trace);
    }
    const ids = Object.freeze({
      traceId: String(trace.traceId ?? ""),
      spanId: String(trace.spanId ?? ""),
      parentSpanId: trace.parentSpanId?.toString(),
    });
    return this.#derive(() => ({ trace: () => ids }));
  };

  /**
   * Returns a child whose source is so many callers further up, for use inside
   * a logging helper. Skips add up.
   */
  readonly skip: (frames: number) => Logger = (frames) => {
    assertFrames(frames);
    return this.#derive(({ skip }) => ({ skip: skip + frames }));
  };

  /** The same as `skip`. */
  readonly withCallerSkip: (frames: number) => Logger = this.skip;

  /**
   * Returns a child whose source is the place of this call, or a place so many
   * callers further up: for a helper that logs later, when its caller has left
   * the stack.
   */
  readonly pinSource: (frames?: number) => Logger = (frames = 0) => {
    assertFrames(frames);
    const { source, skip } = this.#binding.core;
    if (!source) return this;
    const pinned = capture(this.pinSource, skip + frames);
    return this.#derive(() => ({ pinned }));
  };

  /**
   * Tells whether a record of this level would be written, or held back by
   * `debugOnFailure`.
   */
  readonly enabled: (level: Level) => boolean = (level) => {
    const number = toLevel(level, "check level");
    return number !== SILENT && isEnabled(this.#binding.core, number);
  };

  /**
   * Sets the level of every logger in the family that has this one's name. It
   * also applies to longer names that have no level of their own.
   */
  readonly setLevel: (level: Level) => void = (level) => {
    this.#binding.core.threshold.level = toLevel(level, "set level");
  };

  /** Returns a logger that joins its arguments into a message. */
  readonly sugar: () => SugaredLogger = () => {
    const skip = (frames: number) => this.skip(frames).sugar();
    return {
      ...sugarMethods(this.#binding),
      with: (...fields) => this.with(...fields).sugar(),
      skip,
      withCallerSkip: skip,
      desugar: () => this,
    };
  };

  /** Writes out whatever is buffered. */
  readonly flush: () => Promise<void> = async () => {
    await this.#binding.core.target.flush?.();
  };

  /** Flushes, and releases the files and connections of the whole family. */
  readonly close: () => Promise<void> = async () => {
    this.#binding.core.listener?.close();
    await close(this.#binding.core.target);
  };

  #derive(change: Change): Logger {
    return loggerOf(this.#binding.derive(change));
  }
}

function bind(handler: Handler, options: LoggerOptions): Binding {
  checkHandler("create logger", handler);
  checkOptions("create logger", options, LOGGER_RULES);
  const core = createCore(handler, options);
  return new Binding(spanExportOf(handler)?.listen(core) ?? core);
}

function assertFrames(frames: number): void {
  if (Number.isInteger(frames) && frames >= 0 && frames <= 100) return;
  throw misuse(
    "skip callers",
    "frames",
    "an integer from 0 to 100",
    frames,
    RangeError,
  );
}

/**
 * A logger that joins its arguments into the message, as Go's `fmt` does.
 * `info` puts a space only between two neighbours that are both not strings;
 * `infoln` always puts one.
 *
 * @example
 * ```ts
 * import { SUG } from "@surekit/core/slogx";
 *
 * SUG.info("1", 2, 3, 4, "5", 6); // 12 3 456
 * SUG.infoln("1", 2, 3, 4, "5", 6); // 1 2 3 4 5 6
 * ```
 */
export interface SugaredLogger {
  /** Logs at DEBUG. */
  readonly debug: (...args: unknown[]) => void;
  /** Logs at DEBUG, with spaces. */
  readonly debugln: (...args: unknown[]) => void;
  /** Logs at INFO. */
  readonly info: (...args: unknown[]) => void;
  /** Logs at INFO, with spaces. */
  readonly infoln: (...args: unknown[]) => void;
  /** Logs at WARN. */
  readonly warn: (...args: unknown[]) => void;
  /** Logs at WARN, with spaces. */
  readonly warnln: (...args: unknown[]) => void;
  /** Logs at ERROR. */
  readonly error: (...args: unknown[]) => void;
  /** Logs at ERROR, with spaces. */
  readonly errorln: (...args: unknown[]) => void;
  /** Logs at FATAL, flushes, and exits with 1. */
  readonly fatal: (...args: unknown[]) => Promise<never>;
  /** Logs at FATAL, with spaces, flushes, and exits with 1. */
  readonly fatalln: (...args: unknown[]) => Promise<never>;
  /** Returns a child that adds these fields to each record. */
  readonly with: (...fields: unknown[]) => SugaredLogger;
  /** Returns a child whose source is so many callers further up. */
  readonly skip: (frames: number) => SugaredLogger;
  /** The same as `skip`. */
  readonly withCallerSkip: (frames: number) => SugaredLogger;
  /** Returns the plain logger behind this one. */
  readonly desugar: () => Logger;
}
