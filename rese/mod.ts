/**
 * `Result`, and the ways to take a value out of it.
 *
 * ```ts
 * import { attempt, map, unwrapOr } from "@surekit/core/rese";
 *
 * const url = attempt(() => new URL("https://example.com/tea"));
 * const host = unwrapOr(map(url, (url) => url.host), "unknown");
 * ```
 *
 * @module
 */
export { attempt } from "./attempt.ts";
export { all, partition } from "./collect.ts";
export { defineErrors } from "./define_errors.ts";
export type {
  DefinedError,
  DefinedErrorClass,
  DefinedErrors,
  ErrorIn,
  ErrorSet,
} from "./error_types.ts";
export { flow, step } from "./flow.ts";
export { from } from "./from.ts";
export { matchError } from "./match_error.ts";
/** The tuple series for `[v1, …, vN, found]`. */
export * as resb from "./resb.ts";
export * from "./result.ts";
export { tap, tapErr } from "./tap.ts";
export { toError } from "./to_error.ts";
export { andThen, map, mapErr, match, orElse, unwrapOr } from "./transform.ts";
export * from "./tuples.ts";
export {
  type Fallible,
  unwrap,
  unwrapEntries,
  unwrapItems,
  unwrapNonZero,
  type Unwrapped,
  unwrapPresent,
} from "./unwrap.ts";
