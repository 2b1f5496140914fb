// A piece of work with a name and a duration, and the loggers that hear of it.
import type { OpenSpan, SpanStart } from "../../_internal/hooks.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import {
  type Context,
  copyContext,
  enterContext,
  type RequestNotes,
} from "../base/context_store.ts";
import type { Fields } from "../base/handler.ts";
import { activeSpan, withActiveSpan } from "../base/otel_global.ts";
import { activeSpanContext, isFetchTraced } from "../trace/otel.ts";
import { newSpanIds } from "../trace/trace.ts";
import { NEW_TRACE_FLAGS, newId } from "../trace/w3c.ts";
import type { Keys } from "../values/keys.ts";
import { asFailure } from "../values/plain.ts";
import { endSdkSpan, type SdkSpan, startSdkSpan } from "./sdk_span.ts";
import { newUnit, type RecordHolder, type Unit } from "./unit.ts";

/** A span that has ended. */
export interface EndedSpan {
  readonly name: string;
  /** The logger name of its record, or "". */
  readonly logger: string;
  readonly kind: "internal" | "client" | "server";
  /** The context of the work inside it. */
  readonly context: Context;
  readonly fields: Fields;
  /** Its start, by `performance.now()`. */
  readonly startMs: number;
  readonly durationMs: number;
  /** Its end, by `Date.now()`. */
  readonly time: number;
  readonly failed: boolean;
  readonly error: unknown;
  /** Of a server span: `http` or `https`, and the route's pattern if it is known. */
  readonly scheme?: string;
  readonly route?: string | undefined;
}

/** A logger that hears spans. It may come from another copy of the package. */
export interface SpanListener {
  readonly holder: RecordHolder | undefined;
  readonly isExporting: boolean;
  /** The logger's settings for redaction. */
  readonly keys: Keys;
  /** Writes the span's record, or holds it in `unit`. */
  log(span: EndedSpan, unit: Context["unit"]): void;
  /** Gives the span to its exporters that are not in `done`, and adds them. */
  export(span: EndedSpan, done: Set<object>): void;
}

// The list is replaced, not changed, so a listener may close while it is read.
const shared = /* @__PURE__ */ sharedState<{ all: readonly SpanListener[] }>(
  "slogx.spanListeners",
  () => ({ all: [] }),
);

/** The loggers that hear spans. */
export function listeners(): readonly SpanListener[] {
  return shared.all;
}

/** Replaces the list that {@linkcode listeners} gives. */
export function setListeners(all: readonly SpanListener[]): void {
  shared.all = all;
}

/** Tells whether any logger exports spans. */
export function isExporting(): boolean {
  return shared.all.some((listener) => listener.isExporting);
}

/** Gives a span to each exporter once, even if several loggers have that one. */
export function exportSpan(span: EndedSpan): void {
  const done = new Set<object>();
  for (const listener of shared.all) {
    if (listener.isExporting) listener.export(span, done);
  }
}

/** A span of the trace in `outer`, or the first one of a new trace. */
export class Span implements OpenSpan {
  readonly #start: SpanStart;
  readonly #context: Context;
  /** The same span in OpenTelemetry's SDK. */
  readonly #sdkSpan: SdkSpan | undefined;
  /** The unit that this span is, and the one around it. */
  readonly #unit: Unit | undefined;
  readonly #outerUnit: Context["unit"];
  readonly #startMs: number;
  #isEnded = false;

  /** `fields` are those of the context inside. */
  constructor(
    start: SpanStart,
    outer: Context | undefined,
    fields = outer?.fields,
  ) {
    const active = activeSpanContext(outer);
    const parent = active ?? outer;
    const sdk = start.kind === "internal"
      ? startSdkSpan(start.name, parent, active !== undefined)
      : undefined;
    const sdkIds = sdk?.ids.trace;
    const trace = newSpanIds(
      parent?.trace?.traceId ?? sdkIds?.traceId ?? newId(32),
      parent?.trace?.spanId,
      sdkIds?.spanId,
    );
    this.#start = start;
    this.#sdkSpan = sdk?.span;
    this.#outerUnit = outer?.unit;
    this.#unit = start.isUnit ? newUnit(shared.all) : undefined;
    const context = this.#context = copyContext(outer);
    context.trace = trace;
    context.flags = (sdk?.ids ?? parent)?.flags ?? NEW_TRACE_FLAGS;
    context.state = parent?.state;
    context.fields = fields;
    context.unit = this.#unit ?? outer?.unit;
    if (sdk === undefined) context.overridden = activeSpan();
    // The SDK has only the hash of a trace id that was given as text.
    else if (trace.traceId !== sdkIds!.traceId) context.overridden = sdk.span;
    this.#startMs = performance.now();
  }

  run<T>(work: () => T): T {
    const context = this.#context;
    if (this.#sdkSpan === undefined) return enterContext(context, work);
    return withActiveSpan(this.#sdkSpan, () => enterContext(context, work));
  }

  end(outcome: { readonly ok: boolean; readonly error?: unknown }): void {
    if (this.#isEnded) return;
    this.#isEnded = true;
    const { name, logger, kind, fields } = this.#start;
    const context = this.#context;
    const span: EndedSpan = {
      name,
      logger,
      kind,
      context,
      fields,
      startMs: this.#startMs,
      durationMs: roundMs(performance.now() - this.#startMs),
      time: Date.now(),
      failed: !outcome.ok,
      error: outcome.ok ? undefined : asFailure(outcome.error),
    };
    if (context.request) addToTotals(context.request, span);
    if (this.#sdkSpan) endSdkSpan(this.#sdkSpan, span, shared.all);
    const unit = this.#unit;
    unit?.end(span.failed);
    for (const listener of shared.all) {
      // Of a healthy task, only this record is of use to the work around it.
      const isOwn = listener.holder && unit?.hasFailed(listener.holder);
      listener.log(span, isOwn ? unit : this.#outerUnit);
    }
    if (isExporting() && !this.#isReportedByOtel()) exportSpan(span);
  }

  #isReportedByOtel(): boolean {
    return this.#sdkSpan !== undefined ||
      (this.#start.logger === "surekit.http" && isFetchTraced());
  }
}

function addToTotals(
  request: RequestNotes,
  { logger, fields, durationMs }: EndedSpan,
): void {
  const add = (name: string, amount: number) => {
    const totals = request.totals ??= {};
    totals[name] = (totals[name] ?? 0) + amount;
  };
  if (logger === "surekit.http") {
    add((fields.attempt as number) > 1 ? "httpRetries" : "httpCalls", 1);
    add("httpMs", durationMs);
  } else if (logger === "surekit.sql") {
    add("sqlQueries", 1);
    add("sqlMs", durationMs);
  }
}

/** Rounds milliseconds to the microsecond. */
export function roundMs(ms: number): number {
  return Math.round(ms * 1e3) / 1e3;
}
