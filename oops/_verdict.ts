/** Turns a fault into an Oops, by the rules and in their order. */
import { askedWaitMs } from "./_retry_after.ts";
import { scrubUrl } from "./_scrub.ts";
import { forStatus, type Settings } from "./_settings.ts";
import { Oops, type OopsOptions, plainCause, summarize } from "./oops.ts";

/** The request that a fault belongs to. */
export interface Scene {
  method: string;
  url: string;
  attempts: number;
}

/** Makes the Oops for a fault. What the fault itself states comes first. */
export function verdict(
  settings: Settings,
  fault: OopsOptions,
  { method, url, attempts }: Scene,
): Oops {
  const { response, kind, reason } = fault;
  const status = response?.status ?? fault.status ?? 0;
  const rules = [
    fault,
    ...forStatus(settings.status, status),
    settings.reason.get(reason ?? ""),
    settings.kind.get(kind),
  ];
  const request = `${method} ${scrubUrl(url)}`.trim() || "Request";
  const times = attempts > 1 ? ` after ${attempts} attempts` : "";
  const what = fault.message ?? summarize({ ...fault, status });
  return new Oops({
    ...fault,
    message: `${request} failed${times}: ${what}`,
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
