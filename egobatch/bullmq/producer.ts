/**
 * The caller's side of a batch: adds the jobs, reads them until each has
 * finished, and removes them.
 *
 * It polls, because BullMQ's events are trimmed on Redis and can be missed on
 * PostgreSQL.
 *
 * @module
 */
import { show } from "../../_internal/show.ts";
import { toError } from "../../rese/mod.ts";
import type { Tasks } from "../tasks.ts";
import { type Chunk, split } from "./chunks.ts";
import type { Collector } from "./collector.ts";
import {
  type ChunkData,
  type ChunkResult,
  read,
  STOP_CHECK_MS,
} from "./protocol.ts";
import { MAX_WAVE, QueueClient, sleep } from "./queue_client.ts";
import type { BatchQueue, QueueJob } from "./shapes.ts";
import { type BatchRequest, IdConflict, StoredBatch } from "./stored_batch.ts";

/** The pause between polls is this share of the time so far, within bounds. */
const POLL_SHARE = 0.02;
const MIN_POLL_MS = 10;
const MAX_POLL_MS = 250;

/** The fewest jobs that a poll reads at once. */
const MIN_WAVE = 4;

/** After a stop, how often to look for jobs whose worker has died. */
const ORPHAN_CHECK_MS = 1000;

/** The numbers of chunks that have not finished, by their state. */
type Unfinished = Record<"lost" | "waiting" | "started", number[]>;

/** Runs one batch on a queue. */
export class Producer {
  readonly #client: QueueClient;
  readonly #request: BatchRequest;
  readonly #collector: Collector;
  readonly #signal: AbortSignal | undefined;
  #stored!: StoredBatch;
  /** The numbers of the chunks that have not been read as finished, in order. */
  #pending: number[] = [];
  #lastCollected = 0;
  #hasAllOutcomes = false;

  constructor(
    queue: BatchQueue,
    request: BatchRequest,
    collector: Collector,
    signal?: AbortSignal,
  ) {
    this.#client = new QueueClient(queue);
    this.#request = request;
    this.#collector = collector;
    this.#signal = signal;
  }

  async run(): Promise<Tasks<unknown, unknown, unknown>> {
    const { id, args, chunk } = this.#request;
    const chunks = split(args, chunk);
    try {
      await this.#client.unlessStuck(this.#drive(chunks), this.#signal);
    } catch (cause) {
      if (cause instanceof IdConflict) throw new Error(cause.message);
      if (!this.#hasAllOutcomes && !this.#signal?.aborted) {
        const { message } = toError(cause);
        throw new Error(
          `Cannot run batch ${show(id)} as the queue failed: ${message}`,
          { cause },
        );
      }
      console.error(
        `Batch ${show(id)} has ended, but may have left jobs in the queue:`,
        cause,
      );
    }
    return this.#collector.finish(this.#signal);
  }

  async #drive(chunks: Chunk[]): Promise<void> {
    const stored = await StoredBatch.open(this.#client, this.#request, chunks);
    this.#stored = stored;
    this.#pending = stored.chunks.map((_, n) => n);
    await this.#add().catch(async (error) => {
      // A new batch that the queue refuses must not keep its id or half of its jobs.
      if (!stored.isResumed) await stored.remove().catch(() => {});
      throw error;
    });
    const startedAt = performance.now();
    while (this.#pending.length > 0 && !this.#isStopping()) {
      const pauseMs = (performance.now() - startedAt) * POLL_SHARE;
      await sleep(Math.min(Math.max(pauseMs, MIN_POLL_MS), MAX_POLL_MS));
      const isAnyLost = await this.#poll();
      if (!isAnyLost) continue;
      await stored.refresh();
      await this.#add();
    }
    if (this.#pending.length > 0) {
      await stored.announce(this.#signal?.aborted ? "cancelled" : "failed");
      await this.#windDown();
    }
    this.#hasAllOutcomes = true;
    await stored.keep(this.#signal?.aborted ? null : this.#collector.answers);
    await stored.leave();
    await stored.remove();
  }

  #isStopping(): boolean {
    const { sawStop, hasFailure } = this.#collector;
    return !!this.#stored.stop || !!this.#signal?.aborted || sawStop ||
      hasFailure && !this.#request.continueOnError;
  }

  /** Adds the pending jobs, unless another producer has stopped or ended the batch. */
  async #add(): Promise<void> {
    const stored = this.#stored;
    if (stored.answers) {
      const pending = new Set(this.#pending.splice(0));
      for (const [n, answer] of stored.answers) {
        if (pending.has(n)) this.#collector.collect(n, stored.chunks, answer);
      }
    } else if (!this.#isStopping()) {
      await stored.add(this.#pending, this.#request.trace, this.#signal);
    }
  }

  /**
   * Collects finished jobs, and tells whether the queue has lost one. Workers
   * take jobs in order, so it reads only as far as the first that still waits.
   */
  async #poll(): Promise<boolean> {
    const left: Unfinished = { lost: [], waiting: [], started: [] };
    const { lost, waiting, started } = left;
    let count = 0;
    while (count < this.#pending.length && lost.length + waiting.length === 0) {
      // Reading a waiting job is wasted, so the waves grow slowly from the last poll's count.
      const size = Math.min(
        Math.max(count === 0 ? this.#lastCollected : count >> 1, MIN_WAVE),
        MAX_WAVE,
      );
      const wave = this.#pending.slice(count, count + size);
      count += wave.length;
      await this.#read(wave, left);
    }
    const unfinished = started.concat(waiting, lost).sort((a, b) => a - b);
    this.#lastCollected = count - unfinished.length;
    this.#pending = unfinished.concat(this.#pending.slice(count));
    return lost.length > 0;
  }

  /** After a stop, removes the waiting jobs and waits for the started ones. */
  async #windDown(): Promise<void> {
    for (let turn = 1; this.#pending.length > 0; turn++) {
      // After the first pause, a job that a worker takes runs no task.
      await sleep(STOP_CHECK_MS);
      const left: Unfinished = { lost: [], waiting: [], started: [] };
      while (this.#pending.length > 0) {
        await this.#read(this.#pending.splice(-MAX_WAVE), left, true);
        await this.#remove(left.waiting.splice(0));
      }
      this.#pending = left.started;
      // Only a job whose lock has expired can be removed.
      if (turn * STOP_CHECK_MS % ORPHAN_CHECK_MS === 0) {
        await this.#remove(left.started);
      }
    }
  }

  /** Collects those of the jobs that have finished, and adds the rest to `left`. */
  async #read(
    numbers: number[],
    left: Unfinished,
    isStopped = false,
  ): Promise<void> {
    const stored = this.#stored;
    await stored.showAlive();
    const jobs = await this.#client.get(numbers.map((n) => stored.chunkId(n)));
    for (const [i, n] of numbers.entries()) {
      const job = jobs[i];
      if (!job) left.lost.push(n);
      else if (
        job.finishedOn || hasAnswer(job, isStopped) && await this.#remove([n])
      ) {
        const { outcomes } = read<ChunkResult>(job.data, "outcomes") ??
          read<ChunkResult>(job.returnvalue, "outcomes") ?? {};
        const again = job.finishedOn
          ? undefined
          : (job.data as ChunkData).again;
        const failedReason = outcomes ? undefined : job.failedReason;
        const answer = { outcomes, again, failedReason };
        this.#collector.collect(n, stored.chunks, answer);
      } else left[job.processedOn ? "started" : "waiting"].push(n);
    }
  }

  /** Removes jobs, and tells whether no worker had locked any of them. */
  async #remove(numbers: number[]): Promise<boolean> {
    const ids = numbers.map((n) => this.#stored.chunkId(n));
    return (await this.#client.remove(ids)).length === 0;
  }
}

/**
 * Tells whether a job that has not finished has all the outcomes that it will
 * get. After a stop, one that waits for another attempt has. So has one that
 * has run, but keeps losing its lock: if its results take longer to load than
 * the lock lasts, BullMQ can neither complete it nor fail it.
 */
function hasAnswer(job: QueueJob, isStopped: boolean): boolean {
  const data = read<ChunkData>(job.data, "outcomes");
  return data?.again ? isStopped : !!data && (job.stalledCounter ?? 0) > 1;
}
