/**
 * Notes where calls were made. After an `await`, a stack names only the callers
 * that await it directly, which a task of a batch does not.
 *
 * In optimised code, a stack can cost as much as a request on loopback. So a flood
 * of calls with no failure takes none, until a second has passed without one.
 */
import type { CallSite } from "../faults/verdict.ts";

/** More calls than this in a second are a flood. */
const MAX_CALLS = 200;

/** The count of calls that a detective shares with its children. */
export class CallSites {
  #second = 0;
  #calls = 0;
  /** The latest second that had a flood. */
  #flooded = -Infinity;

  /** The stack from the caller of `method` on, unless there is a flood. */
  take(method: (...args: never[]) => unknown): CallSite | undefined {
    const second = Math.floor(Date.now() / 1000);
    if (second !== this.#second) [this.#second, this.#calls] = [second, 0];
    if (++this.#calls > MAX_CALLS) this.#flooded = second;
    if (Math.abs(second - this.#flooded) <= 1) return undefined;
    const { captureStackTrace } = Error as {
      captureStackTrace?(site: CallSite, method: unknown): void;
    };
    if (captureStackTrace === undefined) return new Error();
    const site = {};
    captureStackTrace(site, method);
    return site;
  }

  /** Starts anew, as one failure makes more of them likely. */
  renew(): void {
    this.#calls = 0;
    this.#flooded = -Infinity;
  }
}
