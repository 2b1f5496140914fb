/**
 * Says which calls note where they were made. After an `await`, a stack names
 * only the callers that await it directly, which a task of a batch does not.
 *
 * To take a stack costs up to 15% of a request on loopback. So there is a budget,
 * which only a run of over 200 calls a second with no failure uses up.
 */
const MAX_STACKS = 100;
const MS_PER_STACK = 5;

/** The budget of stacks that a detective shares with its children. */
export class CallSites {
  /** The time from which the budget has been growing. */
  #since = 0;

  /** Tells whether this call is to make an Error for its stack. */
  wanted(): boolean {
    const now = Date.now();
    if (now - this.#since < MS_PER_STACK) return false;
    const full = now - MAX_STACKS * MS_PER_STACK;
    this.#since = Math.max(this.#since, full) + MS_PER_STACK;
    return true;
  }

  /** Fills the budget, as one failure makes more of them likely. */
  renew(): void {
    this.#since = 0;
  }
}
