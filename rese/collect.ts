import { assertResult } from "./_assert_result.ts";
import { type ErrorOf, ok, type Result, type ValueOf } from "./result.ts";

/**
 * Gives all the values, or the first failure. A tuple keeps the type of each
 * position.
 *
 * @example
 * ```ts
 * import { all, ok } from "@surekit/core/rese";
 *
 * all([ok(1), ok("a")]); // Result<[number, string], never>
 * ```
 */
export function all<Rs extends readonly Result<unknown, unknown>[] | []>(
  results: Rs,
): Result<{ -readonly [K in keyof Rs]: ValueOf<Rs[K]> }, ErrorOf<Rs[number]>>;
/** Gives all the values of an iterable, and stops at its first failure. */
export function all<R extends Result<unknown, unknown>>(
  results: Iterable<R>,
): Result<ValueOf<R>[], ErrorOf<R>>;
export function all(
  results: Iterable<Result<unknown, unknown>>,
): Result<unknown, unknown> {
  const values: unknown[] = [];
  for (const result of results) {
    assertResult(result, "collect");
    if (!result.ok) return result;
    values.push(result.value);
  }
  return ok(values);
}

/**
 * Splits results into their values and their errors, each in order.
 *
 * @example
 * ```ts
 * import { err, ok, partition } from "@surekit/core/rese";
 *
 * const [values, errors] = partition([ok(1), err("late"), ok(3)]);
 * // [1, 3] and ["late"]
 * ```
 */
export function partition<R extends Result<unknown, unknown>>(
  results: Iterable<R>,
): [values: ValueOf<R>[], errors: ErrorOf<R>[]];
export function partition(
  results: Iterable<Result<unknown, unknown>>,
): [unknown[], unknown[]] {
  const values: unknown[] = [];
  const errors: unknown[] = [];
  for (const result of results) {
    assertResult(result, "partition");
    if (result.ok) values.push(result.value);
    else errors.push(result.error);
  }
  return [values, errors];
}
