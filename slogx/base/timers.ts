import { currentDeno } from "../../_internal/runtime.ts";
import { isDenoTest } from "../../_internal/runtime_internals.ts";
import { outsideContext } from "./context_store.ts";

type Timers = Pick<typeof globalThis, "setTimeout" | "clearTimeout">;

/** The timers as they were at the import, which a later fake clock does not stop. */
export const REAL_TIMERS: Timers = { setTimeout, clearTimeout };
const realSetImmediate = /* @__PURE__ */ Reflect.get(
  globalThis,
  "setImmediate",
) as
  | ((callback: () => void) => unknown)
  | undefined;

/** Starts a timer that keeps no process alive, outside the caller's trace. */
export function backgroundTimer(
  callback: () => void,
  ms: number,
  { setTimeout }: Timers = globalThis,
): ReturnType<typeof setTimeout> {
  const timer = outsideContext(() => setTimeout(callback, ms));
  if (typeof timer === "number") currentDeno()?.unrefTimer(timer);
  else (timer as { unref?(): void }).unref?.();
  return timer;
}

/**
 * Like {@linkcode backgroundTimer}, for a timer that may outlive a test: the
 * sanitizers of `deno test` do not count it. Returns the function that cancels it.
 */
export function untrackedTimer(
  callback: () => void,
  ms: number,
  timers: Timers = globalThis,
): () => void {
  const { setTimeout, clearTimeout } = timers;
  if (isDenoTest() && setTimeout === REAL_TIMERS.setTimeout) {
    const signal = outsideContext(() => AbortSignal.timeout(ms));
    signal.onabort = () => callback();
    return () => signal.onabort = null;
  }
  const timer = backgroundTimer(callback, ms, timers);
  return () => clearTimeout(timer);
}

/** As {@linkcode keepTurning}, for a caller that must go on under any fake clock. */
export async function pause(ms: number): Promise<void> {
  // Deno's own mock stops even the timer functions that were taken before it.
  if (!currentDeno() || setTimeout === REAL_TIMERS.setTimeout) {
    await keepTurning(ms);
  }
}

/** Yields, waits in real time, and lets pending I/O and signals have a turn. */
export async function keepTurning(ms: number): Promise<void> {
  const { setTimeout } = REAL_TIMERS;
  await new Promise((resolve) => setTimeout(resolve, 0));
  await new Promise((resolve) => setTimeout(resolve, ms));
  if (realSetImmediate) await new Promise<void>((go) => realSetImmediate(go));
}

/** Blocks the thread. */
export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
