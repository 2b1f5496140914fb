/** Turns a fault into an Oops, by the rules and in their order. */
import { Oops, type OopsOptions, plainCause, summarize } from "../base/oops.ts";
import type { Rule } from "../base/options.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import { forStatus, type Settings } from "../base/settings.ts";
import { askedWaitMs } from "./retry_after.ts";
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
}

/** Makes the Oops for a fault. What the fault itself states comes first. */
export function verdict(
  settings: Settings,
  fault: OopsOptions,
  scene: FailedRequest,
): Oops {
  const { response, kind, reason } = fault;
  const { attempts } = scene;
  const method = scene.method || fault.method || "";
  const url = scene.url || fault.url || "";
  const status = response?.status ?? fault.status ?? 0;
  const rules = [
    fault,
    ...forStatus(settings.status, status),
    settings.reason.get(reason ?? ""),
    settings.kind.get(kind),
    serviceRule(fault),
    scene.fallback,
  ];
  const subject = scene.subject ??
    (`${method} ${scrubUrl(url)}`.trim() || "Request");
  const times = attempts > 1 ? ` after ${attempts} attempts` : "";
  const what = fault.message ?? summarize({ ...fault, status });
  return new Oops({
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
}
