import { checkValue, FUNCTION } from "../_internal/options.ts";
import { err, ok, type Result, type ValueOf } from "../rese/mod.ts";
import { AttemptTimer } from "./base/attempt_timer.ts";
import type { Oops, OopsOptions } from "./base/oops.ts";
import type {
  DetectiveOptions,
  OtherFetch,
  Page,
  PagesOptions,
  RequestOptions,
  RunOptions,
  Schema,
} from "./base/options.ts";
import { limitsFrom } from "./base/settings.ts";
import { fetchOf } from "./calls/as_fetch.ts";
import type { Call } from "./calls/call.ts";
import { type Client, clientFrom } from "./calls/client.ts";
import { pagesOf } from "./calls/pages.ts";
import { RequestCall } from "./calls/request_call.ts";
import { WorkCall } from "./calls/work_call.ts";
import { faultOf } from "./faults/classify.ts";
import {
  type CallSite,
  declaredBy,
  invalidRequest,
  verdict,
} from "./faults/verdict.ts";
import { isRequest, prepare, refuseForeignOptions } from "./request/prepare.ts";
import { discard } from "./response/body.ts";
import { isSuspect } from "./response/examine.ts";
import { takeJson } from "./response/json.ts";
import { asResponse, peek, type Take, takeResponse } from "./response/take.ts";

/**
 * The declared errors. `unknown` stands for none, as it is what `InstanceType`
 * and `ConstructorParameters` put for `E`, and those must give a plain Detective.
 *
 * @internal
 */
type Declared<E> = unknown extends E ? never : E;

const JSON_TYPE = "application/json";

/**
 * Sends requests, tells their faults apart, and retries those that may pass.
 * Its promises never reject: each gives a Result whose error is an
 * {@linkcode Oops}, or one of the `errors` that it was given, whose union is `E`.
 *
 * Share one detective between calls, since it remembers which origins asked for
 * a pause or keep failing.
 *
 * @example
 * ```ts
 * import { Detective } from "@surekit/core/oops";
 *
 * const detective = new Detective({
 *   timeoutMs: 10_000,
 *   status: { 403: { retryable: true, waitMs: 5000 } },
 *   onRetry: (oops, { delayMs }) => console.warn(oops.message, delayMs),
 * });
 *
 * const result = await detective.fetch("no such URL");
 * if (!result.ok) console.log(result.error.reason); // invalid-request
 * ```
 */
export class Detective<E = unknown> {
  #client: Client;

  /**
   * Makes a detective. It starts no timer and needs no closing.
   *
   * @throws {TypeError | RangeError} If an option is unknown or out of range.
   */
  constructor(
    options:
      | DetectiveOptions<E>
      | Omit<DetectiveOptions<E>, "fetch"> & { fetch: OtherFetch } = {},
  ) {
    this.#client = clientFrom(options as DetectiveOptions, undefined);
  }

  /**
   * Makes a child with these options laid over this detective's. Headers, rules,
   * `errors` and `retry` are merged. The two share the pause, the breaker, a
   * refresh, `limit` and `rate`. A child's own `limit` or `rate` applies as well.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   *
   * const api = new Detective({ baseUrl: "https://api.example.com/v1" });
   * const tenant = api.with({ headers: { "x-tenant": "acme" } });
   * ```
   *
   * @throws {TypeError | RangeError} If an option is unknown or out of range.
   */
  with<More = unknown>(
    options:
      | DetectiveOptions<More>
      | Omit<DetectiveOptions<More>, "fetch"> & { fetch: OtherFetch },
  ): Detective<unknown extends More ? E : Declared<E> | More>;
  /** The form with no `errors`, which is all that a subclass has to override. */
  with(
    options:
      | DetectiveOptions
      | Omit<DetectiveOptions, "fetch"> & { fetch: OtherFetch },
  ): Detective<E>;
  with(options: object): Detective<E> {
    const child = new Detective<E>();
    child.#client = clientFrom(options, this.#client);
    return child;
  }

  /**
   * Classifies the outcome of a request that you sent yourself, with no retry.
   * The body stays readable, on success and on `oops.response`.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   *
   * const busy = new Response("busy", {
   *   status: 429,
   *   headers: { "retry-after": "2" },
   * });
   * const result = await new Detective().detect(busy); // or detect(fetch(url))
   * if (!result.ok) console.log(result.error.waitMs); // 2000
   * ```
   */
  async detect(
    outcome: Response | PromiseLike<Response>,
  ): Promise<Result<Response, Declared<E> | Oops>> {
    const { settings } = this.#client;
    const { timeoutMs, totalTimeoutMs } = settings.limits;
    const timer = new AttemptTimer(
      undefined,
      Math.min(timeoutMs, totalTimeoutMs),
    );
    let response: Response | undefined;
    let fault: OopsOptions;
    try {
      const answer = await timer.race(outcome);
      // This also passes the answer of a client such as Octokit, as it is.
      if (
        typeof answer?.status === "number" &&
        !isSuspect(settings, answer.status)
      ) return ok(answer);
      response = asResponse(answer);
      const found = await peek(settings, response, timer);
      if (found === undefined) return ok(response);
      fault = { response, ...found };
    } catch (thrown) {
      fault = faultOf(thrown, timer, response);
      // Nobody else can stop a body that stalls: the signal is not ours.
      if (timer.stoppedBy) discard(outcome);
    } finally {
      timer.end();
    }
    const request = { method: "", url: response?.url ?? "", attempts: 1 };
    return asDeclared(err(verdict(settings, fault, request)));
  }

  /**
   * Sends a request, and retries it while that is worth it and safe.
   *
   * The timeouts and the signal go on to cover the body. If reading it fails,
   * the read rejects with an {@linkcode Oops}; only {@linkcode Detective.json}
   * can retry that.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   *
   * const page = await new Detective().fetch("data:,hello", { timeoutMs: 5000 });
   * if (page.ok) console.log(await page.value.text()); // hello
   * ```
   */
  fetch(
    input: string | URL | Request,
    init?: RequestOptions,
  ): Promise<Result<Response, Declared<E> | Oops>> {
    const site = this.#client.shared.sites.take(Detective.prototype.fetch);
    return this.#call(input, init, undefined, takeResponse, site);
  }

  /**
   * Sends a request and parses its body as JSON, all inside the retry and the
   * timeouts. With a Standard Schema, the value is checked and has its type. A
   * 204, or a 201 or 202 with an empty body, gives `undefined`.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   * import { z } from "zod";
   *
   * const User = z.object({ name: z.string() });
   * const user = await new Detective().json('data:,{"name":"Ada"}', {}, User);
   * if (user.ok) console.log(user.value.name); // Ada
   * ```
   *
   * @throws {TypeError} If `schema` is no Standard Schema.
   */
  json<T = unknown>(
    input: string | URL | Request,
    init?: RequestOptions,
    schema?: Schema<T>,
  ): Promise<Result<T, Declared<E> | Oops>> {
    checkSchema("json", init, schema);
    const take: Take<T> = (subject) => takeJson(subject, schema);
    const site = this.#client.shared.sites.take(Detective.prototype.json);
    return this.#call(input, init, JSON_TYPE, take, site);
  }

  /**
   * Reads a list page by page, each as {@linkcode Detective.json} does, and only
   * when the loop asks for it. It ends after the last page, or after a failure.
   *
   * `query` goes with the first request, where the URL's own parameters win. A
   * next page that is on another origin, or was read before, is a failure with
   * the reason `next-page`. The page before it has its own URL as `next`.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   *
   * for await (const page of new Detective().pages("data:,[1,2]")) {
   *   if (!page.ok) throw page.error;
   *   console.log(page.value.body, page.value.next); // [1, 2] undefined
   * }
   * ```
   *
   * @throws {TypeError} If `schema` is no Standard Schema, or `next` no function.
   */
  pages<T = unknown>(
    input: string | URL,
    options: PagesOptions<T> = {},
    schema?: Schema<T>,
  ): AsyncGenerator<Result<Page<T>, Declared<E> | Oops>, void, undefined> {
    checkSchema("pages", options, schema);
    if (options.next !== undefined) {
      checkValue("read pages", "next", options.next, FUNCTION);
    }
    const site = this.#client.shared.sites.take(Detective.prototype.pages);
    return pagesOf<T, Declared<E> | Oops>(
      this.#client.settings,
      (url, init, take) => this.#call(url, init, JSON_TYPE, take, site),
      input,
      options,
      schema,
    );
  }

  /**
   * Gives a `fetch` with this detective's retries, timeouts, pause, breaker and
   * headers, for a library that takes one. As with `fetch`, any status resolves,
   * a network error rejects with a TypeError, and an abort with its reason.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   *
   * const fetch = new Detective({ timeoutMs: 10_000 }).asFetch();
   * const response = await fetch("data:,hello");
   * console.log(await response.text()); // hello
   * ```
   */
  asFetch(): (
    input: string | URL | Request,
    init?: RequestInit,
  ) => Promise<Response> {
    return fetchOf(this.#client);
  }

  /**
   * Runs any work with this detective's retries, timeouts and breaker. The work
   * must be safe to repeat. It fails by throwing, or by returning a failed
   * Result or a Response with a bad status.
   *
   * The errors of HTTP clients are classified. Any other error is retried,
   * except a TypeError, ReferenceError, RangeError or SyntaxError.
   *
   * @example
   * ```ts
   * import { Detective } from "@surekit/core/oops";
   *
   * let calls = 0;
   * const result = await new Detective({ defaultWaitMs: 10 }).run(() => {
   *   if (++calls < 3) throw new Error("not yet");
   *   return calls;
   * });
   * if (result.ok) console.log(result.value); // 3
   * ```
   *
   * @throws {TypeError | RangeError} If an option is unknown or out of range.
   */
  run<T>(
    work: (signal: AbortSignal) => T,
    options: RunOptions = {},
  ): Promise<Result<ValueOf<Awaited<T>>, Declared<E> | Oops>> {
    const site = this.#client.shared.sites.take(Detective.prototype.run);
    return this.#run(new WorkCall(this.#client, work, options), site);
  }

  #call<T>(
    input: string | URL | Request,
    init: RequestOptions | undefined,
    accept: string | undefined,
    take: Take<T>,
    site: CallSite | undefined,
  ): Promise<Result<T, Declared<E> | Oops>> {
    const client = this.#client;
    const { settings } = client;
    try {
      // As an init, a Request has only getters, which a spread would lose.
      if (isRequest(init)) {
        return this.#call(new Request(input, init), {}, accept, take, site);
      }
      const options = init ?? {};
      const limits = limitsFrom(options, settings.limits, "send request");
      refuseForeignOptions(options);
      const request = prepare(input, options, settings, limits, accept);
      return this.#run(new RequestCall(client, request, limits, take), site);
    } catch (cause) {
      return Promise.resolve(err(invalidRequest(settings, cause)));
    }
  }

  #run<T>(
    call: Call<T>,
    site: CallSite | undefined,
  ): Promise<Result<T, Declared<E> | Oops>> {
    return this.#client.settings.errors.length === 0
      ? call.run(site)
      : call.run(site).then(asDeclared<T, E>);
  }
}

function asDeclared<T, E>(
  result: Result<T, Oops>,
): Result<T, Declared<E> | Oops> {
  const error = result.ok ? undefined : declaredBy(result.error);
  return error === undefined ? result : err(error as Declared<E> | Oops);
}

function checkSchema(method: string, options: unknown, schema: unknown): void {
  if (options && "~standard" in Object(options)) {
    throw new TypeError(
      `Cannot read JSON as the schema must come third: use ${method}(url, {}, schema)`,
    );
  }
  if (schema !== undefined && !(schema as Schema)?.["~standard"]?.validate) {
    throw new TypeError(
      `Cannot read JSON as "schema" must be a Standard Schema: current type is ${typeof schema}`,
    );
  }
}
