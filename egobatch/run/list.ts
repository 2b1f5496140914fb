/** A place in a {@linkcode List}. */
export class Link<T> {
  previous: Link<T> = this;
  next: Link<T> = this;
  readonly item: T;

  constructor(item: T) {
    this.item = item;
  }

  /** Removes the item from its list. A second call does nothing. */
  leave(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }
}

/**
 * A doubly linked list. It stands in for a Set where each task joins and leaves
 * once, as hashing a new object costs as much as the rest of a small task.
 */
export class List<T> {
  readonly #ends = new Link<T | undefined>(undefined);

  get first(): T | undefined {
    return this.#ends.next.item;
  }

  get last(): T | undefined {
    return this.#ends.previous.item;
  }

  push(item: T): Link<unknown> {
    const link = new Link<T | undefined>(item);
    link.next = this.#ends;
    link.previous = this.#ends.previous;
    link.previous.next = this.#ends.previous = link;
    return link;
  }

  shift(): T | undefined {
    const { next } = this.#ends;
    next.leave();
    return next.item;
  }
}
