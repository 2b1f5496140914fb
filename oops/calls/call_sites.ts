/**
 * Says which calls note where they were made. After an `await`, a stack names
 * only the callers that await it directly, which a task of a batch does not.
 *
 * To take a stack costs up to 15% of a request on loopback. So there is a budget,
 * which only a run of over 200 calls a second with no failure uses up.
 */
import type { CallSite } from "../faults/verdict.ts";

const MAX_STACKS = 100;
const MS_PER_STACK = 5;

/** The budget of stacks that a detective shares with its children. */
export class CallSites {
  /** The time from which the budget has been growing. */
  #since = 0;

  /** The stack from the caller of `method` on, if the budget allows it. */
  take(method: (...args: never[]) => unknown): CallSite | undefined {
    const now = Date.now();
    if (now - this.#since < MS_PER_STACK) return undefined;
    const full = now - MAX_STACKS * MS_PER_STACK;
    this.#since = Math.max(this.#since, full) + MS_PER_STACK;
    const { captureStackTrace } = Error as {
      captureStackTrace?(site: CallSite, method: unknown): void;
    };
    if (captureStackTrace === undefined) return new Error();
    const site = {};
    captureStackTrace(site, method);
    return site;
  }

  /** Fills the budget, as one failure makes more of them likely. */
  renew(): void {
    this.#since = 0;
  }
}
