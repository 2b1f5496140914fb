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
 * Splits arguments into chunks of `size`, or fewer where they are large. A
 * stored batch with no `revision` was split by `checkJson`'s estimate, in which
 * a number takes one byte.
 *
 * @throws {TypeError} For the first argument that cannot be sent.
 */
export function split(
  args: readonly unknown[],
  size: number,
  byEstimate = false,
): Chunk[] {
  const chunks: Chunk[] = [];
  let texts: string[] = [];
  let bytes = 0;
  for (let end = 1; end <= args.length; end++) {
    const estimate = checkArgument(args[end - 1], end - 1);
    const text = JSON.stringify(args[end - 1]);
    bytes += byEstimate ? estimate : byteLength(text);
    const length = texts.push(text);
    if (length < size && bytes < MAX_BYTES && end < args.length) continue;
    chunks.push({ start: end - length, length, args: `[${texts.join()}]` });
    [texts, bytes] = [[], 0];
  }
  return chunks;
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

function byteLength(text: string): number {
  return (/[^ -~]/.test(text) ? new TextEncoder().encode(text) : text).length;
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
