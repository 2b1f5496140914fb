import {
  checkOptions,
  COUNT,
  READ_LATER,
  WAIT,
} from "../../_internal/options.ts";
import {
  addBeforeExitHook,
  removeBeforeExitHook,
} from "../base/before_exit_hooks.ts";
import { close } from "../base/close.ts";
import { outsideContext } from "../base/context_store.ts";
import { addExitHook, removeExitHook } from "../base/exit_hooks.ts";
import { deliver, failureReporter } from "../base/failure_reports.ts";
import {
  EXPORTS_SPANS,
  type Fields,
  type Handler,
  type LogRecord,
} from "../base/handler.ts";
import { type Level, LEVELS, toLevel } from "../base/level.ts";
import { checkHandler } from "../base/option_rules.ts";
import { backgroundTimer } from "../base/timers.ts";
import type { Redaction } from "../redaction/redaction.ts";
import { Keys } from "../values/keys.ts";
import { toPlain } from "../values/plain.ts";
import { TAKES_EXACT_VALUES } from "./redact_record.ts";
import { scoped, type ScopedHandler } from "./merging_handler.ts";

/** How many records each line of code may write. */
export interface SampleOptions {
  /**
   * How many records of one line pass in each period.
   *
   * @default {100}
   */
  count?: number | undefined;
  /**
   * The length of a period.
   *
   * @default {1000}
   */
  perMs?: number | undefined;
  /**
   * The level from which on every record passes.
   *
   * @default {"fatal"}
   */
  below?: Level | undefined;
}

const ACTION = "sample records";
const MAX_LINES = 4096;
const MAX_MESSAGE_LENGTH = 200;

/**
 * Keeps a hot line from flooding a handler. Of each line of code, the first
 * `count` records in a period pass. The rest are dropped, and one record says
 * how many: when the period ends, on a flush, and when the process ends.
 *
 * To sample all the outputs of a logger, use the `sample` option of
 * `createLogger`.
 *
 * @example
 * ```ts
 * import { createLogger, sampled } from "@surekit/core/slogx";
 *
 * const pager = createLogger({ format: "pretty" }).handler;
 * const log = createLogger({
 *   outputs: [{}, { handler: sampled(pager, { count: 1, perMs: 60_000 }) }],
 * });
 * for (let i = 0; i < 3; i++) log.error("database down");
 * await log.flush(); // the pager has one record, and one that says dropped=2
 * ```
 *
 * @throws A `TypeError` or a `RangeError` that names a bad option.
 */
export function sampled(
  handler: Handler,
  options: SampleOptions = {},
): Handler {
  return sampledWith(handler, options, undefined);
}

/** As {@linkcode sampled}, for a logger with this redaction. */
export function sampledWith(
  handler: Handler,
  options: SampleOptions,
  redaction: Redaction | undefined,
): Handler {
  checkHandler(ACTION, handler);
  checkOptions(ACTION, options, {
    count: COUNT,
    perMs: WAIT,
    below: READ_LATER,
  });
  const { count = 100, perMs = 1000, below = LEVELS.fatal } = options;
  const root = scoped(handler);
  const limit = toLevel(below, ACTION, "below");
  const keys = new Keys(redaction && { ...redaction, replace: undefined });
  const sampler = new Sampler(root, count, perMs, limit, keys);
  return Object.assign(new SampledHandler(root, sampler), {
    [TAKES_EXACT_VALUES]: Reflect.get(handler, TAKES_EXACT_VALUES),
    [EXPORTS_SPANS]: Reflect.get(handler, EXPORTS_SPANS),
  });
}

/** A handler and its children share one sampler. */
class SampledHandler implements ScopedHandler {
  readonly #inner: ScopedHandler;
  readonly #sampler: Sampler;

  constructor(inner: Handler, sampler: Sampler) {
    this.#inner = scoped(inner);
    this.#sampler = sampler;
  }

  handle(record: LogRecord): void {
    if (this.#sampler.admits(record)) return this.#inner.handle(record);
  }

  enabled(level: number): boolean {
    return this.#inner.enabled?.(level) ?? true;
  }

  withFields(fields: Fields): Handler {
    return new SampledHandler(this.#inner.withFields(fields), this.#sampler);
  }

  withGroup(name: string): Handler {
    return new SampledHandler(this.#inner.withGroup(name), this.#sampler);
  }

  flush(): void | Promise<void> {
    this.#sampler.report();
    return this.#inner.flush?.();
  }

  close(): void | Promise<void> {
    this.#sampler.report();
    return close(this.#inner);
  }
}

/** The records of one line that were dropped, and are not yet reported. */
interface Drops extends Pick<LogRecord, "level" | "source" | "app"> {
  readonly example: string;
  count: number;
}

class Sampler {
  readonly #root: Handler;
  readonly #count: number;
  readonly #perMs: number;
  readonly #below: number;
  readonly #keys: Keys;
  /** How many records of each line have passed in this period. */
  readonly #passed = new Map<string, number>();
  readonly #drops = new Map<string, Drops>();
  readonly #reportFailure = failureReporter();
  #start = -Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    root: Handler,
    count: number,
    perMs: number,
    below: number,
    keys: Keys,
  ) {
    this.#keys = keys;
    this.#root = root;
    this.#count = count;
    this.#perMs = perMs;
    this.#below = below;
  }

  admits(record: LogRecord): boolean {
    if (record.level >= this.#below) return true;
    // A loop that never yields lets no timer fire, and a clock can be set back.
    const now = Date.now();
    if (now >= this.#start + this.#perMs || now < this.#start) {
      this.#start = now;
      this.#passed.clear();
      this.report();
    }
    let line = lineOf(record);
    if (this.#passed.size >= MAX_LINES && !this.#passed.has(line)) {
      line = `${record.level}`; // All further lines of a level count as one.
    }
    const passed = this.#passed.get(line) ?? 0;
    if (passed < this.#count) this.#passed.set(line, passed + 1);
    else this.#drop(line, record, now);
    return passed < this.#count;
  }

  /** Logs the counts, each at its line's level, so that it goes where that went. */
  readonly report = (): void => {
    if (this.#drops.size === 0) return;
    const all = [...this.#drops.values()];
    this.#drops.clear();
    clearTimeout(this.#timer);
    removeBeforeExitHook(this.report);
    removeExitHook(this.report);
    for (const { count, example, ...origin } of all) {
      outsideContext(() =>
        deliver(this.#root, {
          ...origin,
          time: Date.now(),
          message: "records dropped by sampling",
          fields: { dropped: count, example },
        }, this.#reportFailure)
      );
    }
  };

  #drop(line: string, record: LogRecord, now: number): void {
    const drops = this.#drops.get(line);
    if (drops !== undefined) return void drops.count++;
    if (this.#drops.size === 0) {
      const leftMs = this.#start + this.#perMs - now;
      this.#timer = backgroundTimer(this.report, leftMs);
      addBeforeExitHook(this.report); // In time for a handler that needs the network.
      addExitHook(this.report);
    }
    const { level, source, app, message, fields, context } = record;
    // The message may repeat a secret, which only the record's fields can tell.
    const parts = [this.#keys.text(message), fields, context];
    const [text] = toPlain(parts, this.#keys, undefined) as string[];
    const example = text!.slice(0, MAX_MESSAGE_LENGTH);
    this.#drops.set(line, { level, source, app, example, count: 1 });
  }
}

/** With no source, the message stands for the line, less its numbers and ids. */
function lineOf({ level, source, message }: LogRecord): string {
  if (source) return `${level} ${source.line} ${source.file}`;
  const words = message.slice(0, MAX_MESSAGE_LENGTH)
    .replace(/(?<![\w-])[\w-]*\d[\w-]*/g, "#");
  return `${level}:${words}`;
}
