/** A call that runs any work, with the retries and the breaker of a request. */
import type { SpanStart } from "../../_internal/hooks.ts";
import {
  checkOptions,
  checkValue,
  FUNCTION,
  READ_LATER,
  SIGNAL,
  TEXT,
} from "../../_internal/options.ts";
import { scrubText } from "../../_internal/secrets_in_errors.ts";
import { err, isResult, ok, type Result } from "../../rese/mod.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { type Oops, type OopsOptions, threw } from "../base/oops.ts";
import type { RunOptions } from "../base/options.ts";
import { limitsFrom } from "../base/settings.ts";
import { faultOf } from "../faults/classify.ts";
import { type FailedRequest, isDeclared } from "../faults/verdict.ts";
import { discard } from "../response/body.ts";
import { peek } from "../response/take.ts";
import { Call } from "./call.ts";
import type { Health } from "./circuits.ts";
import type { Client } from "./client.ts";

const RUN = "run work";

/** Errors that mean a mistake in the code, which no retry cures. */
const BUGS = /^(Type|Reference|Range|Syntax)Error$/;

export class WorkCall<T> extends Call<T> {
  readonly #work: (signal: AbortSignal) => unknown;
  readonly #key: string;
  readonly #retryable: RunOptions["retryable"];
  #failedResponse: Response | undefined;

  /** Misuse throws. */
  constructor(
    client: Client,
    work: (signal: AbortSignal) => unknown,
    options: RunOptions,
  ) {
    checkValue(RUN, "work", work, FUNCTION);
    checkOptions(RUN, options, {
      key: TEXT,
      retryable: FUNCTION,
      signal: SIGNAL,
      timeoutMs: READ_LATER,
      totalTimeoutMs: READ_LATER,
      retry: READ_LATER,
    }, { synonyms: { shouldRetry: "retryable", retries: "retry.attempts" } });
    const limits = limitsFrom(options, client.settings.limits, RUN);
    // Work has no bytes whose arrival could be timed.
    super(client, { ...limits, idleTimeoutMs: Infinity }, options.signal);
    this.#work = work;
    this.#key = options.key ?? "";
    this.#retryable = options.retryable;
  }

  protected circuitKey(): string {
    return this.#key;
  }

  protected pauseKey(): string {
    return this.#key;
  }

  protected lastCircuitKey(): string {
    return this.#key;
  }

  protected lastPauseKey(): string {
    return this.#key;
  }

  protected target(): { method: string; url: string } {
    return { method: "", url: scrubText(this.#key) };
  }

  /** It is no `surekit.http` span, as the requests inside it would count twice. */
  protected span(): SpanStart {
    const name = `run ${scrubText(this.#key)}`.trim();
    return { logger: "surekit.run", name, kind: "internal", fields: {} };
  }

  protected mayRepeat(): boolean {
    return true;
  }

  protected override release(): void {
    if (this.#failedResponse) discard(this.#failedResponse);
    this.#failedResponse = undefined;
  }

  protected async attempt(timer: AttemptTimer): Promise<Result<T, Oops>> {
    const work = this.#work;
    try {
      let value = await timer.race(
        work(timer.signal ?? new AbortController().signal),
      );
      if (isResult(value)) {
        if (!value.ok) throw value.error;
        value = value.value;
      }
      if (!isFetched(value)) return ok(value as T);
      const fault = await peek(this.client.settings, value, timer);
      if (fault === undefined) return ok(value as T);
      this.#failedResponse = value;
      const answered = { ...fault, response: value };
      return err(this.#judge(answered, this.verdict(answered)));
    } catch (thrown) {
      let fault = faultOf(thrown, timer, undefined);
      // Its own `retryable` counts, not that of an Oops among its causes.
      if (isDeclared(this.client.settings, thrown)) {
        fault = { ...fault, retryable: undefined };
      }
      // The user's test is for the errors of the work, not for our own timeout.
      return err(
        timer.stoppedBy ? this.verdict(fault) : this.#judge(fault, thrown),
      );
    } finally {
      timer.end();
    }
  }

  #judge(fault: OopsOptions, error: unknown): Oops {
    try {
      const retryable = this.#retryable?.(error);
      if (retryable === undefined) return this.verdict(fault);
      // A promise is no answer, and would count as a yes.
      checkValue(RUN, "retryable()", retryable, [
        (it) => typeof Object(it).then !== "function",
        "true or false",
      ]);
      return this.verdict({ ...fault, retryable: Boolean(retryable) });
    } catch (cause) {
      const bug = threw('"retryable"', "check-threw", cause);
      return this.verdict({ ...bug, retryable: false });
    }
  }

  protected describe(fault: OopsOptions): FailedRequest {
    // An error that says nothing of itself is retried, as with p-retry.
    const unexplained = fault.kind === "unknown" && fault.reason === undefined;
    return {
      method: "",
      url: "",
      attempts: this.attempts,
      subject: this.#key || "Work",
      fallback: unexplained ? { retryable: !isBug(fault.cause) } : {},
    };
  }

  protected override health(oops: Oops): Health {
    return super.health(oops) ??
      (oops.kind === "unknown" && oops.retryable ? "down" : undefined);
  }
}

/** Tells whether a value is a Response, also one of undici or node-fetch. */
function isFetched(value: unknown): value is Response {
  return value instanceof Response ||
    Object.prototype.toString.call(value) === "[object Response]";
}

function isBug(error: unknown): boolean {
  try {
    return BUGS.test(Object(error).name);
  } catch {
    return true;
  }
}
