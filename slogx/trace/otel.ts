// How slogx's traces and OpenTelemetry's spans work together.
import { misuse } from "../../_internal/misuse.ts";
import { builtin, currentDeno } from "../../_internal/runtime.ts";
import { type Context, currentContext } from "../base/context_store.ts";
import { activeSpan, registeredOtel, type Span } from "../base/otel_global.ts";
import type { Trace } from "../base/trace_ids.ts";
import { isStandIn } from "./stand_in_span.ts";
import { isId, parseTraceState } from "./w3c.ts";

/** The part of the `@opentelemetry/api` module that a logger uses. */
export interface OpenTelemetryApi {
  /** The module's trace API. */
  trace: {
    getActiveSpan():
      | { spanContext(): { traceId: string; spanId: string } }
      | undefined;
  };
}

/** Returns a function that gives the ids of the active span, if it has any. */
export function traceFromOtel(api: OpenTelemetryApi): () => Trace | undefined {
  if (typeof api.trace?.getActiveSpan !== "function") {
    const allowed = "the @opentelemetry/api module";
    throw misuse("create logger", "otel", allowed, api);
  }
  return () => {
    try {
      return contextOf(api.trace.getActiveSpan(), currentContext())?.trace;
    } catch {
      return undefined; // A broken tracer costs a record its ids, and no more.
    }
  };
}

/** The ids for work in this context: OpenTelemetry's active span's, or its own. */
export function traceIn(context: Context | undefined): Trace | undefined {
  return (activeSpanContext(context) ?? context)?.trace;
}

/** The ids, flags and state of the active span, unless `own` overrides it. */
export function activeSpanContext(
  own: Context | undefined,
): Context | undefined {
  if (registeredOtel() === undefined) return undefined;
  try {
    return contextOf(activeSpan(), own);
  } catch {
    return undefined;
  }
}

// One object for each span lets the formats reuse its encoded ids.
const contexts = /* @__PURE__ */ new WeakMap<Span, Context | undefined>();

function contextOf(
  span: Span | undefined,
  own: Context | undefined,
): Context | undefined {
  if (span === undefined || span === own?.overridden) return undefined;
  if (!contexts.has(span)) contexts.set(span, readSpan(span));
  return contexts.get(span);
}

/** The ids, flags and state of a span, unless it has none of its own. */
export function readSpan(span: Span): Context | undefined {
  if (isStandIn(span)) return undefined;
  // The API allows capitals. Without an SDK, its spans have ids of all zeros.
  const context = span.spanContext();
  const traceId = context.traceId.toLowerCase();
  const spanId = context.spanId.toLowerCase();
  if (!isId(traceId, 32) || !isId(spanId, 16)) return undefined;
  // The API hides a span's parent, but the SDK shows it: by its id before 2.0.
  const { parentSpanContext, parentSpanId = parentSpanContext?.spanId } =
    span as { parentSpanContext?: Trace; parentSpanId?: string };
  return {
    trace: Object.freeze({ traceId, spanId, parentSpanId }),
    flags: `0${(context.traceFlags ?? 0) & 3}`,
    state: parseTraceState(context.traceState?.serialize()),
  };
}

/**
 * Tells whether OpenTelemetry adds a `traceparent` to each `fetch`. Deno's
 * built-in support and Node's undici instrumentation both append theirs, and a
 * receiver discards a header with two values.
 */
export function isFetchTraced(): boolean {
  const otel = registeredOtel();
  if (otel === undefined) return false;
  try {
    const deno = currentDeno();
    if (deno && otel.trace === deno.telemetry?.tracerProvider) return true;
    return otel.propagation !== undefined &&
      builtin("diagnostics_channel")?.hasSubscribers(
          "undici:request:create",
        ) === true;
  } catch {
    return false;
  }
}
