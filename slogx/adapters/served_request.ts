// What all the middlewares share: a request's trace, from its start to its end.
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
import { activeSpan, type Span, withActiveSpan } from "../base/otel_global.ts";
import type { Binding } from "../logger/core.ts";
import { listeners, roundMs } from "../spans/span.ts";
import { newUnit, type Unit } from "../spans/unit.ts";
import { rememberFields } from "../trace/error_fields.ts";
import { enterTrace, newTrace } from "../trace/trace.ts";
import { withFields } from "../trace/with_fields.ts";
import { toFields } from "../values/arguments.ts";
import { mergeFields } from "../values/merge_fields.ts";
import {
  type Ending,
  exportServerSpan,
  type RequestHead,
  writeClosingRecord,
} from "./closing_record.ts";
import type { RequestSettings } from "./request_options.ts";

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
  /** A timer that is cleared at the end. */
  timer: ReturnType<typeof setTimeout> | undefined;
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

  /** Writes the closing record, for now or for `endMs`. Only the first call counts. */
  end(
    status: number | undefined,
    ending: Ending,
    endMs?: number,
  ): void {
    if (this.ended) return;
    this.ended = true;
    if (this.timer !== undefined) clearTimeout(this.timer);
    if (ending === "completed" && status! >= 500) ending = "failed";
    const request = {
      head: this.#head,
      notes: this,
      status,
      ending,
      startMs: this.#startMs,
      durationMs: roundMs((endMs ?? performance.now()) - this.#startMs),
      time: Date.now() - (endMs ? Math.round(performance.now() - endMs) : 0),
    };
    const error = this.error ?? this.fields?.error;
    this.enter(() => {
      this.unit?.end(ending === "failed" || error !== undefined);
      if (this.#log === undefined) return;
      writeClosingRecord(this.#log.core, request);
      // A span of OpenTelemetry that has taken over is reported by its own SDK.
      if (this.#isOwnSpan) exportServerSpan(request, this.#context!);
    });
  }
}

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
  rememberFields(error, context.fields, { request: context.request });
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
