import { addExitHook, isEnding, removeExitHook } from "../base/exit_hooks.ts";
import { errorCode } from "../base/system_errors.ts";
import { sleepSync, untrackedTimer } from "../base/timers.ts";

/** A file or a standard stream. */
export interface Destination {
  /**
   * Writes the first of `bytes`, which were logged at `time`, and returns how
   * many. It is called again with the rest. Throws what the system throws.
   */
  write(bytes: Uint8Array, time: number): number;
  /** Describes a failure of `write`. */
  describe(cause: unknown): string;
  /**
   * Whether a stalled reader is waited for, without a limit, at the end. A
   * standard stream is, since a notice of the loss may have no other way out.
   */
  readonly waitsAtEnd?: boolean;
}

/** Hears of a fault. */
export type Report = (
  message: string,
  cause: unknown,
  dropped?: number,
) => void;

/** Ends each record. */
export const NEWLINE = 0x0a;

/** The length of the whole records among the first `limit` bytes. */
export function recordsWithin(bytes: Uint8Array, limit: number): number {
  if (bytes.length <= limit) return bytes.length;
  return limit < 1 ? 0 : bytes.lastIndexOf(NEWLINE, limit - 1) + 1;
}

/** The length of the first record. */
export function firstRecordLength(bytes: Uint8Array): number {
  return bytes.indexOf(NEWLINE) + 1 || bytes.length;
}

const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
/** About what the runtime spends on a waiting batch, beside its bytes. */
const BATCH_OVERHEAD_BYTES = 256;
/** A pipe that takes nothing for this long is stalled, not just slow. */
const PATIENCE_MS = 1000;
// A busy logger fills a pipe in under half a millisecond, and its reader empties
// it faster still, so waiting a whole one would halve the speed.
const FIRST_NAP_MS = 0.05;
const RETRY_MS = 250;

interface Batch {
  bytes: Uint8Array;
  time: number;
}

/**
 * Gets records to a destination whole and in order. During an outage it keeps
 * the first few megabytes, and counts the records after those.
 */
export class RetryingWriter {
  readonly #destination: Destination;
  readonly #backlog: Batch[] = [];
  #backlogBytes = 0;
  #dropped = 0;
  #stalled = false;
  #failing = false;
  #cause: unknown;
  #report: Report | undefined;
  #cancelRetry: (() => void) | undefined;

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  /**
   * Writes whole records now, or else keeps a copy for later. It throws only if
   * the stack is too full for either. Bytes that come with no `report` are a
   * notice, which is kept even if the backlog is full.
   */
  send(bytes: Uint8Array, time: number, report?: Report): void {
    this.#report = report ?? this.#report;
    const written = this.retry() ? this.#write(bytes, time) : 0;
    if (written < bytes.length) {
      this.#keep(bytes.subarray(written), time, report);
    }
  }

  /** Tries to write the backlog, and returns true if none is left. */
  retry(isLast = false): boolean {
    if (!this.#failing) return true;
    let done = 0;
    for (const batch of this.#backlog) {
      const written = this.#write(batch.bytes, batch.time, isLast);
      batch.bytes = batch.bytes.subarray(written);
      this.#backlogBytes -= written;
      if (batch.bytes.length > 0) break;
      done++;
    }
    this.#backlog.splice(0, done);
    this.#backlogBytes -= done * BATCH_OVERHEAD_BYTES;
    if (this.#backlog.length > 0) return false;
    this.#endOutage();
    return true;
  }

  /** Tries the backlog one last time, and counts what is left as dropped. */
  giveUp(): void {
    this.#stalled = false;
    if (this.retry(true)) return;
    for (const { bytes } of this.#backlog.splice(0)) this.#drop(bytes);
    this.#backlogBytes = 0;
    this.#endOutage();
  }

  readonly #onExit = (final: boolean): void => {
    if (final) this.giveUp();
    else this.retry();
  };

  /** Returns how many of the bytes were written. */
  #write(bytes: Uint8Array, time: number, isLast = false): number {
    const destination = this.#destination;
    let written = 0;
    let waitedMs = 0;
    while (written < bytes.length) {
      try {
        const rest = written === 0 ? bytes : bytes.subarray(written);
        written += destination.write(rest, time);
        this.#stalled = false;
        waitedMs = 0;
      } catch (cause) {
        this.#cause = cause;
        if (errorCode(cause) !== "EAGAIN") break;
        const mustWait = destination.waitsAtEnd && (isLast || isEnding());
        if (this.#stalled && !mustWait) break;
        const start = performance.now();
        const napMs = Math.min(Math.max(waitedMs, FIRST_NAP_MS), 1);
        sleepSync(napMs);
        waitedMs += Math.max(napMs, performance.now() - start);
        this.#stalled = waitedMs >= PATIENCE_MS;
      }
    }
    return written;
  }

  #keep(bytes: Uint8Array, time: number, report: Report | undefined): void {
    addExitHook(this.#onExit);
    if (report && this.#backlogBytes >= MAX_BACKLOG_BYTES) this.#drop(bytes);
    else {
      this.#backlog.push({ bytes: new Uint8Array(bytes), time });
      this.#backlogBytes += bytes.length + BATCH_OVERHEAD_BYTES;
    }
    if (this.#failing) return;
    this.#failing = true;
    try {
      this.#retryLater();
      report?.(this.#destination.describe(this.#cause), this.#cause);
    } catch {
      // The stack is full. The next write, or the exit, tries the backlog.
    }
  }

  #drop(bytes: Uint8Array): void {
    for (let at = -1; (at = bytes.indexOf(NEWLINE, at + 1)) >= 0;) {
      this.#dropped++;
    }
  }

  #retryLater(): void {
    this.#cancelRetry = untrackedTimer(() => {
      if (!this.retry()) this.#retryLater();
    }, RETRY_MS);
  }

  #endOutage(): void {
    const dropped = this.#dropped;
    this.#dropped = 0;
    this.#failing = false;
    this.#cancelRetry?.();
    removeExitHook(this.#onExit);
    if (dropped === 0) return;
    this.#report?.(
      `Dropped ${dropped} log record${dropped === 1 ? "" : "s"}. ` +
        this.#destination.describe(this.#cause),
      this.#cause,
      dropped,
    );
  }
}
