import { type Link, List } from "./list.ts";

/** Something that waits in a {@linkcode WaitQueue}. */
export interface Waiter {
  readonly priority: number;
  /** Breaks a tie: the lower number goes first. */
  readonly order: number;
  /** For the queue alone: a link of its list, or an index of its heap. */
  place: Link<unknown> | number | undefined;
}

/**
 * A priority queue that any item can leave. Items that arrive in order, as all
 * do when no priority is set, go into a list at O(1). The others go into a
 * binary heap at O(log n).
 */
export class WaitQueue<T extends Waiter> {
  readonly #list = new List<T>();
  readonly #heap: T[] = [];

  /** The item whose turn is next. */
  get first(): T | undefined {
    const listed = this.#list.first;
    if (this.#heap.length === 0) return listed;
    const top = this.#heap[0]!;
    return listed && precedes(listed, top) ? listed : top;
  }

  add(item: T): void {
    const { last } = this.#list;
    if (!last || precedes(last, item)) item.place = this.#list.push(item);
    else this.#settle(item, this.#heap.push(item) - 1);
  }

  remove(item: T): void {
    const { place } = item;
    item.place = undefined;
    if (typeof place !== "number") return place?.leave();
    const last = this.#heap.pop()!;
    if (last !== item) this.#settle(last, place);
  }

  /** Fills the gap at `at` with the item, and moves it up or down to its place. */
  #settle(item: T, at: number): void {
    const heap = this.#heap;
    while (true) {
      let to = (at - 1) >> 1;
      if (at === 0 || !precedes(item, heap[to]!)) {
        to = 2 * at + 1;
        if (to + 1 < heap.length && precedes(heap[to + 1]!, heap[to]!)) to++;
        if (to >= heap.length || !precedes(heap[to]!, item)) break;
      }
      (heap[at] = heap[to]!).place = at;
      heap[at = to] = item;
    }
    (heap[at] = item).place = at;
  }
}

function precedes(a: Waiter, b: Waiter): boolean {
  return a.priority === b.priority
    ? a.order < b.order
    : a.priority > b.priority;
}
