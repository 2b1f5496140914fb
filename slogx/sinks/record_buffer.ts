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
  /** Is asked each time that holding would begin. */
  mayHold?: (() => boolean) | undefined;
  /** When records logged at `time` must be out, whatever the interval. */
  deadline?: ((time: number) => number) | undefined;
}

const URGENT = LEVELS.error;
// At 3 to 10 µs a write, records below this rate cost at most 1% of a core.
const LOAD_RECORDS = 100;
const LOAD_WINDOW_MS = 100;
/** Below this rate, the load is over. */
const LOAD_BYTES_PER_MS = 64;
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
  /** The intervals that have passed, and their bytes, since the load was judged. */
  #periodMs = 0;
  #periodBytes = 0;
  #windowEnd = 0;
  #windowRecords = 0;
  #closed = false;

  constructor(settings: RecordBufferSettings) {
    this.#settings = settings;
    if (settings.bufferBytes > 0) watchExit();
  }

  /** The hot path: no clock, timer or allocation while the record fits. */
  readonly write = (bytes: Uint8Array, level: number): void => {
    const end = this.#used + bytes.length;
    if (end > this.#limit || level >= URGENT) {
      return this.#writeSlowly(bytes, level);
    }
    this.#buffer.set(bytes, this.#used);
    this.#used = end;
  };

  /** Writes out the buffer, and what an outage has held up. */
  readonly flush = (): void => {
    this.drain();
    this.#settings.writer.retry();
  };

  /** Hands the buffer's records to the writer. */
  drain(): void {
    const used = this.#used;
    const since = this.#since;
    this.#used = 0;
    this.#since = Date.now();
    if (used === 0) return;
    this.#periodBytes += used;
    const { writer, report } = this.#settings;
    try {
      writer.send(this.#buffer.subarray(0, used), since, report);
    } catch (overflow) {
      this.#used = used; // The stack is full, and a later call may have room.
      throw overflow;
    }
  }

  /** Does the timer's work if it is late, as it is in a loop that never yields. */
  keepTime(): void {
    if (this.#limit === 0) return;
    const now = Date.now();
    // A clock that was set back says nothing of how long the records have waited.
    if (now < this.#due && now >= this.#since) return;
    this.#guard!.busy();
    this.#onInterval();
  }

  /** Flushes, and gives up its timer, its listeners and any backlog. */
  release(): Promise<void> {
    const released = this.#stopHolding();
    this.#settings.writer.giveUp();
    return released;
  }

  /** Releases for good: later records are written at once. */
  close(): Promise<void> {
    this.#closed = true;
    return this.release();
  }

  #writeSlowly(bytes: Uint8Array, level: number): void {
    const { bufferBytes, writer, report } = this.#settings;
    const holdable = level < URGENT && bytes.length <= bufferBytes;
    this.#guard?.busy();
    if (this.#limit > 0) this.drain();
    else if (holdable && this.#shouldHold()) this.#hold();
    if (holdable && this.#limit > 0) return this.write(bytes, level);
    writer.send(bytes, Date.now(), report);
  }

  // Holding makes signals wait for the event loop, and puts records at the mercy
  // of SIGKILL. That is worth it only where it saves time.
  #shouldHold(): boolean {
    if (this.#settings.onlyUnderLoad) {
      const now = performance.now();
      if (now >= this.#windowEnd) {
        this.#windowEnd = now + LOAD_WINDOW_MS;
        this.#windowRecords = 0;
      }
      if (++this.#windowRecords <= LOAD_RECORDS) return false;
      if (now < shutdownEnd || isTestRun()) return false;
    }
    return !this.#closed && !isEnding() && (this.#settings.mayHold?.() ?? true);
  }

  #hold(): void {
    this.#limit = this.#settings.bufferBytes;
    if (this.#buffer.length === 0) this.#buffer = new Uint8Array(this.#limit);
    this.#since = Date.now();
    this.#periodMs = this.#periodBytes = 0;
    this.#startTimer();
    addExitHook(this.#stopHolding);
    (this.#guard ??= signalGuard()).hold(this.#onSignal);
  }

  #startTimer(): void {
    const { flushIntervalMs, deadline, onlyUnderLoad } = this.#settings;
    const now = this.#since;
    this.#due = Math.min(now + flushIntervalMs, deadline?.(now) ?? Infinity);
    this.#cancelTimer?.();
    // A test with a fake clock moves only an interval that it has asked for.
    const timers = onlyUnderLoad ? REAL_TIMERS : globalThis;
    this.#cancelTimer = untrackedTimer(
      this.#onInterval,
      this.#due - now,
      timers,
    );
  }

  readonly #onInterval = (): void => {
    const { flushIntervalMs, onlyUnderLoad } = this.#settings;
    this.drain();
    // One short interval without a record is no sign that the load is over.
    this.#periodMs += Math.max(flushIntervalMs, 1);
    if (this.#periodMs < LOAD_WINDOW_MS) return this.#startTimer();
    const enough = onlyUnderLoad ? LOAD_BYTES_PER_MS * this.#periodMs : 1;
    if (this.#periodBytes >= enough) this.#hold();
    else this.#stopHolding();
  };

  /** A function of this buffer's own, since the guard tells holders apart by it. */
  readonly #onSignal = (): void => {
    shutdownEnd = performance.now() + SHUTDOWN_MS;
    interrupt();
  };

  readonly #stopHolding = async (): Promise<void> => {
    this.#limit = 0;
    this.#cancelTimer?.();
    removeExitHook(this.#stopHolding);
    this.drain();
    await this.#guard?.release(this.#onSignal);
  };
}
