/** One call: attempts and the waits between them, until there is an outcome. */
import { err, type Result, toError } from "../rese/mod.ts";
import {
  asResponse,
  discard,
  faultOf,
  stopped,
  type Take,
} from "./_attempt.ts";
import { Body, withBody } from "./_body.ts";
import { neverConnected } from "./_classify.ts";
import type { Bar, Origins } from "./_origins.ts";
import type { Outgoing } from "./_request.ts";
import { askedWaitMs } from "./_retry_after.ts";
import { scrubUrl } from "./_scrub.ts";
import type { Limits, Settings } from "./_settings.ts";
import { verdict } from "./_verdict.ts";
import { sleep, Watch } from "./_watch.ts";
import type { Oops, OopsOptions } from "./oops.ts";

/** A wait grows by up to this share, so that calls do not wake together. */
const JITTER = 0.25;

export class Call<T> {
  readonly #settings: Settings;
  readonly #origins: Origins;
  readonly #request: Outgoing;
  readonly #limits: Limits;
  readonly #take: Take<T>;
  readonly #deadline: number | undefined;
  #attempts = 0;

  constructor(
    settings: Settings,
    origins: Origins,
    request: Outgoing,
    limits: Limits,
    take: Take<T>,
  ) {
    this.#settings = settings;
    this.#origins = origins;
    this.#request = request;
    this.#limits = limits;
    this.#take = take;
    const { totalTimeoutMs } = limits;
    this.#deadline = totalTimeoutMs === Infinity
      ? undefined
      : Date.now() + totalTimeoutMs;
  }

  async run(): Promise<Result<T, Oops>> {
    const { url, signal } = this.#request;
    let last: Oops | undefined;
    let patientUntil: number | undefined;
    while (!signal?.aborted) {
      // Asked again after each wait: the first to wake may have met a new 429.
      const bar = this.#origins.bar(url);
      if (bar !== undefined) {
        patientUntil ??= Date.now() + this.#limits.maxWaitMs;
        const waiting = this.#sitOut(bar, patientUntil - Date.now());
        // A fault that really happened says more than the bar that it led to.
        if (waiting === undefined) return err(last ?? this.#verdict(bar));
        await waiting;
        continue;
      }
      if (last !== undefined && this.#leftMs() <= 0) return err(last);

      const result = await this.#attempt();
      if (result.ok) return result;
      last = result.error;
      const delayMs = this.#retryDelayMs(last);
      if (delayMs === undefined) return err(last);
      notify(this.#settings.onRetry, last, { attempt: last.attempts, delayMs });
      await sleep(delayMs, signal);
      patientUntil = undefined;
    }
    return err(this.#verdict(stopped(signal)));
  }

  /** Waits for a bar to lift, or gives undefined if that is not worth it. */
  #sitOut(bar: Bar, patienceMs: number): Promise<void> | undefined {
    const { url, signal } = this.#request;
    if (bar.reason === "paused") {
      const delayMs = this.#jittered(bar.waitMs, patienceMs);
      return delayMs === undefined ? undefined : sleep(delayMs, signal);
    }
    // To fail beside a probe would fail a whole batch on a server that is well,
    // and a batch that stops at a failure would abort every probe.
    const probe = this.#origins.probe(url);
    const limitMs = Math.min(bar.waitMs, patienceMs, this.#leftMs());
    return probe && limitMs > 0
      ? sleep(limitMs, signal, probe.ended)
      : undefined;
  }

  async #attempt(): Promise<Result<T, Oops>> {
    const { input, init, method, url, signal, loading } = this.#request;
    const { fetch = globalThis.fetch, maxCheckBytes, onAttempt } =
      this.#settings;
    const start = onAttempt ? performance.now() : 0;
    const timeoutMs = Math.min(this.#limits.timeoutMs, this.#leftMs());
    const watch = new Watch(signal, Math.max(timeoutMs, 0));
    this.#attempts++;
    const probe = this.#origins.sending(url);
    let coming: Response | PromiseLike<Response> | undefined;
    let response: Response | undefined;
    let body: Body | undefined;
    let fault: OopsOptions;
    try {
      if (loading !== undefined) await watch.race(loading);
      // A custom fetch may change what it gets, as one that signs a request does.
      const copy = { ...init };
      copy.headers = { ...init.headers as Record<string, string> };
      if (watch.signal) copy.signal = watch.signal;
      coming = fetch(input, copy);
      response = asResponse(await watch.race(coming));
      body = new Body(response, watch);
      const taken = await this.#take(
        { settings: this.#settings, method, response, body, watch },
        (thrown) => this.#verdict(faultOf(thrown, watch, response)),
      );
      if (taken.ok) {
        this.#origins.record(url, undefined, probe);
        this.#report(response.status, start, undefined);
        return taken;
      }
      fault = taken.error;
    } catch (thrown) {
      if (coming && !response) discard(coming);
      fault = faultOf(thrown, watch, response);
      if (fault.kind === "unknown" && !response) fault = this.#vet(fault);
    }
    watch.end();
    if (response !== undefined && body !== undefined) {
      body.release();
      const read = body.bytes(body.complete ? Infinity : maxCheckBytes);
      fault = { ...fault, response: withBody(response, read) };
    }
    const oops = this.#verdict(fault);
    this.#origins.record(url, oops, probe);
    this.#report(oops.status, start, oops);
    return err(oops);
  }

  /** Tells a bad option from other unknown faults, in any runtime's wording. */
  #vet(fault: OopsOptions): OopsOptions {
    const { url, init, streamed } = this.#request;
    try {
      const body = streamed ? "" : init.body ?? null;
      // Given the caller's signal, Node would leave a listener on it.
      new Request(url, { ...init, body, signal: null });
      return fault;
    } catch {
      return { ...fault, reason: "invalid-request" };
    }
  }

  #report(status: number, start: number, oops: Oops | undefined): void {
    const { method, url } = this.#request;
    const { onAttempt } = this.#settings;
    if (onAttempt === undefined) return;
    notify(onAttempt, {
      method,
      url: scrubUrl(url.href),
      attempt: this.#attempts,
      status,
      durationMs: Math.round(performance.now() - start),
      oops,
    });
  }

  /** The wait before the next attempt, or undefined if there is to be none. */
  #retryDelayMs(oops: Oops): number | undefined {
    const { attempts, maxWaitMs } = this.#limits;
    const { url, signal, streamed, repeatable } = this.#request;
    if (
      !oops.retryable || this.#attempts >= attempts || streamed ||
      signal?.aborted || oops.waitMs > maxWaitMs ||
      this.#origins.bar(url)?.reason === "circuit-open" ||
      !(repeatable ||
        oops.status === 0 && neverConnected(oops, url))
    ) return undefined;
    // A server that names a time knows best: only a guess is doubled.
    const asked = oops.response && askedWaitMs(oops.response) !== undefined;
    const doublings = asked ? 0 : Math.min(this.#attempts - 1, 50);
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

  #verdict(fault: OopsOptions): Oops {
    const { method, url } = this.#request;
    const scene = { method, url: url.href, attempts: this.#attempts };
    return verdict(this.#settings, fault, scene);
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
