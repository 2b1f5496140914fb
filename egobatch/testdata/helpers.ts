import { mock } from "node:test";
import { setImmediate } from "node:timers";

/** The integers from 0 up to, but not including, `length`. */
export const range = (length: number) => Array.from({ length }, (_, i) => i);

/** A promise that never settles. */
export const never = () => new Promise<never>(() => {});

/** Resolves once every pending microtask has run, on any clock. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));

/** Waits for a time, or rejects when the signal is aborted. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const timer = setTimeout(resolve, ms);
    signal?.addEventListener("abort", () => {
      clearTimeout(timer);
      reject(signal.reason);
    });
  });
}

/** Rejects when the signal is aborted, and not before. */
export const untilAborted = (signal: AbortSignal) => sleep(60_000, signal);

/** Throws, where an expression is wanted. */
export function raise(thrown: unknown): never {
  throw thrown;
}

/** Counts how much work overlaps. */
export class Gauge {
  now = 0;
  peak = 0;

  async during<T>(work: () => T = turn as () => T): Promise<T> {
    this.peak = Math.max(this.peak, ++this.now);
    try {
      return await work();
    } finally {
      this.now--;
    }
  }
}

/** An endless source that tells how far it was read, and if it was closed. */
export function counter() {
  const state = { read: 0, closed: false };
  function* count() {
    try {
      while (true) yield state.read++;
    } finally {
      state.closed = true;
    }
  }
  return Object.assign(state, { source: count() });
}

/** Replaces the clock until the end of the `using` block. */
export function fakeClock() {
  mock.timers.enable({ apis: ["setTimeout", "setInterval", "Date"] });
  return {
    setTime: (ms: number) => mock.timers.setTime(ms),
    /** Moves on in steps, and lets promises settle between them. */
    async advance(ms: number, stepMs = 10) {
      await turn();
      for (let left = ms; left > 0; left -= stepMs) {
        mock.timers.tick(Math.min(left, stepMs));
        await turn();
      }
    },
    [Symbol.dispose]: () => mock.timers.reset(),
  };
}
