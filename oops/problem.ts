import { definitionOf } from "../_internal/defined_error.ts";
import { hooks } from "../_internal/hooks.ts";
import type { DefinedError } from "../rese/mod.ts";

/** An error as the body of a response, in the form of RFC 9457. */
export interface Problem {
  /** `/errors/` and the error's name, or `about:blank`. */
  type: string;
  /** The error's name, or "Internal Server Error". */
  title: string;
  /** The status to answer with. */
  status: number;
  /** A defined error's message. */
  detail?: string;
  /** A defined error's name, by which a client rebuilds it. */
  name?: string;
  /** A defined error's data, as JSON. */
  data?: unknown;
}

/**
 * Gives the body to answer an error with, for a framework that writes its own
 * responses. An error of `defineErrors` gives its name, status, message and
 * data. Any other gives a bare 500 that tells nothing. Either way, the whole
 * error goes on the request's closing log record.
 *
 * @example
 * ```ts
 * import { toProblem } from "@surekit/core/oops";
 *
 * toProblem(new Error("password rejected"));
 * // { type: "about:blank", title: "Internal Server Error", status: 500 }
 * ```
 */
export function toProblem(error: unknown): Problem {
  hooks.failRequest?.(error);
  try {
    if (definitionOf(error)) {
      const { name, status, message, data } = (error as DefinedError).toJSON();
      return {
        type: `/errors/${encodeURIComponent(name)}`,
        title: name,
        status,
        detail: message,
        name,
        ...(data !== undefined && { data }),
      };
    }
  } catch {
    // Data that is circular. The client still needs an answer.
  }
  return { type: "about:blank", title: "Internal Server Error", status: 500 };
}

/**
 * Answers with an error: {@linkcode toProblem}'s body, as
 * `application/problem+json`. A Detective with the same `errors` gets it back
 * as itself.
 *
 * @example
 * ```ts
 * import { problemResponse } from "@surekit/core/oops";
 * import { defineErrors } from "@surekit/core/rese";
 *
 * const Errors = defineErrors({ Closed: { status: 503, message: "closed" } });
 * problemResponse(new Errors.Closed()).status; // 503
 * ```
 */
export function problemResponse(error: unknown): Response {
  const problem = toProblem(error);
  return Response.json(problem, {
    status: problem.status,
    headers: { "content-type": "application/problem+json" },
  });
}
