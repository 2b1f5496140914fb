/**
 * Runs a batch on many machines, through a [BullMQ](https://docs.bullmq.io)
 * queue that you provide. Every argument gets exactly one outcome, but a task
 * can run more than once, so it must be safe to repeat.
 *
 * ```ts ignore
 * import { batchOnQueue, processor } from "@surekit/core/egobatch/bullmq";
 * import { Queue, Worker } from "bullmq";
 *
 * const connection = { host: "127.0.0.1", port: 6379 };
 *
 * // On each worker:
 * new Worker("squares", processor((n: number) => n * n), { connection });
 *
 * // On the producer:
 * const queue = new Queue("squares", { connection });
 * const tasks = await batchOnQueue(queue, [1, 2, 3]);
 * tasks.okResults(); // [1, 4, 9]
 * ```
 *
 * @module
 */
import { isObject } from "../_internal/guards.ts";
import { misuse } from "../_internal/misuse.ts";
import {
  checkOptions,
  COUNT,
  FUNCTION,
  LIMIT,
  SIGNAL,
  SWITCH,
  TEXT,
} from "../_internal/options.ts";
import { Oops } from "../oops/mod.ts";
import type { ErrorSet } from "../rese/mod.ts";
import { currentTrace, traceHeaders, withTrace } from "../slogx/mod.ts";
import {
  checkFunction,
  continuesOnError,
  SYNONYMS,
  TIMEOUT,
} from "./run/check_options.ts";
import { ChunkRunner } from "./bullmq/chunk_runner.ts";
import { Collector } from "./bullmq/collector.ts";
import { ErrorCodec } from "./bullmq/error_codec.ts";
import { Producer } from "./bullmq/producer.ts";
import type { BatchQueue, QueueJob } from "./bullmq/shapes.ts";
import type { Progress } from "./options.ts";
import type { TaskContext } from "./task.ts";
import type { Tasks } from "./tasks.ts";

export type { BatchQueue, QueueJob };

/** Options for {@linkcode processor}. */
export interface ProcessorOptions {
  /**
   * The most tasks that run at once, across all the jobs of this processor.
   *
   * @default {Infinity}
   */
  limit?: number | undefined;
  /**
   * How long each task may take from its start.
   *
   * @default {Infinity}
   */
  timeoutMs?: number | undefined;
}

/** Options for {@linkcode batchOnQueue}. */
export interface QueueBatchOptions<E = never> {
  /**
   * Any text. A call with the id of an unfinished batch resumes that batch, and
   * must have the same arguments. By default the id is random.
   */
  id?: string | undefined;
  /**
   * The number of arguments in a job. By default there are about 256 jobs, with
   * at most 500 arguments each.
   */
  chunk?: number | undefined;
  /**
   * Runs every task whatever fails. Otherwise the first failure stops the batch.
   *
   * @default {false}
   */
  continueOnError?: boolean | undefined;
  /** Another name for `continueOnError`. */
  glide?: boolean | undefined;
  /**
   * What `defineErrors` gave. A worker's error of this definition comes back as
   * an instance of its class. One whose data fails the schema, or cannot be
   * sent, stays an Error.
   */
  errors?: ErrorSet<E> | ErrorSet<Error> | undefined;
  /** Stops the batch: waiting jobs are removed, and running tasks are aborted. */
  signal?: AbortSignal | undefined;
  /** Called for each outcome. Outcomes arrive a job at a time. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/**
 * Makes the function for a BullMQ `Worker` that runs the tasks of
 * {@linkcode batchOnQueue}. As in `batch`, `fn` returns a value or a Result,
 * and may be async. It runs in the trace of the code that started the batch.
 *
 * A task that throws or times out is repeated as the queue's `attempts` and
 * `backoff` say, and one that throws `Worker.RateLimitError()` once the limit
 * has passed. The other tasks of its job keep their outcomes.
 *
 * @example
 * ```ts
 * import { processor } from "@surekit/core/egobatch/bullmq";
 *
 * const checkLinks = processor(
 *   async (url: string, { signal }) => (await fetch(url, { signal })).status,
 *   { limit: 20, timeoutMs: 10_000 },
 * );
 * // new Worker("links", checkLinks, { connection });
 * ```
 *
 * @throws {TypeError | RangeError} If an argument or an option is not allowed.
 */
export function processor<A>(
  fn: (arg: A, context: TaskContext) => unknown,
  options: ProcessorOptions = {},
): (job: QueueJob, token?: string, signal?: AbortSignal) => Promise<unknown> {
  const action = "create processor";
  checkFunction(action, fn);
  checkOptions(action, options, { limit: LIMIT, timeoutMs: TIMEOUT }, {
    synonyms: SYNONYMS,
  });
  const { limit, timeoutMs } = options;
  const runner = new ChunkRunner({
    work: fn,
    limit,
    timeoutMs,
    codec: new ErrorCodec(Oops),
    withTrace,
  });
  // BullMQ passes its signal only to a function with three parameters.
  return (job, _token, signal) => runner.run(job, signal);
}

/**
 * Runs a task for each argument on the queue's workers, and gives the outcomes
 * in input order. It waits for as long as there is no worker or no connection.
 *
 * It never rejects for a failed task. It rejects if JSON cannot carry an
 * argument unchanged, if `id` belongs to an unfinished batch with other
 * arguments, or if the queue is closed, refuses a request, or does not keep a
 * job, as happens with ioredis's `keyPrefix`.
 *
 * @example
 * ```ts
 * import { batchOnQueue, type BatchQueue } from "@surekit/core/egobatch/bullmq";
 *
 * async function checkAll(queue: BatchQueue, urls: string[]) {
 *   const tasks = await batchOnQueue<string, number>(queue, urls, {
 *     id: "nightly links",
 *     continueOnError: true,
 *   });
 *   for (const { arg, error } of tasks.failedTasks()) console.log(arg, error);
 * }
 * ```
 *
 * @typeParam T The type of the workers' values. It is not checked.
 * @typeParam E The type of the errors that they return in Results, and
 * of those in `errors`.
 * @throws {TypeError | RangeError} At once, if an option is not allowed.
 */
export function batchOnQueue<A, T = unknown, E = never>(
  queue: BatchQueue,
  args: Iterable<A>,
  options?: QueueBatchOptions<E>,
): Promise<Tasks<A, T, E | Error>>;
export function batchOnQueue(
  queue: BatchQueue,
  args: Iterable<unknown>,
  options: QueueBatchOptions<unknown> = {},
): Promise<Tasks<unknown, unknown, unknown>> {
  const action = "queue batch";
  if (
    typeof queue?.addBulk !== "function" || typeof queue.getJob !== "function"
  ) {
    throw misuse(action, "queue", "a BullMQ Queue", queue);
  }
  if (typeof args?.[Symbol.iterator] !== "function") {
    throw misuse(action, "args", "iterable", args);
  }
  checkOptions(action, options, {
    id: TEXT,
    chunk: COUNT,
    continueOnError: SWITCH,
    glide: SWITCH,
    errors: [
      (set) => isObject(set) && typeof set.fromJSON === "function",
      "what defineErrors gives",
    ],
    signal: SIGNAL,
    onProgress: FUNCTION,
  });
  const continueOnError = continuesOnError(action, options);
  const { id = crypto.randomUUID(), errors, signal, onProgress } = options;
  const current = currentTrace();
  const trace = current &&
    {
      ...traceHeaders(),
      traceId: current.traceId,
      parentSpanId: current.spanId,
    };
  return (async () => {
    const list = [...args];
    // Enough jobs to keep many workers busy.
    const chunk = options.chunk ?? Math.min(Math.ceil(list.length / 256), 500);
    const codec = new ErrorCodec(Oops, errors);
    const collector = new Collector(list, codec, onProgress);
    // Nobody can resume a batch whose id is random.
    if (options.id === undefined) collector.answers = null;
    const request = { id, args: list, chunk, continueOnError, trace };
    return await new Producer(queue, request, collector, signal).run();
  })();
}
