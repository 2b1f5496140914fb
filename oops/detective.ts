import { err, ok, type Result, toError } from "../rese/mod.ts";
import {
  asResponse,
  discard,
  faultOf,
  peek,
  type Take,
  takeResponse,
} from "./_attempt.ts";
import { Call } from "./_call.ts";
import { takeJson } from "./_json.ts";
import { Origins } from "./_origins.ts";
import { prepare } from "./_request.ts";
import { type Settings, settingsFrom, splitInit } from "./_settings.ts";
import { verdict } from "./_verdict.ts";
import { Watch } from "./_watch.ts";
import type { Oops, OopsOptions } from "./oops.ts";
import type { CallInit, DetectiveOptions, Schema } from "./options.ts";

/**
 * Sends requests, tells their faults apart, and retries those that may pass.
 * Its promises never reject: each gives a Result whose error is an
 * {@linkcode Oops}.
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
export class Detective {
  readonly #settings: Settings;
  readonly #origins: Origins;

  /**
   * Makes a detective. It starts no timer and needs no closing.
   *
   * @throws {TypeError | RangeError} If an option is unknown or out of range.
   */
  constructor(options: DetectiveOptions = {}) {
    this.#settings = settingsFrom(options);
    this.#origins = new Origins(this.#settings);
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
  ): Promise<Result<Response, Oops>> {
    const { timeoutMs, totalTimeoutMs } = this.#settings.limits;
    const watch = new Watch(undefined, Math.min(timeoutMs, totalTimeoutMs));
    let response: Response | undefined;
    let fault: OopsOptions;
    try {
      response = asResponse(await watch.race(outcome));
      const found = await peek(this.#settings, response, watch);
      if (found === undefined) return ok(response);
      fault = { ...found, response };
    } catch (thrown) {
      fault = faultOf(thrown, watch, response);
      // Nobody else can stop a body that stalls: the signal is not ours.
      if (watch.stoppedBy) discard(outcome);
    } finally {
      watch.end();
    }
    const scene = { method: "", url: response?.url ?? "", attempts: 1 };
    return err(verdict(this.#settings, fault, scene));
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
    init?: CallInit,
  ): Promise<Result<Response, Oops>> {
    return this.#call(input, init, undefined, takeResponse);
  }

  /**
   * Sends a request and parses its body as JSON, all inside the retry and the
   * timeouts. With a Standard Schema, the value is checked and has its type. A
   * response that has no body by its nature, such as a 204, gives `undefined`.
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
    init?: CallInit,
    schema?: Schema<T>,
  ): Promise<Result<T, Oops>> {
    if (init && "~standard" in Object(init)) {
      throw new TypeError(
        "Cannot read JSON as the schema must come third: use json(url, {}, schema)",
      );
    }
    if (schema !== undefined && !schema?.["~standard"]?.validate) {
      throw new TypeError(
        `Cannot read JSON as "schema" must be a Standard Schema: current type is ${typeof schema}`,
      );
    }
    const take: Take<T> = (exhibit) => takeJson(exhibit, schema);
    return this.#call(input, init, "application/json", take);
  }

  #call<T>(
    input: string | URL | Request,
    init: CallInit | undefined,
    accept: string | undefined,
    take: Take<T>,
  ): Promise<Result<T, Oops>> {
    const settings = this.#settings;
    try {
      // As an init, a Request has only getters, which a spread would lose.
      if (init instanceof Request) {
        return this.#call(new Request(input, init), {}, accept, take);
      }
      const [limits, standard] = splitInit(init, settings.limits);
      const request = prepare(input, standard, limits, accept);
      return new Call(settings, this.#origins, request, limits, take).run();
    } catch (cause) {
      const { message } = toError(cause);
      return Promise.resolve(err(verdict(
        settings,
        { kind: "unknown", reason: "invalid-request", message, cause },
        { method: "", url: "", attempts: 0 },
      )));
    }
  }
}
