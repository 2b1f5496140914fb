import type { AnyTask } from "../run/job.ts";
import { Ledger } from "../run/ledger.ts";
import { ProgressMeter } from "../run/progress.ts";
import { Cancellation } from "../run/cancellation.ts";
import type { Progress } from "../options.ts";
import { waTask } from "../task.ts";
import { createTasks, type Tasks } from "../tasks.ts";
import type { Chunk } from "./chunks.ts";
import type { ErrorCodec } from "./error_codec.ts";
import { CANCELLED, decodeOutcomes } from "./outcomes.ts";
import type { Answer } from "./protocol.ts";

/** The most characters of outcomes that go into the manifest. */
const MAX_KEPT_SIZE = 32 * 2 ** 20;

/** Gathers the outcomes of finished jobs, one for each argument. */
export class Collector {
  /** Whether a worker has cancelled a task, which shows that the batch has stopped. */
  sawStop = false;
  /** The answers for the manifest, or null if they are too large or not wanted. */
  answers: [chunk: number, answer: Answer][] | null = [];
  #answersSize = 0;
  readonly #ledger: Ledger<unknown, unknown, unknown>;
  readonly #hasOutcome: Uint8Array;
  readonly #codec: ErrorCodec;
  readonly #meter: ProgressMeter | undefined;

  constructor(
    args: unknown[],
    codec: ErrorCodec,
    onProgress?: (progress: Progress) => void,
  ) {
    this.#ledger = new Ledger(args);
    this.#hasOutcome = new Uint8Array(args.length);
    this.#codec = codec;
    this.#meter = onProgress && new ProgressMeter(onProgress, args.length);
  }

  get hasFailure(): boolean {
    return this.#ledger.failures > 0;
  }

  /** Takes the answer of the `n`th chunk. If it has no outcomes, its tasks fail. */
  collect(n: number, chunks: readonly Chunk[], answer: Answer): void {
    const { outcomes, failedReason } = answer;
    this.#answersSize += outcomes?.length ?? 0;
    if (this.#answersSize > MAX_KEPT_SIZE) this.answers = null;
    this.answers?.push([n, answer]);
    if (outcomes) {
      const again = new Set(answer.again);
      return decodeOutcomes(outcomes, chunks[n]!, this.#codec, (task) => {
        if (!again.has(task.index)) this.#record(task);
      });
    }
    const { start, length } = chunks[n]!;
    const why = failedReason || "its worker does not use processor()";
    const error = new Error(
      `The job for tasks ${start} to ${start + length - 1} failed: ${why}`,
    );
    for (let at = 0; at < length; at++) {
      this.#record(waTask(undefined, error, start + at));
    }
  }

  /**
   * Fails each task that has no outcome as cancelled. This comes last, so that
   * the failure that caused the stop is known, and is the earliest.
   */
  finish(signal: AbortSignal | undefined): Tasks<unknown, unknown, unknown> {
    const cancellation = new Cancellation();
    if (signal?.aborted) cancellation.abort(signal.reason);
    else if (this.hasFailure) {
      cancellation.cancel("another task failed", {
        cause: this.#ledger.earliest,
      });
    } else cancellation.cancel("the batch was stopped");
    for (let index = 0; index < this.#hasOutcome.length; index++) {
      if (!this.#hasOutcome[index]) {
        this.#record(waTask(undefined, cancellation.error, index));
      }
    }
    return createTasks(this.#ledger);
  }

  #record(task: AnyTask): void {
    if (!task.ok && task.error === CANCELLED) {
      this.sawStop = true;
      return;
    }
    this.#hasOutcome[task.index] = 1;
    this.#ledger.record(task, task.index);
    this.#meter?.count(task.ok);
  }
}
