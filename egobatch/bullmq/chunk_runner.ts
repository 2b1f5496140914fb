import { toError } from "../../rese/mod.ts";
import { Group } from "../group.ts";
import type { AnyTask, Work } from "../run/job.ts";
import { Runner } from "../run/runner.ts";
import type { ErrorCodec } from "./error_codec.ts";
import { CANCELLED, encodeOutcomes } from "./outcomes.ts";
import {
  type ChunkData,
  type ChunkResult,
  FORMAT,
  read,
  type Stop,
  STOP_CHECK_MS,
  stopOf,
  type TraceParent,
} from "./protocol.ts";
import type { QueueJob } from "./shapes.ts";

/** What a {@linkcode ChunkRunner} is made of. */
export interface RunnerSettings {
  work: Work;
  limit: number | undefined;
  timeoutMs: number | undefined;
  codec: ErrorCodec;
  withTrace<T>(fn: () => T, parent: TraceParent): T;
}

/** One attempt at a chunk. With `again`, BullMQ must repeat it because of `error`. */
interface Attempt {
  outcomes: string;
  again?: number[];
  error?: Error | undefined;
}

/** How many batches a worker remembers. One that it has forgotten costs a read. */
const MAX_WATCHERS = 64;

/** BullMQ knows `Worker.RateLimitError()` by this message. */
const RATE_LIMITED = "bullmq:rateLimitExceeded";

/** BullMQ does not repeat a job that throws an error with one of these names. */
const FINAL = /^(Unrecoverable|Delayed|Waiting|WaitingChildren)Error$/;

/** The worker's side: runs each job's arguments as a local batch. */
export class ChunkRunner {
  readonly #settings: RunnerSettings;
  /** Holds the limit across the jobs that run at once. */
  readonly #group: Group | undefined;
  readonly #watchers = new Map<string, StopWatcher>();

  constructor(settings: RunnerSettings) {
    const { limit = Infinity } = settings;
    this.#settings = settings;
    this.#group = limit === Infinity ? undefined : new Group({ limit });
  }

  /** Runs a job, and gives its return value. `signal` is BullMQ's `cancelJob`. */
  async run(
    job: QueueJob,
    signal?: AbortSignal,
  ): Promise<ChunkResult | undefined> {
    const data = read<ChunkData>(job?.data, "args");
    if (!data) {
      // A delayed job that was promoted, or a chunk whose worker died just after it had run.
      if (read(job?.data, "surekit")) return;
      throw new TypeError(
        "Cannot process job as it was not added by this version of batchOnQueue: give batches a queue of their own",
      );
    }
    const run = () => this.#attempt(job, data, signal);
    const { outcomes, again, error } =
      await (data.trace ? this.#settings.withTrace(run, data.trace) : run());
    const result: ChunkResult = { surekit: FORMAT, outcomes };
    const isStored = !await isTakenOver(job) &&
      await job.updateData(error ? { ...data, outcomes, again } : result)
        .then(() => true, () => false);
    if (error) throw error;
    // BullMQ stores a return value even across a lost connection.
    return isStored ? undefined : result;
  }

  async #attempt(
    job: QueueJob,
    data: ChunkData,
    cancel?: AbortSignal,
  ): Promise<Attempt> {
    const { work, timeoutMs, codec } = this.#settings;
    const { start, continueOnError } = data;
    const watcher = this.#watcherOf(data);
    await watcher.refresh(job);
    const hasAttempts = (job.attemptsMade ?? 0) + 1 < (job.opts?.attempts ?? 0);
    const stopBatch = async () => await isTakenOver(job) || watcher.stop(job);
    const tasks: AnyTask[] = [];
    const again = new Map<number, Error>();
    let limited: Error | undefined;
    /** The error that was last thrown, as opposed to one returned in a Result. */
    let thrown: Error | undefined;
    const runner = new Runner("run batch", (arg, context) => {
      if (limited) throw limited;
      return work(arg, context);
    }, {
      group: this.#group,
      timeoutMs,
      continueOnError: true,
      mapError: (error, _, kind) =>
        kind === "cancelled" ? CANCELLED : thrown = error,
    }, (task) => {
      tasks.push(task);
      if (task.ok) return;
      const error = task.error === thrown ? thrown : undefined;
      thrown = undefined;
      if (error?.message === RATE_LIMITED) {
        again.set(task.index, limited = error);
      } else if (error && hasAttempts && !FINAL.test(error.name)) {
        again.set(task.index, error);
      } else if (!continueOnError && !runner.cancellation.error) {
        runner.cancellation.cancel("another task failed", {
          cause: task.error,
        });
        stopBatch();
      }
    });
    const all: unknown[] = JSON.parse(data.args);
    const indexes = data.again ?? all.map((_, at) => start + at);
    const args = indexes.map((index) => all[index - start]);
    const unfollow = runner.cancellation.follow([watcher.signal, cancel]);
    const timer = setInterval(() => watcher.refresh(job), STOP_CHECK_MS);
    try {
      await runner.run(args, args.length, indexes);
    } finally {
      clearInterval(timer);
      unfollow();
    }
    if (cancel?.aborted && tasks.some((task) => !task.ok)) {
      throw toError(cancel.reason);
    }
    const { text, failed } = encodeOutcomes(tasks, data, codec);
    if (!continueOnError && failed.some((index) => !again.has(index))) {
      await stopBatch();
    }
    if (again.size === 0) return { outcomes: text };
    if (!watcher.signal.aborted) {
      const [error] = limited ? [limited] : again.values();
      const indexes = [...again.keys()].sort((a, b) => a - b);
      return { outcomes: text, again: indexes, error };
    }
    const final = tasks.map((task) =>
      again.has(task.index) ? { ...task, error: CANCELLED } : task
    );
    return { outcomes: encodeOutcomes(final, data, codec).text };
  }

  #watcherOf(data: ChunkData): StopWatcher {
    const watchers = this.#watchers;
    const watcher = watchers.get(data.run) ?? new StopWatcher(data);
    watchers.set(data.run, watcher);
    if (watchers.size > MAX_WATCHERS) {
      watchers.delete(watchers.keys().next().value!);
    }
    return watcher;
  }
}

/** A worker's view of whether one batch has stopped. Its chunks share it. */
class StopWatcher {
  readonly #controller = new AbortController();
  readonly #data: Pick<ChunkData, "manifestId" | "run">;
  #checkedAt = -Infinity;
  #check: Promise<void> | undefined;
  #announced: Promise<void> | undefined;

  constructor({ manifestId, run }: ChunkData) {
    this.#data = { manifestId, run };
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
      this.#check = siblingJob(job, this.#data.manifestId).then(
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
      this.#announced = siblingJob(job, this.#data.manifestId)
        .then(async (manifest) => {
          const isOwn = (manifest?.data as ChunkData)?.run === this.#data.run;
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

/**
 * Tells whether this worker has lost the job, and another has taken it or a
 * later batch has its id: BullMQ's updates check no lock. A job that was quick
 * still has its lock, and saves the read.
 */
async function isTakenOver(job: QueueJob): Promise<boolean> {
  if (Date.now() - (job.processedOn ?? 0) < STOP_CHECK_MS) return false;
  const stored = await siblingJob(job, job.id!).catch(() => {});
  return !!stored && stored.processedOn !== job.processedOn;
}

/**
 * Reads another job of the same queue. A processor is not given the queue, so
 * this uses the job's own. A sandboxed job has none, and gives undefined.
 */
async function siblingJob(
  job: QueueJob,
  id: string,
): Promise<QueueJob | undefined> {
  const { constructor: Job, queue } = job as unknown as {
    constructor: {
      fromId?(queue: unknown, id: string): Promise<QueueJob | undefined>;
    };
    queue: unknown;
  };
  return await Job.fromId?.(queue, id);
}
