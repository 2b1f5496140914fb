// Where the context of the running work is kept. All copies of the package in a
// process share it, so a member of `Context` may be added but never changed.
import { asyncStorage, type Storage } from "../../_internal/async_context.ts";
import { hooks } from "../../_internal/hooks.ts";
import { denoStorage } from "../../_internal/runtime_internals.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import type { Fields } from "./handler.ts";
import { type Span, withActiveSpan } from "./otel_global.ts";
import type { Trace } from "./trace_ids.ts";

/**
 * What follows the work through `await`. Make one with {@linkcode copyContext}.
 */
export interface Context {
  readonly trace?: Trace | undefined;
  /** The W3C trace flags, as two hex digits. */
  readonly flags?: string | undefined;
  /** The W3C `tracestate` that came with the trace. */
  readonly state?: string | undefined;
  readonly fields?: Fields | undefined;
  readonly app?: string | undefined;
  /** While this span of OpenTelemetry is the active one, `trace` takes precedence. */
  readonly overridden?: Span | undefined;
  /** The unit of work whose records `debugOnFailure` holds. */
  readonly unit?: { fail(): void } | undefined;
  /** The request that is being served. */
  readonly request?: RequestNotes | undefined;
  /** True in the work of logging itself, which must not cause spans. */
  readonly isLogging?: boolean | undefined;
}

/** What the work of a request leaves for its closing record. */
export interface RequestNotes {
  fields: Fields | undefined;
  error: unknown;
  /** Counts and times of its spans, such as `sqlQueries`. */
  totals: Record<string, number> | undefined;
}

type ContextStorage = Storage<Context | undefined>;

// The storage is made at first use, so a program without traces pays nothing.
const shared = /* @__PURE__ */ sharedState<
  { storage: ContextStorage | undefined }
>("slogx.context", () => ({ storage: undefined }));

/** The context of the running work. */
export function currentContext(): Context | undefined {
  return shared.storage?.getStore();
}

/** A context that is yet to be entered. */
export type NewContext = { -readonly [Name in keyof Context]: Context[Name] };

/**
 * A copy to change, which keeps the members that a later release adds. The first
 * has all the known ones, since V8 is slow to add a member to a copy.
 */
export function copyContext(outer: Context | undefined): NewContext {
  if (outer !== undefined) return { ...outer };
  return {
    trace: undefined,
    flags: undefined,
    state: undefined,
    fields: undefined,
    app: undefined,
    overridden: undefined,
    unit: undefined,
    request: undefined,
    isLogging: undefined,
  };
}

/** Runs `fn` in exactly this context. */
export function enterContext<T>(context: Context | undefined, fn: () => T): T {
  shared.storage ??= newStorage();
  return shared.storage.run(context, fn);
}

/**
 * Runs `fn`, and every timer and promise that it starts, without the caller's
 * trace, fields and OpenTelemetry span, and with no spans of its own. Use it to
 * start work that serves many requests, such as a flush timer or an export loop.
 */
export function outsideContext<T>(fn: () => T): T {
  const context = hooks.startSpan && { isLogging: true };
  return withActiveSpan(
    undefined,
    currentContext() === context ? fn : () => enterContext(context, fn),
  );
}

/** Runs `write` with no spans, or a handler that uses a Repo would never finish. */
export function whileLogging(write: () => void): void {
  const context = copyContext(currentContext());
  context.isLogging = true;
  enterContext(context, write);
}

function newStorage(): ContextStorage {
  const standard = asyncStorage<Context | undefined>();
  if (standard === undefined) return syncStorage();
  return denoStorage("surekit.slogx", standard) ?? standard;
}

/** A browser cannot follow `await`, so there a context ends at the first one. */
function syncStorage(): ContextStorage {
  let current: Context | undefined;
  return {
    getStore: () => current,
    run(context, fn) {
      const outer = current;
      current = context;
      try {
        return fn();
      } finally {
        current = outer;
      }
    },
  };
}
