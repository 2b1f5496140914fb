// The middlewares for servers that use the web's Request and Response.
import { isError, isObject } from "../../_internal/guards.ts";
import { checkValue, FUNCTION } from "../../_internal/options.ts";
import { signalIfQuiet } from "../../_internal/runtime_internals.ts";
import {
  type RequestLogOptions,
  type RequestSettings,
  requestSettings,
} from "./request_options.ts";
import {
  CLIENT_LEFT,
  serve,
  served,
  type ServedRequest,
  withRequestFields,
} from "./served_request.ts";
import { listenInside } from "./signal_listeners.ts";
import { endWhenSent } from "./streamed_response.ts";
import { whenSettled } from "./when_settled.ts";

/**
 * Wraps a `(request, ...rest) => Response` handler, for `Deno.serve`,
 * `Bun.serve`, Cloudflare Workers or a Next.js route. Each request runs in its
 * own trace, and one record is written when the handler returns or throws. The
 * response and any error pass through unchanged. On Deno and Bun, the record
 * waits for the end of a streamed body.
 *
 * @example
 * ```ts
 * import { LOG } from "@surekit/core/slogx";
 * import { logRequests } from "@surekit/core/slogx/http";
 *
 * const handler = logRequests((request) => {
 *   LOG.info("greeting", { agent: request.headers.get("user-agent") });
 *   return new Response("hello");
 * });
 * handler(new Request("http://localhost/hello")); // or Deno.serve(handler)
 * ```
 *
 * @throws A `TypeError` that names a bad option.
 */
export function logRequests<
  Req extends { readonly url: string; readonly method: string } = Request,
  Rest extends unknown[] = [],
  Returns = Response,
  This = unknown,
>(
  handler: (this: This, request: Req, ...rest: Rest) => Returns,
  options: RequestLogOptions<NoInfer<Req>> = {},
): (this: This, request: Req, ...rest: Rest) => Returns {
  checkValue("log requests", "handler", handler, FUNCTION);
  const settings = requestSettings("logRequests", options);
  return function (request, ...rest) {
    return logFetch(
      settings as RequestSettings<unknown>,
      request as unknown as Request,
      () => handler.call(this, request, ...rest),
      rest[0],
    );
  };
}

/** The part of Hono's `Context` that {@linkcode honoLogging} reads. */
export interface HonoContext {
  /** Hono's wrapper around the request. */
  readonly req: { readonly raw: Request };
  /** What the server passed with the request. */
  readonly env?: unknown;
  /** The response. */
  readonly res: { readonly status: number };
  /** Whether a handler has given a response. */
  readonly finalized: boolean;
  /** What a handler threw. */
  readonly error: unknown;
}

/**
 * Makes a Hono middleware that runs each request in its own trace, and writes
 * one record when the response is ready, or when its stream ends. Add it before
 * the routes. `skip` and `fields` get the web `Request`. A Hono app inside an
 * Express server, or behind `app.mount`, gets a new Request, and so writes a
 * record of its own.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { honoLogging } from "@surekit/core/slogx/http";
 *
 * const app = new Hono();
 * app.use(honoLogging());
 * app.get("/hello", (c) => c.text("hello"));
 * await app.request("/hello");
 * ```
 *
 * @throws A `TypeError` that names a bad option.
 */
export function honoLogging(
  options: RequestLogOptions = {},
): (c: HonoContext, next: () => Promise<void>) => Promise<void> {
  const settings = requestSettings(
    "honoLogging",
    options,
    arguments.length - 1,
  );
  return (c, next) => {
    return logFetch(settings, c.req?.raw, next, c.env, c);
  };
}

function honoStatus(c: HonoContext, state: ServedRequest): number {
  // Hono catches a throw, and calls `onError`, before `next` resolves.
  state.error ??= c.error;
  return c.finalized ? c.res.status : 500;
}

function logFetch<T>(
  settings: RequestSettings<Request>,
  request: Request,
  handle: () => T,
  server: unknown,
  c?: HonoContext,
): T {
  if (typeof request?.headers?.get !== "function") {
    throw new TypeError(
      "Cannot log the request as it is not a web Request: use nodeLogging() for Express, Fastify and node:http",
    );
  }
  // Hono's `bodyLimit` replaces the Request, but its context stays. A Request
  // whose record is written may be handled again, as in a test or a retry.
  const earlier = served(request);
  const outer = (c && served(c)) ?? (earlier?.ended ? undefined : earlier);
  if (outer !== undefined) {
    if (c) outer.mark(c);
    // An outer middleware writes the record, and learns the error from this one.
    return withRequestFields(
      settings,
      request,
      () => whenSettled(handle, () => c && honoStatus(c, outer), () => {}),
    );
  }
  const { method, url, headers } = request;
  const traceparent = headers.get("traceparent");
  const tracestate = traceparent && headers.get("tracestate");
  const head = { method, target: url, traceparent, tracestate };
  return serve(settings, request, head, (state) => {
    state.mark(request);
    if (c) state.mark(c);
    const signal = signalIfQuiet(request);
    if (signal) listenInside(state, signal);
    const end = (status: number | undefined, response?: unknown) => {
      // Deno aborts the signal of a request that it has upgraded.
      if (status === 101) state.end(status, "completed");
      else if (hasClientLeft(request, state.error)) {
        state.end(CLIENT_LEFT, "aborted");
      } else if (!isObject(response)) state.end(status, "completed");
      else endWhenSent(state, request, response as never, server);
    };
    return whenSettled(
      handle,
      (value) => {
        if (!c) end(statusOf(value, request), value);
        else end(honoStatus(c, state), c.finalized ? c.res : undefined);
      },
      (thrown) => {
        const status = statusOfThrown(thrown);
        if (status === undefined) state.error = thrown;
        end(status ?? 500);
      },
    );
  });
}

// What Deno throws, without a signal, at the read of a body that was cut.
const CUT_BODY =
  /^(Http: |BadResource: Cannot read (request )?body as underlying resource)/;

function hasClientLeft(request: Request, error: unknown): boolean {
  return signalIfQuiet(request)?.aborted === true ||
    (isError(error) && request.bodyUsed &&
      CUT_BODY.test(`${error.name}: ${error.message}`));
}

function statusOf(response: unknown, request: Request): number | undefined {
  if (isObject(response)) return response.status as number | undefined;
  // Bun's `server.upgrade()` sends the response itself.
  return request.headers.has("upgrade") ? 101 : undefined;
}

/** The status of a throw that is a way to respond, and not a failure. */
function statusOfThrown(thrown: unknown): number | undefined {
  if (thrown instanceof Response) return thrown.status;
  // Next.js's `redirect()` and `notFound()`.
  const digest = isObject(thrown) ? thrown.digest : undefined;
  if (typeof digest !== "string") return undefined;
  const [, status] = /^NEXT_[A-Z_]+;(?:.*;)?(\d{3});?$/.exec(digest) ?? [];
  return status === undefined ? undefined : Number(status);
}
