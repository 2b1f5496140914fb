// Reads a batch's arguments. An async iterator queues `return` behind a `next`
// that is under way, so a stream that has gone quiet is closed by its own means.

/** Where arguments come from. */
export type Source = Iterable<unknown> | AsyncIterable<unknown>;

interface NodeStream {
  pipe?: unknown;
  method?: unknown;
  destroy?(): void;
}

const DONE = { done: true, value: undefined } as const;

/** Starts to read an async source. For a web stream, `return` does not wait. */
export function readerOf(
  source: AsyncIterable<unknown>,
): AsyncIterator<unknown> {
  return isWebStream(source)
    ? webReader(source)
    : source[Symbol.asyncIterator]();
}

/** Ends the read that is under way, if the source is a Node stream. */
export function interruptRead(source: Source): void {
  const stream = source as NodeStream;
  // To destroy a server's request would also cut its response.
  if (stream.pipe && typeof stream.method !== "string") stream.destroy?.();
}

/** False for a subclass that has an iterator of its own. */
function isWebStream(source: object): source is ReadableStream {
  const { prototype = {} } = globalThis.ReadableStream ?? {};
  return Reflect.get(source, Symbol.asyncIterator) ===
    Reflect.get(prototype, Symbol.asyncIterator);
}

function webReader(stream: ReadableStream): AsyncIterator<unknown> {
  const reader = stream.getReader();
  // As with `for await`, the stream is unlocked once it has ended in any way.
  const unlock = () => reader.releaseLock();
  return {
    next: () =>
      reader.read().then((step) => {
        if (!step.done) return step;
        unlock();
        return DONE;
      }, (error) => {
        unlock();
        throw error;
      }),
    async return() {
      const cancelled = reader.cancel();
      unlock();
      await cancelled;
      return DONE;
    },
  };
}
