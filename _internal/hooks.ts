// How oops, columns and egobatch reach slogx, which they cannot import. All
// copies of the package in a process share this, so a member may be added but
// never changed.
import { sharedState } from "./shared_state.ts";

/** A piece of work that is about to start. */
export interface SpanStart {
  /** The logger name of its record, such as `surekit.http`. */
  readonly logger: string;
  readonly name: string;
  readonly kind: "internal" | "client";
  /** They are read when the span ends, so the work may add to them. */
  readonly fields: Record<string, unknown>;
  /** True if it fails or succeeds apart from the work around it, as a task does. */
  readonly isUnit?: boolean;
}

/** A span that has started. Neither method fails for a reason of its own. */
export interface OpenSpan {
  /** Calls `work` inside the span, and passes on what it returns or throws. */
  run<T>(work: () => T): T;
  /** Ends the span with a Result. Only the first call counts. */
  end(outcome: { readonly ok: boolean; readonly error?: unknown }): void;
}

/** Each member is undefined while nothing listens. */
export interface Hooks {
  /** Starts a child of the caller's span, or gives undefined to decline. */
  startSpan: ((start: SpanStart) => OpenSpan | undefined) | undefined;
  /** Puts an error on the closing record of the request being served, if any. */
  failRequest: ((error: unknown) => void) | undefined;
}

/** Call as `hooks.startSpan?.({ … })`, which builds nothing without a listener. */
export const hooks: Hooks = /* @__PURE__ */ sharedState("hooks", () => ({
  startSpan: undefined,
  failRequest: undefined,
}));
