import type { ErrorSet } from "../../rese/mod.ts";
import type { Oops, OopsKind, OopsReason } from "./oops.ts";

/** A status such as `404`, a class such as `"5xx"`, or `"*"` for any status. */
export type StatusKey = number | "2xx" | "3xx" | "4xx" | "5xx" | "*";

/** How to treat a fault. What it leaves out falls to the next rule. */
export interface Rule {
  /** Whether another try is worth it. */
  retryable?: boolean | undefined;
  /** The wait before the first retry, unless the server names one. */
  waitMs?: number | undefined;
}

/** What a content check sees of a response. */
export interface Content {
  /** The response's status. */
  status: number;
  /** The response's headers. */
  headers: Headers;
  /** The `Content-Type` header, or `""`. */
  contentType: string;
  /** The body, or its start if `truncated`. */
  text: string;
  /** Whether the body may go on past `text`. */
  truncated: boolean;
}

/** Looks at a response, and returns an Oops to object to it. */
export type Check = (
  content: Content,
) => Oops | undefined | void | PromiseLike<Oops | undefined | void>;

/** How often, and which, requests are sent again. */
export interface RetryOptions {
  /** The most requests for one call, the first included. @default {3} */
  attempts?: number | undefined;
  /** A longer wait is not sat out: the Oops comes at once. @default {60000} */
  maxWaitMs?: number | undefined;
  /**
   * Retry POST and PATCH even if the server may have acted.
   *
   * Without it, such a request is repeated only after a failure in the DNS
   * lookup, the TCP connection or the TLS handshake of its first hop. A TLS error
   * or an unreachable host can also come after the server has the request, and
   * another client may have made attempts of its own, so those are no proof.
   *
   * @default {false}
   */
  unsafeMethods?: boolean | undefined;
}

/**
 * When the circuit to an origin opens, and for how long.
 *
 * These count neither for nor against an origin: your signal, also from
 * `AbortSignal.timeout()`; a call's `timeoutMs` that is shorter than the
 * detective's; a `totalTimeoutMs` that one call shortened, or that earlier
 * attempts and waits had partly used; and a request that was sent before the
 * circuit opened. If the probe is aborted, the next call replaces it.
 */
export interface BreakerOptions {
  /** Network faults or 5xx in a row that open the circuit. @default {5} */
  failures?: number | undefined;
  /** How long it stays open before one request may probe. @default {30000} */
  cooldownMs?: number | undefined;
}

/** The limits of a call: set on the detective, or for one call in its init. */
export interface CallOptions {
  /** The time for one attempt, its body included. By default there is no limit. */
  timeoutMs?: number | undefined;
  /** The time for the whole call, waits included. By default there is no limit. */
  totalTimeoutMs?: number | undefined;
  /** The longest wait for the next byte. By default there is no limit. */
  idleTimeoutMs?: number | undefined;
  /** How often, and which, requests are sent again. */
  retry?: RetryOptions | undefined;
}

/** The init of the standard `fetch`, with limits for this one call. */
export interface CallInit extends RequestInit, CallOptions {}

/** Headers in any form that `fetch` takes. One that is `undefined` is left out. */
export type HeaderValues =
  | NonNullable<RequestInit["headers"]>
  | Readonly<Record<string, string | undefined>>;

/** The value of a query parameter. `undefined` and `null` are left out. */
export type QueryValue =
  | string
  | number
  | bigint
  | boolean
  | Date
  | null
  | undefined;

/** The options of one request: those of `fetch`, its limits, `json` and `query`. */
export interface RequestOptions extends Omit<CallInit, "headers"> {
  /** They override the default headers; `undefined` removes a default one. */
  headers?: HeaderValues | undefined;
  /** A value to send as a JSON body, with its `Content-Type`. */
  json?: unknown;
  /** Parameters to add to the URL. An array repeats its name. */
  query?:
    | Readonly<Record<string, QueryValue | readonly QueryValue[]>>
    | URLSearchParams
    | undefined;
}

/** Options for {@linkcode Detective.pages}. */
export interface PagesOptions<T = unknown> extends RequestOptions {
  /**
   * Finds the next page: its URL, which may be relative to this page's, or the
   * parameters to set in this page's query. Nothing, `false` or `""` ends the
   * list. By default it is the `Link` header's `rel=next`.
   */
  next?:
    | ((
      body: T,
      headers: Headers,
    ) => string | URL | RequestOptions["query"] | false | null)
    | undefined;
}

/** One page of a list. */
export interface Page<T = unknown> {
  /** The parsed body. */
  body: T;
  /** The response's headers. */
  headers: Headers;
  /** The URL to give to `pages` to resume. It is undefined on the last page only. */
  next: string | undefined;
}

/** Options for {@linkcode Detective.run}. */
export interface RunOptions extends Omit<CallOptions, "idleTimeoutMs"> {
  /** Work with the same key shares a circuit, a pause, `limit` and `rate`. @default {""} */
  key?: string | undefined;
  /** Gets what the work threw, and says whether to try again. */
  retryable?: ((error: unknown) => boolean | undefined) | undefined;
  /** Ends the call, during a wait too. */
  signal?: AbortSignal | undefined;
}

/** One request that was sent, as `onAttempt` sees it. */
export interface Attempt {
  /** The request's method. */
  method: string;
  /** The request's URL, without credentials and query. */
  url: string;
  /** Its number within the call, from 1. */
  attempt: number;
  /** The response's status, or 0 if there was no response. */
  status: number;
  /** The time from sending to the verdict. */
  durationMs: number;
  /** What went wrong, or undefined on success. */
  oops: Oops | undefined;
}

/** A retry that is about to be waited for, as `onRetry` sees it. */
export interface Retry {
  /** The number of the attempt that failed, from 1. */
  attempt: number;
  /** The wait before the next one, with backoff and jitter. */
  delayMs: number;
}

/** Options for {@linkcode Detective}. `E` is the union of its `errors`, if any. */
export interface DetectiveOptions<E = unknown> extends CallOptions {
  /** Goes in front of a relative URL: "users" and "/users" both extend its path. */
  baseUrl?: string | URL | undefined;
  /**
   * Default headers, or a function that is called for each attempt. With a
   * `baseUrl`, they are sent to its origin only.
   *
   * A request that the function itself makes calls it again. If that call takes
   * over a second (or a quarter of the timeout), the request is sent without these
   * headers. So it is if each call makes a further request, and those fail unsent.
   * A browser cannot tell such a request after an `await`, so there the function
   * must use another detective.
   */
  headers?:
    | HeaderValues
    | (() => HeaderValues | undefined | PromiseLike<HeaderValues | undefined>)
    | undefined;
  /**
   * Renews the credentials after a 401. It runs once for all waiting calls, and
   * then each is sent once more. It fails by throwing or with a failed Result.
   *
   * A timeout also fails it, and the next 401 starts a new one; with no timeout,
   * one that hangs is never replaced. It may call the same detective, except in a
   * browser, where a 401 inside the refresh would wait for the refresh itself.
   */
  refreshAuth?: (() => unknown) | undefined;
  /** The errors of `defineErrors` that the server sends. Each arrives as itself. */
  errors?: (unknown extends E ? never : ErrorSet<E>) | undefined;
  /**
   * The most attempts under way at once, for each origin or `pauseKey`. An
   * attempt counts, with its redirects, until its body has arrived, or until
   * nobody has read the body for 100 ms.
   *
   * @default {Infinity}
   */
  limit?: number | undefined;
  /**
   * At most `count` attempts start in any `perMs`, for each origin or `pauseKey`.
   * Of the keys with no call under way, the latest 10,000 are remembered.
   */
  rate?: { count: number; perMs: number } | undefined;
  /**
   * Requests with the same key share a pause, `limit` and `rate`. By default,
   * and for `undefined`, the key is the origin.
   */
  pauseKey?:
    | ((request: { url: URL; headers: Headers }) => string | null | undefined)
    | undefined;
  /** The wait where neither the server nor a rule names one. @default {1000} */
  defaultWaitMs?: number | undefined;
  /** Content checks by status. They come before every rule. */
  checks?: { [Key in StatusKey]?: Check | readonly Check[] } | undefined;
  /** Rules by status. They come before the rules by reason. */
  status?: { [Key in StatusKey]?: Rule } | undefined;
  /** Rules by reason. They come before the rules by kind. */
  reason?: { [Reason in OopsReason]?: Rule } | undefined;
  /** Rules by kind. They come before the defaults. */
  kind?: { [Kind in OopsKind]?: Rule } | undefined;
  /** Stop calling an origin that keeps failing. @default {false} */
  breaker?: boolean | BreakerOptions | undefined;
  /** After a rate limit, hold back every call to that origin. @default {true} */
  sharedPause?: boolean | undefined;
  /** How much of a body is read for checks and for an Oops (1 MiB of a JSON error). @default {65536} */
  maxCheckBytes?: number | undefined;
  /** The largest body that `json` takes. @default {67108864} */
  maxJsonBytes?: number | undefined;
  /**
   * Sends each attempt, with a new `init` whose `headers` are a plain record. By
   * default, the global `fetch` of that moment. What follows also holds for a
   * global one that was replaced after the import.
   *
   * - With default `headers`, it is called for each redirect too. If it adds
   *   credentials, it must check the URL's origin first.
   * - With none, it follows redirects itself, so its error cannot prove that a
   *   POST was not sent. Give the call `redirect: "manual"` to have it repeated.
   * - It must obey `init.redirect`, which both of those rely on.
   * - undici's and node-fetch's work, with their own `Request` and `FormData`.
   * - Deno's `fetch` resends even a POST when a reused connection closes, so each
   *   POST gets a new connection, through `init.client`. Pass `init` on, or a
   *   spread of it, which has that key. If you pick its fields, or spread it in a
   *   program that has a `Deno.HttpClient`, send a Blob, which Deno never resends.
   */
  fetch?:
    | ((input: string | Request, init: RequestInit) => Promise<Response>)
    | undefined;
  /** Called after each request, good or bad, in the caller's async context. */
  onAttempt?: ((attempt: Attempt) => unknown) | undefined;
  /** Called before each wait for a retry, in the caller's async context. */
  onRetry?: ((oops: Oops, retry: Retry) => unknown) | undefined;
}

/**
 * A `fetch` with classes of its own, such as undici's or node-fetch's. The
 * `fetch` option takes one without a cast.
 */
export interface OtherFetch {
  /** Sends a request. */
  (url: string): Promise<{ status: number; headers: Pick<Headers, "get"> }>;
  /** With this overload, an inline function gets the global parameter types. */
  <Url extends string>(url: Url): Promise<unknown>;
}

/** The part of a [Standard Schema](https://standardschema.dev) that is used. */
export interface Schema<Output = unknown> {
  /** Where zod, valibot and others keep the shared interface. */
  readonly "~standard": {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: Output } | undefined;
  };
}
