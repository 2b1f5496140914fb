import { toError } from "../../rese/mod.ts";
import type { AnyTask } from "../run/job.ts";
import { Runner } from "../run/runner.ts";
import { Group } from "../group.ts";
import type { TaskContext } from "../task.ts";
import type { ErrorCodec } from "./error_codec.ts";
import { CANCELLED, encodeOutcomes } from "./outcomes.ts";
import {
  type ChunkData,
  type ChunkResult,
  FORMAT,
  read,
  STOP_CHECK_MS,
  type TraceParent,
} from "./protocol.ts";
import type { QueueJob } from "./shapes.ts";
import { StopWatcher } from "./stop_watcher.ts";

/** What a {@linkcode ChunkRunner} is made of. */
export interface RunnerSettings {
  work: (arg: never, context: TaskContext) => unknown;
  limit: number | undefined;
  timeoutMs: number | undefined;
  codec: ErrorCodec;
  withTrace<T>(fn: () => T, parent: TraceParent): T;
}

/** How many batches a worker remembers. One that it has forgotten costs a read. */
const MAX_WATCHERS = 64;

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
      // A promoted manifest, or a chunk whose worker died just after it had run.
      if (read(job?.data, "surekit")) return;
      throw new TypeError(
        "Cannot process job as it was not added by this version of batchOnQueue: give batches a queue of their own",
      );
    }
    const run = () => this.#runChunk(job, data, signal);
    const outcomes =
      await (data.trace ? this.#settings.withTrace(run, data.trace) : run());
    const result: ChunkResult = { surekit: FORMAT, outcomes };
    try {
      await job.updateData(result);
    } catch {
      return result; // BullMQ stores a return value even across a lost connection.
    }
  }

  async #runChunk(
    job: QueueJob,
    data: ChunkData,
    cancel?: AbortSignal,
  ): Promise<string> {
    const { work, timeoutMs, codec } = this.#settings;
    const { start, continueOnError } = data;
    const watcher = this.#watcherOf(data);
    await watcher.refresh(job);
    const tasks: AnyTask[] = [];
    const runner = new Runner("run batch", work, {
      group: this.#group,
      timeoutMs,
      continueOnError,
      mapError: (error, _, kind) => kind === "cancelled" ? CANCELLED : error,
    }, (task) => {
      tasks.push(task);
      // Later, so that this chunk's own tasks see the failure as their cause.
      if (!task.ok && !continueOnError && !runner.scope.error) {
        queueMicrotask(() => watcher.stop(job));
      }
    });
    const args: unknown[] = JSON.parse(data.args);
    const unfollow = runner.scope.follow([watcher.signal, cancel]);
    const timer = setInterval(() => watcher.refresh(job), STOP_CHECK_MS);
    try {
      await runner.run(args, args.length, start);
    } finally {
      clearInterval(timer);
      unfollow();
    }
    if (cancel?.aborted && tasks.some((task) => !task.ok)) {
      throw toError(cancel.reason);
    }
    const { text, hasFailure } = encodeOutcomes(tasks, start, codec);
    if (hasFailure && !continueOnError) await watcher.stop(job);
    return text;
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
