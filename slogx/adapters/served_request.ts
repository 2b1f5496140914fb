// What all the middlewares share: a request's trace, and its closing record.
import { isObject } from "../../_internal/guards.ts";
import {
  type Context,
  currentContext,
  enterContext,
} from "../base/context_store.ts";
import { LEVELS } from "../base/level.ts";
import { activeSpan, type Span, withActiveSpan } from "../base/otel_global.ts";
import type { Logger } from "../logger/logger.ts";
import { startTrace, withFields } from "../trace/trace.ts";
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
export class ServedRequest {
  /** What the handler threw. */
  error: unknown;
  /** Whether a response that does not complete is the server's fault. */
  failed = false;
  /** Whether it is too late to write a closing record. */
  ended = false;
  readonly #head: RequestHead;
  readonly #log: Logger | undefined;
  readonly #startMs = performance.now();
  readonly #context: Context | undefined = currentContext();
  readonly #span: Span | undefined = activeSpan();

  constructor(head: RequestHead, log: Logger | undefined) {
    this.#head = head;
    this.#log = log;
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
    const level = ending === "failed"
      ? LEVELS.error
      : ending === "aborted" || status! >= 400
      ? LEVELS.warn
      : LEVELS.info;
    const fields = {
      method: this.#head.method,
      path: pathOf(this.#head.target),
      status,
      durationMs: Math.round((performance.now() - this.#startMs) * 1e3) / 1e3,
      error: this.error,
    };
    this.enter(() => this.#log?.log(level, MESSAGES[ending], fields));
  }
}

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
  const { traceparent, tracestate } = head;
  return startTrace(
    () =>
      withRequestFields(settings, request, () => {
        const skipped = ask(settings, "skip", request);
        const log = skipped ? undefined : settings.log;
        return handle(new ServedRequest(head, log));
      }),
    settings.trustTraceparent ? { traceparent, tracestate } : {},
  );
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
