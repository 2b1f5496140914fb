import { checkValue } from "../../_internal/options.ts";
import { hideInError } from "../../_internal/secrets_in_errors.ts";
import type { Source } from "../base/handler.ts";
import { isSited } from "../base/here.ts";
import { LEVELS, SILENT } from "../base/level.ts";
import { type Boundary, callerOf } from "../base/source.ts";
import { type Core, emit, isEnabled } from "../logger/core.ts";
import { bindingOf, type Logger } from "../logger/logger.ts";
import { kindOf, toFields } from "../values/arguments.ts";
import { errorFields, errorMessage } from "../values/errors.ts";
import { merge, read, threw } from "../values/fields.ts";
import { print } from "../values/print.ts";
import { LOGGER } from "./logger_rule.ts";

/** A logger with the interface of Nest's `LoggerService`. */
export interface NestLogger {
  /** Logs at TRACE. */
  verbose(message: unknown, ...rest: unknown[]): void;
  /** Logs at DEBUG. */
  debug(message: unknown, ...rest: unknown[]): void;
  /** Logs at INFO. */
  log(message: unknown, ...rest: unknown[]): void;
  /** Logs at WARN. */
  warn(message: unknown, ...rest: unknown[]): void;
  /** Logs at ERROR. */
  error(message: unknown, ...rest: unknown[]): void;
  /** Logs at FATAL. As in Nest, it does not exit. */
  fatal(message: unknown, ...rest: unknown[]): void;
  /** Logs from the lowest of these levels up, through this adapter only. */
  setLogLevels(levels: readonly string[]): void;
}

const NEST_LEVELS = {
  verbose: "trace",
  debug: "debug",
  log: "info",
  warn: "warn",
  error: "error",
  fatal: "fatal",
} as const;

/**
 * Gives a logger the interface of Nest's `LoggerService`. Nest's context becomes
 * the field `context`, a stack trace `stack`, and an Error `error`. A function
 * is called for its message. The source is the line that called Nest's `Logger`.
 *
 * @example
 * ```ts
 * import { Logger } from "@nestjs/common";
 * import { LOG } from "@surekit/core/slogx";
 * import { asNestLogger } from "@surekit/core/slogx/compat";
 *
 * Logger.overrideLogger(asNestLogger(LOG)); // or app.useLogger(…)
 * new Logger("Orders").log("order paid", { id: 7 });
 * ```
 *
 * @throws A `TypeError` if it is not given a logger.
 */
export function asNestLogger(log: Logger): NestLogger {
  checkValue("adapt to Nest", "log", log, LOGGER);
  const inherited = bindingOf(log);
  let binding = inherited;
  const method = (level: number) =>
    function write(...args: unknown[]): void {
      const { core } = binding;
      if (isEnabled(core, level)) writeRecord(core, write, level, args);
    };
  return {
    verbose: method(levelOf("verbose")),
    debug: method(levelOf("debug")),
    log: method(levelOf("log")),
    warn: method(levelOf("warn")),
    error: method(levelOf("error")),
    fatal: method(levelOf("fatal")),
    setLogLevels(names) {
      const level = Math.min(SILENT, ...names.map(levelOf));
      binding = inherited.derive(() => ({ threshold: { level } }));
    },
  };
}

function levelOf(name: string): number {
  checkValue("set Nest's levels", "level", name, [
    "string",
    `one of ${Object.keys(NEST_LEVELS).join(", ")}`,
    (name: string) => Object.hasOwn(NEST_LEVELS, name),
  ]);
  return LEVELS[NEST_LEVELS[name as keyof typeof NEST_LEVELS]];
}

function writeRecord(
  core: Core,
  method: Boundary,
  level: number,
  args: unknown[],
): void {
  // Nest's `Logger` puts its context last. A stack trace comes after the message.
  const take = (index: number) => args.splice(index, 1)[0] as string;
  const last = args.at(-1);
  const hasContext = args.length > 1 && typeof last === "string" &&
    !isStack(last);
  const context = hasContext ? take(-1) : undefined;
  const stackAt = args.findLastIndex(isStack);
  const trace = stackAt > 0 ? take(stackAt) : undefined;
  // Nest prints every other argument as a message of its own.
  const words: string[] = [];
  const objects: unknown[] = [];
  for (const arg of args.map(resolve)) {
    if (kindOf(arg) !== "other" && !isSited(arg)) objects.push(arg);
    else if (isStack(arg) || typeof arg === "string" && trace?.includes(arg)) {
      words.push(hideInError(arg)); // An Error's stack or its message.
    } else if (arg !== undefined) words.push(print(arg, core.keys));
  }
  let fields = toFields(objects);
  if (words.length === 0 && typeof fields.message === "string") {
    words.push(fields.message);
    fields = { ...fields, message: undefined };
  } else if (words.length === 0 && kindOf(fields.error) === "error") {
    words.push(print(errorMessage(fields.error as Error), core.keys));
  }
  // A stack is an Error's text, and is redacted as one.
  const { error } = fields;
  const isOwn = kindOf(error) === "error" && trace === read(error!, "stack");
  const stack = trace &&
    hideInError(isOwn ? String(errorFields(error as Error).stack) : trace);
  fields = merge({ context, stack }, fields);
  const source = isSited(args[0])
    ? args[0].source
    : core.source && !core.pinned
    ? callerOfNest(method, core.skip)
    : undefined;
  // With no source known, `emit` would name Nest's own file.
  const sourced = source || core.pinned ? core : { ...core, source: false };
  emit(sourced, method, level, words.join(" "), fields, source);
}

function isStack(arg: unknown): arg is string {
  return typeof arg === "string" && /\n[ \t]+at /.test(arg);
}

/** As in Nest, a class stands for its name, and a function for its result. */
function resolve(arg: unknown): unknown {
  try {
    if (typeof arg !== "function") return arg;
    const isClass = /^class\b/.test(Function.prototype.toString.call(arg));
    return isClass ? arg.name : resolve(arg());
  } catch (thrown) {
    return threw(thrown);
  }
}

const NEST_LOGGER = /@nestjs[\\/]common[\\/].*logger\.service\.js$/;

/** Nest's `Logger` adds two frames; one on Bun, and none in a direct call. */
function callerOfNest(method: Boundary, skip: number): Source | undefined {
  for (let frames = 0; frames <= 2; frames++) {
    const source = callerOf(method, frames);
    if (source && NEST_LOGGER.test(source.file)) continue;
    return skip === 0 ? source : callerOf(method, frames + skip);
  }
}
