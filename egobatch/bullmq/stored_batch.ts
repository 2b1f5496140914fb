import { show } from "../../_internal/show.ts";
import { type Chunk, fingerprintOf, hash, split } from "./chunks.ts";
import { MAX_BYTES } from "./json_check.ts";
import {
  type Answer,
  type ChunkData,
  FORMAT,
  type Manifest,
  type ProducerData,
  read,
  type Stop,
  STOP_CHECK_MS,
  stopOf,
  type TraceParent,
} from "./protocol.ts";
import {
  MAX_WAVE,
  type NewJob,
  type QueueClient,
  sleep,
} from "./queue_client.ts";
import type { QueueJob } from "./shapes.ts";

/** What a caller asks of a batch. */
export interface BatchRequest {
  id: string;
  args: unknown[];
  chunk: number;
  continueOnError: boolean;
  trace: TraceParent | undefined;
}

/** Thrown when an id belongs to another batch. */
export class IdConflict extends Error {}

/** A producer that has been silent for this long counts as dead. */
const ALIVE_MS = 3000;

/** How often a job may be missing straight after it was added. */
const MAX_MISSES = 10;

/** The jobs of one batch in the queue. Several producers may share them. */
export class StoredBatch {
  chunks: readonly Chunk[] = [];
  /** Whether an earlier call began this batch. */
  isResumed = false;
  /** The stop and the manifest's answers, as `refresh` last read them. */
  stop: Stop["stop"] | undefined;
  answers: Manifest["answers"];
  readonly #client: QueueClient;
  readonly #manifestId: string;
  readonly #manifest: Manifest;
  /** The job whose progress is the stop. */
  readonly #stopId: string;
  /** The number of this producer's job, and that job. */
  #place = 0;
  #job: QueueJob | undefined;
  readonly #producer: ProducerData;

  private constructor(client: QueueClient, id: string, manifest: Manifest) {
    const { run, revision } = manifest;
    this.#client = client;
    this.#manifestId = id;
    this.#manifest = manifest;
    this.#stopId = revision ? this.#producerId(0) : id;
    const producer = crypto.randomUUID();
    this.#producer = { surekit: FORMAT, run, producer, aliveAt: Date.now() };
  }

  /** Stores the manifest of a new batch, or joins an unfinished one. */
  static async open(
    client: QueueClient,
    { id, args, chunk, continueOnError }: BatchRequest,
    chunks: Chunk[],
  ): Promise<StoredBatch> {
    // A hash, as BullMQ refuses ids such as `a:1`.
    const manifestId = `batch-${await hash(JSON.stringify(id))}`;
    const fingerprint = await fingerprintOf(chunks);
    const refuse = (why: string) =>
      new IdConflict(
        `Cannot resume batch ${
          show(id)
        } as it was started ${why}, or use another id`,
      );
    while (true) {
      const run = crypto.randomUUID();
      const own: Manifest = {
        surekit: FORMAT,
        revision: 2,
        run,
        fingerprint,
        chunk,
        chunks: chunks.length,
        continueOnError,
      };
      const job = await claim(client, delayed("manifest", manifestId, own));
      const found = read<Manifest>(job.data, "fingerprint");
      if (!found) {
        throw refuse(
          "by another version of batchOnQueue: finish it with that one",
        );
      }
      const stored = new StoredBatch(client, manifestId, found);
      stored.isResumed = found.run !== run;
      if (!stored.isResumed || await stored.#isWanted()) {
        stored.chunks = stored.isResumed
          ? split(args, found.chunk, !found.revision)
          : chunks;
        if (
          stored.isResumed &&
          found.fingerprint !== await fingerprintOf(stored.chunks)
        ) throw refuse("with other arguments: pass the same ones");
        if (found.continueOnError !== continueOnError) {
          throw refuse(
            `with "continueOnError" ${found.continueOnError}: pass the same`,
          );
        }
        await stored.#join();
        // A producer that is ending has either seen this one, or left the answers.
        if (await stored.#isWanted()) return stored;
      }
      await stored.leave();
      await stored.remove();
    }
  }

  /**
   * The id of the job of the `n`th chunk. It holds the run, so that a worker
   * that comes back after it lost its lock cannot write to a later batch.
   */
  chunkId(n: number): string {
    const { revision, run, fingerprint } = this.#manifest;
    const part = revision ? run.slice(-12) : fingerprint.slice(0, 12);
    return `${this.#manifestId}-${part}-${n}`;
  }

  /** Reads `stop` and `answers`, and gives the manifest if it is this batch's. */
  async refresh(): Promise<QueueJob | undefined> {
    const [job, stop] = await this.#client.get([
      this.#manifestId,
      this.#stopId,
    ]);
    const manifest = read<Manifest>(job?.data, "fingerprint");
    const isOwn = manifest?.run === this.#manifest.run;
    this.stop = stopOf(stop?.progress);
    this.answers = isOwn ? manifest.answers : undefined;
    return isOwn ? job : undefined;
  }

  /** Adds those of the chunks that the queue does not have, a few megabytes at a time. */
  async add(
    numbers: readonly number[],
    trace: TraceParent | undefined,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const { run, continueOnError } = this.#manifest;
    const manifestId = this.#stopId;
    const common = { manifestId, run, continueOnError, trace };
    let jobs = this.#delayedJobs();
    let bytes = 0;
    for (const n of numbers) {
      if (signal?.aborted) return;
      const { start, args } = this.chunks[n]!;
      const data: ChunkData = { surekit: FORMAT, ...common, start, args };
      jobs.push({ id: this.chunkId(n), name: "chunk", data });
      bytes += args.length;
      const isFull = jobs.length >= MAX_WAVE || bytes >= 4 * MAX_BYTES;
      if (!isFull && n !== numbers.at(-1)) continue;
      await this.#client.add(jobs);
      await this.showAlive();
      [jobs, bytes] = [[], 0];
    }
  }

  /** Keeps other producers from removing the jobs. To be called often. */
  async showAlive(): Promise<void> {
    const now = Date.now();
    if (Math.abs(now - this.#producer.aliveAt) < ALIVE_MS / 6) return;
    await this.#setAliveAt(now);
  }

  /** Tells the workers and the other producers to stop. */
  async announce(stop: Stop["stop"]): Promise<void> {
    await this.#client.add(this.#delayedJobs());
    const [job] = await this.#client.get([this.#stopId]);
    if (stopOf(job?.progress) === "cancelled") return;
    await this.#client.request(async () => await job?.updateProgress({ stop }));
  }

  /** Puts the answers in the manifest, for a call that comes while the jobs are removed. */
  async keep(answers: [number, Answer][] | null): Promise<void> {
    const job = await this.refresh();
    if (this.answers !== undefined) return;
    const data: Manifest = { ...this.#manifest, answers };
    // If it fails, the batch has ended all the same.
    await this.#client.request(async () =>
      await job?.updateData(data).catch(() => {})
    );
  }

  /** Waits until no living producer still reads the chunks. */
  async leave(): Promise<void> {
    await this.#setAliveAt(0);
    const isAlive = ({ aliveAt }: ProducerData) =>
      Math.abs(Date.now() - aliveAt) < ALIVE_MS;
    while ((await this.#producers()).some(isAlive)) await sleep(STOP_CHECK_MS);
  }

  /** Removes every job. The manifest goes last, so that a later call can finish this. */
  async remove(): Promise<void> {
    const ids = (length: number, idOf: (n: number) => string) =>
      Array.from({ length }, (_, n) => idOf(n));
    await this.#removeAll(ids(this.#manifest.chunks, (n) => this.chunkId(n)));
    const count = Math.max((await this.#producers()).length, this.#place + 1);
    await this.#removeAll(ids(count, (n) => this.#producerId(n)));
    if (await this.refresh()) await this.#removeAll([this.#manifestId]);
  }

  /** False if the batch is over, and all that is left is to remove it. */
  async #isWanted(): Promise<boolean> {
    const manifest = await this.refresh();
    return !!manifest && this.stop !== "cancelled" && this.answers !== null;
  }

  /** Takes the first producer's job that no other producer has. */
  async #join(): Promise<void> {
    for (;; this.#place++) {
      const job = await claim(this.#client, this.#producerJob(this.#place));
      if ((job.data as ProducerData).producer === this.#producer.producer) {
        return void (this.#job = job);
      }
    }
  }

  async #setAliveAt(time: number): Promise<void> {
    this.#producer.aliveAt = time;
    // It fails if the queue has lost the job, which `add` then restores.
    await this.#client.request(async () =>
      await this.#job?.updateData(this.#producer).catch(() => {})
    );
  }

  /** All that have joined, with this one as if it had left. */
  async #producers(): Promise<ProducerData[]> {
    const all: ProducerData[] = [];
    while (true) {
      const [job] = await this.#client.get([this.#producerId(all.length)]);
      if (!job) return all;
      const data = job.data as ProducerData;
      all.push(
        data.producer === this.#producer.producer ? this.#producer : data,
      );
    }
  }

  async #removeAll(ids: string[]): Promise<void> {
    while ((ids = await this.#client.remove(ids)).length > 0) {
      await sleep(STOP_CHECK_MS);
    }
  }

  #producerId(n: number): string {
    return `${this.#manifestId}-${this.#manifest.run.slice(-12)}-producer-${n}`;
  }

  #producerJob(n: number): NewJob {
    return delayed("producer", this.#producerId(n), this.#producer);
  }

  /** The jobs beside the chunks, in case the queue has lost them. */
  #delayedJobs(): NewJob[] {
    return [
      delayed("manifest", this.#manifestId, this.#manifest),
      ...Array.from(
        { length: this.#place + 1 },
        (_, n) => this.#producerJob(n),
      ),
    ];
  }
}

function delayed(name: string, id: string, data: object): NewJob {
  return { id, name, data, delay: 20 * 365 * 86_400_000 };
}

/** Adds a job and reads it. If two calls race, the first add wins and both get its job. */
async function claim(client: QueueClient, job: NewJob): Promise<QueueJob> {
  for (let misses = 0; misses < MAX_MISSES; misses++) {
    await client.add([job]);
    const [found] = await client.get([job.id]);
    if (found) return found;
  }
  // Under a `keyPrefix` the job is stored, but not where BullMQ reads it.
  await client.remove([job.id]);
  throw new Error(
    `it does not find a job that it has just added. A default "parent" must exist, and BullMQ cannot use ioredis's "keyPrefix": use the queue's "prefix"`,
  );
}
