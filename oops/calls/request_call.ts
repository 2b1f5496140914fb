/** A call that sends an HTTP request. */
import type { SpanStart } from "../../_internal/hooks.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import { err, type Result, toError } from "../../rese/mod.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { defaultHeaders, type Fields } from "../base/default_headers.ts";
import { type Oops, type OopsOptions, statedBy, threw } from "../base/oops.ts";
import type { Limits } from "../base/settings.ts";
import { faultOf, stopped } from "../faults/classify.ts";
import type { FailedRequest } from "../faults/verdict.ts";
import { Exchange } from "../request/exchange.ts";
import type { Outgoing } from "../request/prepare.ts";
import { type Fetch, globalFetch } from "../request/transport.ts";
import { Body } from "../response/body.ts";
import type { ResponseToCheck } from "../response/examine.ts";
import { withBody } from "../response/rebuild.ts";
import type { Take } from "../response/take.ts";
import { Call } from "./call.ts";
import type { Client } from "./client.ts";
import type { Refresher } from "./refresher.ts";

/** On an init: the state of the detective that is sending it. */
export const SENDER: symbol = /* @__PURE__ */ Symbol.for("surekit.oops.sender");

export class RequestCall<T> extends Call<T> {
  readonly #request: Outgoing;
  readonly #take: Take<T>;
  /** Unset once the call has had its refresh. */
  #refresher: Refresher | undefined;
  #generation = 0;
  #exchange!: Exchange;

  constructor(
    client: Client,
    request: Outgoing,
    limits: Limits,
    take: Take<T>,
  ) {
    super(client, limits, request.signal);
    this.#request = request;
    this.#take = take;
    const { auth } = client;
    if (auth === undefined || auth.refresher.isCaller) return;
    const { origin } = request.url;
    if ((auth.origin ?? origin) === origin) this.#refresher = auth.refresher;
  }

  protected circuitKey(): string {
    return this.#request.url.origin;
  }

  protected pauseKey(url = this.#request.url): string {
    const { pauseKey } = this.client.settings;
    const key = pauseKey?.({
      url: new URL(url),
      headers: new Headers(this.#exchange.hop.headers),
    });
    return String(key ?? url.origin);
  }

  protected lastCircuitKey(): string | undefined {
    return this.#exchange.lastUrl?.origin;
  }

  protected lastPauseKey(): string {
    return this.pauseKey(this.#exchange.lastUrl);
  }

  protected target(): { method: string; url: string } {
    const { method, url } = this.#request;
    return { method, url: scrubUrl(url.href) };
  }

  protected span(): SpanStart {
    const fields = this.target();
    // All the rest of such a URL is its content.
    if (fields.url.startsWith("data:")) fields.url = "data:";
    const name = `${fields.method} ${fields.url}`;
    return { logger: "surekit.http", name, kind: "client", fields };
  }

  protected describe(): FailedRequest {
    const { method, url } = this.#request;
    const query = Object.fromEntries(url.searchParams);
    const sent = { ...query, ...this.#exchange?.hop.headers };
    return { method, url: url.href, attempts: this.attempts, sent };
  }

  protected override prepare(): Promise<Oops | undefined> | Oops | undefined {
    this.#generation = this.#refresher?.generation ?? 0;
    const { headers } = this.client.settings;
    if (headers.length === 0) return this.#begin(undefined);
    try {
      const { timeoutMs, totalTimeoutMs } = this.limits;
      const defaults = defaultHeaders(
        headers,
        this.circuitKey(),
        Math.min(timeoutMs, totalTimeoutMs),
      );
      // Only a promise needs a timer, whose timer and signal cost the most here.
      return defaults instanceof Promise
        ? this.#awaitHeaders(defaults)
        : this.#begin(defaults);
    } catch (thrown) {
      return this.verdict(headersThrew(thrown));
    }
  }

  async #awaitHeaders(reading: Promise<Fields>): Promise<Oops | undefined> {
    const timer = this.startTimer();
    try {
      return this.#begin(await timer.race(reading));
    } catch (thrown) {
      return this.verdict(
        timer.stoppedBy ? stopped(timer.signal!) : headersThrew(thrown),
      );
    } finally {
      timer.end();
    }
  }

  #begin(defaults: Fields | undefined): undefined {
    const { settings } = this.client;
    const fetch = settings.fetch ?? this.defaultFetch();
    this.#exchange = new Exchange(this.#request, settings, fetch, defaults);
  }

  protected async attempt(timer: AttemptTimer): Promise<Result<T, Oops>> {
    const { settings, shared } = this.client;
    let subject: ResponseToCheck | undefined;
    let fault: OopsOptions;
    try {
      const answer = await this.#exchange.send(
        timer,
        shared.lent ? { [SENDER]: shared } : undefined,
      );
      const response = this.#exchange.answered(answer);
      const { method } = this.#request;
      const body = new Body(response, timer);
      const seen = subject = { settings, method, response, body, timer };
      const taken = await this.#take(seen, (it) => this.explain(it, seen));
      this.status = response.status;
      if (taken.ok) return taken;
      fault = taken.error;
    } catch (thrown) {
      fault = faultOf(thrown, timer, subject?.response);
      if (subject === undefined) fault = this.#exchange.failed(thrown, fault);
    }
    try {
      if (subject !== undefined) {
        const kept = subject.body.kept(settings.maxCheckBytes);
        fault = { ...fault, response: withBody(subject.response, kept) };
      }
    } finally {
      this.failed(timer, subject, fault);
    }
    return err(this.verdict(fault));
  }

  /** The `fetch` for a detective that was given none. */
  protected defaultFetch(): Fetch {
    return globalFetch();
  }

  /** Deals with what a failed attempt holds. */
  protected failed(
    timer: AttemptTimer,
    subject: ResponseToCheck | undefined,
    _fault: OopsOptions,
  ): void {
    timer.end();
    subject?.body.release();
  }

  /** The error for a body that fails after it was handed on. */
  protected explain(
    thrown: unknown,
    { timer, response }: ResponseToCheck,
  ): unknown {
    return this.verdict(faultOf(thrown, timer, response));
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
    const timer = this.startTimer();
    const renewing = refresher.renew(
      this.#generation,
      this.client.settings.limits.totalTimeoutMs,
    );
    try {
      await timer.race(renewing);
    } catch (cause) {
      if (timer.stoppedBy === "caller") {
        return this.verdict(stopped(timer.signal!));
      }
      if (timer.stoppedBy && !this.callerGaveUp(timer)) {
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
      timer.end();
    }
    // The 401 may be for the page that a POST led to, after the POST had worked.
    if (payload?.streamed || !repeatable && this.#exchange.redirected) {
      return oops;
    }
    this.release?.();
    this.extraAttempts++;
    return true;
  }
}

function headersThrew(thrown: unknown): OopsOptions {
  return threw('"headers"', "headers-threw", thrown);
}
