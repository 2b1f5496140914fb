/** From a response to a value or a fault. */
import { err, ok, type Result } from "../../rese/mod.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import type { OopsOptions } from "../base/oops.ts";
import type { Settings } from "../base/settings.ts";
import { answerIn } from "../faults/other_clients.ts";
import { Body } from "./body.ts";
import { examine, isSuspect, type ResponseToCheck } from "./examine.ts";
import { hasNoBody, withBody } from "./rebuild.ts";

/** Gives the error that a failed read of a body rejects with. */
export type Explain = (thrown: unknown) => unknown;

/** Takes the value out of a response. It ends the timer if it succeeds. */
export type Take<T> = (
  subject: ResponseToCheck,
  explain: Explain,
) => Promise<Result<T, OopsOptions>>;

/** How long a check waits for a clone that its unread twin may hold up. */
const NODE_CLONE_MS = 1000;

/** A mock of a success may have a status and no more. A fault needs headers. */
function isResponse(answer: unknown): answer is Response {
  const { status, headers } = Object(answer) as Response;
  return typeof status === "number" &&
    (headers === undefined ? status < 300 : typeof headers?.get === "function");
}

/** Refuses what a custom `fetch`, or a caller, gave in place of a response. */
export function asResponse(answer: unknown): Response {
  if (isResponse(answer)) return answer;
  throw new TypeError(
    `Cannot examine the answer as it must be a Response: current type is ${typeof answer}`,
  );
}

/** Examines a response that the caller also holds, leaving its body unread. */
export async function peek(
  settings: Settings,
  response: Response,
  timer: AttemptTimer,
): Promise<OopsOptions | undefined> {
  const { status } = response;
  if (!isSuspect(settings, status)) return undefined;
  // The answer of another client, such as axios with `validateStatus`.
  const foreign = typeof response.clone !== "function";
  if (foreign && status >= 400) return answerIn([response]);
  const used = foreign || response.bodyUsed || response.body?.locked;
  if (used && status < 400) {
    const message = "the checks cannot see a body that was already read";
    return { kind: "unknown", reason: "invalid-request", message };
  }
  const twin = used ? new Response() : response.clone();
  const body = new Body(twin, timer);
  try {
    // A clone of node-fetch's stalls when the original's small buffer is full.
    if (twin.body && !("getReader" in twin.body)) {
      await body.fillWithin(settings.maxCheckBytes, NODE_CLONE_MS);
      body.release();
    }
    return await examine({ settings, method: "", response, body, timer });
  } finally {
    body.release();
  }
}

/** Examines a response, and hands it on with its body still under timer. */
export async function takeResponse(
  subject: ResponseToCheck,
  explain: Explain,
): Promise<Result<Response, OopsOptions>> {
  if (isSuspect(subject.settings, subject.response.status)) {
    const fault = await examine(subject);
    if (fault !== undefined) return err(fault);
  }
  return ok(handOn(subject, explain));
}

/** A response with the part of the body that was read, and then the rest. */
export function handOn(
  { response, body, timer }: ResponseToCheck,
  explain: Explain,
): Response {
  if (response.body && !hasNoBody(response.status)) {
    return withBody(response, body.handOn(explain));
  }
  timer.end();
  return response;
}
