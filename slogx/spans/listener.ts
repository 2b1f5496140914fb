// What a logger does with the spans that it hears.
import { hooks, type SpanStart } from "../../_internal/hooks.ts";
import {
  type Context,
  currentContext,
  whileLogging,
} from "../base/context_store.ts";
import { deliver } from "../base/failure_reports.ts";
import type { Handler, LogRecord } from "../base/handler.ts";
import { LEVELS, SILENT } from "../base/level.ts";
import { scoped } from "../handlers/merging_handler.ts";
import { addName } from "../logger/children.ts";
import { Binding, type Core, dispatch } from "../logger/core.ts";
import { withErrorFields } from "../trace/error_fields.ts";
import { Keys } from "../values/keys.ts";
import { holdLimits, type SpanLogOptions } from "./options.ts";
import {
  type EndedSpan,
  listeners,
  setListeners,
  Span,
  type SpanListener,
} from "./span.ts";
import { RecordHolder } from "./unit.ts";

/** A span, as a handler that exports spans receives it. Its message is its name. */
export interface SpanRecord extends LogRecord {
  readonly span: {
    readonly kind: EndedSpan["kind"];
    /** The name of the module that made it, such as `surekit.http`, or "". */
    readonly logger: string;
    /** Milliseconds since the epoch, with a fraction. */
    readonly startTime: number;
    readonly durationMs: number;
    readonly failed: boolean;
    /** The W3C trace flags, as two hex digits. */
    readonly flags: string;
    /** The W3C `tracestate`. */
    readonly state?: string | undefined;
    /** Of a server span: `http` or `https`, and the route's pattern if it is known. */
    readonly scheme?: string | undefined;
    readonly route?: string | undefined;
  };
}

/** The settings of a logger that hears spans, if the options or `exporters` ask for it. */
export function listen(
  core: Core,
  options: SpanLogOptions,
  exporters: readonly Handler[],
): Core {
  const { spans, debugOnFailure } = options;
  if (!spans && !debugOnFailure && exporters.length === 0) return core;
  const listener = new Listener(core, options, exporters);
  setListeners([...listeners(), listener]);
  hooks.startSpan = startSpan;
  return listener.core;
}

function startSpan(start: SpanStart): Span | undefined {
  const outer = currentContext();
  return outer?.isLogging ? undefined : new Span(start, outer);
}

class Listener implements SpanListener {
  readonly core: Core;
  readonly keys: Keys;
  readonly holder: RecordHolder | undefined;
  readonly isExporting: boolean;
  /** The level of a span's record; undefined if spans are only exported. */
  readonly #level: number | undefined;
  /** Each exporter, and the handler that merges and redacts for it. */
  readonly #exporters: Map<Handler, Handler>;
  readonly #coresByName = new Map<string, Core>();

  constructor(
    core: Core,
    options: SpanLogOptions,
    exporters: readonly Handler[],
  ) {
    const limits = holdLimits(options);
    const { redaction } = core.keys;
    this.keys = core.keys;
    this.holder = limits && new RecordHolder(core, limits);
    this.core = { ...core, listener: this, holder: this.holder };
    this.#level = options.spans ? LEVELS.info : limits && LEVELS.debug;
    this.#exporters = new Map(
      exporters.map((
        handler,
      ) => [handler, scoped(handler, redaction && new Keys(redaction))]),
    );
    this.isExporting = exporters.length > 0;
  }

  log(span: EndedSpan, unit: Context["unit"]): void {
    const level = this.#level;
    if (level === undefined || span.context.isLogging) return;
    const core = this.#coreOf(span.logger);
    const lowest = core.threshold.level;
    if (level < lowest && (lowest === SILENT || !this.holder?.holdsFor(unit))) {
      return;
    }
    try {
      if (core.target.enabled?.(level) === false) return;
      const { kind, durationMs, error } = span;
      const fields = { span_kind: kind, durationMs, ...span.fields, error };
      const record = this.#record(span, level, fields);
      if (level < lowest) dispatch(core, record, unit);
      else whileLogging(() => dispatch(core, record, unit));
    } catch (thrown) {
      core.report(thrown);
    }
  }

  export(span: EndedSpan, done: Set<object>): void {
    const { kind, logger, durationMs, failed, error, context } = span;
    if (context.isLogging) return;
    const fields = { ...span.fields, error };
    const record: SpanRecord = {
      ...withErrorFields(this.#record(span, LEVELS.info, fields), this.core),
      span: {
        kind,
        logger,
        startTime: epochTimeOf(span.startMs),
        durationMs,
        failed,
        flags: context.flags!,
        state: context.state,
        scheme: span.scheme,
        route: span.route,
      },
    };
    for (const [exporter, handler] of this.#exporters) {
      if (done.has(exporter)) continue;
      done.add(exporter);
      deliver(handler, record, this.core.report);
    }
  }

  close(): void {
    this.holder?.close();
    setListeners(listeners().filter((listener) => listener !== this));
    if (listeners().length === 0) hooks.startSpan = undefined;
  }

  #record(
    { name, context, time }: EndedSpan,
    level: number,
    fields: LogRecord["fields"],
  ): LogRecord {
    return {
      time,
      level,
      message: name,
      fields,
      context: context.fields,
      source: undefined,
      trace: context.trace,
      app: context.app ?? this.core.app,
    };
  }

  #coreOf(name: string): Core {
    if (name === "") return this.core;
    let core = this.#coresByName.get(name);
    if (core === undefined) {
      core = addName(new Binding(this.core), name).core;
      this.#coresByName.set(name, core);
    }
    return core;
  }
}

let epochOffset = 0;

/**
 * `Date.now()` has whole milliseconds, which could start a child before its
 * parent. One offset keeps the order, and is renewed when the clock is set.
 */
function epochTimeOf(performanceMs: number): number {
  const offset = Date.now() - performance.now();
  if (Math.abs(offset - epochOffset) > 5) epochOffset = offset;
  return epochOffset + performanceMs;
}
