/** The work that the egobatch benchmarks give to every contender. */

export const LIMIT = 64;

/** A small task, which yields once. */
export async function double(n: number): Promise<number> {
  return await n * 2;
}

/** Throws unless this is the sum of `double` over 0 to `count` - 1. */
export function expectSum(sum: number, count: number): void {
  if (sum !== count * (count - 1)) throw new Error(`Wrong sum: ${sum}`);
}
