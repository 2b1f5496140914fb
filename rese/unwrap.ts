import { isThenable } from "../_internal/guards.ts";
import {
  ENTRIES,
  ITEMS,
  NON_ZERO,
  type Passed,
  PRESENT,
  refusal,
  type Rule,
  type RuleName,
} from "./_value_checks.ts";
import { isResult, type Ok, type Result, type ValueOf } from "./result.ts";
import { toError } from "./to_error.ts";

/** Work that can fail: a Result, a promise, or a function to call. */
export type Fallible =
  | Result<unknown, unknown>
  | PromiseLike<unknown>
  | (() => unknown);

/**
 * The value that `X` gives: in a promise if `X` is async, and without the
 * Result around it.
 */
export type Unwrapped<X, R extends RuleName = "any"> = X extends
  () => infer Returned ? Opened<Returned, R>
  : Opened<X, R>;

/**
 * The value inside `T`, which is not called even if it is a function.
 *
 * @internal
 */
export type Opened<T, R extends RuleName> = 0 extends 1 & T ? T
  : T extends PromiseLike<unknown> ? Promise<Passed<ValueOf<Awaited<T>>, R>>
  : Passed<ValueOf<T>, R>;

/**
 * Returns the value of a Result, a promise or a function. Async work gives a
 * promise.
 *
 * @example
 * ```ts
 * import { ok, unwrap } from "@surekit/core/rese";
 *
 * unwrap(ok(1)); // 1
 * await unwrap(Promise.resolve(ok(1))); // 1
 * unwrap(() => ok(1)); // 1
 * ```
 *
 * @throws The original error. One that is not an Error is wrapped in one, as
 * its `cause`.
 */
export function unwrap<X extends Fallible>(x: X): Unwrapped<X>;
export function unwrap(x: Fallible): unknown {
  // A plain success is read in place, which is faster than asking isResult.
  const success = x as Partial<Ok<unknown>> | null;
  return success?.ok === true ? success.value ?? take(x) : take(x);
}

/**
 * Returns the value, refusing null and undefined.
 *
 * @example
 * ```ts
 * import { unwrapPresent } from "@surekit/core/rese";
 *
 * const ports = new Map([["http", 80]]);
 * const port: number = unwrapPresent(() => ports.get("http"));
 * ```
 *
 * @throws The original error, or a `TypeError` if there is no value.
 */
export function unwrapPresent<X extends Fallible>(
  x: X,
): Unwrapped<X, "present">;
export function unwrapPresent(x: Fallible): unknown {
  return take(x, PRESENT);
}

/**
 * Returns the value, refusing null, undefined, `0`, `0n`, `""`, `false` and
 * `NaN`.
 *
 * @example
 * ```ts
 * import { unwrapNonZero } from "@surekit/core/rese";
 *
 * const port = unwrapNonZero(() => Number("8080")); // never 0 or NaN
 * ```
 *
 * @throws The original error, a `TypeError` if there is no value, or a
 * `RangeError` if it is zero.
 */
export function unwrapNonZero<X extends Fallible>(
  x: X,
): Unwrapped<X, "nonZero">;
export function unwrapNonZero(x: Fallible): unknown {
  return take(x, NON_ZERO);
}

/**
 * Returns the array inside a result, refusing an empty one.
 *
 * @example
 * ```ts
 * import { ok, unwrapItems } from "@surekit/core/rese";
 *
 * const [first] = unwrapItems(ok(["a", "b"])); // string, never undefined
 * ```
 *
 * @throws The original error, a `TypeError` if the value is no array, or a
 * `RangeError` if it is empty.
 */
export function unwrapItems<X extends Fallible>(x: X): Unwrapped<X, "items">;
export function unwrapItems(x: Fallible): unknown {
  return take(x, ITEMS);
}

/**
 * Returns the Map, Set or record inside a result, refusing an empty one.
 *
 * @example
 * ```ts
 * import { ok, unwrapEntries } from "@surekit/core/rese";
 *
 * const prices = unwrapEntries(ok({ tea: 3 }));
 * ```
 *
 * @throws The original error, a `TypeError` if the value is no object, or a
 * `RangeError` if it is empty.
 */
export function unwrapEntries<X extends Fallible>(
  x: X,
): Unwrapped<X, "entries">;
export function unwrapEntries(x: Fallible): unknown {
  return take(x, ENTRIES);
}

/**
 * Gets the value out of a Result, a promise or a function, and checks it. It is
 * exported from this file for speed alone: V8 compiles `unwrap` a fifth slower
 * if this is a local or an imported function.
 */
export function take(x: unknown, rule?: Rule): unknown {
  if (typeof x !== "function" && !isResult(x) && !isThenable(x)) {
    throw new TypeError(
      refusal("the input", "be a Result, a promise or a function", x),
    );
  }
  let outcome: unknown;
  try {
    outcome = typeof x === "function" ? x() : x;
  } catch (thrown) {
    raise(thrown);
  }
  return isThenable(outcome)
    ? Promise.resolve(outcome).then((settled) => open(settled, rule), raise)
    : open(outcome, rule);
}

function open(outcome: unknown, rule: Rule | undefined): unknown {
  if (isResult(outcome)) {
    outcome = outcome.ok ? outcome.value : raise(outcome.error);
  }
  rule?.(outcome, "the value");
  return outcome;
}

function raise(error: unknown): never {
  throw toError(error);
}
