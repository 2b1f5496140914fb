/** A detective in the shape of `fetch`, for libraries that take one. */
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { type Oops, type OopsOptions, statedBy } from "../base/oops.ts";
import type { CallSite } from "../faults/verdict.ts";
import { isBody } from "../request/payload.ts";
import { isRequest, type Outgoing, prepare } from "../request/prepare.ts";
import { type Fetch, globalFetch, UNDERLYING } from "../request/transport.ts";
import type { ResponseToCheck } from "../response/examine.ts";
import { handOn, takeResponse } from "../response/take.ts";
import type { Client } from "./client.ts";
import { RequestCall, SENDER } from "./request_call.ts";

/** The type of `fetch`. */
type StandardFetch = (
  input: string | URL | Request,
  init?: RequestInit,
) => Promise<Response>;

/** Makes a function that keeps the contract of `fetch`. */
export function fetchOf(client: Client): StandardFetch {
  const { shared } = client;
  // Taken now: the result may become the global, or be wrapped by the next one.
  const underlying = globalFetch();
  shared.lent = true;
  const fetch: StandardFetch = async (input, init) => {
    const url = isRequest(input) ? input.url : String(input);
    // The detective's own request has come back, or there is no server to blame.
    if (
      Reflect.get(init ?? {}, SENDER) === shared ||
      /^(data|blob|file):/i.test(url)
    ) return await underlying(input as string, init!);
    const request = isRequest(init)
      ? prepareStandard(client, new Request(input, init), {})
      : prepareStandard(client, input, init ?? {});
    const site = shared.sites.take(fetch);
    return await new FetchCall(client, request, underlying).response(site);
  };
  return Object.defineProperty(fetch, UNDERLYING, { value: underlying });
}

function prepareStandard(
  { settings }: Client,
  input: string | URL | Request,
  init: RequestInit,
): Outgoing {
  // A library may pass its own `json` and `query` along, having applied them.
  const options = { ...init, json: undefined, query: undefined };
  const { body = null } = init;
  if (body !== null && !isBody(body)) options.body = String(body);
  return prepare(input, options, settings, settings.limits, undefined);
}

/** A call that keeps its last response open, as a bad status is no failure here. */
class FetchCall extends RequestCall<Response> {
  readonly #underlying: Fetch;
  #open: ResponseToCheck | undefined;

  constructor(client: Client, request: Outgoing, underlying: Fetch) {
    super(client, request, client.settings.limits, takeResponse);
    this.#underlying = underlying;
  }

  async response(site: CallSite | undefined): Promise<Response> {
    const result = await this.run(site);
    if (result.ok) return result.value;
    const oops = result.error;
    const open = this.#open;
    if (this.signal?.aborted || oops.kind === "network") this.release();
    else if (open) return handOn(open, (it) => this.explain(it, open));
    // A pause or the breaker has stopped the retry of this answer.
    else if (oops.response) return oops.response;
    else if (oops.reason === "paused") {
      const headers = { "retry-after": `${Math.ceil(oops.waitMs / 1000)}` };
      const statusText = "Too Many Requests";
      return new Response(null, { status: 429, statusText, headers });
    }
    throw this.#rejection(oops);
  }

  protected override defaultFetch(): Fetch {
    return this.#underlying;
  }

  protected override failed(
    timer: AttemptTimer,
    subject: ResponseToCheck | undefined,
    fault: OopsOptions,
  ): void {
    if (subject && fault.kind !== "network") this.#open = subject;
    else super.failed(timer, subject, fault);
  }

  protected override release(): void {
    this.#open?.timer.end();
    this.#open?.body.release();
    this.#open = undefined;
  }

  protected override explain(
    thrown: unknown,
    subject: ResponseToCheck,
  ): unknown {
    return this.#rejection(super.explain(thrown, subject) as Oops);
  }

  /** What `fetch` would reject with: the signal's reason, or a TypeError. */
  #rejection(oops: Oops): unknown {
    if (this.signal?.aborted) return this.signal.reason;
    const { cause } = statedBy(oops);
    const standard = cause instanceof TypeError ||
      cause instanceof DOMException;
    return standard
      ? oops.cause
      : new TypeError("fetch failed", { cause: oops });
  }
}
