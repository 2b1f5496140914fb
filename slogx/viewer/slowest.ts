/** The items with the greatest durations, of any number that are offered. */
export class Slowest<T> {
  readonly #count: number;
  readonly #durations = new Map<T, number>();
  /** What an item must exceed, once there are enough. */
  #least = -Infinity;

  constructor(count: number) {
    this.#count = count;
  }

  /** Tells whether an item with this duration would be kept. */
  takes(durationMs: number | undefined): durationMs is number {
    return durationMs !== undefined && durationMs > this.#least;
  }

  /** Adds an item, or raises its duration. Gives the item that has to make room. */
  add(item: T, durationMs: number): T | undefined {
    const durations = this.#durations;
    durations.set(item, Math.max(durationMs, durations.get(item) ?? 0));
    if (durations.size <= this.#count) return undefined;
    const items = this.items();
    const fastest = items.pop()!;
    durations.delete(fastest);
    this.#least = durations.get(items.at(-1)!)!;
    return fastest;
  }

  /** The slowest first. */
  items(): T[] {
    return [...this.#durations].sort((a, b) => b[1] - a[1]).map(([it]) => it);
  }
}
