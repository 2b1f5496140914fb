// Holds encoded records, and sends them in order, one batch at a time.
import type { Oops } from "../../oops/mod.ts";
import { toError } from "../../rese/mod.ts";
import {
  addBeforeExitHook,
  removeBeforeExitHook,
  watchBeforeExit,
} from "../base/before_exit_hooks.ts";
import { outsideContext } from "../base/context_store.ts";
import { addExitHook, removeExitHook } from "../base/exit_hooks.ts";
import { backgroundTimer } from "../base/timers.ts";
import { type Encoded, encodeRequest } from "./encode.ts";
import { Losses } from "./losses.ts";
import { gzip, PARTIAL, type Post, poster } from "./request.ts";
import type { Settings } from "./settings.ts";

const MAX_BACKOFF_MS = 30_000;
/** A wait grows by up to this share, so that processes do not wake together. */
const JITTER = 0.25;
/** A fault that passes within so many attempts is not worth a report. */
const QUIET_ATTEMPTS = 2;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A flush that is under way. */
interface Flush {
  /** How many of the records that it waits for are still held. */
  left: number;
  /** The one timer here that keeps the process alive. */
  timer?: ReturnType<typeof setTimeout>;
  end(): void;
}

/** The records or the spans on their way to the collector. */
export class Queue {
  readonly losses: Losses;
  readonly #settings: Settings;
  readonly #post: Post;
  readonly #flushes = new Set<Flush>();
  readonly #stop = new AbortController();
  /** Oldest first. A batch stays here until its fate is known. */
  #held: Encoded[] = [];
  #bytes = 0;
  #running = false;
  #closing: Promise<void> | undefined;
  /** Ends the wait that the sender is in, if it is of this kind. */
  #wake: { [Kind in "filling" | "backoff" | "throttled"]?: () => void } = {};
  /** Why the first batch is still here. */
  #fault: Oops | undefined;
  #gaveUpAtEnd = false;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#post = poster(settings);
    this.losses = new Losses(
      settings.report,
      settings.signal === "logs" ? "record" : "span",
    );
    watchBeforeExit();
  }

  /** Takes a record, and spares its encoding if there can be no room for it. */
  add(encode: () => Encoded): void {
    const { maxQueueRecords, maxQueueBytes } = this.#settings;
    addExitHook(this.#atExit);
    if (this.#closing) return this.#refuse("the handler is closed");
    if (this.#held.length >= maxQueueRecords) {
      return this.#refuse(
        `the queue is full at ${maxQueueRecords} ${this.losses.noun}s`,
      );
    }
    const record = encode();
    if (this.#bytes + record.bytes > maxQueueBytes) {
      return this.#refuse(`the queue is full at ${maxQueueBytes} bytes`);
    }
    this.#held.push(record);
    this.#bytes += record.bytes;
    if (!this.#gaveUpAtEnd) addBeforeExitHook(this.#atNaturalEnd);
    // The loop also sends the records of other requests than the one that starts it.
    if (!this.#running) outsideContext(() => this.#run());
    else if (this.#isBatchFull()) this.#wake.filling?.();
  }

  /** Settles when what is held now is gone, or the collector takes too long. */
  flush(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#held.length === 0) return resolve();
      const flush: Flush = {
        left: this.#held.length,
        end: () => {
          clearTimeout(flush.timer);
          this.#flushes.delete(flush);
          resolve();
        },
      };
      this.#flushes.add(flush);
      this.#restartTimer(flush);
      (this.#wake.filling ?? this.#wake.backoff)?.();
    });
  }

  /** Flushes, and gives up what is left. */
  close(): Promise<void> {
    return this.#closing ??= this.flush().then(() => this.#giveUp("at close"));
  }

  #refuse(why: string): void {
    this.losses.add(1, why, `dropping ${this.losses.noun}s as ${why}`);
  }

  #isBatchFull(): boolean {
    const { maxBatchRecords, maxBatchBytes, maxQueueRecords, maxQueueBytes } =
      this.#settings;
    return this.#held.length >=
        Math.min(maxBatchRecords, maxQueueRecords / 2) ||
      this.#bytes >= Math.min(maxBatchBytes, maxQueueBytes / 2);
  }

  /** How much longer the next batch may wait for more records. */
  #fillingMs(): number {
    if (this.#flushes.size > 0 || this.#isBatchFull()) return 0;
    const ageMs = Math.max(Date.now() - this.#held[0]!.at, 0);
    return this.#settings.flushIntervalMs - ageMs;
  }

  async #run(): Promise<void> {
    this.#running = true;
    while (this.#held.length > 0) {
      // Even with no wait, the work is done outside the log call.
      await this.#wait("filling", this.#fillingMs());
      const batch = this.#nextBatch();
      const fault = await this.#export(batch).catch(toError);
      if (this.#stop.signal.aborted) return;
      this.#settle(batch, fault);
    }
    this.#running = false;
    this.#unhook();
  }

  #nextBatch(): Encoded[] {
    const { maxBatchRecords, maxBatchBytes } = this.#settings;
    let bytes = 0;
    return this.#held.slice(0, maxBatchRecords).filter((record, index) =>
      (bytes += record.bytes) <= maxBatchBytes || index === 0
    );
  }

  /** Sends a batch until it is taken, is refused for good, or runs out of time. */
  async #export(batch: Encoded[]): Promise<Oops | undefined> {
    const { compress, timeoutMs, totalTimeoutMs } = this.#settings;
    const json = encodeRequest(batch, this.#settings);
    const body = compress ? await gzip(json) : json;
    const deadline = Date.now() + totalTimeoutMs;
    let leftMs = totalTimeoutMs;
    for (let attempt = 1;; attempt++) {
      const limitMs = Math.min(timeoutMs, leftMs);
      const oops = await this.#post(body, limitMs, this.#stop.signal);
      if (!oops?.retryable) return oops;
      this.#fault = oops;
      if (attempt > QUIET_ATTEMPTS) this.#note(0, oops, "; retrying");
      // A flush may cut a backoff short, but not a wait that the server asked for.
      const kind = oops.waitMs > 0 ? "throttled" : "backoff";
      const waitMs = (oops.waitMs || this.#backoffMs(attempt)) *
        (1 + Math.random() * JITTER);
      await this.#wait(kind, Math.min(waitMs, deadline - Date.now()));
      leftMs = deadline - Date.now();
      if (leftMs <= 0) return oops;
    }
  }

  #backoffMs(attempt: number): number {
    const { retryWaitMs } = this.#settings;
    // A flush has no time for the long waits of an outage that may be over.
    const doublings = Math.min(attempt - 1, this.#flushes.size > 0 ? 1 : 20);
    const maxMs = Math.max(MAX_BACKOFF_MS, retryWaitMs);
    return Math.min(retryWaitMs * 2 ** doublings, maxMs);
  }

  #settle(batch: Encoded[], fault: Partial<Oops> & Error | undefined): void {
    this.#held.splice(0, batch.length);
    for (const { bytes } of batch) this.#bytes -= bytes;
    this.#fault = undefined;
    const partial = fault?.reason === PARTIAL;
    if (fault !== undefined) {
      const dropped = partial ? fault.details as number : Infinity;
      this.#note(Math.min(dropped, batch.length), fault);
    } else if (!this.#isBatchFull()) this.losses.recovered();
    const taken = fault === undefined || partial;
    if (taken) {
      this.#gaveUpAtEnd = false;
      addBeforeExitHook(this.#atNaturalEnd);
    }
    for (const flush of this.#flushes) {
      flush.left -= batch.length;
      if (flush.left <= 0) flush.end();
      else if (taken) this.#restartTimer(flush);
    }
  }

  #note(dropped: number, fault: Partial<Oops> & Error, more = ""): void {
    const kind = `${fault.status} ${fault.reason}`;
    this.losses.add(dropped, kind, fault.message + more, fault);
  }

  #restartTimer(flush: Flush): void {
    clearTimeout(flush.timer);
    flush.timer = setTimeout(flush.end, this.#settings.flushTimeoutMs);
  }

  #wait(kind: "filling" | "backoff" | "throttled", ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (ms <= 0 || this.#stop.signal.aborted) return resolve();
      const wake = () => {
        clearTimeout(timer);
        this.#wake = {};
        resolve();
      };
      // A timer can fire a millisecond early, and a server says "not sooner".
      const timer = backgroundTimer(wake, Math.min(ms + 1, MAX_TIMER_MS));
      this.#wake = { [kind]: wake };
    });
  }

  #giveUp(when: string): void {
    const unsent = this.#held.length;
    this.#held = [];
    this.#stop.abort();
    Object.values(this.#wake)[0]?.();
    for (const flush of this.#flushes) flush.end();
    if (this.#fault) this.#note(0, this.#fault);
    this.losses.tell(unsent, when);
    this.#unhook();
  }

  #unhook(): void {
    removeBeforeExitHook(this.#atNaturalEnd);
    if (!this.losses.hasUntold) removeExitHook(this.#atExit);
  }

  readonly #atNaturalEnd = (): void => {
    // Until a batch is taken, no record brings another wait: `onError` may log.
    this.#gaveUpAtEnd = true;
    this.flush();
  };

  readonly #atExit = (final: boolean): void => {
    if (final) this.#giveUp("at exit");
  };
}
