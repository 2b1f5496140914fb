// A web handler returns before its body is sent. These are the ways to learn
// how the sending ends, so that the closing record can wait for it.
import { isObject } from "../../_internal/guards.ts";
import { builtin } from "../../_internal/runtime.ts";
import {
  hasStreamedBody,
  replaceBody,
} from "../../_internal/runtime_internals.ts";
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
 * Ends the request when its response has been sent or cut. `server` is the second
 * argument of a handler. With none that is known, as in a test, nothing may ever
 * read the body: it ends now.
 */
export function endWhenSent(
  state: ServedRequest,
  request: Request,
  response: Response,
  server: unknown,
): void {
  if (isObject(server) && request.method !== "HEAD") {
    const outgoing = server.outgoing as Outgoing | undefined;
    if (typeof outgoing?.once === "function") {
      if (!outgoing.destroyed && !outgoing.writableEnded) {
        return endWithOutgoing(state, outgoing, response.status);
      }
    } else if (
      // Deno's `info`, or Bun's `server`.
      ("completed" in server || "requestIP" in server) &&
      hasStreamedBody(response)
    ) {
      const follow = "completed" in server ? endWithLastRead : endWithStream;
      if (follow(state, response, request)) return endIfUnread(state, response);
    }
  }
  state.end(response.status, "completed");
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

/** Bun sends a stream of a text or a file in a way of its own, so it must stay. */
function endWithStream(
  state: ServedRequest,
  { body, status }: Response,
  { signal }: Request,
): boolean {
  try {
    builtin("stream")!.finished(body as never, (error) => {
      if (signal.aborted) return state.end(status, "aborted");
      if (error) state.fail(error);
      state.end(status, error ? "failed" : "completed");
    });
    return true;
  } catch {
    return false; // An old Bun takes no web stream.
  }
}

/** Deno tells only the stream's source that a client has left. */
function endWithLastRead(state: ServedRequest, response: Response): boolean {
  const { status, headers, body } = response;
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  // With the last of these bytes, a server may cancel and not read to the end.
  let bytesLeft = Number(headers.get("content-length") ?? Infinity);
  const passedOn = new ReadableStream({
    async pull(controller) {
      const { done, value } = await state
        .enter(() => (reader ??= body!.getReader()).read())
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
      state.end(status, bytesLeft <= 0 ? "completed" : "aborted");
      return state.enter(() => (reader ?? body!).cancel(reason));
    },
  }, { highWaterMark: 0 });
  return replaceBody(response, passedOn);
}

const UNREAD_MS = 1000;

/** A server starts to read at once, but an outer middleware may drop a response. */
function endIfUnread(state: ServedRequest, { body, status }: Response): void {
  const returnedMs = performance.now();
  state.timer = backgroundTimer(() => {
    if (!body!.locked) state.end(status, "completed", returnedMs);
  }, UNREAD_MS);
}
