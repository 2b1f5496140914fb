import { toError } from "../../rese/mod.ts";
import type { BatchQueue, QueueJob } from "./shapes.ts";

/** How ioredis, node-redis and pg word the loss of a connection, or a server that is starting. */
const CONNECTION_ERROR =
  /ECONN|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|EAI_AGAIN|LOADING|READONLY|CLUSTERDOWN|max retries per request|isn't writeable|(connection|socket) (is )?(closed|terminated)|terminating connection|database system is/i;

/** An error of any other kind is retried this many times. */
const RETRIES = 2;
const RETRY_MS = 200;

/** After an abort, how long a request may go unanswered. */
const PATIENCE_MS = 3000;

/** Requests that are sent together. */
export const MAX_WAVE = 256;

/** A job to add. */
export interface NewJob {
  id: string;
  name: string;
  data: unknown;
  delay?: number;
}

/** Waits for a time. */
export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Talks to the queue, and waits out a lost connection. Every request is safe to repeat. */
export class QueueClient {
  readonly #queue: BatchQueue;
  #askedAt: number | undefined;
  #isAbandoned = false;

  constructor(queue: BatchQueue) {
    this.#queue = queue;
  }

  /**
   * Awaits work that uses this client. After an abort, or once the queue is
   * closed, it rejects if a request gets no answer: ioredis holds requests while
   * it is offline, and pg never settles those that wait for a closed pool.
   */
  async unlessStuck(work: Promise<void>, signal?: AbortSignal): Promise<void> {
    let timer: ReturnType<typeof setInterval> | undefined;
    const stuck = new Promise<never>((_, reject) => {
      timer = setInterval(() => {
        if (!signal?.aborted && !this.#queue.closing) return;
        if (performance.now() - (this.#askedAt ?? Infinity) < PATIENCE_MS) {
          return;
        }
        this.#isAbandoned = true;
        reject(new Error(`The queue did not answer for ${PATIENCE_MS} ms`));
      }, RETRY_MS);
    });
    await Promise.race([work, stuck]).finally(() => clearInterval(timer));
  }

  async add(jobs: NewJob[]): Promise<void> {
    const bulk = jobs.map(({ id, name, data, delay }) => ({
      name,
      data,
      // These override the queue's defaults: each job must be added, run in order,
      // and stay until it is read.
      opts: {
        jobId: id,
        deduplication: undefined,
        lifo: false,
        removeOnComplete: false,
        removeOnFail: false,
        ...(delay && { delay }),
      },
    }));
    await this.request(() => this.#queue.addBulk(bulk));
  }

  get(ids: string[]): Promise<(QueueJob | undefined)[]> {
    return this.request(() =>
      Promise.all(ids.map((id) => this.#queue.getJob(id)))
    );
  }

  /** Removes jobs, and gives the ids of those that a worker has locked. */
  async remove(ids: string[]): Promise<string[]> {
    const locked: string[] = [];
    // The newest first, as Redis searches its waiting list from that end.
    for (let end = ids.length; end > 0; end -= MAX_WAVE) {
      const wave = ids.slice(Math.max(0, end - MAX_WAVE), end).reverse();
      const counts = await this.request(() =>
        Promise.all(wave.map((id) => this.#queue.remove(id)))
      );
      // PostgreSQL also counts 0 for a job that is already gone.
      const kept = wave.filter((_, i) => counts[i] === 0);
      const jobs = await this.get(kept);
      locked.push(...kept.filter((_, i) => jobs[i]));
    }
    return locked;
  }

  async request<T>(send: () => Promise<T>): Promise<T> {
    this.#askedAt = performance.now();
    try {
      for (let retries = 0; !this.#isAbandoned; await sleep(RETRY_MS)) {
        try {
          return await send();
        } catch (thrown) {
          if (this.#queue.closing) throw thrown;
          const { message, code } = toError(thrown) as Error & {
            code?: unknown;
          };
          if (
            !CONNECTION_ERROR.test(`${code} ${message}`) && ++retries > RETRIES
          ) throw thrown;
        }
      }
      throw new Error("The queue did not answer");
    } finally {
      this.#askedAt = undefined;
    }
  }
}
