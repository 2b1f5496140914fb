/** Looks into a response: its content checks, its status, its error body. */
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { Oops, type OopsOptions, statedBy, threw } from "../base/oops.ts";
import type { Check, Content } from "../base/options.ts";
import { forStatus, type Settings } from "../base/settings.ts";
import { parseErrorBody, statusFault } from "../faults/status.ts";
import type { Body } from "./body.ts";
import { decode, typeOf } from "./text.ts";

/** A bad status is verdict enough, so its body is not awaited for longer. */
const ERROR_BODY_MS = 1000;

/** A JSON error is useless in part, so more of it is read than checks see. */
const ERROR_JSON_BYTES = 1024 * 1024;

/** A response under examination. */
export interface ResponseToCheck {
  settings: Settings;
  /** The method of its request, or `""`. */
  method: string;
  response: Response;
  body: Body;
  timer: AttemptTimer;
}

/** Tells whether {@linkcode examine} has anything to look for. */
export function isSuspect(settings: Settings, status: number): boolean {
  return status >= 400 || forStatus(settings.checks, status).length > 0;
}

/** Finds what is wrong with a response. It throws if the body fails. */
export async function examine(
  { settings, response, body, timer }: ResponseToCheck,
): Promise<OopsOptions | undefined> {
  const { status, headers } = response;
  const contentType = typeOf(response);
  const limit = body.complete ? Infinity : settings.maxCheckBytes;
  if (status >= 400) {
    const jsonLimit = /json/i.test(contentType)
      ? Math.min(settings.maxJsonBytes, ERROR_JSON_BYTES)
      : 0;
    await body.fillWithin(Math.max(limit, jsonLimit), ERROR_BODY_MS);
    if (timer.stoppedBy === "caller") throw timer.signal!.reason;
  } else if (!/^text\/event-stream/i.test(contentType)) {
    await body.fill(limit);
  }
  const checks = forStatus(settings.checks, status).flat();
  let fault: OopsOptions | undefined;
  // The body of a bad status may have used up the time for the checks.
  if (checks.length > 0 && timer.stoppedBy === undefined) {
    const text = decode(body.bytes(limit), response);
    const truncated = !body.complete || body.size > limit;
    const content = { status, headers, contentType, text, truncated };
    fault = await timer.race(runChecks(checks, content));
  }
  if (fault === undefined && status < 400) return undefined;
  const parsed = body.complete
    ? parseErrorBody(decode(body.bytes(), response), contentType)
    : undefined;
  return { body: parsed, ...fault ?? statusFault(response, parsed) };
}

async function runChecks(
  checks: Check[],
  content: Content,
): Promise<OopsOptions | undefined> {
  try {
    for (const check of checks) {
      const found: unknown = await check(content);
      if (found instanceof Oops) return objection(found);
      if (found) {
        throw new TypeError(
          `Cannot use check as it must return an Oops or undefined: current type is ${typeof found}`,
        );
      }
    }
    return undefined;
  } catch (thrown) {
    return thrown instanceof Oops
      ? objection(thrown)
      : threw("the check", "check-threw", thrown);
  }
}

/** A check may hand out one Oops many times, so it is read and never changed. */
function objection(found: Oops): OopsOptions {
  const stated = statedBy(found);
  return { ...stated, cause: stated.cause ?? found };
}
