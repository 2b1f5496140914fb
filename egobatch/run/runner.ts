import {
  checkBatchOptions,
  checkFunction,
  continuesOnError,
} from "./check_options.ts";
import { type GroupRunner, runnerOf } from "./group_runner.ts";
import { type AnyTask, Job, type Owner, type Work } from "./job.ts";
import { ProgressMeter } from "./progress.ts";
import { RateWindow } from "../../_internal/rate_window.ts";
import { Cancellation } from "./cancellation.ts";
import { Slot } from "./slot.ts";
import { interruptRead, readerOf, type Source } from "./source.ts";
import type { BatchOptions } from "../options.ts";

type Step = IteratorResult<unknown>;

/**
 * How long after a stop an async source may still answer. A healthy one then
 * loses no item and is closed in time, and a stalled one holds nobody up.
 */
const SOURCE_GRACE_MS = 50;

/**
 * The engine of `batch` and `batchStream`: one loop that reads an argument,
 * waits until it may start, and starts it.
 *
 * Since the loop is one async function, every task inherits the async context
 * of the batch's caller. Since it sleeps only when it is blocked, tasks that
 * end together cost it one wake-up, and a task costs no promise but its `then`.
 */
export class Runner implements Owner {
  readonly cancellation: Cancellation = new Cancellation();
  readonly continueOnError: boolean;
  readonly timeoutMs: Owner["timeoutMs"];
  readonly mapError: Owner["mapError"];
  readonly name: Owner["name"];
  /** The lesser of the batch's limit and its group's. */
  readonly limit: number;
  readonly #work: Work;
  readonly #signal: AbortSignal | undefined;
  readonly #onProgress: BatchOptions["onProgress"];
  readonly #group: GroupRunner | undefined;
  readonly #rate: RateWindow | undefined;
  readonly #deliver: (task: AnyTask) => void;
  #meter: ProgressMeter | undefined;
  #running = 0;
  /** The loop reads no argument from this index on. */
  #horizon = Infinity;
  #abandoned = false;
  #wake: (() => void) | undefined;
  /** The async source whose answer the loop waits for. */
  #asked: AsyncIterator<unknown> | undefined;
  /** Ends the wait for that answer. */
  #giveUp: (() => void) | undefined;
  #grace: ReturnType<typeof setTimeout> | undefined;
  /** Whether a failed task has shown the consumer that the run was stopped. */
  #stopIsReported = false;
  #reported = 0;

  /** Checks the function and the options, and starts nothing. */
  constructor(
    action: string,
    work: Work,
    options: BatchOptions<never, unknown>,
    deliver: (task: AnyTask) => void,
  ) {
    checkFunction(action, work);
    checkBatchOptions(action, options);
    this.continueOnError = continuesOnError(action, options);
    this.timeoutMs = options.timeoutMs;
    this.mapError = options.mapError;
    this.name = options.name;
    this.#work = work;
    this.#signal = options.signal;
    this.#onProgress = options.onProgress;
    this.#group = runnerOf(action, options.group);
    this.#rate = options.rate && new RateWindow(options.rate);
    this.#deliver = deliver;
    this.limit = Math.min(
      options.limit ?? Infinity,
      this.#group?.pool.limit ?? Infinity,
    );
  }

  /** Lets the loop read this many arguments in all. */
  allow(count: number): void {
    this.#horizon = count;
    if (this.#running < this.limit) this.#resume();
  }

  /** Stops, as nobody wants the outcomes any more. */
  abandon(): void {
    this.#abandoned = this.#stopIsReported = true;
    this.cancellation.cancel("the stream was closed");
    this.#resume();
  }

  report(task: AnyTask): void {
    this.#reported++;
    if (!task.ok && (this.cancellation.error || !this.continueOnError)) {
      this.#stopIsReported = true;
    }
    this.#deliver(task);
    this.#meter?.count(task.ok);
  }

  release(): void {
    this.#running--;
    this.#resume();
  }

  /**
   * Runs to the end, and rejects only with an error of the source. After a
   * stop, a source with a `total` is read on, so that the rest count as failed.
   *
   * Any other source is closed. So that this cannot look like its end, at least
   * one task fails: if no running one does, then one more argument is read, and
   * if the source gives no answer, then a task with no argument fails.
   *
   * `indexes` numbers the tasks, where they are a part of a larger batch.
   */
  async run(source: Source, total?: number, indexes?: number[]): Promise<void> {
    const { cancellation } = this;
    let isCutShort = false;
    const unfollow = cancellation.follow([
      this.#signal,
      ...this.#group?.stops ?? [],
    ]);
    this.#meter = this.#onProgress &&
      new ProgressMeter(this.#onProgress, total);
    try {
      // One race for the whole run: one for each read costs 15% of a small task.
      isCutShort = await new Promise<boolean>((resolve, reject) => {
        this.#giveUp = () => this.#stopAsking(source) && resolve(true);
        cancellation.adopt({
          abort: () => {
            if (this.#asked) this.#startGrace();
            this.#resume();
          },
        });
        this.#dispatch(source, total, indexes).then(resolve, reject);
      });
    } catch (cause) {
      cancellation.cancel("the source failed", { cause });
      throw cause;
    } finally {
      while (this.#running > 0) await this.#sleep();
      clearTimeout(this.#grace);
      if (isCutShort && !this.#stopIsReported) {
        this.#running++;
        new Job(this, undefined, this.#reported).start(this.#work);
      }
      unfollow();
      this.#meter?.finish();
    }
  }

  /** Gives true if the source could not say whether it had ended. */
  async #dispatch(
    source: Source,
    total?: number,
    indexes?: number[],
  ): Promise<boolean> {
    const isAsync = Symbol.asyncIterator in Object(source);
    const iterator = isAsync
      ? readerOf(source as AsyncIterable<unknown>)
      : (source as Iterable<unknown>)[Symbol.iterator]();
    for (let index = 0; index !== total; index++) {
      while (
        !this.#isOver(total) &&
        (this.#running >= this.limit || index >= this.#horizon)
      ) await this.#sleep();
      const isOver = this.#isOver(total);
      if (isOver) {
        while (!this.#stopIsReported && this.#running > 0) await this.#sleep();
        if (this.#stopIsReported) {
          await iterator.return?.();
          break;
        }
      }

      let step: Step;
      try {
        if (isAsync) {
          this.#asked = iterator as AsyncIterator<unknown>;
          if (isOver) this.#startGrace();
          step = await iterator.next();
          if (!this.#asked) break; // Too late: the run has gone on without it.
          this.#asked = undefined;
        } else step = iterator.next() as Step;
      } catch (error) {
        this.#asked = undefined;
        // The source may follow the same signal.
        if (isOver || this.cancellation.isCauseOf(error)) return true;
        throw error;
      }
      if (step.done) break;

      if (this.#rate && this.#rate.waitMs() > 0) await this.#pace(this.#rate);
      let slot: Slot | undefined;
      if (this.#group && !this.cancellation.error) {
        slot = new Slot(this.#group.pool, Slot.ofCaller(this.#signal));
        while (!this.cancellation.error && !slot.take()) {
          await slot.wait(this.cancellation, undefined);
        }
      }
      this.#running++;
      new Job(this, step.value, indexes?.[index] ?? index, slot).start(
        this.#work,
      );
      this.#rate?.record();
    }
    return false;
  }

  #startGrace(): void {
    clearTimeout(this.#grace);
    this.#grace = setTimeout(this.#giveUp!, SOURCE_GRACE_MS);
  }

  #isOver(total: number | undefined): boolean {
    return total === undefined
      ? this.cancellation.error !== undefined
      : this.#abandoned;
  }

  /** Gives up on an async source that has not answered, and tells if it did. */
  #stopAsking(source: Source): boolean {
    const iterator = this.#asked;
    if (!iterator) return false;
    this.#asked = undefined;
    // A stalled generator closes only once it moves, so nobody waits for that.
    new Promise((resolve) => {
      interruptRead(source);
      resolve(iterator.return?.());
    }).catch(() => {});
    return true;
  }

  async #pace(rate: RateWindow): Promise<void> {
    while (!this.cancellation.error && rate.waitMs() > 0) {
      const timer = setTimeout(() => this.#resume(), rate.waitMs());
      await this.#sleep();
      clearTimeout(timer);
    }
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => this.#wake = resolve);
  }

  #resume(): void {
    const wake = this.#wake;
    this.#wake = undefined;
    wake?.();
  }
}
