// What all the middlewares share: a request's trace, and its closing record.
import { isObject } from "../../_internal/guards.ts";
import { hooks } from "../../_internal/hooks.ts";
import { checkValue, OBJECT } from "../../_internal/options.ts";
import {
  type Context,
  currentContext,
  enterContext,
  type RequestNotes,
} from "../base/context_store.ts";
import type { Fields } from "../base/handler.ts";
import { LEVELS } from "../base/level.ts";
import { activeSpan, type Span, withActiveSpan } from "../base/otel_global.ts";
import { type Binding, isEnabled, write } from "../logger/core.ts";
import { elapsedMs, listeners, roundMs } from "../spans/span.ts";
import { newUnit, type Unit } from "../spans/unit.ts";
import { rememberFields } from "../trace/error_fields.ts";
import { enterTrace, newTrace } from "../trace/trace.ts";
import { withFields } from "../trace/with_fields.ts";
import { toFields } from "../values/arguments.ts";
import { defined } from "../values/fields.ts";
import { mergeFields } from "../values/merge_fields.ts";
import type { RequestSettings } from "./request_options.ts";

/** What a middleware reads from a request before the handler runs. */
export interface RequestHead {
  readonly method: string;
  /** The URL, or the target of the request line. */
  readonly target: string;
  readonly traceparent: string | readonly string[] | null | undefined;
  readonly tracestate: string | readonly string[] | null | undefined;
}

/** How a request ended: with a whole response, or by the fault of one side. */
export type Ending = "completed" | "aborted" | "failed";

/** nginx's status for a client that left before the response began. */
export const CLIENT_LEFT = 499;

const STATE = /* @__PURE__ */ Symbol("slogx.request");

type Marked = { [STATE]?: ServedRequest };

/** The state that a middleware has left on one of a request's objects. */
export function served(object: object): ServedRequest | undefined {
  return (object as Marked)[STATE];
}

/** A request, from its arrival to its closing record. */
export class ServedRequest implements RequestNotes {
  /** What the handler threw, or answered with. */
  error: unknown;
  fields: Fields | undefined;
  totals: Record<string, number> | undefined;
  /** Whether a response that does not complete is the server's fault. */
  failed = false;
  /** Whether it is too late to write a closing record. */
  ended = false;
  readonly unit: Unit | undefined = newUnit(listeners());
  readonly #head: RequestHead;
  readonly #startMs = performance.now();
  #log: Binding | undefined;
  #context: Context | undefined;
  #span: Span | undefined;
  #isOwnSpan = false;

  constructor(head: RequestHead) {
    this.#head = head;
  }

  /** Takes the running context as the request's. Without `log`, it gets no record. */
  begin(log: Binding | undefined, ownIds: Context["trace"]): void {
    this.#log = log;
    this.#context = currentContext();
    this.#span = activeSpan();
    this.#isOwnSpan = this.#context!.trace === ownIds;
  }

  /** Lets `served` find this state from one of the request's objects. */
  mark(object: object): void {
    (object as Marked)[STATE] = this;
  }

  /** Runs `fn` in the request's trace, from a callback that has lost it. */
  enter<T>(fn: () => T): T {
    const context = this.#context;
    const isInside = currentContext() === context;
    return withActiveSpan(
      this.#span,
      isInside ? fn : () => enterContext(context, fn),
    );
  }

  /** Notes that the handler threw, or cut its response. */
  fail(error: unknown): void {
    this.error = error ?? this.error;
    this.failed = true;
  }

  /** Writes the closing record. Only the first call does anything. */
  end(status: number | undefined, ending: Ending): void {
    if (this.ended) return;
    this.ended = true;
    if (ending === "completed" && status! >= 500) ending = "failed";
    const durationMs = elapsedMs(this.#startMs);
    const isFailure = ending === "failed" || this.error !== undefined;
    this.enter(() => {
      this.unit?.end(isFailure);
      const { method, target } = this.#head;
      const request = { method, path: pathOf(target), status, durationMs };
      if (this.#log) this.#write(this.#log, request, ending);
    });
  }

  #write({ core }: Binding, request: Summary, ending: Ending): void {
    const { method, path, status, durationMs } = request;
    const { error } = this;
    const level = ending === "failed"
      ? LEVELS.error
      : ending === "aborted" || status! >= 400
      ? LEVELS.warn
      : LEVELS.info;
    if (isEnabled(core, level)) {
      const own = core.listener
        ? { ...request, span_kind: "server", ...this.#roundedTotals(), error }
        : { method, path, status, durationMs, error };
      const fields = this.#withAdded(own);
      const message = MESSAGES[ending];
      write({ core, level, message, fields, source: false }, false);
    }
    // A span of OpenTelemetry that has taken over is reported by its own SDK.
    if (!this.#isOwnSpan) return;
    for (const listener of listeners()) {
      if (!listener.isExporting) continue;
      listener.export({
        name: method,
        logger: "",
        kind: "server",
        context: this.#context!,
        fields: this.#withAdded({
          method,
          path,
          status,
          ...this.#roundedTotals(),
        }),
        startMs: this.#startMs,
        durationMs,
        failed: ending === "failed",
        error,
      });
    }
  }

  /** The record's own fields keep their place and, where they have one, their value. */
  #withAdded(own: Fields): Fields {
    if (this.fields === undefined) return own;
    return { ...own, ...mergeFields(this.fields, defined(own)) };
  }

  #roundedTotals(): Fields {
    const totals: Record<string, number> = {};
    for (const name of TOTALS) {
      const total = roundMs(this.totals?.[name] ?? 0);
      if (total > 0) totals[name] = total;
    }
    return totals;
  }
}

interface Summary {
  method: string;
  path: string;
  status: number | undefined;
  durationMs: number;
}

const TOTALS = ["httpCalls", "httpRetries", "httpMs", "sqlQueries", "sqlMs"];

const MESSAGES: Record<Ending, string> = {
  completed: "request completed",
  aborted: "request aborted",
  failed: "request failed",
};

/** Runs `handle` in a new request's trace. */
export function serve<Req, T>(
  settings: RequestSettings<Req>,
  request: Req,
  head: RequestHead,
  handle: (state: ServedRequest) => T,
): T {
  hooks.failRequest ??= failRequest;
  const state = new ServedRequest(head);
  const context = newTrace(
    settings.trustTraceparent ? head : {},
    currentContext(),
  );
  context.request = state;
  context.unit = state.unit;
  return enterTrace(context, () =>
    withRequestFields(settings, request, () => {
      const skipped = ask(settings, "skip", request);
      state.begin(skipped ? undefined : settings.binding, context.trace);
      return handle(state);
    }));
}

/**
 * Adds fields to the closing record of the request that is being served, from
 * any depth. They do not replace the record's own, such as `status`. Outside a
 * request, it does nothing.
 *
 * @example
 * ```ts
 * import { addRequestFields, logRequests } from "@surekit/core/slogx/http";
 *
 * const handler = logRequests(() => {
 *   addRequestFields({ plan: "pro" });
 *   return new Response("hello");
 * });
 * handler(new Request("http://localhost/")); // … "status":200, … "plan":"pro"}
 * ```
 *
 * @throws A `TypeError` if `fields` is not an object.
 */
export function addRequestFields(fields: object): void {
  checkValue("add request fields", "fields", fields, OBJECT);
  const request = currentContext()?.request;
  if (request) request.fields = mergeFields(request.fields, toFields([fields]));
}

function failRequest(error: unknown): void {
  const context = currentContext();
  if (context?.request === undefined) return;
  context.request.error = error;
  // The error becomes a response here, so it never leaves its `withFields`.
  rememberFields(error, context.fields);
}

/** Runs `fn` with the fields that the `fields` option gives for a request. */
export function withRequestFields<Req, T>(
  settings: RequestSettings<Req>,
  request: Req,
  fn: () => T,
): T {
  const fields = ask(settings, "fields", request);
  return isObject(fields) ? withFields(fields, fn) : fn();
}

/** Calls an option. A fault in logging must not cost the client its response. */
function ask<Req>(
  settings: RequestSettings<Req>,
  option: "skip" | "fields",
  request: Req,
): unknown {
  try {
    const answer = settings[option]?.(request);
    if (!(answer instanceof Promise)) return answer;
    answer.catch(() => {});
    throw new TypeError("It returned a promise, but must not be async");
  } catch (error) {
    settings.log.error(`the "${option}" option of the request log failed`, {
      error,
    });
  }
}

/** The path as the client sent it: no origin, no query, and not decoded. */
export function pathOf(target: string): string {
  return /^(?:[a-z][a-z\d+.-]*:\/\/[^/?#]*)?([^?#]*)/i.exec(target)![1] || "/";
}
