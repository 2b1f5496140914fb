/** Turns a fault into an Oops, by the rules and in their order. */
import { scrubUrl } from "../../_internal/secrets.ts";
import { toError } from "../../rese/mod.ts";
import { Oops, type OopsOptions, plainCause, summarize } from "../base/oops.ts";
import type { Rule } from "../base/options.ts";
import { forStatus, type Settings } from "../base/settings.ts";
import { askedWaitMs } from "./retry_after.ts";
import { problemText } from "./server_message.ts";
import { serviceRule } from "./status.ts";

/** The request that a fault belongs to. What is not known is `""`. */
export interface FailedRequest {
  method: string;
  url: string;
  attempts: number;
  /** What failed, if it is no request. */
  subject?: string;
  /** The rule that applies when no other does. */
  fallback?: Rule;
  /** The headers and the query that were sent, whose secrets the server may repeat. */
  sent?: Record<string, string> | undefined;
}

/** Where a call was made. */
export type CallSite = Pick<Error, "stack">;

const declared = /* @__PURE__ */ new WeakMap<Oops, unknown>();

/** The error of the `errors` option that an Oops stands for, if any. */
export function declaredBy(oops: Oops): unknown {
  return declared.get(oops);
}

/**
 * Makes the Oops for a fault. What the fault itself states comes first. It takes
 * the stack of `site`, as after an `await` its own would not name the caller.
 */
export function verdict(
  settings: Settings,
  fault: OopsOptions,
  request: FailedRequest,
  site?: CallSite,
): Oops {
  const { response, kind, reason } = fault;
  const { attempts } = request;
  const method = request.method || fault.method || "";
  const url = request.url || fault.url || "";
  const status = response?.status ?? fault.status ?? 0;
  const thrown = isDeclared(settings, fault.cause) ? fault.cause : undefined;
  const arrived = thrown ? undefined : arrivedError(settings, fault);
  const rules = [
    fault,
    (thrown ?? arrived) as Rule | undefined,
    ...forStatus(settings.status, status),
    settings.reason.get(reason ?? ""),
    settings.kind.get(kind),
    serviceRule(fault),
    request.fallback,
  ];
  const subject = request.subject ??
    (`${method} ${scrubUrl(url)}`.trim() || "Request");
  const times = attempts > 1 ? ` after ${attempts} attempts` : "";
  const what = (fault.message ?? summarize({ ...fault, status })) +
    problemText(fault, request.sent);
  const oops = new Oops({
    ...fault,
    message: `${subject} failed${times}: ${what}`,
    cause: fault.cause ?? plainCause(what),
    status,
    contentType: response?.headers.get("content-type") ?? fault.contentType,
    // No rule can overrule the caller.
    retryable: reason !== "aborted" &&
      rules.find((rule) => rule?.retryable !== undefined)?.retryable,
    waitMs: (response && askedWaitMs(response)) ??
      rules.find((rule) => rule?.waitMs !== undefined)?.waitMs ??
      settings.defaultWaitMs,
    method,
    url,
    attempts,
  });
  if (site) takeStack(oops, site);
  if (arrived) {
    const cause = { value: oops, writable: true, configurable: true };
    Object.defineProperty(arrived, "cause", cause);
    if (site) takeStack(arrived, site);
  }
  if (thrown ?? arrived) declared.set(oops, thrown ?? arrived);
  return oops;
}

/** The Oops for a call that was refused before its first attempt. */
export function invalidRequest(settings: Settings, cause: unknown): Oops {
  const { message } = toError(cause);
  return verdict(
    settings,
    { kind: "unknown", reason: "invalid-request", message, cause },
    { method: "", url: "", attempts: 0 },
  );
}

/** Tells whether the work of `run` failed with one of the `errors`. */
export function isDeclared({ errors }: Settings, thrown: unknown): boolean {
  try {
    return errors.some((set) => set.is(thrown));
  } catch {
    return false; // An error that cannot be read.
  }
}

/** The declared error in the body of a bad status. */
function arrivedError(
  { errors }: Settings,
  { kind, reason, body }: OopsOptions,
): Error | undefined {
  if (kind !== "http" || reason === "refresh-failed" || !body) return undefined;
  for (const set of errors) {
    const error = set.fromJSON(body);
    if (error !== undefined) return error as Error;
  }
}

function takeStack(error: Error, { stack }: CallSite): void {
  if (typeof stack !== "string") return;
  const frames = stack.replace(/^Error(: )?(\n|$)/, "");
  if (frames) error.stack = `${error.name}: ${error.message}\n${frames}`;
}
