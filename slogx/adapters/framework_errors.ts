// Express and Fastify catch a handler's throw before any middleware sees it.
// These are the ways to learn of it all the same. Where one stops working, the
// closing record loses its `error`, and the tests in that framework fail.
import { isError } from "../../_internal/guards.ts";
import { builtin } from "../../_internal/runtime.ts";
import { served, type ServedRequest } from "./served_request.ts";

// Where all copies of Express's router keep a request's errors. Its diagnostics
// channel has them too, but one subscriber slows every layer of every router.
const ROUTER_ERRORS = /* @__PURE__ */ Symbol.for(
  "router.tracing.publishedErrors",
);

/** The last error that Express's router has seen for a request, if any. */
export function expressError(request: object): unknown {
  const errors = (request as { [ROUTER_ERRORS]?: Set<unknown> })[ROUTER_ERRORS];
  return errors && Array.from(errors).at(-1);
}

// Kept, because a runtime may collect a channel that nothing refers to.
let channel: unknown;

/** Notes the errors of one Fastify request in its state. */
export function watchFastifyErrors(
  state: ServedRequest,
  reply: { send?(payload: unknown): unknown },
): void {
  const { send } = reply;
  if (send === undefined) return;
  // The channel has all that a handler throws, and `send` the Errors of the
  // steps before it, such as parsing and validation.
  channel ??= subscribe();
  function sendAndFail(this: unknown, payload: unknown) {
    if (!state.failed && isError(payload)) state.fail(payload);
    return send!.call(this, payload);
  }
  // Declared first for the reason that node_logging.ts gives.
  reply.send = sendAndFail;
}

function subscribe(): unknown {
  const errors = builtin("diagnostics_channel")
    ?.channel("tracing:fastify.request.handler:error");
  errors?.subscribe((message) => {
    const { request, error } = message as {
      request: { raw: object };
      error: unknown;
    };
    served(request.raw)?.fail(error);
  });
  return errors;
}
