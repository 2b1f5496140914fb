import {
  type Fallible,
  unwrap,
  unwrapOr,
  type Unwrapped,
  type ValueOf,
} from "../rese/mod.ts";
import { LOG } from "../slogx/mod.ts";
import { type Outcome, settle } from "./_settle.ts";

/** What {@linkcode must} gives for a function that returns `R`. */
export type Must<R> = Soft<R, never>;

/**
 * What {@linkcode soft} and {@linkcode omit} give for a function that returns
 * `R`, with a fallback of type `F`.
 */
export type Soft<R, F = undefined> = 0 extends 1 & R ? R
  : [R] extends [never] ? F
  : R extends PromiseLike<unknown> ? Promise<ValueOf<Awaited<R>> | F>
  : ValueOf<R> | F;

/**
 * What calling or awaiting `X` starts from.
 *
 * @internal
 */
export type Work<X> = X extends () => infer R ? R : X;

/** Options for {@linkcode soft}. */
export interface SoftOptions {
  /**
   * How many callers further up the warning's source is, for use in a helper.
   *
   * @default {0}
   */
  skip?: number | undefined;
}

/**
 * Returns the value, or throws: for what the program cannot go on without.
 *
 * @example
 * ```ts
 * import { must } from "@surekit/core/sure";
 * import { decode } from "@surekit/core/sure/json";
 *
 * const settings = must(decode('{ "port": 8080 }'));
 * ```
 *
 * @throws The original error. One that is not an Error is wrapped in one, as
 * its `cause`.
 */
export function must<X extends Fallible>(x: X): Unwrapped<X> {
  return unwrap(x);
}

/**
 * Returns the value. On a failure it logs one warning through `LOG`, with the
 * error and the caller's file and line, and returns the fallback.
 *
 * @example
 * ```ts
 * import { soft } from "@surekit/core/sure";
 *
 * const notes = await soft(Deno.readTextFile("missing.txt"), "");
 * ```
 */
export function soft<X extends Fallible, F = undefined>(
  x: X,
  fallback?: F,
  options?: SoftOptions,
): Soft<Work<X>, NoInfer<F>>;
export function soft(
  x: Fallible,
  fallback?: unknown,
  options?: SoftOptions,
): unknown {
  const outcome = settle(x, "soft");
  if ("value" in outcome && outcome.ok) return outcome.value;
  // By the time that a promise fails, its caller has left the stack.
  const log = LOG.pinSource(1 + (options?.skip ?? 0));
  const open = (result: Outcome) => {
    if (result.ok) return result.value;
    log.warn("soft failure", { error: result.error });
    return fallback;
  };
  return outcome instanceof Promise ? outcome.then(open) : open(outcome);
}

/**
 * Returns the value, or on a failure the fallback, in silence.
 *
 * @example
 * ```ts
 * import { omit } from "@surekit/core/sure";
 *
 * const url = omit(() => new URL("no scheme")); // URL | undefined
 * ```
 */
export function omit<X extends Fallible, F = undefined>(
  x: X,
  fallback?: F,
): Soft<Work<X>, NoInfer<F>>;
export function omit(x: Fallible, fallback?: unknown): unknown {
  const outcome = settle(x, "omit");
  return outcome instanceof Promise
    ? outcome.then((result) => unwrapOr(result, fallback))
    : unwrapOr(outcome, fallback);
}
