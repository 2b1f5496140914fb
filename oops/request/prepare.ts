/** Turns the arguments of a call into a request that can be sent again. */
import { type Fields, readFields } from "../base/default_headers.ts";
import type { RequestOptions } from "../base/options.ts";
import type { Limits, Settings } from "../base/settings.ts";
import {
  bodyPayload,
  jsonPayload,
  type Payload,
  requestPayload,
} from "./payload.ts";
import { addQuery, parseUrl, refuse, takeCredentials } from "./url.ts";

const IDEMPOTENT = /^(GET|HEAD|OPTIONS|PUT|DELETE|TRACE|QUERY)$/;

/** Options of ky and axios. `fetch` would ignore them, and send something else. */
const FOREIGN: Readonly<Record<string, string>> = {
  data: 'use "json" or "body"',
  searchParams: 'use "query"',
  params: 'use "query"',
  timeout: 'use "timeoutMs"',
  baseUrl: "use with({ baseUrl })",
  baseURL: "use with({ baseUrl })",
  prefixUrl: "use with({ baseUrl })",
};

/** The options that do not go to `fetch` as they are. */
const HANDLED = /* @__PURE__ */ new Set([
  "json",
  "query",
  "body",
  "headers",
  "signal",
  "timeoutMs",
  "totalTimeoutMs",
  "idleTimeoutMs",
  "retry",
]);

/** A request, fixed as it was when the call began. */
export interface Outgoing {
  /** The caller's Request, if `fetch` is to get it in place of the URL. */
  request: Request | undefined;
  /** The options for `fetch`, without the headers, the body and the signal. */
  init: RequestInit;
  method: string;
  url: URL;
  /** The call's own headers, which override the default ones. */
  headers: Fields | undefined;
  /** The `Accept` header, where no other is set. */
  accept: string | undefined;
  payload: Payload | undefined;
  signal: AbortSignal | undefined;
  /** Whether it may be sent again after the server may have seen it. */
  repeatable: boolean;
}

/** Tells a Request of any implementation from a URL or an init. */
export function isRequest(value: unknown): value is Request {
  return typeof value === "object" && value !== null &&
    typeof (value as Request).url === "string" &&
    typeof (value as Request).clone === "function";
}

/** Throws for an option of another client. */
export function refuseForeignOptions(options: RequestOptions): void {
  for (const name in options) {
    const value = Reflect.get(options, name);
    // Bun's own `timeout` is a boolean.
    if (!Object.hasOwn(FOREIGN, name) || typeof value === "boolean") continue;
    throw new TypeError(
      `Cannot send request as "${name}" is not an option: ${FOREIGN[name]}`,
    );
  }
}

/**
 * Prepares a request, and throws if no runtime would be right to send it. It
 * adds only what differs from the defaults of `fetch`: a method and a null
 * signal would cost a call 3% on loopback.
 */
export function prepare(
  input: string | URL | Request,
  options: RequestOptions,
  settings: Settings,
  { attempts, unsafeMethods }: Limits,
  accept: string | undefined,
): Outgoing {
  const { json, query, body, headers: own, signal: ownSignal } = options;
  const init: RequestInit = {};
  for (const name in options) {
    if (!HANDLED.has(name)) Reflect.set(init, name, Reflect.get(options, name));
  }
  const request = isRequest(input) ? input : undefined;
  const base = typeof input === "string" ? settings.baseUrl : undefined;
  const url = parseUrl(request?.url ?? String(input), base);
  if (query !== undefined) addQuery(url, query);
  const method = init.method === undefined && request === undefined
    ? "GET"
    : init.method = parseMethod(init.method ?? request?.method ?? "GET");
  const signal = (ownSignal === undefined ? request?.signal : ownSignal) ??
    undefined;
  if (signal !== undefined && typeof signal.addEventListener !== "function") {
    refuse('"signal" must be an AbortSignal', String(signal));
  }
  if (request?.redirect && request.redirect !== "follow") {
    init.redirect ??= request.redirect;
  }
  const stated = own ?? request?.headers;
  let headers = stated ? readFields(stated) : undefined;
  // Node refuses such a URL where Deno and Bun send it.
  const basic = takeCredentials(url);
  if (basic !== undefined) (headers ??= {}).authorization ??= basic;

  const repeatable = IDEMPOTENT.test(method) || unsafeMethods ||
    Boolean(headers?.["idempotency-key"]);
  const custom = settings.fetch !== undefined;
  let payload: Payload | undefined;
  if (body !== undefined && body !== null) {
    if (json !== undefined) {
      refuse('"body" must not be set with "json"', "both");
    }
    payload = bodyPayload(body, repeatable && attempts > 1, custom);
  } else if (json !== undefined) payload = jsonPayload(json);
  else if (request !== undefined) payload = requestPayload(request);
  return {
    request: request && passable(request, url, custom),
    init,
    method,
    url,
    headers,
    accept,
    payload,
    signal,
    repeatable,
  };
}

/** The headers of one attempt. */
export function headersFor(
  { accept, payload, headers }: Outgoing,
  defaults: Fields | undefined,
): Record<string, string> {
  // A record, as a Headers object costs fetch 5% more on loopback, and a custom
  // fetch that spreads one would lose every header.
  const fields: Record<string, string> = accept ? { accept } : {};
  if (defaults === undefined && headers === undefined) return fields;
  for (const layer of [defaults, headers]) {
    for (const name in layer) {
      const value = layer[name];
      if (
        value === undefined ||
        name === "content-type" && payload?.wrongType?.test(value)
      ) delete fields[name];
      else fields[name] = value;
    }
  }
  return fields;
}

function parseMethod(text: string): string {
  if (/^[\w!#$%&'*+.^`|~-]+$/.test(text)) return text.toUpperCase();
  refuse("the method must be one word", text);
}

/**
 * A Request may hold options that no property shows, such as a dispatcher, so
 * `fetch` gets the Request itself where it can use it.
 */
function passable(
  request: Request,
  url: URL,
  custom: boolean,
): Request | undefined {
  if (request.url !== url.href) return undefined;
  if (!custom) return request instanceof Request ? request : undefined;
  // A `fetch` turns a Request of another implementation into a string. The init
  // has all the rest.
  Reflect.defineProperty(request, "toString", { value: urlOfRequest });
  return request;
}

function urlOfRequest(this: Request): string {
  return this.url;
}
