import { asyncStorage, type Storage } from "../../_internal/async_context.ts";
import type { Link } from "./list.ts";
import type { Claim, Pool } from "./pool.ts";
import type { Abortable, Cancellation } from "./cancellation.ts";

/** The slot of the running task. */
let current: Storage<Slot> | undefined;

/** Finds a task's slot from its signal, where async context is missing. */
const slotOfSignal = new WeakMap<AbortSignal, Slot>();

let created = 0;

/** The right of one task to run in a group, and in each group above that. */
export class Slot implements Claim, Abortable {
  readonly priority: number;
  readonly order = created++;
  place: Claim["place"];
  lender: Slot | undefined;
  borrowers: Claim["borrowers"];
  request: Claim["request"];
  source: Claim["source"];
  lent = false;
  ended = false;
  readonly #pool: Pool;
  /** The same task's slot in the parent pool. */
  readonly #outer: Slot | undefined;
  /** The slot of the nearest running task that this one was started from. */
  #ancestor: Slot | undefined;
  #isUsed = false;
  #resolve: ((value: unknown) => void) | undefined;
  #value: unknown;
  #inScope: Link<unknown> | undefined;

  /** Asks for a slot. `caller` is the slot of the task that asks, which may lend its own. */
  constructor(pool: Pool, caller: Slot | undefined, priority = 0) {
    this.#pool = pool;
    this.priority = priority;
    this.#ancestor = caller;
    this.lender = caller?.heldIn(pool);
    this.#outer = pool.parent && new Slot(pool.parent, caller, priority);
    pool.queued++;
  }

  /** The slot of the task that the calling code runs in. */
  static ofCaller(signal?: AbortSignal): Slot | undefined {
    return current ? current.getStore() : signal && slotOfSignal.get(signal);
  }

  /** The slot in this pool of the task, or else of its nearest running ancestor. */
  heldIn(pool: Pool): Slot | undefined {
    for (let task = this.#running(); task; task = task.#runningAncestor()) {
      for (let slot: Slot | undefined = task; slot; slot = slot.#outer) {
        if (slot.#pool === pool) return slot;
      }
    }
  }

  /**
   * Declines the caller's slot, and tells if there was one. A task that calls
   * `go` on its own group works on, so the new task may borrow only what the
   * caller could borrow itself from the groups above.
   */
  declineLoan(): boolean {
    const { lender } = this;
    if (!lender) return false;
    this.lender = undefined;
    let theirs = lender.#outer;
    for (let own = this.#outer; own && theirs; own = own.#outer) {
      own.lender = theirs.lender;
      theirs = theirs.#outer;
    }
    return true;
  }

  /** Takes what is free, and tells whether the task may start now. */
  take(): boolean {
    // A group that was paused since the grant wants its slot back.
    if (this.source && this.#pool.paused) this.#withdraw();
    return (this.source !== undefined || this.#pool.tryGrant(this)) &&
      (this.#outer?.take() ?? true);
  }

  /**
   * Waits, once `take` has failed, until it is worth another try or the scope
   * stops. It then gives `value` back, which saves the caller a closure.
   */
  wait<T>(scope: Cancellation, value: T): Promise<T> {
    if (this.source) return this.#outer!.wait(scope, value);
    const woken = new Promise<T>((resolve) =>
      this.#resolve = resolve as (value: unknown) => void
    );
    this.#value = value;
    if (scope !== this.#pool.scope) this.#inScope = scope.adopt(this);
    this.#pool.enqueue(this);
    return woken;
  }

  wake(): void {
    this.#inScope?.leave();
    this.#resolve!(this.#value);
    this.#inScope = this.#resolve = this.#value = undefined;
  }

  /** Leaves the queue, as the scope has stopped. */
  abort(): void {
    this.wake();
    this.#pool.withdraw(this);
  }

  /** Calls the task's function, so that nested work can find this slot. */
  enter<R>(fn: () => R): R {
    this.#starting();
    try {
      current ??= asyncStorage();
      this.#runningAncestor();
      return current ? current.run(this, fn) : fn();
    } finally {
      this.#started();
    }
  }

  /** Lets nested work that is given this signal find the slot too. */
  mark(signal: AbortSignal): void {
    if (!current) slotOfSignal.set(signal, this);
  }

  /** Gives the slot back, whether or not the task has started. */
  release(): void {
    if (this.#isUsed) {
      this.#pool.running--;
      this.#pool.release(this);
    } else {
      this.#pool.queued--;
      this.#pool.withdraw(this);
    }
    this.#outer?.release();
  }

  #starting(): void {
    this.#isUsed = true;
    this.#pool.queued--;
    this.#pool.running++;
    if (this.#outer) this.#outer.#starting();
  }

  #started(): void {
    this.#pool.started();
    if (this.#outer) this.#outer.#started();
  }

  #withdraw(): void {
    this.#pool.withdraw(this);
    if (this.#outer) this.#outer.#withdraw();
  }

  #running(): Slot | undefined {
    return this.ended ? this.#runningAncestor() : this;
  }

  /** Forgets ancestors that have ended, or a chain of tasks would keep them all. */
  #runningAncestor(): Slot | undefined {
    while (this.#ancestor?.ended) this.#ancestor = this.#ancestor.#ancestor;
    return this.#ancestor;
  }
}
