/**
 * Calls a `headers` function, which may make a request with its own detective.
 *
 * That request calls the function again, and gets its headers if it can. It goes
 * without them if the function keeps making requests, or does not answer in time,
 * since it may be waiting for that very request.
 */
import { isThenable } from "../../_internal/guards.ts";
import { enclosing, followsAwait, within } from "./nesting.ts";
import type { HeaderValues } from "./options.ts";

type Values = HeaderValues | undefined;

/** So many calls, one inside the other, mean a recursion. */
const MAX_DEPTH = 4;

/** Where the depth is not known after an `await`, so many open calls mean one. */
const MAX_OPEN_CALLS = 10_000;

/** The longest wait for the headers of a request that the function makes. */
const NESTED_MS = 1000;

/** One detective's `headers` function. */
export class HeaderFunction {
  readonly #source: () => Values | PromiseLike<Values>;
  /** Whether it has the form `() => ({ … })`, so gives no promise. */
  readonly #isLiteral: boolean;
  #openCalls = 0;
  /** Set for good once it has passed `MAX_DEPTH`. */
  #recurses = false;
  /** Set past `MAX_OPEN_CALLS`, until all of those have failed. */
  #overflowed = false;

  constructor(source: () => Values | PromiseLike<Values>) {
    this.#source = source;
    this.#isLiteral = /^\(\)\s*=>\s*\(\{[^]*\}\)$/.test(String(source));
  }

  /** Gives the headers for a request that has `timeoutMs` to wait for them. */
  read(timeoutMs: number): Values | Promise<Values> {
    let depth = 0;
    for (const { owner } of enclosing()) if (owner === this.#source) depth++;
    this.#recurses ||= depth >= MAX_DEPTH;
    this.#overflowed ||= this.#openCalls >= MAX_OPEN_CALLS && !followsAwait();
    if (!this.#counts(depth)) return undefined;
    const activity = { owner: this.#source, ended: false };
    let values: Values | PromiseLike<Values>;
    this.#openCalls++;
    const end = (outcome: () => Values): Values => {
      activity.ended = true;
      try {
        return this.#counts(depth) ? outcome() : undefined;
      } finally {
        if (--this.#openCalls === 0) this.#overflowed = false;
      }
    };
    const fail = (thrown: unknown) =>
      end(() => {
        throw thrown;
      });
    try {
      values = within(activity, this.#source, this.#isLiteral);
    } catch (thrown) {
      return fail(thrown);
    }
    if (!isThenable(values)) return end(() => values as Values);
    const reading = Promise.resolve(values).then((it) => end(() => it), fail);
    if (depth === 0) return reading;
    return new Promise((resolve, reject) => {
      const waitMs = Math.min(NESTED_MS, timeoutMs / 4);
      const timer = setTimeout(() => resolve(undefined), waitMs);
      reading.then(resolve, reject).then(() => clearTimeout(timer));
    });
  }

  /** Whether a call's outcome is used. Of a recursion, only one request is sent. */
  #counts(depth: number): boolean {
    if (this.#overflowed || this.#recurses && depth > 1) {
      throw new RangeError(
        'Cannot read "headers" as it keeps calling its own detective: get the token with another one',
      );
    }
    return !this.#recurses || depth === 0;
  }
}
