/** Looks into a response: its content checks, its status, its JSON. */
import { toError } from "../rese/mod.ts";
import { type Body, decode, typeOf } from "./_body.ts";
import { forStatus, type Settings } from "./_settings.ts";
import type { Watch } from "./_watch.ts";
import { Oops, type OopsOptions, statedBy } from "./oops.ts";
import type { Check, Content } from "./options.ts";

/** A bad status is verdict enough, so its body is not awaited for longer. */
const ERROR_BODY_MS = 1000;

/** A response under examination. */
export interface Exhibit {
  settings: Settings;
  /** The method of its request, or `""`. */
  method: string;
  response: Response;
  body: Body;
  watch: Watch;
}

/** Tells whether {@linkcode examine} has anything to look for. */
export function isSuspect(settings: Settings, status: number): boolean {
  return status >= 400 || forStatus(settings.checks, status).length > 0;
}

/** Finds what is wrong with a response. It throws if the body fails. */
export async function examine(
  { settings, response, body, watch }: Exhibit,
): Promise<OopsOptions | undefined> {
  const { status, statusText, headers } = response;
  const contentType = typeOf(response);
  const limit = body.complete ? Infinity : settings.maxCheckBytes;
  if (status >= 400) {
    const timer = setTimeout(() => body.release(), ERROR_BODY_MS);
    await body.fill(limit).catch((thrown) => {
      if (watch.stoppedBy === "caller") throw thrown;
    }).finally(() => clearTimeout(timer));
  } else if (!/^text\/event-stream/i.test(contentType)) {
    await body.fill(limit);
  }
  const checks = forStatus(settings.checks, status).flat();
  // The body of a bad status may have used up the time for the checks.
  if (checks.length > 0 && watch.stoppedBy === undefined) {
    const text = decode(body.bytes(limit), response);
    const truncated = !body.complete;
    const content = { status, headers, contentType, text, truncated };
    const fault = await watch.race(runChecks(checks, content));
    if (fault !== undefined) return fault;
  }
  if (status < 400) return undefined;
  return {
    kind: status < 600 ? "http" : "unknown",
    message: `HTTP ${status} ${statusText}`.trim(),
  };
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
    return thrown instanceof Oops ? objection(thrown) : threw("check", thrown);
  }
}

/** A check may hand out one Oops many times, so it is read and never changed. */
function objection(found: Oops): OopsOptions {
  const stated = statedBy(found);
  return { ...stated, cause: stated.cause ?? found };
}

/** The fault for a check or a schema that threw. */
export function threw(what: string, cause: unknown): OopsOptions {
  const message = `the ${what} threw: ${toError(cause).message}`;
  return { kind: "unknown", reason: "check-threw", message, cause };
}
