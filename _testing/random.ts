/** A small seeded source of randomness, so that a failing case can be rerun. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  }

  /** A number from 0 up to, but not including, 1. */
  float(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  /** An integer from `min` to `max`, both included. */
  int(min: number, max: number): number {
    return min + Math.floor(this.float() * (max - min + 1));
  }

  /** True with the given probability. */
  chance(probability: number): boolean {
    return this.float() < probability;
  }

  /** One of the items. */
  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)]!;
  }

  /** Up to `maxLength` items from `make`. */
  array<T>(maxLength: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.int(0, maxLength) }, (_, i) => make(i));
  }

  /** Well-formed text, rich in the characters that break encoders. */
  text(maxPieces = 12): string {
    return this.array(maxPieces, () => this.pick(PIECES)).join("");
  }
}

const PIECES = [
  ..."abcXYZ019 _.-=|%'`\"\\/{}[],:#\n\r\t\0\x1b\x7f\x85\x9b",
  ..."é中😀\u2028\u202e\ufeff",
  "\\n",
  "\x1b[31m",
  "true",
  "null",
  "plain words",
];

/** Runs a property once for each seed, and names the seed that breaks it. */
export async function forSeeds(
  count: number,
  property: (random: Random) => unknown,
): Promise<void> {
  for (let seed = 1; seed <= count; seed++) {
    try {
      await property(new Random(seed));
    } catch (cause) {
      throw new Error(`The property fails for seed ${seed}`, { cause });
    }
  }
}
