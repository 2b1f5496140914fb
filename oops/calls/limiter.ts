/** `limit` and `rate`: one queue for each key, first come, first served. */
import { RateWindow } from "../../_internal/rate_window.ts";
import { type Activity, enclosing } from "../base/nesting.ts";
import { setRecent } from "./recent.ts";

type Rate = { count: number; perMs: number };

/** The `limit` and `rate` of one detective, which its children share. */
export class Limiter {
  readonly #limit: number;
  readonly #rate: Rate | undefined;
  readonly #busy = new Map<string, Queue>();
  /** Queues with no call in them, kept for the times of their last attempts. */
  readonly #idle = new Map<string, Queue>();

  constructor(limit: number, rate: Rate | undefined) {
    this.#limit = limit;
    this.#rate = rate;
  }

  /** A limiter with the same numbers and a count of its own. */
  copy(): Limiter {
    return new Limiter(this.#limit, this.#rate);
  }

  /** The queue of a key, for a call that is about to enter it. */
  queue(key: string): Queue {
    let queue = this.#busy.get(key);
    if (queue !== undefined) return queue;
    queue = this.#idle.get(key) ?? this.#create(key);
    this.#idle.delete(key);
    this.#busy.set(key, queue);
    return queue;
  }

  #create(key: string): Queue {
    const rate = this.#rate;
    const queue = new Queue(this.#limit, rate && new RateWindow(rate), () => {
      this.#busy.delete(key);
      if (rate !== undefined) setRecent(this.#idle, key, queue);
    });
    return queue;
  }
}

/** The calls of one key. It holds a timer only while a call waits for the rate. */
class Queue {
  readonly #limit: number;
  readonly #window: RateWindow | undefined;
  readonly #onEmpty: () => void;
  readonly #waiting = new Set<Turn>();
  /** Kept, as a new iterator would step over every entry that was deleted. */
  readonly #order = this.#waiting.values();
  /** How many have a slot, and how many of those have not yet started. */
  #slots = 0;
  #reserved = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    limit: number,
    window: RateWindow | undefined,
    onEmpty: () => void,
  ) {
    this.#limit = limit;
    this.#window = window;
    this.#onEmpty = onEmpty;
  }

  enter(turn: Turn): void {
    this.#waiting.add(turn);
    this.#advance();
  }

  /** Counts an attempt against the rate from now, when it is really sent. */
  start(): void {
    this.#reserved--;
    this.#window?.record();
    this.#advance();
  }

  leave(turn: Turn, started: boolean): void {
    if (!this.#waiting.delete(turn)) {
      this.#slots--;
      if (!started) this.#reserved--;
    }
    this.#advance();
    if (this.#slots === 0 && this.#waiting.size === 0) this.#onEmpty();
  }

  #advance(): void {
    let waitMs = 0;
    while (this.#waiting.size > 0 && this.#slots < this.#limit) {
      waitMs = this.#window?.waitMs(this.#reserved) ?? 0;
      if (waitMs > 0) break;
      const turn = this.#order.next().value!;
      this.#waiting.delete(turn);
      this.#slots++;
      this.#reserved++;
      turn.admit();
    }
    clearTimeout(this.#timer);
    this.#timer = waitMs > 0 && waitMs !== Infinity
      ? setTimeout(() => this.#advance(), waitMs)
      : undefined;
  }
}

/**
 * One attempt's way through the queues of its limiters, in their order.
 *
 * A `headers` function is to be read late, so that its token is fresh. But it
 * may wait for a request of its own, so no shared slot may be held meanwhile.
 * The calls that read one function therefore queue first in copies of the
 * limiters, which only they use, and take the shared slots after the reading.
 */
export class Turn implements Activity {
  readonly owner: object = this;
  ended = false;
  readonly #limiters: readonly Limiter[];
  /** How many of them come before the headers are read. */
  readonly #early: number;
  readonly #queues: Queue[] = [];
  #admissions = 0;
  #started = false;
  #wake: (() => void) | undefined;

  constructor(shared: readonly Limiter[], copies?: readonly Limiter[]) {
    // A call by `headers` or `refreshAuth` passes those that may be waiting for it.
    const first = copies && enclosing().every((it) => it instanceof Turn)
      ? copies
      : [];
    this.#limiters = [...first, ...shared];
    this.#early = copies ? first.length : shared.length;
  }

  /** Whether it waits in a queue that comes after the reading of the headers. */
  get hasHeaders(): boolean {
    return this.#queues.length > this.#early;
  }

  /** Takes its slots. If it must wait, it gives a promise, and is called again. */
  take(key: string, prepared: boolean): Promise<void> | undefined {
    const queues = this.#queues;
    const count = prepared ? this.#limiters.length : this.#early;
    while (this.#admissions === queues.length) {
      if (queues.length >= count) return undefined;
      const queue = this.#limiters[queues.length]!.queue(key);
      queues.push(queue);
      queue.enter(this);
      // An attempt that waits for a call of its own would keep that call out.
      for (const outer of enclosing()) {
        if (outer instanceof Turn && outer.#queues.includes(queue)) {
          outer.leave();
        }
      }
    }
    return new Promise((resolve) => this.#wake = resolve);
  }

  /** Called by the queue that gives it a slot. */
  admit(): void {
    this.#admissions++;
    this.#wake?.();
  }

  /** Notes that the attempt begins. */
  start(): void {
    this.#started = true;
    for (const queue of this.#queues) queue.start();
  }

  /** Frees its slots and its place in a queue. Only the first call counts. */
  leave(): void {
    this.ended = true;
    for (const queue of this.#queues.splice(0)) {
      queue.leave(this, this.#started);
    }
  }
}
