import { misuse } from "./_check.ts";
import type { AnyTask, Work } from "./_job.ts";
import { Runner, type Source } from "./_runner.ts";
import type { BatchStreamOptions } from "./options.ts";
import type { TaskContext, TaskOf } from "./task.ts";

/** With no bound at all, an endless source would be read until memory ends. */
const READ_AHEAD_WITHOUT_LIMIT = 1024;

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
  options: BatchStreamOptions<A, F> & { mapError: (error: Error, arg: A) => F },
): AsyncIterableIterator<TaskOf<A, R, F>>;
/**
 * Runs a function over a source of any length, and gives each outcome in turn.
 * It starts when it is first read, and stays within `readAhead` of its reader.
 *
 * Tasks fail as they do in {@linkcode batch}. After a failure without `glide`,
 * or an abort, it gives the outcomes of the arguments that it has read, closes
 * the source, and ends. The rest of an array, a Set or a Map comes as failed.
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
  /** Outcomes that wait for the consumer, by their place in the output. */
  const ready = new Map<number, AnyTask>();
  let arrived = 0;
  let ended = false;
  let wake: (() => void) | undefined;

  const runner = new Runner("stream batch", fn, options, (task) => {
    ready.set(ordered ? task.index : arrived++, task);
    notify();
  });
  const { limit } = runner;
  const {
    ordered = true,
    readAhead = limit === Infinity ? READ_AHEAD_WITHOUT_LIMIT : 2 * limit,
  } = options;

  // Chained here, the run has this caller's async context, whoever reads it.
  let begin: () => void;
  const run = new Promise<void>((resolve) => begin = resolve)
    .then(() => runner.run(source, sizeOf(source)));
  const end = () => (ended = true, notify());
  run.then(end, end);

  function notify(): void {
    wake?.();
    wake = undefined;
  }

  async function* read(): AsyncGenerator<AnyTask> {
    runner.allow(readAhead);
    begin();
    try {
      for (let given = 0;;) {
        const task = ready.get(given);
        if (task) {
          ready.delete(given++);
          runner.allow(given + readAhead);
          yield task;
        } else if (ended) return;
        else await new Promise<void>((resolve) => wake = resolve);
      }
    } finally {
      runner.abandon();
      await run;
    }
  }

  // A generator would queue `return` behind a `next` that may never settle.
  const tasks = read();
  const close = tasks.return;
  tasks.return = (value) => (runner.abandon(), close.call(tasks, value));
  return tasks;
}

function sizeOf(source: Source): number | undefined {
  if (Array.isArray(source)) return source.length;
  if (source instanceof Set || source instanceof Map) return source.size;
}
