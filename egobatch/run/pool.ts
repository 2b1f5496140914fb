/**
 * Decides which of a group's tasks starts next, by its limit, its rate and the
 * tasks' priorities.
 *
 * A task that awaits a nested batch holds a slot while its children need one,
 * which would deadlock a full group. So each slot can be lent to one descendant
 * of its holder at a time: the children always make progress, and no more tasks
 * work than the limit allows.
 *
 * @module
 */
import { RateWindow } from "../../_internal/rate_window.ts";
import { Cancellation } from "./cancellation.ts";
import { type Waiter, WaitQueue } from "./wait_queue.ts";
import type { Rate } from "../group_options.ts";

/** One task's claim to a slot of a pool. */
export interface Claim extends Waiter {
  /** The claim of an enclosing task, whose slot this one may borrow. */
  lender: Claim | undefined;
  /** The waiting claims that name this one as their lender. */
  borrowers: WaitQueue<Entry<Claim>> | undefined;
  /** Its own place among its lender's borrowers, while it waits. */
  request: Entry<Claim> | undefined;
  /** Where its slot is from, while the task has one. */
  source: "pool" | "lender" | undefined;
  /** Whether a descendant has the slot on loan. */
  lent: boolean;
  /** Whether the task has ended. Its slot may still be in use by borrowers. */
  ended: boolean;
  /** Called when its turn has come. It must leave the queue, with or without the slot. */
  onTurn(): void;
  /** Called when the group stops while it waits. It must leave the queue. */
  onStop(): void;
}

/** A claim's place in a further queue, beside its place in the pool's. */
export interface Entry<C> extends Waiter {
  readonly claim: C;
}

/** The slots of one group. */
export class Pool {
  /** Stops the group. That empties the queue, so a waiter need not join it. */
  readonly cancellation: Cancellation = new Cancellation();
  /** The pool of the group's own `group`, from which each task needs a slot too. */
  readonly parent: Pool | undefined;
  /** The least of its own limit and its ancestors'. */
  readonly limit: number;
  /** How many tasks have started and not ended. */
  running = 0;
  /** How many tasks have asked for a slot and not started. */
  queued = 0;
  /** The lanes of its waiting tasks, by key. See {@linkcode Slot.wait}. */
  readonly lanes = new Map<string, WaitQueue<Entry<Claim>>>();
  #paused = false;
  #isDispatching = false;
  #free: number;
  readonly #queue = new WaitQueue<Claim>();
  /** Lenders whose slot is not on loan, although a borrower waits. */
  readonly #offers = new Set<Claim>();
  readonly #rate: RateWindow | undefined;
  /** How many tasks have a slot and have not started: they count for the rate. */
  #reserved = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(limit: number, rate?: Rate, parent?: Pool) {
    this.parent = parent;
    this.limit = Math.min(limit, parent?.limit ?? Infinity);
    this.#free = limit;
    this.#rate = rate && new RateWindow(rate);
    this.cancellation.adopt({ abort: () => this.#stop() });
  }

  get paused(): boolean {
    return this.#paused;
  }

  set paused(paused: boolean) {
    this.#paused = paused;
    this.#dispatch();
  }

  /** The waiting claim for which there is a slot. */
  get next(): Claim | undefined {
    if (this.#free > 0) return this.#queue.first;
    if (this.#offers.size === 0) return undefined;
    const [lender] = this.#offers;
    return lender!.borrowers!.first!.claim;
  }

  /** Tells whether the limit and the rate would let the claim start now. */
  hasRoomFor(claim: Claim): boolean {
    if (this.#paused) return false;
    if (this.#free === 0 && !canLend(claim.lender)) return false;
    return !this.#rate || this.#rate.waitMs(this.#reserved) <= 0;
  }

  /** Gives the claim the slot that `hasRoomFor` found. */
  grant(claim: Claim): void {
    this.#reserved++;
    if (canLend(claim.lender)) {
      claim.source = "lender";
      claim.lender!.lent = true;
      this.#review(claim.lender!);
    } else {
      claim.source = "pool";
      this.#free--;
    }
  }

  /** Queues a claim until its turn. */
  enqueue(claim: Claim): void {
    this.#queue.add(claim);
    if (claim.lender) {
      const { priority, order } = claim;
      claim.request = { priority, order, place: undefined, claim };
      (claim.lender.borrowers ??= new WaitQueue()).add(claim.request);
      this.#review(claim.lender);
    }
    this.#dispatch();
  }

  /** Takes a claim out of the queue, or takes back a slot that it has not used. */
  withdraw(claim: Claim): void {
    if (claim.source) {
      this.#reserved--;
      this.#giveBack(claim);
    } else if (claim.place !== undefined) this.dequeue(claim);
    this.#dispatch();
  }

  /** Takes a claim out of the queue at its turn. */
  dequeue(claim: Claim): void {
    this.#queue.remove(claim);
    if (!claim.request) return;
    claim.lender!.borrowers!.remove(claim.request);
    claim.request = undefined;
    this.#review(claim.lender!);
  }

  /**
   * Notes that a task's function has been called. The rate counts from here and
   * not from the grant, as other tasks may have run in between.
   */
  started(): void {
    this.#reserved--;
    if (!this.#rate) return;
    this.#rate.record();
    this.#dispatch();
  }

  /** Notes that a task has ended. */
  release(claim: Claim): void {
    claim.ended = true;
    this.#review(claim);
    this.#dispatch();
  }

  /** Hands out slots for as long as it may. A timer runs only while a claim waits. */
  #dispatch(): void {
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    let waitMs = 0;
    for (let claim; !this.#paused && (claim = this.next);) {
      waitMs = this.#rate?.waitMs(this.#reserved) ?? 0;
      if (waitMs > 0) break;
      claim.onTurn();
    }
    this.#isDispatching = false;
    if (waitMs > 0 && waitMs !== Infinity) {
      this.#timer ??= setTimeout(() => {
        this.#timer = undefined;
        this.#dispatch();
      }, waitMs);
    } else if (this.#timer !== undefined) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
  }

  #stop(): void {
    this.#isDispatching = true;
    while (this.#queue.first) this.#queue.first.onStop();
    this.#isDispatching = false;
    this.#dispatch();
  }

  /** Offers a slot to its borrowers, or gives it back once nobody needs it. */
  #review(claim: Claim): void {
    if (claim.borrowers?.first && canLend(claim)) this.#offers.add(claim);
    else {
      if (claim.borrowers) this.#offers.delete(claim);
      if (claim.ended && !claim.lent) this.#giveBack(claim);
    }
  }

  #giveBack(claim: Claim): void {
    const { source, lender } = claim;
    claim.source = undefined;
    if (source === "pool") this.#free++;
    else if (source === "lender") {
      lender!.lent = false;
      this.#review(lender!);
    }
    if (claim.ended) claim.lender = undefined;
  }
}

function canLend(claim: Claim | undefined): boolean {
  return claim?.source !== undefined && !claim.lent;
}
