import { isThenable } from "../_internal/guards.ts";
import { assertResult } from "./_assert_result.ts";
import {
  type Err,
  type ErrorOf,
  isResult,
  ok,
  type Result,
  type ValueOf,
} from "./result.ts";

/**
 * Inside {@linkcode flow}, `yield* step(result)` gives the value, or ends the
 * flow with the failure.
 *
 * @example
 * ```ts
 * import { flow, ok, step } from "@surekit/core/rese";
 *
 * flow(function* () {
 *   return (yield* step(ok(20))) + 1;
 * }); // { ok: true, value: 21 }
 * ```
 */
export function step<R extends Result<unknown, unknown>>(
  result: R,
): Generator<Err<ErrorOf<R>>, ValueOf<R>>;
/** Inside an async flow, a step may be a promise of a Result. */
export function step<R extends Result<unknown, unknown>>(
  result: PromiseLike<R>,
): AsyncGenerator<Err<ErrorOf<R>>, ValueOf<R>>;
export function step(
  result: Result<unknown, unknown> | PromiseLike<Result<unknown, unknown>>,
): Generator<Err<unknown>> | AsyncGenerator<Err<unknown>> {
  return isThenable(result) ? stepLater(result) : stepNow(result);
}

function* stepNow(result: Result<unknown, unknown>): Generator<Err<unknown>> {
  assertResult(result, "take a step");
  return result.ok ? result.value : yield result;
}

async function* stepLater(
  result: PromiseLike<Result<unknown, unknown>>,
): AsyncGenerator<Err<unknown>> {
  return yield* stepNow(await result);
}

/**
 * Runs a generator that returns early at its first failed {@linkcode step}.
 * The error type is the union of the steps' errors, and `finally` blocks run.
 * The body returns a value or a Result. A throw is not caught.
 *
 * @example
 * ```ts
 * import { attempt, err, flow, step } from "@surekit/core/rese";
 *
 * const port = flow(function* () {
 *   const url = yield* step(attempt(() => new URL("http://localhost:8080")));
 *   if (url.port === "") return err("no port");
 *   return Number(url.port);
 * }); // Result<number, Error | "no port">
 * ```
 */
export function flow<Y extends Err<unknown>, R>(
  body: () => Generator<Y, R>,
): Result<ValueOf<R>, ErrorOf<Y | R>>;
/**
 * Runs an async generator that returns early at its first failed
 * {@linkcode step}.
 *
 * @example
 * ```ts
 * import { attempt, flow, step } from "@surekit/core/rese";
 *
 * const size = await flow(async function* () {
 *   const text = yield* step(attempt(Deno.readTextFile("missing.txt")));
 *   return text.length;
 * }); // Result<number, Error>
 * ```
 */
export function flow<Y extends Err<unknown>, R>(
  body: () => AsyncGenerator<Y, R>,
): Promise<Result<ValueOf<R>, ErrorOf<Y | R>>>;
export function flow(
  body: () => Generator | AsyncGenerator,
): Result<unknown, unknown> | Promise<Result<unknown, unknown>> {
  const steps = body();
  if (typeof steps?.next !== "function") {
    throw new TypeError(
      "Cannot run flow as the body must be a generator: write `function*` or `async function*`",
    );
  }
  if (Symbol.asyncIterator in steps) return runAsync(steps);
  const first = steps.next();
  // A step that fails in a `finally` block yields again. It ends that block,
  // the outer ones still run, and the first failure stands.
  for (let at = first; !at.done;) at = steps.return(undefined);
  return outcome(first);
}

async function runAsync(
  steps: AsyncGenerator,
): Promise<Result<unknown, unknown>> {
  const first = await steps.next();
  for (let at = first; !at.done;) at = await steps.return(undefined);
  return outcome(first);
}

function outcome(
  { done, value }: IteratorResult<unknown>,
): Result<unknown, unknown> {
  if (done) return isResult(value) ? value : ok(value);
  if (isResult(value) && !value.ok) return value;
  throw new TypeError(
    "Cannot run flow as its body used a bare `yield`: write `yield* step(result)`",
  );
}
