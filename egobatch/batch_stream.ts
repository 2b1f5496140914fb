import { misuse } from "../_internal/misuse.ts";
import type { AnyTask, Work } from "./run/job.ts";
import { Runner } from "./run/runner.ts";
import type { Source } from "./run/source.ts";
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
 * In input order, a task that a failure aborted can come before that failure,
 * which is the `cause` of its signal's reason.
 *
 * A stream that is cut short always gives at least one failed task. If none has
 * failed, it reads one more argument for that. An async source has 50 ms to
 * give it. If it is slower or throws, the task's `arg` is undefined, and an item
 * that arrives later gets no outcome. A web or Node stream is then closed at
 * once. A generator, or a Node server's request, closes only when its pending
 * read ends, and the loop does not wait for that.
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

/** With no bound at all, an endless source would be read until memory ends. */
const READ_AHEAD_WITHOUT_LIMIT = 1024;

type Step = IteratorResult<AnyTask, undefined>;

/**
 * Holds outcomes until they are read, and paces the runner by its reader.
 *
 * It is no async generator, which takes twice as long for each item, and would
 * queue a `return` behind a `next` that may never settle.
 */
class TaskStream implements AsyncIterableIterator<AnyTask> {
  readonly #runner: Runner;
  readonly #ordered: boolean;
  readonly #readAhead: number;
  /** Starts the run. Undefined once it has. */
  #begin: (() => void) | undefined;
  /** The run, until a reader has been told how it ended. */
  #run: Promise<void> | undefined;
  /** A ring of the outcomes that wait, by their place in the output. */
  #ring: (AnyTask | undefined)[] = new Array(16);
  readonly #readers: ((step: Step | Promise<Step>) => void)[] = [];
  #arrived = 0;
  #given = 0;
  #ended = false;
  #closed = false;

  constructor(
    source: Source,
    work: Work,
    options: BatchStreamOptions<never, unknown>,
  ) {
    const put = (task: AnyTask) => this.#put(task);
    const runner = new Runner("stream batch", work, options, put);
    this.#runner = runner;
    this.#ordered = options.ordered ?? true;
    this.#readAhead = options.readAhead ??
      (runner.limit === Infinity ? READ_AHEAD_WITHOUT_LIMIT : 2 * runner.limit);
    runner.allow(this.#readAhead);
    // Chained here, the run has its creator's async context, whoever reads it.
    this.#run = new Promise<void>((resolve) => this.#begin = resolve)
      .then(() => runner.run(source, sizeOf(source)));
    const end = () => {
      this.#ended = true;
      this.#serve();
    };
    this.#run.then(end, end);
  }

  next(): Promise<Step> {
    this.#begin?.();
    this.#begin = undefined;
    const task = this.#take();
    if (task) return Promise.resolve({ done: false, value: task });
    if (this.#ended) return this.#finish();
    return new Promise((resolve) => this.#readers.push(resolve));
  }

  return(): Promise<Step> {
    this.#closed = true;
    this.#runner.abandon();
    if (this.#begin) { // It never ran.
      this.#begin = this.#run = undefined;
      this.#ended = true;
    }
    return this.#finish();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #put(task: AnyTask): void {
    const place = this.#ordered ? task.index : this.#arrived++;
    while (place - this.#given >= this.#ring.length) this.#grow();
    this.#ring[place % this.#ring.length] = task;
    this.#serve();
  }

  #grow(): void {
    const old = this.#ring;
    this.#ring = new Array(2 * old.length);
    for (let place = this.#given; place < this.#given + old.length; place++) {
      this.#ring[place % this.#ring.length] = old[place % old.length];
    }
  }

  #take(): AnyTask | undefined {
    const at = this.#given % this.#ring.length;
    const task = this.#ring[at];
    if (!task || this.#closed) return;
    this.#ring[at] = undefined;
    this.#runner.allow(++this.#given + this.#readAhead);
    return task;
  }

  /** Answers the calls of `next` that wait, as far as it can. */
  #serve(): void {
    while (this.#readers.length > 0) {
      const task = this.#take();
      if (!task && !this.#ended) return;
      this.#readers.shift()!(
        task ? { done: false, value: task } : this.#finish(),
      );
    }
  }

  /** Waits for the run, and throws the source's error to one reader. */
  async #finish(): Promise<Step> {
    const run = this.#run;
    this.#run = undefined;
    await run;
    return { done: true, value: undefined };
  }
}

function sizeOf(source: Source): number | undefined {
  if (Array.isArray(source)) return source.length;
  if (source instanceof Set || source instanceof Map) return source.size;
}
