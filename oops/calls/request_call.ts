/** A call that sends an HTTP request. */
import { err, type Result, toError } from "../../rese/mod.ts";
import { defaultHeaders, type Fields } from "../base/default_headers.ts";
import { type Oops, type OopsOptions, statedBy, threw } from "../base/oops.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import type { Limits, Settings } from "../base/settings.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { faultOf, stopped } from "../faults/classify.ts";
import { verdict } from "../faults/verdict.ts";
import { Exchange } from "../request/exchange.ts";
import type { Outgoing } from "../request/prepare.ts";
import { type Fetch, globalFetch } from "../request/transport.ts";
import { Body } from "../response/body.ts";
import type { ResponseToCheck } from "../response/examine.ts";
import { withBody } from "../response/rebuild.ts";
import type { Take } from "../response/take.ts";
import { Call, notify, type Shared } from "./call.ts";
import { healthOf } from "./circuits.ts";
import { isRateLimit } from "./pauses.ts";
import type { Refresher } from "./refresher.ts";

/** On an init: the state of the detective that is sending it. */
export const SENDER = Symbol.for("surekit.oops.sender");

/** All that a detective brings to a call. */
export interface Client {
  settings: Settings;
  shared: Shared;
  /** The `refreshAuth`, and the only origin whose 401 starts it. */
  auth: { refresher: Refresher; origin: string | undefined } | undefined;
  /** Whether `json(url)` may take the short way of plain_json.ts. */
  isPlain: boolean;
}

export class RequestCall<T> extends Call<T> {
  readonly #request: Outgoing;
  readonly #take: Take<T>;
  /** Unset once the call has had its refresh. */
  #refresher: Refresher | undefined;
  #generation = 0;
  #exchange!: Exchange;

  constructor(
    { settings, shared, auth }: Client,
    request: Outgoing,
    limits: Limits,
    take: Take<T>,
  ) {
    super(settings, shared, limits, request.signal);
    this.#request = request;
    this.#take = take;
    if (auth === undefined || auth.refresher.isCaller) return;
    const { origin } = request.url;
    if ((auth.origin ?? origin) === origin) this.#refresher = auth.refresher;
  }

  protected circuitKey(): string {
    return this.#request.url.origin;
  }

  protected pauseKey(url = this.#request.url): string {
    const { pauseKey } = this.settings;
    const key = pauseKey?.({
      url: new URL(url),
      headers: new Headers(this.#exchange.hop.headers),
    });
    return String(key ?? url.origin);
  }

  protected override prepare(): Promise<Oops | undefined> | Oops | undefined {
    this.#generation = this.#refresher?.generation ?? 0;
    const { headers } = this.settings;
    if (headers.length === 0) return this.#begin(undefined);
    try {
      const defaults = defaultHeaders(headers, this.circuitKey());
      // Only a promise needs a watch, whose timer and signal cost the most here.
      return defaults instanceof Promise
        ? this.#awaitHeaders(defaults)
        : this.#begin(defaults);
    } catch (thrown) {
      return this.verdict(headersThrew(thrown));
    }
  }

  async #awaitHeaders(reading: Promise<Fields>): Promise<Oops | undefined> {
    const watch = this.watch();
    try {
      return this.#begin(await watch.race(reading));
    } catch (thrown) {
      return this.verdict(
        watch.stoppedBy ? stopped(watch.signal!) : headersThrew(thrown),
      );
    } finally {
      watch.end();
    }
  }

  #begin(defaults: Fields | undefined): undefined {
    const { settings } = this;
    const fetch = settings.fetch ?? this.defaultFetch();
    this.#exchange = new Exchange(this.#request, settings, fetch, defaults);
  }

  protected async attempt(): Promise<Result<T, Oops>> {
    const { settings, shared } = this;
    const start = settings.onAttempt ? performance.now() : 0;
    const watch = this.watch(this.limits.idleTimeoutMs);
    const number = settings.breaker &&
      shared.circuits.begin(this.circuitKey(), settings.breaker);
    let exhibit: ResponseToCheck | undefined;
    let fault: OopsOptions;
    try {
      const answer = await this.#exchange.send(
        watch,
        shared.lent ? { [SENDER]: shared } : undefined,
      );
      const response = this.#exchange.answered(answer);
      const { method } = this.#request;
      const body = new Body(response, watch);
      const seen = exhibit = { settings, method, response, body, watch };
      const taken = await this.#take(seen, (it) => this.explain(it, seen));
      if (taken.ok) {
        this.#record(number, watch, undefined);
        this.#report(response.status, start, undefined);
        return taken;
      }
      fault = taken.error;
    } catch (thrown) {
      fault = faultOf(thrown, watch, exhibit?.response);
      if (exhibit === undefined) fault = this.#exchange.failed(thrown, fault);
    }
    try {
      if (exhibit !== undefined) {
        const kept = exhibit.body.kept(settings.maxCheckBytes);
        fault = { ...fault, response: withBody(exhibit.response, kept) };
      }
    } finally {
      this.failed(watch, exhibit, fault);
    }
    const oops = this.verdict(fault);
    this.#record(number, watch, oops);
    this.#report(oops.status, start, oops);
    return err(oops);
  }

  /** The `fetch` for a detective that was given none. */
  protected defaultFetch(): Fetch {
    return globalFetch();
  }

  /** Deals with what a failed attempt holds. */
  protected failed(
    watch: AttemptTimer,
    exhibit: ResponseToCheck | undefined,
    _fault: OopsOptions,
  ): void {
    watch.end();
    exhibit?.body.release();
  }

  /** The error for a body that fails after it was handed on. */
  protected explain(
    thrown: unknown,
    { watch, response }: ResponseToCheck,
  ): unknown {
    return this.verdict(faultOf(thrown, watch, response));
  }

  protected mayRepeat(): boolean {
    const { repeatable, payload } = this.#request;
    return !payload?.streamed && (repeatable || this.#exchange.unsent);
  }

  protected override recover(oops: Oops): Promise<Oops | true> | undefined {
    const refresher = this.#refresher;
    if (
      refresher === undefined || oops.status !== 401 ||
      oops.kind === "network" ||
      this.#exchange.lastUrl?.origin !== this.circuitKey()
    ) return undefined;
    this.#refresher = undefined;
    return this.#refresh(refresher, oops);
  }

  async #refresh(refresher: Refresher, oops: Oops): Promise<Oops | true> {
    const { repeatable, payload } = this.#request;
    const watch = this.watch();
    const renewing = refresher.renew(
      this.#generation,
      this.settings.limits.totalTimeoutMs,
    );
    try {
      await watch.race(renewing);
    } catch (cause) {
      if (watch.stoppedBy === "caller") {
        return this.verdict(stopped(watch.signal!));
      }
      if (watch.stoppedBy && !this.callerGaveUp(watch)) {
        refresher.abandon(renewing);
      }
      return this.verdict({
        ...statedBy(oops),
        reason: "refresh-failed",
        message: `HTTP 401, and "refreshAuth" failed: ${
          toError(cause).message
        }`,
        retryable: false,
        cause,
      });
    } finally {
      watch.end();
    }
    // The 401 may be for the page that a POST led to, after the POST had worked.
    if (payload?.streamed || !repeatable && this.#exchange.redirected) {
      return oops;
    }
    this.release?.();
    this.extraAttempts++;
    return true;
  }

  /** Tells the pause and the breaker, about the server that it concerns. */
  #record(number: number | undefined, watch: AttemptTimer, oops?: Oops): void {
    const { breaker, sharedPause } = this.settings;
    const { pauses, circuits } = this.shared;
    if (sharedPause && oops !== undefined && isRateLimit(oops)) {
      pauses.hold(this.pauseKey(this.#exchange.lastUrl), oops.waitMs);
    }
    if (breaker === undefined || number === undefined) return;
    const health = oops === undefined
      ? "up"
      : this.callerGaveUp(watch)
      ? undefined
      : healthOf(oops);
    const first = this.circuitKey();
    const last = this.#exchange.lastUrl?.origin;
    if (last !== first) circuits.record(first, number, "up", breaker);
    if (last !== undefined) circuits.record(last, number, health, breaker);
  }

  #report(status: number, start: number, oops: Oops | undefined): void {
    const { method, url } = this.#request;
    const { onAttempt } = this.settings;
    if (onAttempt === undefined) return;
    notify(onAttempt, {
      method,
      url: scrubUrl(url.href),
      attempt: this.attempts,
      status,
      durationMs: Math.round(performance.now() - start),
      oops,
    });
  }

  protected verdict(fault: OopsOptions): Oops {
    const { method, url } = this.#request;
    const scene = { method, url: url.href, attempts: this.attempts };
    return verdict(this.settings, fault, scene);
  }
}

function headersThrew(thrown: unknown): OopsOptions {
  return threw('"headers"', "headers-threw", thrown);
}
