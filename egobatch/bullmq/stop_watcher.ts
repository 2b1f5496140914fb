import {
  type ChunkData,
  type Stop,
  STOP_CHECK_MS,
  stopOf,
} from "./protocol.ts";
import { type QueueJob, siblingJob } from "./shapes.ts";

/** A worker's view of whether one batch has stopped. Its chunks share it. */
export class StopWatcher {
  readonly #controller = new AbortController();
  readonly #manifestId: string;
  readonly #run: string;
  #checkedAt = -Infinity;
  #check: Promise<void> | undefined;
  #announced: Promise<void> | undefined;

  constructor({ manifestId, run }: ChunkData) {
    this.#manifestId = manifestId;
    this.#run = run;
  }

  /** Aborted once the batch has stopped. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Looks for a stop, unless that was done a moment ago. */
  async refresh(job: QueueJob): Promise<void> {
    const now = performance.now();
    if (
      now - this.#checkedAt >= STOP_CHECK_MS / 2 && !this.#check &&
      !this.signal.aborted
    ) {
      this.#checkedAt = now;
      this.#check = siblingJob(job, this.#manifestId).then(
        (manifest) => void (stopOf(manifest?.progress) && this.#abort()),
        () => {}, // BullMQ reports a lost connection, and the next check tries again.
      ).finally(() => this.#check = undefined);
    }
    await this.#check;
  }

  /** Stops the batch after a failure, here and on the other workers. */
  stop(job: QueueJob): Promise<void> | undefined {
    if (!this.signal.aborted) {
      this.#abort();
      this.#announced = siblingJob(job, this.#manifestId)
        .then(async (manifest) => {
          const isOwn = (manifest?.data as ChunkData)?.run === this.#run;
          if (!isOwn || stopOf(manifest?.progress)) return;
          await manifest?.updateProgress({ stop: "failed" } satisfies Stop);
        })
        .catch(() => {}); // The producer stops them when it reads the failure.
    }
    return this.#announced;
  }

  #abort(): void {
    this.#controller.abort(
      new DOMException("Cancelled as the batch was stopped", "AbortError"),
    );
  }
}
