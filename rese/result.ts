/** A success, with its value. */
export interface Ok<T> {
  /** Always true. */
  ok: true;
  /** What the work gave. */
  value: T;
}

/** A failure, with its error. */
export interface Err<E = Error> {
  /** Always false. */
  ok: false;
  /** Why the work failed. */
  error: E;
}

/**
 * A value or an error. It is plain data, so it survives `structuredClone` and
 * `postMessage`, and `if (result.ok)` narrows it.
 */
export type Result<T, E = Error> = Ok<T> | Err<E>;

/** `T` with its Result removed; any other type stays as it is. */
export type ValueOf<T> = T extends Ok<infer V> ? V
  : T extends Err<unknown> ? never
  // An `ok` that is only known to be a boolean may go either way at run time.
  : T extends { ok: boolean; value: infer V } ? T | V
  : T;

/** The error type of the Results in `T`, or `never` if it has none. */
export type ErrorOf<T> = T extends Err<infer E> ? E : never;

/**
 * Makes a success with no value.
 *
 * @example
 * ```ts
 * import { ok, type Result } from "@surekit/core/rese";
 *
 * const saved: Result<void> = ok();
 * ```
 */
export function ok(): Ok<void>;
/**
 * Makes a success.
 *
 * @example
 * ```ts
 * import { ok } from "@surekit/core/rese";
 *
 * ok(42); // { ok: true, value: 42 }
 * ```
 */
export function ok<T>(value: T): Ok<T>;
export function ok(value?: unknown): Ok<unknown> {
  return { ok: true, value };
}

/**
 * Makes a failure. A literal keeps its literal type, so that errors such as
 * `"empty"` or `{ kind: "late" }` add up to a union that can be switched on.
 *
 * @example
 * ```ts
 * import { err } from "@surekit/core/rese";
 *
 * err(new RangeError("too old")); // { ok: false, error: RangeError }
 * ```
 */
export function err<const E>(error: E): Err<E> {
  return { ok: false, error };
}

/**
 * Tells whether a value has the shape of a Result: `ok: true` with a `value`,
 * or `ok: false` with an `error`. An `ok` alone, as on a fetch `Response`, is
 * not enough.
 *
 * @example
 * ```ts
 * import { isResult, ok } from "@surekit/core/rese";
 *
 * isResult(ok(1)); // true
 * isResult(new Response()); // false
 * ```
 */
export function isResult(x: unknown): x is Result<unknown, unknown> {
  if (typeof x !== "object" || x === null) return false;
  const flag = (x as { ok?: unknown }).ok;
  return flag === true ? "value" in x : flag === false && "error" in x;
}
