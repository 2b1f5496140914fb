import { type Binding, emit, flushAndExit, isEnabled } from "./_core.ts";
import { sprint, sprintln } from "./_message.ts";
import { LEVELS } from "./level.ts";
import type { Logger } from "./logger.ts";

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

/** Makes the sugared twin of a logger. */
export function createSugar(logger: Logger, binding: Binding): SugaredLogger {
  function method<Returns>(level: number, join: typeof sprint) {
    return function log(...args: unknown[]): Returns {
      const { core } = binding;
      if (isEnabled(core, level)) {
        emit(core, log, level, join(args, core.keys), undefined);
      }
      return (level === LEVELS.fatal
        ? flushAndExit(core)
        : undefined) as Returns;
    };
  }
  const skip = (frames: number) => logger.skip(frames).sugar();
  return {
    debug: method(LEVELS.debug, sprint),
    debugln: method(LEVELS.debug, sprintln),
    info: method(LEVELS.info, sprint),
    infoln: method(LEVELS.info, sprintln),
    warn: method(LEVELS.warn, sprint),
    warnln: method(LEVELS.warn, sprintln),
    error: method(LEVELS.error, sprint),
    errorln: method(LEVELS.error, sprintln),
    fatal: method(LEVELS.fatal, sprint),
    fatalln: method(LEVELS.fatal, sprintln),
    with: (...fields) => logger.with(...fields).sugar(),
    skip,
    withCallerSkip: skip,
    desugar: () => logger,
  };
}
