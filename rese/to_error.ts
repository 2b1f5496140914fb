import { describe } from "./_describe.ts";

/**
 * Returns an Error as it is, and wraps anything else in an Error, as its
 * `cause`.
 *
 * @example
 * ```ts
 * import { toError } from "@surekit/core/rese";
 *
 * toError("no disk").message; // "no disk"
 * toError(404).cause; // 404
 * ```
 */
export function toError(thrown: unknown): Error {
  if (isError(thrown)) return thrown;
  const message = typeof thrown === "string" ? thrown : describe(thrown);
  return new Error(message, { cause: thrown });
}

function isError(x: unknown): x is Error {
  try {
    // The tag finds errors from another realm, such as a `node:vm` context.
    return x instanceof Error ||
      Object.prototype.toString.call(x) === "[object Error]";
  } catch {
    return false; // A revoked proxy.
  }
}
