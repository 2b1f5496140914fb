import type { AnyTask, Work } from "./job.ts";
import { Runner } from "./runner.ts";
import type { Source } from "./source.ts";
import type { BatchStreamOptions } from "../options.ts";

/** With no bound at all, an endless source would be read until memory ends. */
const READ_AHEAD_WITHOUT_LIMIT = 1024;

type Step = IteratorResult<AnyTask, undefined>;

/**
 * Holds outcomes until they are read, and paces the runner by its reader.
 *
 * It is no async generator, which takes twice as long for each item, and would
 * queue a `return` behind a `next` that may never settle.
 */
export class TaskStream implements AsyncIterableIterator<AnyTask> {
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
    const runner = this.#runner = new Runner(
      "stream batch",
      work,
      options,
      put,
    );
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
