/** A call that runs any work, with the retries and the breaker of a request. */
import {
  checkOptions,
  checkValue,
  FUNCTION,
  READ_LATER,
  SIGNAL,
  TEXT,
} from "../../_internal/options.ts";
import { err, isResult, ok, type Result } from "../../rese/mod.ts";
import { type Oops, type OopsOptions, threw } from "../base/oops.ts";
import type { RunOptions } from "../base/options.ts";
import { scrubText } from "../../_internal/secrets_in_errors.ts";
import { limitsFrom, type Settings } from "../base/settings.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { faultOf } from "../faults/classify.ts";
import { verdict } from "../faults/verdict.ts";
import { discard } from "../response/body.ts";
import { peek } from "../response/take.ts";
import { Call, notify, type Shared } from "./call.ts";
import { healthOf } from "./circuits.ts";
import { isRateLimit } from "./pauses.ts";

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
    settings: Settings,
    shared: Shared,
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
    const limits = limitsFrom(options, settings.limits, RUN);
    super(settings, shared, limits, options.signal);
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

  protected mayRepeat(): boolean {
    return true;
  }

  protected override release(): void {
    if (this.#failedResponse) discard(this.#failedResponse);
    this.#failedResponse = undefined;
  }

  protected async attempt(): Promise<Result<T, Oops>> {
    const { breaker, sharedPause, onAttempt } = this.settings;
    const { circuits, pauses } = this.shared;
    const start = performance.now();
    const watch = this.watch();
    const number = breaker && circuits.begin(this.#key, breaker);
    const result = await this.#try(watch);
    watch.end();
    const oops = result.ok ? undefined : result.error;
    if (sharedPause && oops && isRateLimit(oops)) {
      pauses.hold(this.#key, oops.waitMs);
    }
    if (breaker && number) {
      const health = this.callerGaveUp(watch) ? undefined : healthOfWork(oops);
      circuits.record(this.#key, number, health, breaker);
    }
    notify(onAttempt, {
      method: "",
      url: scrubText(this.#key),
      attempt: this.attempts,
      status: oops?.status ?? 0,
      durationMs: Math.round(performance.now() - start),
      oops,
    });
    return result;
  }

  async #try(watch: AttemptTimer): Promise<Result<T, Oops>> {
    const work = this.#work;
    try {
      let value = await watch.race(
        work(watch.signal ?? new AbortController().signal),
      );
      if (isResult(value)) {
        if (!value.ok) throw value.error;
        value = value.value;
      }
      if (!isFetched(value)) return ok(value as T);
      const fault = await peek(this.settings, value, watch);
      if (fault === undefined) return ok(value as T);
      this.#failedResponse = value;
      const answered = { ...fault, response: value };
      return err(this.#judge(answered, this.verdict(answered)));
    } catch (thrown) {
      const fault = faultOf(thrown, watch, undefined);
      // The user's test is for the errors of the work, not for our own timeout.
      return err(
        watch.stoppedBy ? this.verdict(fault) : this.#judge(fault, thrown),
      );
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

  protected verdict(fault: OopsOptions): Oops {
    // An error that says nothing of itself is retried, as with p-retry.
    const unexplained = fault.kind === "unknown" && fault.reason === undefined;
    return verdict(this.settings, fault, {
      method: "",
      url: "",
      attempts: this.attempts,
      subject: this.#key || "Work",
      fallback: unexplained ? { retryable: !isBug(fault.cause) } : {},
    });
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

function healthOfWork(oops: Oops | undefined): ReturnType<typeof healthOf> {
  if (oops === undefined) return "up";
  return oops.kind === "unknown" && oops.retryable ? "down" : healthOf(oops);
}
