import { readEnv } from "../../_internal/runtime.ts";
import {
  addExitHook,
  interrupt,
  isEnding,
  removeExitHook,
  watchExit,
} from "../base/exit_hooks.ts";
import { LEVELS } from "../base/level.ts";
import { REAL_TIMERS, untrackedTimer } from "../base/timers.ts";
import type { Report, RetryingWriter } from "./retrying_writer.ts";
import { type SignalGuard, signalGuard } from "./signal_guard.ts";

/** Settings of a {@linkcode RecordBuffer}. */
export interface RecordBufferSettings {
  writer: RetryingWriter;
  report: Report;
  bufferBytes: number;
  flushIntervalMs: number;
  /** Holds records only while they come fast. */
  onlyUnderLoad?: boolean;
  /** When records logged at `time` must be out, whatever the interval. */
  deadline?: ((time: number) => number) | undefined;
}

const URGENT = LEVELS.error;
// At 3 to 10 µs a write, records below this rate cost at most 1% of a core.
const LOAD_RECORDS = 100;
const LOAD_WINDOW_MS = 100;
/** A handler of a signal may take this long, and then raise the signal again. */
const SHUTDOWN_MS = 60_000;

let shutdownEnd = -Infinity;
let underTest: boolean | undefined;

/** `bun test` and Jest's workers, which set this variable, end with no exit event. */
function isTestRun(): boolean {
  return underTest ??= readEnv("NODE_ENV") === "test";
}

/**
 * Gathers records into large writes. While it holds any, a timer, an exit hook
 * and the signal guard see to it that they get out; at other times it has none.
 */
export class RecordBuffer {
  readonly #settings: RecordBufferSettings;
  /** Allocated at first use, which a quiet program never reaches. */
  #buffer = new Uint8Array();
  #used = 0;
  /** The size of the buffer while holding, else 0, so that one test covers both. */
  #limit = 0;
  /** When the buffer began to fill. */
  #since = 0;
  /** When the timer is due. */
  #due = 0;
  #cancelTimer: (() => void) | undefined;
  #guard: SignalGuard | undefined;
  /** Settles once the guard has let go of the signals. */
  #released: Promise<void> | undefined;
  /** When the count of the records began, by which the load is judged. */
  #countedFrom = -Infinity;
  #count = 0;
  /** Until then, a load goes on without a new count. */
  #loadEnd = -Infinity;
  #closed = false;

  constructor(settings: RecordBufferSettings) {
    this.#settings = settings;
    if (settings.bufferBytes > 0) watchExit();
  }

  /** The hot path: no clock, timer or allocation while the record fits. */
  readonly write = (bytes: Uint8Array, level: number): void => {
    this.#count++;
    const end = this.#used + bytes.length;
    if (end > this.#limit || level >= URGENT) {
      return this.#writeSlowly(bytes, level);
    }
    this.#buffer.set(bytes, this.#used);
    this.#used = end;
  };

  /** Writes out the buffer, and what an outage has held up. */
  readonly flush = (): void => {
    this.#stopHolding();
    this.#settings.writer.retry();
  };

  /** Does the timer's work if it is late, as it is in a loop that never yields. */
  keepTime(): void {
    if (this.#limit === 0) return;
    const now = Date.now();
    // A clock that was set back says nothing of how long the records have waited.
    if (now < this.#due && now >= this.#since) return;
    this.#guard!.busy();
    this.#stopHolding();
  }

  /** Flushes, and gives up any backlog. Later records are written at once. */
  close(): Promise<void> {
    this.#closed = true;
    this.#stopHolding();
    this.#settings.writer.giveUp();
    return this.#released ?? Promise.resolve();
  }

  #writeSlowly(bytes: Uint8Array, level: number): void {
    const { bufferBytes, writer, report } = this.#settings;
    this.#guard?.busy();
    if (level >= URGENT || bytes.length > bufferBytes) this.#stopHolding();
    else if (this.#limit > 0) this.#drain(bufferBytes);
    else if (this.#shouldHold()) this.#hold();
    if (this.#limit > 0) this.write(bytes, level);
    else writer.send(bytes, Date.now(), report);
  }

  // Holding makes signals wait for the event loop, and puts records at the mercy
  // of SIGKILL. That is worth it only where it saves time.
  #shouldHold(): boolean {
    if (this.#settings.onlyUnderLoad) {
      const now = performance.now();
      if (now >= this.#countedFrom + LOAD_WINDOW_MS) {
        this.#countedFrom = now;
        this.#count = 1;
      }
      if (this.#count <= LOAD_RECORDS && now >= this.#loadEnd) return false;
      if (now < shutdownEnd || isTestRun()) return false;
    }
    return !this.#closed && !isEnding();
  }

  #hold(): void {
    const { bufferBytes, flushIntervalMs, deadline } = this.#settings;
    if (this.#buffer.length === 0) this.#buffer = new Uint8Array(bufferBytes);
    const now = this.#since = Date.now();
    this.#due = Math.min(now + flushIntervalMs, deadline?.(now) ?? Infinity);
    this.#cancelTimer = untrackedTimer(
      this.#stopHolding,
      this.#due - now,
      // A test with a fake clock moves only an interval that it has asked for.
      this.#settings.onlyUnderLoad ? REAL_TIMERS : globalThis,
    );
    addExitHook(this.#stopHolding);
    (this.#guard ??= signalGuard()).hold(this.#onSignal);
    this.#limit = bufferBytes;
  }

  /** Writes the buffer's records, and goes on with this limit. */
  #drain(limit: number): void {
    const { writer, report, bufferBytes } = this.#settings;
    const used = this.#used;
    const since = this.#since;
    const records = this.#buffer.subarray(0, used);
    this.#since = Date.now();
    // First, since `onError` may log.
    this.#used = 0;
    this.#limit = limit;
    try {
      writer.send(records, since, report);
    } catch (overflow) {
      this.#used = used; // The stack is full, and a later call may have room.
      this.#limit = bufferBytes;
      throw overflow;
    }
  }

  readonly #stopHolding = (): void => {
    if (this.#limit === 0) return;
    this.#drain(0);
    this.#cancelTimer!();
    removeExitHook(this.#stopHolding);
    this.#released = this.#guard!.release(this.#onSignal);
    // Under steady load the next record is held too, so the listeners stay.
    const now = performance.now();
    const windows = (now - this.#countedFrom) / LOAD_WINDOW_MS;
    if (windows >= 1 && this.#count > windows * LOAD_RECORDS) {
      this.#loadEnd = now + LOAD_WINDOW_MS;
    }
  };

  /** A function of this buffer's own, since the guard tells holders apart by it. */
  readonly #onSignal = (): void => {
    shutdownEnd = performance.now() + SHUTDOWN_MS;
    interrupt();
  };
}
