import { misuse } from "../_internal/misuse.ts";
import type { AnyTask, Work } from "./run/job.ts";
import type { Source } from "./run/source.ts";
import { TaskStream } from "./run/stream.ts";
import type { BatchStreamOptions } from "./options.ts";
import type { FailureKind, TaskContext, TaskOf } from "./task.ts";

/**
 * Runs a function over a source of any length, with `mapError` turning every
 * throw, timeout and cancellation into an error type of your own.
 *
 * @example
 * ```ts
 * import { batchStream } from "@surekit/core/egobatch";
 *
 * const tasks = batchStream(["1", "x"], (text) => BigInt(text), {
 *   mapError: (error, text) => ({ text, why: error.message }),
 * });
 * for await (const task of tasks) if (!task.ok) console.log(task.error.why);
 * ```
 */
export function batchStream<A, R, const F>(
  source: Iterable<A> | AsyncIterable<A>,
  fn: (arg: A, context: TaskContext) => R,
  options: BatchStreamOptions<A, F> & {
    mapError: (error: Error, arg: A, kind: FailureKind) => F;
  },
): AsyncIterableIterator<TaskOf<A, R, F>>;
/**
 * Runs a function over a source of any length, and gives each outcome in turn.
 * It starts when it is first read, and stays within `readAhead` of its reader.
 *
 * Tasks fail as they do in {@linkcode batch}. After a failure without `continueOnError`,
 * or an abort, it gives the outcomes of the arguments that it has read, closes
 * the source, and ends. The rest of an array, a Set or a Map comes as failed.
 * A stream that is cut short always gives at least one failed task. Its `arg`
 * is undefined only if the source was too slow, or failed, to give another.
 *
 * If the source throws or the loop is left, the running tasks are aborted and
 * awaited. The source's error is thrown after their outcomes.
 *
 * @example
 * ```ts
 * import { batchStream } from "@surekit/core/egobatch";
 *
 * function* pages() {
 *   for (let page = 1;; page++) yield page;
 * }
 * const load = (page: number) => Promise.resolve(page < 4 ? [page] : []);
 *
 * for await (const task of batchStream(pages(), load, { limit: 2 })) {
 *   if (!task.ok) throw task.error;
 *   if (task.value.length === 0) break;
 * }
 * ```
 *
 * @throws {TypeError | RangeError} At once, if an argument or an option is not
 * allowed.
 */
export function batchStream<A, R, F = never>(
  source: Iterable<A> | AsyncIterable<A>,
  fn: (arg: A, context: TaskContext) => R,
  options?: BatchStreamOptions<A, F>,
): AsyncIterableIterator<TaskOf<A, R, F | Error>>;
export function batchStream(
  source: Source,
  fn: Work,
  options: BatchStreamOptions<never, unknown> = {},
): AsyncIterableIterator<AnyTask> {
  const object = Object(source);
  if (!(Symbol.iterator in object || Symbol.asyncIterator in object)) {
    throw misuse("stream batch", "source", "iterable", source);
  }
  return new TaskStream(source, fn, options);
}
