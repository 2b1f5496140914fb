import { builtin } from "../../_internal/runtime.ts";
import { errorCode } from "../base/system_errors.ts";

// Gzip grows at most about a thousandfold, so this bounds what one step holds.
const STEP_BYTES = 4096;

/** Tells a gzip by its first two bytes. */
export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/**
 * Unpacks each member of a gzip, and yields all that it can before it throws.
 * `DecompressionStream` and a plain `pipe` both drop what they hold at a fault.
 */
export async function* gunzip(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const stream = builtin("zlib")!.createGunzip();
  const ready: Uint8Array[] = [];
  let fault: Error | undefined;
  let wake = () => {};
  stream.on("data", (bytes) => ready.push(bytes));
  stream.on("error", (error) => {
    fault = error;
    wake();
  });

  /** Yields what a call on the stream brings, and then throws its fault. */
  async function* after(call: (done: () => void) => void) {
    await new Promise<void>((resolve) => call(wake = resolve));
    yield* ready.splice(0);
    if (fault === undefined) return;
    const problem = errorCode(fault) === "Z_BUF_ERROR"
      ? "is cut off"
      : `is damaged (${fault.message})`;
    throw new Error(`its gzip data ${problem}`, { cause: fault });
  }

  try {
    let fed = 0;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        const step = chunk.subarray(at, at + STEP_BYTES);
        if (stream.bytesWritten === fed) {
          yield* after((done) => stream.write(step, done));
        }
        fed += step.length;
        // zlib stops in silence at a zero after a member. Padding is harmless.
        const unused = Math.min(fed - stream.bytesWritten, step.length);
        if (step.subarray(step.length - unused).some((byte) => byte !== 0)) {
          throw new Error("other data follows its gzip data");
        }
      }
    }
    if (stream.readableEnded) yield* ready;
    else yield* after((done) => stream.once("end", done).end());
  } finally {
    stream.destroy();
  }
}
