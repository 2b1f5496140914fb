import { isThenable } from "../_internal/guards.ts";
import { type Err, err, ok, type Result } from "./result.ts";
import { toError } from "./to_error.ts";

/**
 * What {@linkcode attempt} gives for work that returns `T`.
 *
 * @internal
 */
export type Attempted<T, E = Error> = 0 extends 1 & T ? Result<unknown, E>
  : [T] extends [never] ? Result<never, E>
  : [T] extends [PromiseLike<unknown>] ? Promise<Result<Awaited<T>, E>>
  : [Extract<T, PromiseLike<unknown>>] extends [never] ? Result<T, E>
  : Result<Awaited<T>, E> | Promise<Result<Awaited<T>, E>>;

/** Turns a promise's rejection into the error that `mapThrown` gives. */
export function attempt<T, const E>(
  promise: PromiseLike<T>,
  mapThrown: (thrown: unknown) => E,
): Promise<Result<T, E>>;
/**
 * Calls a function, and turns a throw or a rejection into the error that
 * `mapThrown` gives. A throw of `mapThrown` itself is not caught.
 *
 * @example
 * ```ts
 * import { attempt } from "@surekit/core/rese";
 *
 * const url = attempt(() => new URL("tea"), () => "no URL");
 * // Result<URL, "no URL">
 * ```
 */
export function attempt<T, const E>(
  fn: () => T,
  mapThrown: (thrown: unknown) => E,
): Attempted<T, E>;
/**
 * Turns a promise's rejection into an error Result.
 *
 * @example
 * ```ts
 * import { attempt } from "@surekit/core/rese";
 *
 * const text = await attempt(Deno.readTextFile("missing.txt"));
 * if (!text.ok) console.log(text.error.name); // NotFound
 * ```
 */
export function attempt<T>(promise: PromiseLike<T>): Promise<Result<T>>;
/**
 * Calls a function, and turns a throw or a rejection into an error Result: at
 * once for a sync function, and in a promise for an async one. A thrown
 * non-Error becomes the `cause` of an Error.
 *
 * A function that throws before it returns its promise gives its Result at
 * once, which `await` cannot tell from a rejection's.
 *
 * @example
 * ```ts
 * import { attempt } from "@surekit/core/rese";
 *
 * const url = attempt(() => new URL("no scheme")); // Result<URL>
 * if (!url.ok) console.log(url.error.name); // TypeError
 * ```
 */
export function attempt<T>(fn: () => T): Attempted<T>;
export function attempt(
  work: PromiseLike<unknown> | (() => unknown),
  mapThrown?: (thrown: unknown) => unknown,
): Result<unknown, unknown> | Promise<Result<unknown, unknown>> {
  if (typeof work !== "function" && !isThenable(work)) {
    throw new TypeError(
      `Cannot attempt as the work must be a function or a promise: current type is ${typeof work}`,
    );
  }
  // As a callback, it gets an array's index here, or a Set's item again.
  const caught = typeof mapThrown === "function" && mapThrown !== work
    ? (thrown: unknown) => err(mapThrown(thrown))
    : asError;
  try {
    const value = typeof work === "function" ? work() : work;
    return isThenable(value)
      ? Promise.resolve(value).then(ok, caught)
      : ok(value);
  } catch (thrown) {
    return caught(thrown);
  }
}

function asError(thrown: unknown): Err<unknown> {
  return err(toError(thrown));
}
