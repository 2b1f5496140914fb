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
  borrowers: WaitQueue<LoanRequest> | undefined;
  /** Its own place among its lender's borrowers, while it waits. */
  request: LoanRequest | undefined;
  /** Where its slot is from, while the task has one. */
  source: "pool" | "lender" | undefined;
  /** Whether a descendant has the slot on loan. */
  lent: boolean;
  /** Whether the task has ended. Its slot may still be in use by borrowers. */
  ended: boolean;
  /** Called when a claim that has waited gets its slot, or the group stops. */
  wake(): void;
}

/** A claim in the queue of its lender, beside its place in the pool's. */
export interface LoanRequest extends Waiter {
  readonly claim: Claim;
}

/** The slots of one group. */
export class Pool {
  /** Stops the group. That empties the queue, so a waiter need not join it. */
  readonly scope: Cancellation = new Cancellation();
  /** The pool of the group's own `group`, from which each task needs a slot too. */
  readonly parent: Pool | undefined;
  /** The least of its own limit and its ancestors'. */
  readonly limit: number;
  /** How many tasks have started and not ended. */
  running = 0;
  /** How many tasks have asked for a slot and not started. */
  queued = 0;
  #paused = false;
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
    this.scope.adopt({ abort: () => this.#wakeAll() });
  }

  get paused(): boolean {
    return this.#paused;
  }

  set paused(paused: boolean) {
    this.#paused = paused;
    this.#dispatch();
  }

  /** Gives the claim a slot, if it may start now and it is nobody else's turn. */
  tryGrant(claim: Claim): boolean {
    if (this.#paused || this.#next()) return false;
    if (this.#free === 0 && !canLend(claim.lender)) return false;
    if (this.#rate && this.#rate.waitMs(this.#reserved) > 0) return false;
    this.#grant(claim);
    return true;
  }

  /** Queues a claim, once `tryGrant` has failed. */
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
    } else if (claim.place !== undefined) this.#dequeue(claim);
    this.#dispatch();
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

  /** The waiting claim for which there is a slot. */
  #next(): Claim | undefined {
    if (this.#free > 0) return this.#queue.first;
    if (this.#offers.size === 0) return;
    const [lender] = this.#offers;
    return lender!.borrowers!.first!.claim;
  }

  /** Hands out slots for as long as it may. A timer runs only while a claim waits. */
  #dispatch(): void {
    while (!this.#paused) {
      const claim = this.#next();
      if (!claim) break;
      const waitMs = this.#rate?.waitMs(this.#reserved) ?? 0;
      if (waitMs === Infinity) break;
      if (waitMs > 0) {
        this.#timer ??= setTimeout(() => {
          this.#timer = undefined;
          this.#dispatch();
        }, waitMs);
        return;
      }
      this.#grant(claim);
      this.#dequeue(claim);
      claim.wake();
    }
    if (this.#timer === undefined) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #wakeAll(): void {
    for (let claim; (claim = this.#queue.first);) {
      this.#dequeue(claim);
      claim.wake();
    }
    this.#dispatch();
  }

  #grant(claim: Claim): void {
    this.#reserved++;
    if (canLend(claim.lender)) {
      claim.source = "lender";
      claim.lender!.lent = true;
    } else {
      claim.source = "pool";
      this.#free--;
    }
  }

  #dequeue(claim: Claim): void {
    this.#queue.remove(claim);
    if (!claim.request) return;
    claim.lender!.borrowers!.remove(claim.request);
    claim.request = undefined;
    this.#review(claim.lender!);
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
