/** A place in a ring of waiters, which can be left at any time. */
class Waiter {
  previous: Waiter = this;
  next: Waiter = this;
  readonly grant: () => void;

  constructor(grant: () => void) {
    this.grant = grant;
  }

  leave(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }
}

/** Counts permits, and hands them out in the order asked. All steps are O(1). */
export class Semaphore {
  #free: number;
  readonly #ring = new Waiter(() => {});

  constructor(permits: number) {
    this.#free = permits;
  }

  /** Takes a permit if one is free. */
  tryTake(): boolean {
    if (this.#free === 0) return false;
    this.#free--;
    return true;
  }

  /** Joins the queue, once `tryTake` has failed. `grant` gets the permit. */
  enqueue(grant: () => void): { leave(): void } {
    const waiter = new Waiter(grant);
    waiter.next = this.#ring;
    waiter.previous = this.#ring.previous;
    waiter.previous.next = this.#ring.previous = waiter;
    return waiter;
  }

  /** Returns a permit, straight to the longest waiter if there is one. */
  give(): void {
    const first = this.#ring.next;
    if (first === this.#ring) {
      this.#free++;
    } else {
      first.leave();
      first.grant();
    }
  }
}
