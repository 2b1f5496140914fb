import { misuse } from "../../_internal/misuse.ts";
import {
  checkOptions,
  READ_LATER,
  type Rule,
  TEXT,
} from "../../_internal/options.ts";
import type { Fields } from "../base/handler.ts";
import { withActiveSpan } from "../base/otel_global.ts";
import type { Trace } from "../base/trace_ids.ts";
import { toFields } from "../values/arguments.ts";
import { mergeFields } from "../values/merge_fields.ts";
import {
  type Context,
  currentContext,
  enterContext,
  runInContext,
} from "./context.ts";
import { activeSpanContext, activeTrace, isFetchTraced } from "./otel.ts";
import { standInSpan } from "./stand_in_span.ts";
import {
  NEW_TRACE_FLAGS,
  newId,
  parseId,
  parseTraceParent,
  parseTraceState,
  toW3cId,
} from "./w3c.ts";

/** Options for {@linkcode withSpan}. */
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
 * OpenTelemetry has an active span, the ids of that span are used instead.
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
  return startTrace(fn, options);
}

/** As {@linkcode withTrace}, for arguments that need no check. */
export function startTrace<T>(fn: () => T, options: TraceOptions): T {
  const traceId = byHand(options.traceId, "traceId", 32);
  let incoming = parseTraceParent(options.traceparent?.toString());
  if (traceId !== undefined && toW3cId(traceId, 32) !== incoming?.traceId) {
    incoming = undefined;
  }
  const trace = span(
    traceId ?? incoming?.traceId ?? newId(32),
    incoming?.parentId,
    options,
  );
  const outer = currentContext();
  return enterSpan({
    trace,
    flags: incoming?.flags ?? NEW_TRACE_FLAGS,
    state: incoming && parseTraceState(options.tracestate?.toString()),
    fields: outer?.fields,
    app: options.app ?? outer?.app,
  }, fn);
}

/**
 * Runs a function in a new span, whose parent is the current one. Outside a
 * trace, it starts one.
 *
 * @example
 * ```ts
 * import { LOG, withSpan, withTrace } from "@surekit/core/slogx";
 *
 * withTrace(() => {
 *   LOG.info("checkout");
 *   withSpan(() => LOG.info("charge the card"));
 * });
 * ```
 */
export function withSpan<T>(fn: () => T, options: SpanOptions = {}): T {
  checkWork("start span", fn);
  checkOptions("start span", options, SPAN_RULES);
  const { trace: parent, flags, state, fields, app } = currentContext() ?? {};
  if (parent === undefined) return startTrace(fn, options);
  const trace = span(parent.traceId, parent.spanId, options);
  return enterSpan(
    { trace, flags, state, fields, app: options.app ?? app },
    fn,
  );
}

/**
 * Runs a function with fields that every logger adds to the records inside.
 *
 * @example
 * ```ts
 * import { LOG, withFields } from "@surekit/core/slogx";
 *
 * await withFields({ user: "ann" }, async () => {
 *   await Promise.resolve();
 *   LOG.info("signed in"); // … "user":"ann"}
 * });
 * ```
 */
export function withFields<T>(fields: object, fn: () => T): T {
  if (typeof fields !== "object" || fields === null) {
    throw misuse("add fields", "fields", "an object", fields);
  }
  checkWork("add fields", fn);
  const merged: Fields = mergeFields(
    currentContext()?.fields,
    toFields([fields]),
  );
  return runInContext({ fields: merged }, fn);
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
  return activeTrace() ?? currentContext()?.trace;
}

/**
 * Returns the `app` option of the enclosing {@linkcode withTrace} or
 * {@linkcode withSpan}, or undefined if none of them has one.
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
  const { trace, flags, state } = activeSpanContext() ?? currentContext() ?? {};
  if (trace === undefined || isFetchTraced()) return {};
  const traceparent = `00-${
    toW3cId(trace.traceId, 32)
  }-${trace.spanId}-${flags}`;
  return state ? { traceparent, tracestate: state } : { traceparent };
}

/** Runs `fn` in a span of ours, unless OpenTelemetry has an active one. */
function enterSpan<T>(context: Context, fn: () => T): T {
  const active = activeSpanContext();
  // The ids are kept for event callbacks, which run outside the active span.
  if (active) return enterContext({ ...context, ...active }, fn);
  if (!isFetchTraced()) return enterContext(context, fn);
  return withActiveSpan(standInSpan(context), () => enterContext(context, fn));
}

function span(
  traceId: string,
  parent: string | undefined,
  options: SpanOptions,
): Trace {
  const parentSpanId = byHand(options.parentSpanId, "parentSpanId", 16) ??
    parent;
  // Frozen, since the formats reuse its bytes for as long as it is the same.
  return Object.freeze({ traceId, spanId: newId(16), parentSpanId });
}

function checkWork(action: string, fn: unknown): void {
  if (typeof fn === "function") return;
  throw misuse(action, "fn", "a function", fn);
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
