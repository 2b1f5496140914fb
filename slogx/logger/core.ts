// What a logger is made of, and the path from a call to a record.
import { exit } from "../../_internal/runtime.ts";
import { type Context, currentContext } from "../base/context_store.ts";
import {
  deliver,
  failureReporter,
  type Report,
} from "../base/failure_reports.ts";
import type { Fields, Handler, LogRecord, Source } from "../base/handler.ts";
import { LEVELS, SILENT } from "../base/level.ts";
import {
  type Boundary,
  callerOf,
  type Captured,
  locate,
} from "../base/source.ts";
import type { Trace } from "../base/trace_ids.ts";
import { scoped, type ScopedHandler } from "../handlers/merging_handler.ts";
import { withErrorFields } from "../trace/error_fields.ts";
import { traceFromOtel, traceIn } from "../trace/otel.ts";
import { merge } from "../values/fields.ts";
import { Keys } from "../values/keys.ts";
import { Levels, type Threshold } from "./levels.ts";
import type { LoggerOptions } from "./logger_options.ts";

/**
 * A logger's settings. Only its levels ever change. Copies of the package pass
 * these to each other, so a later release may only add optional members.
 */
export interface Core {
  /** The user's own handler; undefined behind `createLogger`. */
  readonly handler: Handler | undefined;
  /** Takes the records, with fields and groups merged for it if need be. */
  readonly target: ScopedHandler;
  readonly threshold: Threshold;
  readonly levels: Levels;
  /** The dotted name that `named` has built, or "". */
  readonly name: string;
  /** Whether `withGroup` was called, so that later fields are nested. */
  readonly grouped: boolean;
  /** Fields for the top level that were added after a group was opened. */
  readonly ungrouped: Fields | undefined;
  readonly source: boolean;
  readonly skip: number;
  /** A place to use instead of the caller's. */
  readonly pinned: Captured | undefined;
  /** Gives a trace that takes precedence over the running one. */
  readonly trace: (() => Trace | undefined) | undefined;
  readonly app: string | undefined;
  /** For redacting the objects that are printed into a message. */
  readonly keys: Keys;
  readonly report: Report;
  /** The top-level fields that `with` has added, for their names. */
  readonly bound?: Fields | undefined;
  /** Is set if the logger hears spans. */
  readonly listener?: { close(): void } | undefined;
  /** Is set with `debugOnFailure`. */
  readonly holder?: Holder | undefined;
}

/** Takes the records below a logger's level. */
export interface Holder {
  /** Tells whether the running work's records are wanted. */
  isHolding(): boolean;
  /** Keeps the record until the unit fails, or writes it if the unit has. */
  hold(core: Core, record: LogRecord, unit: Context["unit"]): void;
}

/** Makes a root logger's settings from options that keep `LOGGER_RULES`. */
export function createCore(
  handler: Handler,
  options: LoggerOptions,
  defaultLevel = -Infinity,
): Core {
  const { source = true, app, otel } = options;
  const levels = new Levels(options, defaultLevel);
  return {
    handler,
    target: scoped(handler),
    threshold: levels.root,
    levels,
    name: "",
    grouped: false,
    ungrouped: undefined,
    source,
    skip: 0,
    pinned: undefined,
    trace: otel && traceFromOtel(otel),
    app,
    keys: new Keys(),
    report: failureReporter(),
  };
}

/** What a child logger changes in its parent's settings. */
export type Change = (core: Core) => Partial<Core>;

/**
 * A logger's way to its settings. Those of `LOG`, and of all that is derived
 * from it, are looked up at each use, so that they follow `setLog`.
 */
export class Binding {
  /** The level below which a call does nothing. It is always the one object. */
  readonly threshold: Readonly<Threshold>;
  readonly #fixed: Core | undefined;
  readonly #follow: (() => Core) | undefined;

  constructor(core: Core | (() => Core)) {
    if (typeof core === "function") {
      this.#follow = core;
      this.threshold = new FollowingThreshold(core);
    } else {
      this.#fixed = core;
      this.threshold = core.holder ? { level: -Infinity } : core.threshold;
    }
  }

  get core(): Core {
    return this.#fixed ?? this.#follow!();
  }

  /**
   * Makes a child's binding. After a `setLog`, the change is applied again to
   * the new settings; `prepareReplay` gives another change for that, and is
   * called now, only if this binding follows `LOG`.
   */
  derive(change: Change, prepareReplay?: () => Change): Binding {
    let parent = this.core;
    let child = { ...parent, ...change(parent) };
    if (this.#fixed) return new Binding(child);
    const replay = prepareReplay?.() ?? change;
    return new Binding(() => {
      if (parent !== this.core) {
        parent = this.core;
        child = { ...parent, ...replay(parent) };
      }
      return child;
    });
  }
}

class FollowingThreshold {
  readonly #follow: () => Core;

  constructor(follow: () => Core) {
    this.#follow = follow;
  }

  get level(): number {
    const core = this.#follow();
    return core.holder ? -Infinity : core.threshold.level;
  }
}

/** Tells whether a record of this level would be written, or held. */
export function isEnabled(core: Core, level: number): boolean {
  const lowest = core.threshold.level;
  if (level < lowest && (lowest === SILENT || !core.holder?.isHolding())) {
    return false;
  }
  try {
    return core.target.enabled?.(level) ?? true;
  } catch (thrown) {
    core.report(thrown);
    return false;
  }
}

/** What a call has asked to log. */
export interface Entry {
  readonly core: Core;
  readonly level: number;
  readonly message: string;
  readonly fields: Fields | undefined;
  /** What {@linkcode knownSource} gives. */
  readonly source: Source | false | undefined;
}

/**
 * Builds a record and hands it to the handler. Its source is `known`, or else
 * the caller of `method`.
 */
export function emit(
  core: Core,
  method: Boundary,
  level: number,
  message: string,
  fields: Fields | undefined,
  known?: Source,
): void {
  const source = knownSource(core, known, level);
  const entry = { core, level, message, fields, source };
  write(entry, source ?? callerOf(method, core.skip));
}

/** The source if no stack is needed for it, or false if none is wanted. */
export function knownSource(
  { source, pinned, holder, threshold }: Core,
  known: Source | undefined,
  level: number,
): Source | false | undefined {
  // Most held records are dropped, and the stack would cost more than the rest.
  if (holder && level < threshold.level) return source && (known ?? false);
  return source && (known ?? (pinned && (locate(pinned) ?? false)));
}

/** Builds a record with this source, and hands it to the handler. */
export function write(
  { core, level, message, fields }: Entry,
  source: Source | false | undefined,
  time: number = Date.now(),
): void {
  try {
    const context = currentContext();
    const { ungrouped } = core;
    dispatch(core, {
      time,
      level,
      message,
      fields,
      context: ungrouped ? merge(ungrouped, context?.fields) : context?.fields,
      source: source || undefined,
      trace: core.trace?.() ?? traceIn(context),
      app: context?.app ?? core.app,
    }, context?.unit);
  } catch (thrown) {
    core.report(thrown);
  }
}

/** Hands over a record that {@linkcode isEnabled} has let pass, or holds it. */
export function dispatch(
  core: Core,
  given: LogRecord,
  unit: Context["unit"],
): void {
  const record = withErrorFields(given, core);
  if (unit !== undefined && record.level >= LEVELS.error) unit.fail();
  if (core.holder && record.level < core.threshold.level) {
    core.holder.hold(core, record, unit);
  } else deliver(core.target, record, core.report);
}

// How long `fatal` waits for a handler that flushes over a network.
const FATAL_FLUSH_MS = 5000;

/** Flushes and exits with 1: at once, unless the flush gives a promise. */
export async function flushAndExit({ target, report }: Core): Promise<never> {
  try {
    const pending = target.flush?.();
    if (pending !== undefined) {
      setTimeout(() => exit(1), FATAL_FLUSH_MS);
      await pending;
    }
  } catch (thrown) {
    report(thrown);
  }
  exit(1);
  return new Promise<never>(() => {}); // A browser has no exit.
}
