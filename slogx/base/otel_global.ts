// Reaches OpenTelemetry without importing it. Every 1.x copy of its API finds
// the others through these two symbols, and so does Deno's built-in support.

/** The part of an OpenTelemetry span that slogx reads. */
export interface Span {
  spanContext(): {
    traceId: string;
    spanId: string;
    traceFlags?: number;
    traceState?: { serialize(): string } | undefined;
  };
}

/** OpenTelemetry's context, which holds the active span. */
export interface OtelContext {
  getValue(key: symbol): unknown;
  setValue(key: symbol, value: unknown): OtelContext;
}

interface Registered {
  readonly trace?: unknown;
  readonly propagation?: unknown;
  readonly context?: {
    active(): OtelContext;
    with<T>(context: OtelContext, fn: () => T): T;
  };
}

const API = /* @__PURE__ */ Symbol.for("opentelemetry.js.api.1");
const SPAN = /* @__PURE__ */ Symbol.for("OpenTelemetry Context Key SPAN");

/** What the program has registered with OpenTelemetry's API, if anything. */
export function registeredOtel(): Registered | undefined {
  return (globalThis as { [API]?: Registered })[API];
}

/** OpenTelemetry's active span, if there is one. */
export function activeSpan(): Span | undefined {
  try {
    return registeredOtel()?.context?.active().getValue(SPAN) as
      | Span
      | undefined;
  } catch {
    return undefined; // A broken tracer must not break logging.
  }
}

/** OpenTelemetry's current context, with this span in it. */
export function contextWith(span: Span | undefined): OtelContext | undefined {
  return registeredOtel()?.context?.active().setValue(SPAN, span);
}

/** Runs `fn` with this span as the active one, or with none. */
export function withActiveSpan<T>(span: Span | undefined, fn: () => T): T {
  const manager = registeredOtel()?.context;
  if (manager === undefined || span === activeSpan()) return fn();
  return manager.with(contextWith(span)!, fn);
}
