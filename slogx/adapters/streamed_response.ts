// A web handler returns before its body is sent. These are the ways to learn
// how the sending ends, so that the closing record can wait for it.
import { isObject } from "../../_internal/guards.ts";
import { hasStreamedBody } from "../../_internal/runtime_internals.ts";
import { backgroundTimer } from "../base/timers.ts";
import { CLIENT_LEFT, type ServedRequest } from "./served_request.ts";

/** The part of `node:http`'s response that Hono's Node server hands over. */
interface Outgoing {
  readonly headersSent: boolean;
  readonly statusCode: number;
  readonly destroyed: boolean;
  readonly writableEnded: boolean;
  readonly errored?: unknown;
  once(event: "finish" | "close", listener: () => void): unknown;
}

/**
 * Ends the request when its response has been sent or cut, and returns the
 * response to send. `server` is the second argument of a handler. With none
 * that is known, as in a test, nothing may ever read the body: it ends now.
 */
export function endWhenSent(
  state: ServedRequest,
  request: Request,
  response: Response,
  server: unknown,
): Response {
  if (isObject(server) && request.method !== "HEAD") {
    const outgoing = server.outgoing as Outgoing | undefined;
    if (typeof outgoing?.once === "function") {
      if (!outgoing.destroyed && !outgoing.writableEnded) {
        endWithOutgoing(state, outgoing, response.status);
        return response;
      }
    } else if (
      // Deno's `info`, or Bun's `server`.
      ("completed" in server || "requestIP" in server) &&
      hasStreamedBody(response)
    ) return withWatchedBody(state, response);
  }
  state.end(response.status, "completed");
  return response;
}

function endWithOutgoing(
  state: ServedRequest,
  outgoing: Outgoing,
  status: number,
): void {
  const end = (finished: boolean) => {
    const { headersSent, statusCode, errored } = outgoing;
    if (errored) {
      state.fail(errored);
      state.end(headersSent ? statusCode : 500, "failed");
    } else if (finished) state.end(status, "completed");
    else state.end(headersSent ? status : CLIENT_LEFT, "aborted");
  };
  outgoing.once("finish", () => end(true));
  outgoing.once("close", () => end(false));
}

// A server starts to read at once, but an outer middleware may drop a response.
const UNREAD_MS = 1000;

function withWatchedBody(state: ServedRequest, response: Response): Response {
  const { status, headers } = response;
  const reader = response.body!.getReader();
  // With the last of these bytes, a server may cancel and not read to the end.
  let bytesLeft = Number(headers.get("content-length") ?? Infinity);
  const returnedMs = performance.now();
  const timer = backgroundTimer(
    () => state.end(status, "completed", returnedMs),
    UNREAD_MS,
  );
  const body = new ReadableStream({
    async pull(controller) {
      clearTimeout(timer);
      const { done, value } = await state.enter(() => reader.read())
        .catch((error) => {
          state.fail(error);
          state.end(status, "failed");
          throw error;
        });
      bytesLeft -= value?.byteLength ?? 0;
      if (!done) return controller.enqueue(value);
      state.end(status, "completed");
      controller.close();
    },
    cancel(reason) {
      clearTimeout(timer);
      state.end(status, bytesLeft <= 0 ? "completed" : "aborted");
      return state.enter(() => reader.cancel(reason));
    },
  }, { highWaterMark: 0 });
  return new Response(body, response);
}
