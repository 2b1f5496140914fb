import { isThenable } from "../_internal/guards.ts";
import { showContents } from "../_internal/show.ts";
import { isResult, type Result } from "./result.ts";

/** What a transform takes: a Result, or a promise of one. */
export type Input =
  | Result<unknown, unknown>
  | PromiseLike<Result<unknown, unknown>>;

/** Throws unless `x` is a Result. `action` completes "Cannot …". */
export function assertResult(x: unknown, action: string): void {
  if (isResult(x)) return;
  const current = isThenable(x)
    ? "a promise, so await it first"
    : showContents(x);
  throw new TypeError(
    `Cannot ${action} as the input must be a Result: current value is ${current}`,
  );
}

/** True for a Result and false for a promise. It throws for anything else. */
export function isReady(
  x: Input,
  action: string,
): x is Result<unknown, unknown> {
  if (isResult(x)) return true;
  if (!isThenable(x)) assertResult(x, action);
  return false;
}

/** Applies a transform once the Result has arrived, in a real Promise. */
export function later<T>(
  promise: PromiseLike<Result<unknown, unknown>>,
  transform: (result: Result<unknown, unknown>) => T,
): Promise<Awaited<T>> {
  return Promise.resolve(promise).then(transform) as Promise<Awaited<T>>;
}
