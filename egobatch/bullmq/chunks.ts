import { checkJson, MAX_BYTES, Unsendable } from "./json_check.ts";

/** The arguments of one job. */
export interface Chunk {
  /** The index of the first argument. */
  start: number;
  length: number;
  /** The arguments as a JSON array. */
  args: string;
}

/**
 * Splits arguments into chunks of `size`, or fewer where they are large. It goes
 * by `checkJson`'s estimate, in which a number takes one byte, as to measure each
 * argument takes eight times as long. It then splits the large chunks again by
 * their real size, except for a stored batch with no `revision`.
 *
 * @throws {TypeError} For the first argument that cannot be sent.
 */
export function split(
  args: readonly unknown[],
  size: number,
  byEstimate = false,
): Chunk[] {
  const cut = (
    start: number,
    end: number,
    sizeAt: (index: number) => number,
  ) => {
    const chunks: Chunk[] = [];
    for (let next = start, bytes = 0; next < end;) {
      bytes += sizeAt(next++);
      const length = next - start;
      if (length < size && bytes < MAX_BYTES && next < end) continue;
      chunks.push({
        start,
        length,
        args: JSON.stringify(args.slice(start, next)),
      });
      [start, bytes] = [next, 0];
    }
    return chunks;
  };
  const realSize = (index: number) =>
    new TextEncoder().encode(JSON.stringify(args[index])).length;
  return cut(0, args.length, (index) => checkArgument(args[index], index))
    .flatMap((chunk) =>
      // A character takes at most three bytes.
      byEstimate || 3 * chunk.args.length < MAX_BYTES
        ? [chunk]
        : cut(chunk.start, chunk.start + chunk.length, realSize)
    );
}

/** Hashes the chunks, about a megabyte at a time. */
export async function fingerprintOf(chunks: readonly Chunk[]): Promise<string> {
  let text = "";
  for (const { args } of chunks) {
    text += args;
    if (text.length > MAX_BYTES) text = await hash(text);
  }
  return await hash(text);
}

/** The first 128 bits of the text's SHA-256, in hex. */
export async function hash(text: string): Promise<string> {
  const bytes = new TextEncoder().encode(text);
  return Array.from(
    new Uint8Array(await crypto.subtle.digest("SHA-256", bytes), 0, 16),
    (byte) => byte.toString(16).padStart(2, "0"),
  ).join("");
}

function checkArgument(arg: unknown, index: number): number {
  try {
    return checkJson(arg);
  } catch (cause) {
    const name = `args[${index}]`;
    if (cause instanceof Unsendable) {
      throw new TypeError(`Cannot queue batch as ${cause.describe(name)}`);
    }
    throw new TypeError(`Cannot queue batch as reading ${name} threw`, {
      cause,
    });
  }
}
