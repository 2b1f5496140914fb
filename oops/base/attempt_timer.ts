/** Timers and signals that leave nothing behind. */
import { onAbort } from "../../_internal/on_abort.ts";
import { MAX_DELAY_MS } from "../../_internal/options.ts";

/** A body that nobody has asked for in this time counts as not in use. */
const UNUSED_MS = 100;

/** Waits, but no longer than until the signal aborts or `until` resolves. */
export async function sleep(
  ms: number,
  signal: AbortSignal | undefined,
  until: Promise<void> = new Promise(() => {}),
): Promise<void> {
  // A timer can fire a millisecond early, and the server said "not sooner".
  const timer = new AttemptTimer(signal, Math.ceil(ms) + 1);
  // Being stopped is just another way for the wait to end.
  await timer.race(until).then(() => timer.end(), () => {});
}

/** Supervises one attempt, and stops it on a timeout or the caller's abort. */
export class AttemptTimer {
  /** What stopped the attempt, if anything has. */
  stoppedBy: "caller" | "timer" | "idle" | undefined;
  /** The longest wait in `receive`. */
  readonly idleMs: number;
  readonly #controller: AbortController | undefined;
  #timer: Timer | undefined;
  #idleTimer: Timer | undefined;
  #unusedTimer: Timer | undefined;
  #onUnused: (() => void) | undefined;
  #ended = false;
  #keepAlive = true;
  #unlisten: (() => void) | undefined;
  #interruptWork: ((reason: unknown) => void) | undefined;
  #interruptRead: ((reason: unknown) => void) | undefined;

  constructor(
    caller: AbortSignal | undefined,
    timeoutMs: number,
    idleMs = Infinity,
  ) {
    this.idleMs = idleMs;
    if (!caller && timeoutMs === Infinity && idleMs === Infinity) return;
    this.#controller = new AbortController();
    if (caller?.aborted) {
      this.#stop("caller", caller.reason);
      return;
    }
    if (caller !== undefined) {
      this.#unlisten = onAbort(
        caller,
        () => this.#stop("caller", caller.reason),
      );
    }
    if (timeoutMs !== Infinity) this.#arm(timeoutMs, timeoutMs);
  }

  /** The attempt's own signal, unless nothing can stop it. */
  get signal(): AbortSignal | undefined {
    return this.#controller?.signal;
  }

  /**
   * Follows `work`, but rejects as soon as the attempt is stopped: a custom
   * `fetch` or a check may ignore the signal. One race runs at a time.
   */
  race<T>(work: T | PromiseLike<T>): Promise<T> {
    return this.#follow(work, false);
  }

  /**
   * As `race`, for bytes from the network. It may run beside a race, and only
   * this wait counts as idle.
   */
  receive<T>(bytes: T | PromiseLike<T>): Promise<T> {
    if (this.idleMs === Infinity) return this.#follow(bytes, true);
    this.#armIdle();
    return this.#follow(bytes, true).finally(() => this.#clearIdle());
  }

  /** Starts the idle time anew, as bytes have gone out. */
  progress(): void {
    if (this.#idleTimer !== undefined) this.#armIdle();
  }

  /** Says whether a reader waits, for whom the timers keep the process alive. */
  keepAlive(keep: boolean): void {
    this.#keepAlive = keep;
    setRef(this.#timer, keep);
    setRef(this.#idleTimer, keep);
    if (this.#onUnused === undefined) return;
    clearTimeout(this.#unusedTimer);
    if (!keep) this.#unusedTimer = setTimeout(() => this.#unused(), UNUSED_MS);
  }

  /** Calls back once: at the end, or when the body that is left is not being read. */
  whenUnused(callback: () => void): void {
    this.#onUnused = callback;
    if (this.#ended) this.#unused();
    else this.keepAlive(this.#keepAlive);
  }

  /** Clears the timers and the listener. */
  end(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#clearIdle();
    this.#unlisten?.();
    this.#ended = true;
    if (this.#onUnused !== undefined) this.#unused();
  }

  #unused(): void {
    clearTimeout(this.#unusedTimer);
    this.#onUnused!();
    this.#onUnused = undefined;
  }

  #follow<T>(work: T | PromiseLike<T>, isRead: boolean): Promise<T> {
    const working = Promise.resolve(work);
    if (this.#controller === undefined) return working;
    return new Promise<T>((resolve, reject) => {
      working.then(resolve, reject);
      if (this.stoppedBy) reject(this.signal!.reason);
      else if (isRead) this.#interruptRead = reject;
      else this.#interruptWork = reject;
    });
  }

  #arm(leftMs: number, timeoutMs: number): void {
    this.#timer = setTimeout(() => {
      if (leftMs > MAX_DELAY_MS) {
        return this.#arm(leftMs - MAX_DELAY_MS, timeoutMs);
      }
      const message = `No complete answer within ${Math.round(timeoutMs)} ms`;
      this.#stop("timer", new DOMException(message, "TimeoutError"));
    }, Math.min(leftMs, MAX_DELAY_MS));
  }

  #armIdle(): void {
    this.#clearIdle();
    this.#idleTimer = setTimeout(() => {
      const message = `No data for ${this.idleMs} ms`;
      this.#stop("idle", new DOMException(message, "TimeoutError"));
    }, Math.min(this.idleMs, MAX_DELAY_MS));
    setRef(this.#idleTimer, this.#keepAlive);
  }

  #clearIdle(): void {
    if (this.#idleTimer !== undefined) clearTimeout(this.#idleTimer);
    this.#idleTimer = undefined;
  }

  #stop(by: AttemptTimer["stoppedBy"], reason: unknown): void {
    this.stoppedBy = by;
    this.end();
    this.#interruptWork?.(reason);
    this.#interruptRead?.(reason);
    this.#controller!.abort(reason);
  }
}

type Timer = ReturnType<typeof setTimeout>;

function setRef(timer: unknown, keep: boolean): void {
  (timer as Record<string, () => void> | undefined)
    ?.[keep ? "ref" : "unref"]?.();
}
