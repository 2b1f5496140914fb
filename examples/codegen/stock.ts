import { err, ok, type Result } from "@surekit/core/rese";

/** Counts the items in a warehouse. */
export class Stock {
  #counts = new Map<string, number>();

  /** Adds items, and gives how many there now are. */
  add(item: string, count = 1): number {
    const total = (this.#counts.get(item) ?? 0) + count;
    this.#counts.set(item, total);
    return total;
  }

  /** Takes one item, and gives how many are left. */
  take(item: string): Result<number> {
    return this.#counts.get(item)
      ? ok(this.add(item, -1))
      : err(new Error(`Cannot take ${item} as there is none`));
  }
}

/** The stock that the whole program shares. */
export const warehouse: Stock = new Stock();
