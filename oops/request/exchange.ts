/** Sends one attempt of a request, through its redirects. */
import type { AttemptTimer } from "../base/attempt_timer.ts";
import type { Fields } from "../base/default_headers.ts";
import type { OopsOptions } from "../base/oops.ts";
import type { Settings } from "../base/settings.ts";
import { namesAnother, provesNotSent } from "../faults/not_sent.ts";
import { discard } from "../response/body.ts";
import { asResponse } from "../response/take.ts";
import { trackUpload } from "./payload.ts";
import { headersFor, type Outgoing } from "./prepare.ts";
import { type Hop, isRedirect, nextHop } from "./redirect.ts";
import { sendOnce } from "./send_once.ts";
import { type Fetch, followsRedirects, isRuntimeFetch } from "./transport.ts";

/** One attempt on the wire. It knows how far the request got. */
export class Exchange {
  /** The latest request that is known. `fetch` may have followed it further. */
  hop: Hop;
  readonly #request: Outgoing;
  readonly #fetch: Fetch;
  readonly #defaults: Fields | undefined;
  readonly #follows: boolean;
  #coming: Promise<Response> | undefined;
  #response: Response | undefined;
  #failure: { thrown: unknown } | undefined;

  constructor(
    request: Outgoing,
    settings: Settings,
    fetch: Fetch,
    defaults?: Fields,
  ) {
    const { url, method, payload } = request;
    const headers = headersFor(request, defaults);
    this.hop = { url, method, headers, withBody: !!payload, redirects: 0 };
    this.#request = request;
    this.#fetch = fetch;
    this.#defaults = defaults;
    this.#follows = followsRedirects(request, settings, fetch, defaults);
  }

  /** Gives what `fetch` finally answers. `extra` is added to each init. */
  send(timer: AttemptTimer, extra?: object): Promise<Response> {
    // The common case is spared the cost of an async function.
    return this.#follows || this.#request.payload?.loading
      ? this.#sendAll(timer, extra)
      : this.#sendHop(timer, extra);
  }

  /** Notes what `send` resolved to, and refuses what is no response. */
  answered(answer: Response): Response {
    return this.#response = asResponse(answer);
  }

  /** Notes what `send` threw, and corrects its fault by what is known here. */
  failed(thrown: unknown, fault: OopsOptions): OopsOptions {
    this.#failure = { thrown };
    if (this.#coming !== undefined) discard(this.#coming);
    return this.#refine(fault);
  }

  async #sendAll(
    timer: AttemptTimer,
    extra?: object,
  ): Promise<Response> {
    const { payload } = this.#request;
    if (payload?.loading !== undefined) await timer.race(payload.loading);
    while (true) {
      const response = asResponse(await this.#sendHop(timer, extra));
      if (!this.#follows || !isRedirect(response)) {
        return this.hop.redirects === 0
          ? response
          : Object.defineProperty(response, "redirected", {
            value: true,
            configurable: true,
          });
      }
      discard(response);
      const streamed = payload?.streamed === true;
      this.hop = nextHop(this.hop, response, this.#defaults, streamed);
    }
  }

  #sendHop(timer: AttemptTimer, extra?: object): Promise<Response> {
    const { request, method, repeatable } = this.#request;
    const { url, redirects } = this.hop;
    const init = this.#init(timer);
    if (extra !== undefined) Object.assign(init, extra);
    const unsafe = !repeatable && this.hop.method === method;
    const fetch = this.#fetch;
    const input = redirects === 0 && request || url.href;
    this.#coming = unsafe ? sendOnce(fetch, input, init) : fetch(input, init);
    return timer.receive(this.#coming);
  }

  /** Whether a server has answered the first request with a redirect. */
  get redirected(): boolean {
    return this.hop.redirects > 0 || this.#response?.redirected === true;
  }

  /** Whether there is proof that no byte of the request left. */
  get unsent(): boolean {
    const { url, init } = this.#request;
    // A `fetch` that follows redirects may have failed at a later hop. If that
    // was to the same server, its error is the very one that the first would give.
    const oneHop = this.#follows || (init.redirect ?? "follow") !== "follow";
    if (this.#failure === undefined || !oneHop || this.hop.redirects > 0) {
      return false;
    }
    const { thrown } = this.#failure;
    // A wrapper may have dropped our `redirect`.
    return provesNotSent(thrown) &&
      (isRuntimeFetch(this.#fetch) || !namesAnother(thrown, url));
  }

  /** The URL that answered or failed. Undefined if `fetch` does not tell it. */
  get lastUrl(): URL | undefined {
    const { url } = this.hop;
    const response = this.#response;
    if (this.#follows) return url;
    if (response?.redirected && URL.canParse(response.url)) {
      return new URL(response.url);
    }
    return namesAnother(this.#failure?.thrown, url) ? undefined : url;
  }

  #refine(fault: OopsOptions): OopsOptions {
    const { url, init, payload } = this.#request;
    if (payload?.streamed && !this.#follows && fault.status === 407) {
      // Node gives a 407 and a redirect of a stream the same empty error.
      const message = "redirect: a stream cannot be sent again, or HTTP 407";
      return {
        kind: "network",
        reason: "redirect",
        message,
        cause: fault.cause,
      };
    }
    if (fault.kind !== "unknown") return fault;
    try {
      // This tells a bad option from other faults, in any runtime's wording.
      new Request(url, { ...init, body: payload ? "" : null });
      return fault;
    } catch {
      return { ...fault, reason: "invalid-request" };
    }
  }

  /** A new init each time: a custom `fetch` may change it, as to sign it. */
  #init(timer: AttemptTimer): RequestInit {
    const { payload } = this.#request;
    const { method, withBody, redirects } = this.hop;
    const init: RequestInit & { duplex?: "half" } = { ...this.#request.init };
    const headers = init.headers = { ...this.hop.headers };
    if (redirects > 0) init.method = method;
    if (this.#follows) init.redirect = "manual";
    if (timer.signal) init.signal = timer.signal;
    if (!withBody || payload?.body === undefined) return init;
    if (payload.type !== undefined) headers["content-type"] ??= payload.type;
    if (payload.streamed) {
      init.body = trackUpload(payload.body, timer);
      init.duplex ??= "half";
    } else init.body = payload.body;
    return init;
  }
}
