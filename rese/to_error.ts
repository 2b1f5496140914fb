import { isError } from "../_internal/guards.ts";
import { showContents } from "../_internal/show.ts";

/**
 * Returns an Error as it is, and wraps anything else in an Error, as its
 * `cause`.
 *
 * @example
 * ```ts
 * import { toError } from "@surekit/core/rese";
 *
 * toError("no disk").message; // "no disk"
 * toError({ message: "denied", code: 7 }).message; // "denied"
 * toError(404).cause; // 404
 * ```
 */
export function toError(thrown: unknown): Error {
  if (isError(thrown)) return thrown;
  return new Error(messageOf(thrown) ?? showContents(thrown), {
    cause: thrown,
  });
}

/** An object's own message keeps its other properties, and secrets, out of the text. */
function messageOf(thrown: unknown): string | undefined {
  if (typeof thrown === "string") return thrown;
  try {
    const { message } = thrown as Partial<Error>;
    return typeof message === "string" && message !== "" ? message : undefined;
  } catch {
    return undefined; // Null, a revoked proxy, or a getter that throws.
  }
}
