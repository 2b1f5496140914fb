const BITS = 2 ** 26;
const PROBES = 4;

/**
 * A set of ids in a fixed 8 MB: a Bloom filter. It never misses an id that it
 * has. With 3 million in it, it takes one other id in 1,400 for one of them.
 */
export class IdFilter {
  #bytes: Uint8Array | undefined;

  add(id: string): void {
    const bytes = this.#bytes ??= new Uint8Array(BITS / 8);
    for (const bit of bitsOf(id)) bytes[bit >>> 3]! |= 1 << (bit & 7);
  }

  mayHave(id: string): boolean {
    const bytes = this.#bytes;
    return bytes !== undefined &&
      bitsOf(id).every((bit) => bytes[bit >>> 3]! & 1 << (bit & 7));
  }
}

function bitsOf(id: string): number[] {
  let [start, step] = [0x811c9dc5, 0x9e3779b9];
  for (let i = 0; i < id.length; i++) {
    start = Math.imul(start ^ id.charCodeAt(i), 0x01000193);
    step = Math.imul(step ^ id.charCodeAt(i) ^ step >>> 15, 0x85ebca6b);
  }
  const bits = [];
  for (let i = 0; i < PROBES; i++) bits.push((start + i * step) >>> 6);
  return bits;
}
