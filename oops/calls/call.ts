/** One call: attempts and the waits between them, until there is an outcome. */
import { err, type Result, toError } from "../../rese/mod.ts";
import type { Oops, OopsOptions } from "../base/oops.ts";
import type { Limits, Settings } from "../base/settings.ts";
import { AttemptTimer, sleep } from "../base/attempt_timer.ts";
import { stopped } from "../faults/classify.ts";
import { askedWaitMs } from "../faults/retry_after.ts";
import type { Circuits } from "./circuits.ts";
import type { Pauses } from "./pauses.ts";

/** A wait grows by up to this share, so that calls do not wake together. */
const JITTER = 0.25;

/** What a detective shares with its children. */
export interface Shared {
  pauses: Pauses;
  circuits: Circuits;
  /** Whether `asFetch` was called, so that a request may come back to it. */
  lent: boolean;
}

/** Why an attempt may not begin now, and for how long. */
type Delay = OopsOptions & { waitMs: number };

/** The retry loop, which requests and other work have in common. */
export abstract class Call<T> {
  protected readonly settings: Settings;
  protected readonly shared: Shared;
  protected readonly limits: Limits;
  protected readonly signal: AbortSignal | undefined;
  /** How many attempts have begun. */
  protected attempts = 0;
  /** How many of them do not count against the limit. */
  protected extraAttempts = 0;
  readonly #deadline: number | undefined;
  #waited = false;
  #cutShort = false;

  constructor(
    settings: Settings,
    shared: Shared,
    limits: Limits,
    signal: AbortSignal | undefined,
  ) {
    this.settings = settings;
    this.shared = shared;
    this.limits = limits;
    this.signal = signal;
    const { totalTimeoutMs } = limits;
    this.#deadline = totalTimeoutMs === Infinity
      ? undefined
      : Date.now() + totalTimeoutMs;
  }

  /** The key of the circuit that the call belongs to. */
  protected abstract circuitKey(): string;
  /** The key of the pause that the call waits for. */
  protected abstract pauseKey(): string;
  /** Makes one attempt. */
  protected abstract attempt(): Promise<Result<T, Oops>>;
  /** Tells whether it is safe to make the last attempt again. */
  protected abstract mayRepeat(): boolean;
  /** Makes the Oops for a fault of this call. */
  protected abstract verdict(fault: OopsOptions): Oops;
  /** Gets an attempt ready, and gives an Oops to end the call. */
  protected prepare?(): Promise<Oops | undefined> | Oops | undefined;
  /** Tells whether the next attempt is under way, so that nothing can hold it. */
  protected alreadySent?(): boolean;
  /** Mends the cause of a failure: true to try again, or an Oops to end the call. */
  protected recover?(oops: Oops): Promise<Oops | true> | undefined;
  /** Lets go of what a failed attempt still holds. */
  protected release?(): void;

  /** Runs the call. It never rejects. */
  async run(): Promise<Result<T, Oops>> {
    const { signal } = this;
    let last: Oops | undefined;
    let patientUntil: number | undefined;
    try {
      while (!signal?.aborted) {
        const preparing = this.prepare?.();
        const unprepared = preparing && await preparing;
        if (unprepared !== undefined) return err(unprepared);
        // Asked again after each wait: the first to wake may have met a new 429.
        const bar = this.alreadySent?.()
          ? undefined
          : this.#openCircuit() ?? this.#pause();
        if (bar !== undefined) {
          patientUntil ??= Date.now() + this.limits.maxWaitMs;
          const waiting = this.#sitOut(bar, patientUntil - Date.now());
          // A fault that really happened says more than the bar that it led to.
          if (waiting === undefined) return err(last ?? this.verdict(bar));
          this.#waited = true;
          await waiting;
          continue;
        }
        if (last !== undefined && this.#leftMs() <= 0) return err(last);

        this.attempts++;
        const result = await this.attempt();
        if (result.ok) return result;
        last = result.error;
        patientUntil = undefined;
        this.#waited = true;
        const recovered = await this.recover?.(last);
        if (recovered === true) continue;
        if (recovered !== undefined) return err(recovered);
        const delayMs = this.#retryDelayMs(last);
        if (delayMs === undefined) return err(last);
        this.release?.();
        const retry = { attempt: last.attempts, delayMs };
        notify(this.settings.onRetry, last, retry);
        await sleep(delayMs, signal);
      }
      return err(this.verdict(stopped(signal)));
    } catch (cause) {
      // Such as a `pauseKey` that threw, or a response that is only a look-alike.
      const { message } = toError(cause);
      return err(this.verdict({ kind: "unknown", message, cause }));
    }
  }

  /** A watch for one attempt, or for a step before it. */
  protected watch(idleMs?: number): AttemptTimer {
    const { timeoutMs } = this.limits;
    const leftMs = Math.max(this.#leftMs(), 0);
    this.#cutShort = leftMs < timeoutMs;
    return new AttemptTimer(this.signal, Math.min(timeoutMs, leftMs), idleMs);
  }

  /**
   * Tells whether the caller's signal or deadline ended the latest watch, which
   * says nothing of the server. To use up the detective's whole limit does.
   */
  protected callerGaveUp({ stoppedBy }: AttemptTimer): boolean {
    if (stoppedBy !== "timer") return stoppedBy === "caller";
    const usual = this.settings.limits;
    if (this.#cutShort) {
      return this.#waited || this.limits.totalTimeoutMs < usual.totalTimeoutMs;
    }
    return usual.timeoutMs !== Infinity &&
      this.limits.timeoutMs < usual.timeoutMs;
  }

  #openCircuit(): Delay | undefined {
    if (this.settings.breaker === undefined) return undefined;
    const waitMs = this.shared.circuits.openMs(this.circuitKey());
    if (waitMs === 0) return undefined;
    const message = `not sent: the circuit is open for ${waitMs} ms`;
    return { kind: "network", reason: "circuit-open", waitMs, message };
  }

  #pause(): Delay | undefined {
    const { pauses } = this.shared;
    const { sharedPause, pauseKey } = this.settings;
    // A `pauseKey` that throws must show before the first rate limit does.
    if (!sharedPause || pauses.idle && pauseKey === undefined) return undefined;
    const waitMs = pauses.leftMs(this.pauseKey());
    if (waitMs === 0) return undefined;
    const message = `not sent: paused for ${waitMs} ms after a rate limit`;
    return { kind: "http", reason: "paused", status: 429, waitMs, message };
  }

  /** Waits for a bar to lift, or gives undefined if that is not worth it. */
  #sitOut(bar: Delay, patienceMs: number): Promise<void> | undefined {
    if (bar.reason === "paused") {
      const delayMs = this.#jittered(bar.waitMs, patienceMs);
      return delayMs === undefined ? undefined : sleep(delayMs, this.signal);
    }
    // To fail beside a probe would fail a whole batch on a server that is well,
    // and a batch that stops at a failure would abort every probe.
    const probe = this.shared.circuits.probing(this.circuitKey());
    const limitMs = Math.min(bar.waitMs, patienceMs, this.#leftMs());
    return probe && limitMs > 0
      ? sleep(limitMs, this.signal, probe)
      : undefined;
  }

  /** The wait before the next attempt, or undefined if there is to be none. */
  #retryDelayMs(oops: Oops): number | undefined {
    const { attempts, maxWaitMs } = this.limits;
    const counted = this.attempts - this.extraAttempts;
    if (
      !oops.retryable || counted >= attempts || this.signal?.aborted ||
      oops.waitMs > maxWaitMs || this.#openCircuit() || !this.mayRepeat()
    ) return undefined;
    // A server that names a time knows best: only a guess is doubled.
    const asked = oops.response && askedWaitMs(oops.response) !== undefined;
    const doublings = asked ? 0 : Math.min(counted - 1, 50);
    const waitMs = Math.min(oops.waitMs * 2 ** doublings, maxWaitMs);
    return this.#jittered(waitMs, maxWaitMs);
  }

  /** Adds jitter, or gives undefined if the wait is past a limit even without. */
  #jittered(waitMs: number, maxWaitMs: number): number | undefined {
    const spareMs = this.#leftMs() - waitMs;
    if (waitMs > maxWaitMs || !(spareMs > 0)) return undefined;
    const roomMs = Math.min(waitMs * JITTER, maxWaitMs - waitMs, spareMs / 2);
    return waitMs + Math.floor(Math.random() * roomMs);
  }

  #leftMs(): number {
    return this.#deadline === undefined
      ? Infinity
      : this.#deadline - Date.now();
  }
}

/** Calls a hook. It only looks on, so its failure is shown and changes nothing. */
export async function notify<Args extends unknown[]>(
  hook: ((...args: Args) => unknown) | undefined,
  ...args: Args
): Promise<void> {
  try {
    await hook?.(...args);
  } catch (thrown) {
    console.error("A hook of a Detective failed:", toError(thrown));
  }
}
