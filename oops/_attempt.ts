/** One attempt: from the promise of a response to a value or a fault. */
import { err, ok, type Result, toError } from "../rese/mod.ts";
import { Body, hasNoBody, withBody } from "./_body.ts";
import { classify } from "./_classify.ts";
import { examine, type Exhibit, isSuspect } from "./_examine.ts";
import type { Settings } from "./_settings.ts";
import type { Watch } from "./_watch.ts";
import type { Oops, OopsOptions } from "./oops.ts";

/** Takes the value out of a response. It ends the watch if it succeeds. */
export type Take<T> = (
  exhibit: Exhibit,
  explain: (thrown: unknown) => Oops,
) => Promise<Result<T, OopsOptions>>;

/** Refuses what a custom `fetch`, or a caller, gave in place of a response. */
export function asResponse(answer: Response): Response {
  if (typeof answer?.status === "number") return answer;
  throw new TypeError(
    `Cannot examine the answer as it must be a Response: current type is ${typeof answer}`,
  );
}

/** Frees the connection of a response that nobody waits for any more. */
export function discard(coming: Response | PromiseLike<Response>): void {
  Promise.resolve(coming).then((late) => late.body?.cancel()).catch(() => {});
}

/** Names what ended an attempt. The watch knows better than what was thrown. */
export function faultOf(
  thrown: unknown,
  watch: Watch,
  response: Response | undefined,
): OopsOptions {
  const fault = watch.stoppedBy === undefined
    ? classify(thrown, response !== undefined)
    : stopped(watch.signal!);
  return response === undefined ? fault : { ...fault, response };
}

/** The fault for a signal that has aborted, whatever its reason is. */
export function stopped({ reason: cause }: AbortSignal): OopsOptions {
  const reason = cause?.name === "TimeoutError" ? "timeout" : "aborted";
  const message = `${reason}: ${toError(cause).message}`;
  return { kind: "network", reason, message, cause };
}

/** Examines a response that the caller also holds, leaving its body unread. */
export async function peek(
  settings: Settings,
  response: Response,
  watch: Watch,
): Promise<OopsOptions | undefined> {
  if (!isSuspect(settings, response.status)) return undefined;
  const used = response.bodyUsed || response.body?.locked;
  if (used && response.status < 400) {
    const message = "the checks cannot see a body that was already read";
    return { kind: "unknown", reason: "invalid-request", message };
  }
  const body = new Body(used ? new Response() : response.clone(), watch);
  try {
    return await examine({ settings, method: "", response, body, watch });
  } finally {
    body.release();
  }
}

/** Examines a response, and hands it on with its body still under watch. */
export async function takeResponse(
  exhibit: Exhibit,
  explain: (thrown: unknown) => Oops,
): Promise<Result<Response, OopsOptions>> {
  const { settings, response, body, watch } = exhibit;
  if (isSuspect(settings, response.status)) {
    const fault = await examine(exhibit);
    if (fault !== undefined) return err(fault);
  }
  if (response.body !== null && !hasNoBody(response.status)) {
    return ok(withBody(response, body.handOn(explain)));
  }
  watch.end();
  return ok(response);
}
