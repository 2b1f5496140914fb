/** A sliding window over the times at which the last `count` tasks started. */
export class RateWindow {
  readonly #count: number;
  readonly #perMs: number;
  #starts: number[] = [];
  #recorded = 0;

  constructor({ count, perMs }: { count: number; perMs: number }) {
    this.#count = count;
    this.#perMs = perMs;
  }

  /**
   * How long until another task may start; 0 or less means now. `reserved` is
   * the number of tasks that may start and have not yet been recorded. If they
   * fill the window, the time is not known yet, and this gives Infinity.
   */
  waitMs(reserved = 0): number {
    if (reserved >= this.#count) return Infinity;
    const next = this.#recorded + reserved;
    if (next < this.#count) return 0;
    const at = next % this.#count;
    const now = Date.now();
    if (this.#starts[at]! > now) {
      // The clock was set back, which must cost one window at most.
      this.#starts = this.#starts.map((start) => Math.min(start, now));
    }
    return this.#starts[at]! + this.#perMs - now;
  }

  /** Notes that a task has started. */
  record(): void {
    if (this.#count === Infinity) return;
    this.#starts[this.#recorded++ % this.#count] = Date.now();
  }
}
