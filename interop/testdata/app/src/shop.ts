import { err, ok, type Result } from "@surekit/core/rese";

/** Reads a price, and fails with the text itself as the message. */
export function parsePrice(text: string): Result<number> {
  return /^\d+$/.test(text) ? ok(Number(text)) : err(new Error(text));
}

/** The same, a moment later. */
export async function fetchPrice(text: string): Promise<Result<number>> {
  await new Promise((resolve) => setTimeout(resolve, 1));
  return parsePrice(text);
}

/** Adds prices up. */
export class Till {
  #total = 0;

  /** Adds a price, and gives the total. */
  add(text: string): Result<number> {
    const price = parsePrice(text);
    return price.ok ? ok(this.#total += price.value) : price;
  }
}

/** The shop's one till. */
export const till: Till = new Till();
