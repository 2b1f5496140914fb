/** One call: attempts and the waits between them, until there is an outcome. */
import { hooks, type SpanStart } from "../../_internal/hooks.ts";
import { err, type Result, toError } from "../../rese/mod.ts";
import { AttemptTimer, sleep } from "../base/attempt_timer.ts";
import { within } from "../base/nesting.ts";
import type { Oops, OopsOptions } from "../base/oops.ts";
import type { Limits } from "../base/settings.ts";
import { stopped } from "../faults/classify.ts";
import { askedWaitMs } from "../faults/retry_after.ts";
import { serverFields } from "../faults/server_message.ts";
import {
  type CallSite,
  declaredBy,
  type FailedRequest,
  verdict,
} from "../faults/verdict.ts";
import { type Health, healthOf } from "./circuits.ts";
import type { Client } from "./client.ts";
import { Turn } from "./limiter.ts";
import { isRateLimit } from "./pauses.ts";

/** A wait grows by up to this share, so that calls do not wake together. */
const JITTER = 0.25;

/** Why an attempt may not begin now. */
interface Delay {
  /** The fault to end with if the call cannot wait. */
  fault: OopsOptions;
  /** For a call in a queue: resolves when it moves on. */
  admitted?: Promise<void>;
}

const TIME_UP: OopsOptions = {
  kind: "network",
  reason: "timeout",
  message:
    'not sent: "totalTimeoutMs" passed in the wait for "limit" or "rate"',
  get cause() {
    return new DOMException(this.message, "TimeoutError");
  },
};

/** The retry loop, which requests and other work have in common. */
export abstract class Call<T> {
  protected readonly client: Client;
  protected readonly limits: Limits;
  protected readonly signal: AbortSignal | undefined;
  /** How many attempts have begun. */
  protected attempts = 0;
  /** How many of them do not count against the limit. */
  protected extraAttempts = 0;
  /** The status of the latest attempt that succeeded, or 0. */
  protected status = 0;
  readonly #deadline: number | undefined;
  #site: CallSite | undefined;
  #turn: Turn | undefined;
  #patientUntil: number | undefined;
  #durationMs = 0;
  #waited = false;
  #cutShort = false;

  constructor(
    client: Client,
    limits: Limits,
    signal: AbortSignal | undefined,
  ) {
    this.client = client;
    this.limits = limits;
    this.signal = signal;
    const { totalTimeoutMs } = limits;
    this.#deadline = totalTimeoutMs === Infinity
      ? undefined
      : Date.now() + totalTimeoutMs;
  }

  /** The key of the circuit that the call belongs to. */
  protected abstract circuitKey(): string;
  /** The key of the pause and the queue that the call waits for. */
  protected abstract pauseKey(): string;
  /** The two keys of the server that the latest attempt ended at. */
  protected abstract lastCircuitKey(): string | undefined;
  protected abstract lastPauseKey(): string;
  /** What is called, with no secret in it. */
  protected abstract target(): { method: string; url: string };
  /** An attempt's span, with the fields that are known at its start. */
  protected abstract span(): SpanStart;
  /** What an Oops says of the call. */
  protected abstract describe(fault: OopsOptions): FailedRequest;
  /** Makes one attempt, and ends the timer once nothing is left to read. */
  protected abstract attempt(timer: AttemptTimer): Promise<Result<T, Oops>>;
  /** Tells whether it is safe to make the last attempt again. */
  protected abstract mayRepeat(): boolean;
  /** Gets an attempt ready, and gives an Oops to end the call. */
  protected prepare?(): Promise<Oops | undefined> | Oops | undefined;
  /** Mends the cause of a failure: true to try again, or an Oops to end the call. */
  protected recover?(oops: Oops): Promise<Oops | true> | undefined;
  /** Lets go of what a failed attempt still holds. */
  protected release?(): void;

  /** Runs the call. It never rejects. */
  async run(site: CallSite | undefined): Promise<Result<T, Oops>> {
    this.#site = site;
    const { signal, client: { settings } } = this;
    let last: Oops | undefined;
    try {
      while (!signal?.aborted) {
        const before = this.attempts;
        // Asked again after each wait: the first to wake may have met a new 429.
        const outcome = this.#delay(false) ??
          await (hooks.startSpan ? this.#tryInSpan() : this.#try());
        if ("fault" in outcome) {
          const waiting = this.#wait(outcome);
          // A fault that really happened says more than the delay that it led to.
          if (!waiting) return err(last ?? this.verdict(outcome.fault));
          await waiting;
          continue;
        }
        if (this.attempts === before) return outcome;
        if (settings.onAttempt) this.#report(outcome);
        if (outcome.ok) return outcome;
        last = outcome.error;
        this.#patientUntil = undefined;
        this.#waited = true;
        const recovered = await this.recover?.(last);
        if (recovered === true) continue;
        if (recovered !== undefined) return err(recovered);
        const delayMs = this.#retryDelayMs(last);
        if (delayMs === undefined) return err(last);
        this.release?.();
        notify(settings.onRetry, last, { attempt: last.attempts, delayMs });
        await sleep(delayMs, signal);
      }
      return err(this.verdict(stopped(signal)));
    } catch (cause) {
      // Such as a `pauseKey` that threw, or a response that is only a look-alike.
      const { message } = toError(cause);
      return err(this.verdict({ kind: "unknown", message, cause }));
    } finally {
      this.#leave();
    }
  }

  /** Makes the Oops for a fault of this call. */
  protected verdict(fault: OopsOptions): Oops {
    const request = this.describe(fault);
    this.client.shared.sites.renew();
    return verdict(this.client.settings, fault, request, this.#site);
  }

  /** What a fault says of the server. One that answers as declared is well. */
  protected health(oops: Oops): Health {
    return declaredBy(oops) ? "up" : healthOf(oops);
  }

  /** A timer for one attempt, or for a step before it. */
  protected startTimer(idleMs?: number): AttemptTimer {
    const { timeoutMs } = this.limits;
    const leftMs = Math.max(this.#leftMs(), 0);
    this.#cutShort = leftMs < timeoutMs;
    return new AttemptTimer(this.signal, Math.min(timeoutMs, leftMs), idleMs);
  }

  /**
   * Tells whether the caller's signal or deadline ended the latest timer, which
   * says nothing of the server. To use up the detective's whole limit does.
   */
  protected callerGaveUp({ stoppedBy }: AttemptTimer): boolean {
    if (stoppedBy !== "timer") return stoppedBy === "caller";
    const usual = this.client.settings.limits;
    if (this.#cutShort) {
      return this.#waited || this.limits.totalTimeoutMs < usual.totalTimeoutMs;
    }
    return usual.timeoutMs !== Infinity &&
      this.limits.timeoutMs < usual.timeoutMs;
  }

  /** The span holds the reading of the headers, so that `traceparent` names it. */
  async #tryInSpan(): Promise<Result<T, Oops> | Delay> {
    const start = this.span();
    const span = hooks.startSpan!(start);
    if (span === undefined) return await this.#try();
    const attempt = this.attempts + 1;
    const outcome = await span.run(() => this.#try());
    // No attempt began, and a span that is not ended leaves no record.
    if ("fault" in outcome) return outcome;
    const oops = outcome.ok ? undefined : outcome.error;
    const status = oops?.status ?? this.status;
    Object.assign(
      start.fields,
      status !== 0 && { status },
      { attempt },
      oops && serverFields(oops, this.describe(oops).sent),
    );
    span.end(oops ? err(declaredBy(oops) ?? oops) : outcome);
    return outcome;
  }

  /** Makes an attempt, unless it turns out that the call must wait first. */
  async #try(): Promise<Result<T, Oops> | Delay> {
    const preparing = this.prepare?.();
    const unprepared = preparing && await preparing;
    if (unprepared !== undefined) return err(unprepared);
    for (let delay; (delay = this.#delay(true));) {
      // After any other wait, the headers are read anew.
      const waiting = delay.admitted && this.#turn!.hasHeaders &&
        this.#wait(delay);
      if (!waiting) return delay;
      await waiting;
      if (this.signal?.aborted) return delay;
    }
    const { settings: { breaker, onAttempt }, shared } = this.client;
    const turn = this.#turn;
    this.attempts++;
    turn?.start();
    const start = onAttempt ? performance.now() : 0;
    const timer = this.startTimer(this.limits.idleTimeoutMs);
    const number = breaker && shared.circuits.begin(this.circuitKey(), breaker);
    const result =
      await (turn
        ? within(turn, () => this.attempt(timer))
        : this.attempt(timer));
    if (onAttempt) this.#durationMs = Math.round(performance.now() - start);
    this.#record(result.ok ? undefined : result.error, number, timer);
    this.#turn = undefined;
    if (turn && result.ok) timer.whenUnused(() => turn.leave());
    else turn?.leave();
    return result;
  }

  /** Tells the pause and the breaker, about the server that it concerns. */
  #record(
    oops: Oops | undefined,
    number: number | undefined,
    timer: AttemptTimer,
  ): void {
    const { breaker, sharedPause } = this.client.settings;
    const { pauses, circuits } = this.client.shared;
    if (sharedPause && oops !== undefined && isRateLimit(oops)) {
      pauses.hold(this.lastPauseKey(), oops.waitMs);
    }
    if (breaker === undefined || number === undefined) return;
    const health = oops === undefined
      ? "up"
      : this.callerGaveUp(timer)
      ? undefined
      : this.health(oops);
    const first = this.circuitKey();
    const last = this.lastCircuitKey();
    if (last !== first) circuits.record(first, number, "up", breaker);
    if (last !== undefined) circuits.record(last, number, health, breaker);
  }

  #report(result: Result<T, Oops>): void {
    const oops = result.ok ? undefined : result.error;
    notify(this.client.settings.onAttempt, {
      ...this.target(),
      attempt: this.attempts,
      status: oops?.status ?? this.status,
      durationMs: this.#durationMs,
      oops,
    });
  }

  /** Finds what holds the next attempt back, before or after `prepare`. */
  #delay(prepared: boolean): Delay | undefined {
    const fault = this.#openCircuit();
    if (fault !== undefined) return { fault };
    if (this.attempts > 0 && this.#leftMs() <= 0) return { fault: TIME_UP };
    const { settings: { sharedPause, pauseKey }, shared, limiters } =
      this.client;
    if (pauseKey === undefined) {
      if (shared.pauses.idle && limiters.length === 0) return undefined;
    } else if (!prepared && this.prepare) return undefined; // It needs the headers.
    if (!sharedPause && limiters.length === 0) return undefined;
    const key = this.pauseKey();
    const waitMs = sharedPause ? shared.pauses.leftMs(key) : 0;
    if (waitMs > 0) {
      const message = `not sent: paused for ${waitMs} ms after a rate limit`;
      const reason = "paused";
      return { fault: { kind: "http", reason, status: 429, waitMs, message } };
    }
    if (limiters.length === 0) return undefined;
    this.#turn ??= new Turn(
      limiters,
      this.prepare && this.client.headerLimiters,
    );
    const admitted = this.#turn.take(key, prepared);
    return admitted && { fault: TIME_UP, admitted };
  }

  #leave(): void {
    this.#turn?.leave();
    this.#turn = undefined;
  }

  #openCircuit(): OopsOptions | undefined {
    if (this.client.settings.breaker === undefined) return undefined;
    const waitMs = this.client.shared.circuits.openMs(this.circuitKey());
    if (waitMs === 0) return undefined;
    const message = `not sent: the circuit is open for ${waitMs} ms`;
    return { kind: "network", reason: "circuit-open", waitMs, message };
  }

  /** Waits for a delay to end, or gives undefined if that is not worth it. */
  #wait({ fault, admitted }: Delay): Promise<void> | undefined {
    this.#waited = true;
    if (fault === TIME_UP) {
      this.#patientUntil = undefined;
      const leftMs = this.#leftMs();
      return leftMs > 0 ? sleep(leftMs, this.signal, admitted) : undefined;
    }
    this.#leave();
    this.#patientUntil ??= Date.now() + this.limits.maxWaitMs;
    const patienceMs = this.#patientUntil - Date.now();
    if (fault.reason === "paused") {
      const delayMs = this.#jittered(fault.waitMs!, patienceMs);
      return delayMs === undefined ? undefined : sleep(delayMs, this.signal);
    }
    // To fail beside a probe would fail a whole batch on a server that is well,
    // and a batch that stops at a failure would abort every probe.
    const probe = this.client.shared.circuits.probing(this.circuitKey());
    const limitMs = Math.min(fault.waitMs!, patienceMs, this.#leftMs());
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
async function notify<Args extends unknown[]>(
  hook: ((...args: Args) => unknown) | undefined,
  ...args: Args
): Promise<void> {
  try {
    await hook?.(...args);
  } catch (thrown) {
    console.error("A hook of a Detective failed:", toError(thrown));
  }
}
