import { asyncStorage, type Storage } from "../../_internal/async_context.ts";
import type { Link } from "./list.ts";
import type { Claim, Entry, Pool } from "./pool.ts";
import { WaitQueue } from "./wait_queue.ts";
import type { Abortable, Cancellation } from "./cancellation.ts";

/** The slot of the running task. */
let current: Storage<Slot> | undefined;

/** Finds a task's slot from its signal, where async context is missing. */
const slotOfSignal = /* @__PURE__ */ new WeakMap<AbortSignal, Slot>();

let created = 0;

const isPaused = (pool: Pool) => pool.paused;
const isQueued = (_: Pool, slot: Slot) => slot.place !== undefined;
const mustQueue = (pool: Pool, slot: Slot) =>
  pool.next !== undefined || !pool.hasRoomFor(slot);

/**
 * The right of one task to run in a group, and in each group above that. It
 * takes them all at once: a task that held one while it waited for another
 * could keep a nested task from starting, and so deadlock the groups.
 */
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
  /** The same task's slot in its own group, which holds the state of its wait. */
  readonly #task: Slot;
  /** The same task's slot in the parent pool. */
  readonly #outer: Slot | undefined;
  /** The slot of the nearest running task that this one was started from. */
  #ancestor: Slot | undefined;
  #isUsed = false;
  #resolve: ((value: unknown) => void) | undefined;
  #value: unknown;
  #link: Link<unknown> | undefined;
  /** Its place in its lane. */
  #entry: Entry<Claim> | undefined;

  /** Asks for a slot. `caller` is the slot of the task that asks, which may lend its own. */
  constructor(pool: Pool, caller: Slot | undefined, priority = 0, task?: Slot) {
    this.#pool = pool;
    this.#task = task ?? this;
    this.priority = priority;
    this.#ancestor = caller;
    this.lender = caller?.heldIn(pool);
    this.#outer = pool.parent &&
      new Slot(pool.parent, caller, priority, this.#task);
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

  /** Takes a slot in every group or in none, and tells whether the task may start. */
  take(): boolean {
    if (this.source) {
      // A group that was paused since the grant wants its slot back.
      if (!this.#find(isPaused)) return true;
      this.#withdraw();
    }
    if (this.#find(mustQueue)) return false;
    this.#grant();
    return true;
  }

  /**
   * Waits, once `take` has failed, until it is worth another try or the work
   * stops. It then gives `value` back, which saves the caller a closure.
   *
   * A task of a child group waits in the queue of whichever group has no room
   * for it. Tasks with the same lenders need the same room, so they form a lane
   * and only its first moves between the queues.
   */
  wait<T>(cancellation: Cancellation, value: T): Promise<T> {
    const woken = new Promise<T>((resolve) =>
      this.#resolve = resolve as (value: unknown) => void
    );
    this.#value = value;
    if (this.#outer || cancellation !== this.#pool.cancellation) {
      this.#link = cancellation.adopt(this);
    }
    if (!this.#outer || this.#joinLane()) this.#pool.enqueue(this);
    return woken;
  }

  onTurn(): void {
    const task = this.#task;
    // This pool has just found its room, and a second look could see another clock.
    const full = task.#outer &&
      task.#find((pool, slot) => slot !== this && !pool.hasRoomFor(slot));
    if (!full) task.#grant();
    this.#pool.dequeue(this);
    if (full) full.#pool.enqueue(full);
    else task.#wake(this.#pool);
  }

  onStop(): void {
    this.#task.abort();
  }

  /** Leaves the queue, as the work has stopped. */
  abort(): void {
    const queued = this.#find(isQueued);
    this.#withdraw();
    this.#wake(queued ? queued.#pool : this.#pool);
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

  /** The first of the task's slots, from this one outwards, that passes the test. */
  #find(test: (pool: Pool, slot: Slot) => boolean): Slot | undefined {
    if (test(this.#pool, this)) return this;
    return this.#outer && this.#outer.#find(test);
  }

  #grant(): void {
    this.#pool.grant(this);
    if (this.#outer) this.#outer.#grant();
  }

  /** Tells whether the task is the first of its lane. */
  #joinLane(): boolean {
    const key = this.#lenders();
    const lane = this.#pool.lanes.get(key) ?? new WaitQueue();
    const former = lane.first?.claim as Slot | undefined;
    if (!former) this.#pool.lanes.set(key, lane);
    const { priority, order } = this;
    this.#entry = { priority, order, place: undefined, claim: this };
    lane.add(this.#entry);
    if (lane.first !== this.#entry) return false;
    if (former) former.#withdraw();
    return true;
  }

  #lenders(): string {
    const own = `${this.lender?.order ?? ""} `;
    return this.#outer ? own + this.#outer.#lenders() : own;
  }

  /** Ends the wait. The next task of the lane takes this one's place in `pool`. */
  #wake(pool: Pool): void {
    this.#link?.leave();
    this.#resolve!(this.#value);
    const entry = this.#entry;
    this.#link = this.#entry = undefined;
    this.#resolve = this.#value = undefined;
    if (!entry) return;
    const key = this.#lenders();
    const lane = this.#pool.lanes.get(key)!;
    const wasFirst = lane.first === entry;
    lane.remove(entry);
    const next = lane.first?.claim as Slot | undefined;
    if (!next) this.#pool.lanes.delete(key);
    else if (wasFirst) pool.enqueue(next.#find((own) => own === pool)!);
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
