import { isThenable } from "../_internal/guards.ts";
import { type Input, isReady, later } from "./_assert_result.ts";
import type { ErrorOf, ValueOf } from "./result.ts";
import type { AnyResult } from "./transform.ts";

/**
 * `R`, which may come in a promise if the function that saw it returns one.
 *
 * @internal
 */
export type Tapped<R, Returned> = 0 extends 1 & Returned ? R
  : [Extract<Returned, PromiseLike<unknown>>] extends [never] ? R
  : R | Promise<R>;

/**
 * Calls a function with the value of a success, and returns the same Result.
 * If the function is async, await the return value.
 *
 * @example
 * ```ts
 * import { ok, tap } from "@surekit/core/rese";
 *
 * tap(ok(7), (id) => console.log("saved", id)); // { ok: true, value: 7 }
 * ```
 */
export function tap<R extends AnyResult, U>(
  result: R,
  fn: (value: ValueOf<R>) => U,
): Tapped<R, U>;
/** Awaits a Result, and then the function's call with its value. */
export function tap<R extends AnyResult>(
  result: PromiseLike<R>,
  fn: (value: ValueOf<R>) => unknown,
): Promise<R>;
export function tap(result: Input, fn: (value: unknown) => unknown): Input {
  if (!isReady(result, "tap")) {
    return later(result, (settled) => tap(settled, fn));
  }
  return result.ok ? after(fn(result.value), result) : result;
}

/**
 * Calls a function with the error of a failure, and returns the same Result.
 * If the function is async, await the return value.
 *
 * @example
 * ```ts
 * import { attempt, tapErr } from "@surekit/core/rese";
 *
 * const text = await tapErr(
 *   attempt(Deno.readTextFile("missing.txt")),
 *   (error) => console.log(error.name), // NotFound
 * );
 * ```
 */
export function tapErr<R extends AnyResult, U>(
  result: R,
  fn: (error: ErrorOf<R>) => U,
): Tapped<R, U>;
/** Awaits a Result, and then the function's call with its error. */
export function tapErr<R extends AnyResult>(
  result: PromiseLike<R>,
  fn: (error: ErrorOf<R>) => unknown,
): Promise<R>;
export function tapErr(result: Input, fn: (error: unknown) => unknown): Input {
  if (!isReady(result, "tap the error")) {
    return later(result, (settled) => tapErr(settled, fn));
  }
  return result.ok ? result : after(fn(result.error), result);
}

/** A promise that was dropped here could reject with nobody to handle it. */
function after(returned: unknown, result: AnyResult): Input {
  return isThenable(returned)
    ? Promise.resolve(returned).then(() => result)
    : result;
}
