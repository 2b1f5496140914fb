/**
 * Notes where a call was made. After an `await`, a stack names only callers that
 * await it directly, which a task of a batch does not.
 *
 * To take a stack costs 15% of a request on loopback. So only the first calls of
 * each second, and the first after a failure, take one.
 */
const STACKS_PER_SECOND = 100;

/** The budget of stacks that a detective shares with its children. */
export class CallSites {
  #left = 0;
  #second = 0;

  /** Tells whether this call is to make an Error for its stack. */
  wanted(): boolean {
    const second = Math.floor(Date.now() / 1000);
    if (second !== this.#second) this.renew();
    this.#second = second;
    return this.#left-- > 0;
  }

  /** Starts the count anew. */
  renew(): void {
    this.#left = STACKS_PER_SECOND;
  }
}
