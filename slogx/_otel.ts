import { misuse } from "./_misuse.ts";
import { isId } from "./_w3c.ts";
import type { Trace } from "./trace.ts";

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
    throw new TypeError(misuse("create logger", "otel", allowed, api));
  }
  return () => {
    const span = api.trace.getActiveSpan();
    if (span === undefined) return undefined;
    const { traceId, spanId } = span.spanContext();
    // Without an SDK, the API's spans have ids of all zeros.
    if (!isId(traceId, 32) || !isId(spanId, 16)) return undefined;
    // The API hides a span's parent, but the SDK's spans show it.
    const { parentSpanContext } = span as { parentSpanContext?: Trace };
    return { traceId, spanId, parentSpanId: parentSpanContext?.spanId };
  };
}
