// The middleware for servers that use `node:http`'s request and response.
//
// Never write `res.method = function () {…}` here. V8 allocates such a function
// in its old generation, where it keeps the request alive until a full
// collection. Declare the function first, and then assign it.
import { checkValue, FUNCTION } from "../../_internal/options.ts";
import { currentContext, enterContext } from "../base/context_store.ts";
import type { NodeSource } from "./closing_record.ts";
import { expressError, watchFastifyErrors } from "./framework_errors.ts";
import { type RequestLogOptions, requestSettings } from "./request_options.ts";
import {
  CLIENT_LEFT,
  serve,
  served,
  type ServedRequest,
  withRequestFields,
} from "./served_request.ts";
import { whenSettled } from "./when_settled.ts";

/** What the requests of `node:http`, Express and Fastify have in common. */
export interface NodeRequest {
  /** The method, such as `"GET"`. */
  readonly method?: string | undefined;
  /** The path with its query. */
  readonly url?: string | undefined;
  /** The headers, by their names in lower case. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

interface Emitter {
  emit(event: string | symbol, ...args: unknown[]): boolean;
  listenerCount(event: string | symbol): number;
}

interface Socket {
  readonly destroyed?: boolean;
  once(event: "close", listener: () => void): unknown;
}

interface Incoming extends NodeRequest, Emitter {
  readonly originalUrl?: string;
  readonly upgrade?: boolean;
  readonly socket?: Socket | null;
}

interface Outgoing extends Emitter {
  readonly statusCode: number;
  readonly headersSent: boolean;
  /** Null while the response waits for those before it on the connection. */
  readonly socket?: Socket | null;
  destroy(error?: unknown): unknown;
  /** Where an error handler leaves the error, as it does for pino-http. */
  readonly err?: unknown;
}

/**
 * Makes a `(request, response, next)` middleware for Express, Connect, Nest,
 * `node:http` or Fastify's `onRequest` hook. Each request runs in its own
 * trace, and so do the listeners of its request and response. One record is
 * written when the response has been sent, or when the client leaves. Add it
 * before other middleware.
 *
 * If a socket timeout or `request.destroy()` closes the connection, the request
 * is logged as aborted; `response.destroy(error)` logs it as failed. A pool that
 * runs before this middleware may call it in another request's trace, so it
 * drops the fields of any trace that began after it was made.
 *
 * @example
 * ```ts
 * import express from "express";
 * import { nodeLogging } from "@surekit/core/slogx/http";
 *
 * const app = express();
 * app.use(nodeLogging({ skip: (request) => request.url === "/health" }));
 * ```
 *
 * @throws A `TypeError` that names a bad option.
 */
export function nodeLogging<Req extends NodeRequest = NodeRequest>(
  options: RequestLogOptions<Req> = {},
): (request: Req, response: object, next: () => unknown) => void {
  const settings = requestSettings(
    "nodeLogging",
    options,
    arguments.length - 1,
  );
  const serverTrace = currentContext()?.trace;
  return (request, response, next) => {
    checkValue("log the request", "next", next, FUNCTION);
    const req = unwrap<Incoming>(request);
    const res = unwrap<Outgoing>(response);
    if (served(req)) return withRequestFields(settings, request, next);
    const { traceparent, tracestate } = req.headers;
    const target = req.originalUrl ?? req.url ?? "";
    const head = {
      method: req.method ?? "",
      target,
      traceparent,
      tracestate,
      source: request as NodeSource,
    };
    const begin = () =>
      serve(settings, request, head, (state) => {
        state.mark(req);
        follow(state, req, res);
        if (response !== res) watchFastifyErrors(state, response);
        // A throw that gets this far may end the process before any event comes.
        return whenSettled(next, ignore, (thrown) => {
          state.fail(thrown);
          state.end(res.headersSent ? res.statusCode : 500, "failed");
        });
      });
    // An earlier middleware may call `next` from a pool's callback, in the
    // context of another request. Its fields must not come along.
    const { trace = serverTrace } = currentContext() ?? {};
    return trace === serverTrace
      ? begin()
      : enterContext({ ...currentContext(), fields: undefined }, begin);
  };
}

function ignore(): void {}

/** Fastify's hooks get wrappers, which have Node's object as `raw`. */
function unwrap<T extends Emitter>(given: object): T {
  const { emit, raw } = given as Partial<Emitter> & { raw?: Partial<Emitter> };
  if (emit ?? raw?.emit) return (emit ? given : raw) as T;
  throw new TypeError(
    "Cannot log the request as it is not from node:http: use logRequests() or honoLogging() for a web Request",
  );
}

type End = (finished: boolean) => void;

/** Keeps the trace in the two objects' events, and ends it at the last one. */
function follow(state: ServedRequest, req: Incoming, res: Outgoing): void {
  const end: End = (finished) => {
    const error = res.err ?? expressError(req);
    if (error !== undefined) state.fail(error);
    const { headersSent, statusCode } = res;
    if (finished) state.end(statusCode, "completed");
    else if (req.upgrade && !headersSent) state.end(101, "completed");
    else if (state.failed) state.end(headersSent ? statusCode : 500, "failed");
    else state.end(headersSent ? statusCode : CLIENT_LEFT, "aborted");
  };
  // Node emits these events in the context of the connection, which is older
  // than the request and is shared by all the requests on it.
  emitInside(state, res, (event) => {
    if (event === "finish" || event === "close") end(event === "finish");
  });
  emitInside(state, req, (event) => {
    // The first sign for HTTP/2. A handler that stops reading the body causes
    // it too, but takes the socket.
    if (event === "aborted" && req.socket) end(false);
  });
  const { socket } = req;
  const { destroy } = res;
  function destroyAndFail(this: Outgoing, error?: unknown) {
    // Node also calls it, for the responses that wait on a closed connection.
    if (!socket?.destroyed) state.fail(error);
    return destroy.call(this, error);
  }
  res.destroy = destroyAndFail;
  // The client may have left during an earlier middleware.
  if (socket?.destroyed) end(false);
  else if (socket && res.socket === null) endWithSocket(socket, state, end);
}

// One listener for each connection, since Node warns of more than ten.
const pipelined = new WeakMap<Socket, Map<ServedRequest, End>>();

/** A response that waits behind another may get no event of its own. */
function endWithSocket(socket: Socket, state: ServedRequest, end: End): void {
  const waiting = pipelined.get(socket) ?? new Map<ServedRequest, End>();
  if (!pipelined.has(socket)) {
    pipelined.set(socket, waiting);
    socket.once("close", () => waiting.forEach((end) => end(false)));
  }
  for (const earlier of waiting.keys()) {
    if (!earlier.ended) break;
    waiting.delete(earlier);
  }
  waiting.set(state, end);
}

function emitInside(
  state: ServedRequest,
  emitter: Emitter,
  onEvent: (event: string | symbol) => void,
): void {
  const { emit } = emitter;
  function emitInTrace(this: Emitter, ...args: Parameters<Emitter["emit"]>) {
    const [event] = args;
    const run = () => {
      onEvent(event);
      return emit.apply(this, args);
    };
    // Most events have no listener, and entering a context costs a microsecond.
    return this.listenerCount(event) === 0 ? run() : state.enter(run);
  }
  emitter.emit = emitInTrace;
}
