import { misuse } from "../../_internal/misuse.ts";
import {
  checkOptions,
  READ_LATER,
  type Rule,
  TEXT,
} from "../../_internal/options.ts";
import {
  type Context,
  copyContext,
  currentContext,
  enterContext,
  type NewContext,
} from "../base/context_store.ts";
import { activeSpan, withActiveSpan } from "../base/otel_global.ts";
import type { Trace } from "../base/trace_ids.ts";
import { activeSpanContext, isFetchTraced, traceIn } from "./otel.ts";
import { standInSpan } from "./stand_in_span.ts";
import {
  NEW_TRACE_FLAGS,
  newId,
  parseId,
  parseTraceParent,
  parseTraceState,
  toW3cId,
} from "./w3c.ts";

/** Options for a `withSpan` that has no name. */
export interface SpanOptions {
  /** The parent span's id: 16 hex digits, or any text of up to 256 characters. */
  parentSpanId?: string | undefined;
  /** The application's name for records inside, in place of the logger's. */
  app?: string | undefined;
}

/** Options for {@linkcode withTrace}. */
export interface TraceOptions extends SpanOptions {
  /**
   * The trace's id: 32 hex digits, a UUID, or any text of up to 256 characters,
   * such as a request id. Text is logged as it is, and sent on as its hash.
   */
  traceId?: string | undefined;
  /** An incoming header to continue. A bad or missing one is ignored. */
  traceparent?: string | readonly string[] | null | undefined;
  /** The header that came with it, to be passed on by `traceHeaders`. */
  tracestate?: string | readonly string[] | null | undefined;
}

const MAX_ID_LENGTH = 256;

const SPAN_RULES: Record<keyof SpanOptions, Rule> = {
  parentSpanId: READ_LATER,
  app: TEXT,
};

const TRACE_RULES: Record<keyof TraceOptions, Rule> = {
  traceId: READ_LATER,
  traceparent: READ_LATER,
  tracestate: READ_LATER,
  parentSpanId: READ_LATER,
  app: TEXT,
};

/**
 * Runs a function in a new trace, or in a new span of an incoming one. Every
 * record that it logs, before or after an `await`, carries the ids. Where
 * OpenTelemetry has an active span, the ids of that span are used instead,
 * unless the options name another trace or a parent.
 *
 * @example
 * ```ts
 * import { LOG, withTrace } from "@surekit/core/slogx";
 *
 * function serve(request: Request): Response {
 *   return withTrace(() => {
 *     LOG.info("serving");
 *     return new Response("ok");
 *   }, { traceparent: request.headers.get("traceparent") });
 * }
 * ```
 *
 * @throws A `TypeError` for an unknown option, or an id that is blank, all
 * zeros or too long.
 */
export function withTrace<T>(fn: () => T, options: TraceOptions = {}): T {
  checkWork("start span", fn);
  checkOptions("start span", options, TRACE_RULES);
  const context = newTrace(options, currentContext());
  const active = activeSpanContext(context);
  if (active && namesAnother(options, context.trace!, active.trace!)) {
    context.overridden = activeSpan();
  }
  return enterTrace(context, fn);
}

/** The context of a new trace, or of a new span of an incoming one. */
export function newTrace(
  options: TraceOptions,
  outer: Context | undefined,
): NewContext {
  const traceId = byHand(options.traceId, "traceId", 32);
  let incoming = parseTraceParent(options.traceparent?.toString());
  if (traceId !== undefined && toW3cId(traceId, 32) !== incoming?.traceId) {
    incoming = undefined;
  }
  const context = copyContext(outer);
  context.trace = newSpanIds(
    traceId ?? incoming?.traceId ?? newId(32),
    byHand(options.parentSpanId, "parentSpanId", 16) ?? incoming?.parentId,
  );
  context.flags = incoming?.flags ?? NEW_TRACE_FLAGS;
  context.state = incoming && parseTraceState(options.tracestate?.toString());
  context.app = options.app ?? context.app;
  return context;
}

/** Runs `fn` in a span that has ids, but no name and no record. */
export function withUnnamedSpan<T>(fn: () => T, options: SpanOptions = {}): T {
  checkWork("start span", fn);
  checkOptions("start span", options, SPAN_RULES);
  const outer = currentContext();
  if (outer?.trace === undefined) {
    return enterTrace(newTrace(options, outer), fn);
  }
  const context = copyContext(outer);
  context.trace = newSpanIds(
    outer.trace.traceId,
    byHand(options.parentSpanId, "parentSpanId", 16) ?? outer.trace.spanId,
  );
  context.app = options.app ?? outer.app;
  return enterTrace(context, fn);
}

/**
 * Returns the ids of the running trace, or undefined outside one.
 *
 * @example
 * ```ts
 * import { currentTrace, withTrace } from "@surekit/core/slogx";
 *
 * withTrace(() => currentTrace()?.traceId.length); // 32
 * ```
 */
export function currentTrace(): Trace | undefined {
  return traceIn(currentContext());
}

/**
 * Returns the `app` option of the enclosing {@linkcode withTrace} or
 * `withSpan`, or undefined if none of them has one.
 *
 * @example
 * ```ts
 * import { currentApp, withTrace } from "@surekit/core/slogx";
 *
 * withTrace(() => currentApp(), { app: "shop" }); // "shop"
 * ```
 */
export function currentApp(): string | undefined {
  return currentContext()?.app;
}

/**
 * Returns the headers that carry the running trace to another service:
 * `traceparent`, and `tracestate` if one came in. There are none outside a
 * trace, and none where OpenTelemetry already adds them to each `fetch`.
 *
 * @example
 * ```ts
 * import { traceHeaders, withTrace } from "@surekit/core/slogx";
 *
 * withTrace(() => new Request("http://localhost", { headers: traceHeaders() }));
 * ```
 */
export function traceHeaders(): Record<string, string> {
  const context = currentContext();
  const { trace, flags, state } = activeSpanContext(context) ?? context ?? {};
  if (trace === undefined || isFetchTraced()) return {};
  const traceparent = `00-${
    toW3cId(trace.traceId, 32)
  }-${trace.spanId}-${flags}`;
  return state ? { traceparent, tracestate: state } : { traceparent };
}

/** Runs `fn` in the context's span, unless OpenTelemetry's takes precedence. */
export function enterTrace<T>(context: Context, fn: () => T): T {
  const active = activeSpanContext(context);
  // The ids are kept for event callbacks, which run outside the active span.
  if (active) return enterContext({ ...context, ...active }, fn);
  if (!isFetchTraced()) return enterContext(context, fn);
  return withActiveSpan(standInSpan(context), () => enterContext(context, fn));
}

/** The ids of a new span. */
export function newSpanIds(
  traceId: string,
  parentSpanId: string | undefined,
  spanId: string = newId(16),
): Trace {
  // Frozen, since the formats reuse its bytes for as long as it is the same.
  return Object.freeze({ traceId, spanId, parentSpanId });
}

/** Throws unless the work is a function. */
export function checkWork(action: string, fn: unknown): void {
  if (typeof fn === "function") return;
  throw misuse(action, "fn", "a function", fn);
}

/** Tells whether the caller names a trace or a parent that `active` is not. */
function namesAnother(
  options: TraceOptions,
  trace: Trace,
  active: Trace,
): boolean {
  const hasId = options.traceId ??
    parseTraceParent(options.traceparent?.toString());
  return (options.parentSpanId ?? undefined) !== undefined ||
    (hasId !== undefined && trace.traceId !== active.traceId);
}

function byHand(
  given: string | null | undefined,
  option: string,
  digits: 16 | 32,
): string | undefined {
  // `headers.get` gives null for a missing header.
  if (given === undefined || given === null) return undefined;
  const text = typeof given === "number" ? `${given}` : given;
  if (
    typeof text === "string" && text.length <= MAX_ID_LENGTH &&
    /[^\s0-]/.test(text)
  ) return parseId(text, digits) ?? text;
  const allowed = `a text of 1 to ${MAX_ID_LENGTH} characters, not all zeros`;
  throw misuse("start span", option, allowed, given);
}
