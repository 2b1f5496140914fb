/** Reads bodies within a bound, and makes sure that connections are let go. */
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { byteStream } from "./rebuild.ts";
import { decode, typeOf } from "./text.ts";

/** So much is read ahead, which frees a small body that nobody asks for. */
const READ_AHEAD_BYTES = 64 * 1024;

/** Past this, chunks are joined as they come, so that a body is not held twice. */
const LARGE_BYTES = 1024 * 1024;

let forgotten: FinalizationRegistry<Body> | undefined;

interface Reader {
  read(): Promise<{ done?: boolean; value?: Uint8Array | undefined }>;
  cancel(): Promise<unknown>;
}

/** The body of node-fetch's Response. */
interface NodeStream extends AsyncIterable<Uint8Array> {
  destroy(): void;
}

/** Opens a response's body, which is a web stream or a Node stream. */
function readerOf({ body }: Response): Reader | undefined {
  if (!body || "getReader" in body) return body?.getReader();
  const stream: NodeStream = body;
  const chunks = stream[Symbol.asyncIterator]();
  return {
    read: () => chunks.next(),
    cancel: () => Promise.resolve(stream.destroy()),
  };
}

/** Frees the connection of a response that nobody waits for any more. */
export function discard(coming: Response | PromiseLike<Response>): void {
  Promise.resolve(coming).then((late) => readerOf(late)?.cancel())
    .catch(() => {});
}

/** The length of a body, if its headers tell it. */
function knownLength({ headers }: Response): number | undefined {
  const length = Number(headers.get("content-length") ?? NaN);
  // Either encoding voids the length, and one that was sent twice is no number.
  return Number.isNaN(length) || headers.has("content-encoding") ||
      headers.has("transfer-encoding")
    ? undefined
    : length;
}

/** The body of one response: a head that was read, and the rest. */
export class Body {
  /** Whether the head is the whole body. */
  complete = false;
  /** The length of the head. */
  size = 0;
  #head: Uint8Array[] = [];
  #buffer: ArrayBuffer | undefined;
  #text: string | undefined;
  #reader: Reader | undefined;
  #reading: Promise<void> | undefined;
  #failure: { thrown: unknown } | undefined;
  #readingAhead = false;
  #released = false;
  readonly #response: Response;
  readonly #timer: AttemptTimer;

  constructor(response: Response, timer: AttemptTimer) {
    this.#response = response;
    this.#timer = timer;
  }

  /** Reads until the body ends or the head is longer than `limit`. */
  async fill(limit: number): Promise<void> {
    while (this.#open && this.size <= limit) await this.#read();
    if (this.#failure !== undefined) throw this.#failure.thrown;
  }

  /** As `fill`, but it never rejects, and waits no longer than `ms`. */
  fillWithin(limit: number, ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      const done = () => resolve(clearTimeout(timer));
      this.fill(limit).then(done, done);
    });
  }

  /** As `fill`, for a body that is wanted whole or not at all. */
  fillWhole(limit: number): PromiseLike<void> {
    const response = this.#response;
    const length = knownLength(response);
    if (length === undefined || this.#timer.idleMs !== Infinity) {
      return this.fill(limit);
    }
    if (length > limit) return this.fill(0);
    // With the size known, the runtime's own read is safe, and skips the stream.
    // `bytes`, where there is one, saves up to 3% of a call on loopback.
    const reading: Promise<Uint8Array | ArrayBuffer> = response.bytes?.() ??
      response.arrayBuffer();
    return this.#timer.race(reading).then((whole) => {
      this.#head = [ArrayBuffer.isView(whole) ? whole : new Uint8Array(whole)];
      this.size = whole.byteLength;
      this.complete = true;
    });
  }

  /** Up to `limit` bytes of the head. */
  bytes(limit = Infinity): Uint8Array<ArrayBuffer> {
    if (this.#head.length !== 1) {
      const joined = new Uint8Array(this.size);
      let offset = 0;
      for (const chunk of this.#head) {
        joined.set(chunk, offset);
        offset += chunk.length;
      }
      this.#head = [joined];
    }
    const head = this.#head[0] as Uint8Array<ArrayBuffer>;
    return limit < head.length ? head.subarray(0, limit) : head;
  }

  /** Decodes a complete body. A large one is then kept as this text alone. */
  text(): string {
    const text = decode(this.bytes(), this.#response);
    if (this.#buffer !== undefined) {
      this.#text = text;
      this.#buffer.transfer?.(0);
    }
    return text;
  }

  /**
   * The whole body if it was read, or the first `limit` bytes of a long page. Any
   * other part is a stream that then fails, so that nobody takes it for the whole.
   */
  kept(limit: number): BodyInit {
    if (this.complete) return this.#text ?? this.bytes();
    const part = new Uint8Array(this.bytes(limit));
    const isPage = /^text\/(html|plain)|xhtml/i.test(typeOf(this.#response));
    if (isPage && this.size > limit) return part;
    const chunks = part.length > 0 ? [part] : [];
    return byteStream({
      next() {
        if (chunks.length > 0) return chunks.pop();
        throw new TypeError(
          `Cannot read the whole body as only its first ${part.length} bytes were kept: it was cut, slow or too large`,
        );
      },
      ended: () => false,
      cancel() {},
    });
  }

  /** Gives up the rest of the body, and with it the connection. */
  release(): void {
    if (this.complete || this.#released) return;
    this.#released = true;
    // Not awaited: for a clone, it settles only when its twin is done too.
    if (this.#reader) this.#reader.cancel().catch(() => {});
    else discard(this.#response);
  }

  /**
   * Hands the whole body on as a stream. The timer goes with it, and ends when
   * the body ends, fails, is cancelled or is collected.
   */
  handOn(explain: (thrown: unknown) => unknown): ReadableStream<Uint8Array> {
    const stream = byteStream({
      next: () =>
        this.#shift().catch((thrown) => {
          throw explain(thrown);
        }),
      ended: () => this.complete && this.size === 0,
      cancel: () => this.#finish(),
    });
    if (this.size === 0) this.#head = [];
    // Old compatibility dates of Cloudflare Workers have no registry.
    if (typeof FinalizationRegistry === "function") {
      forgotten ??= new FinalizationRegistry(Body.#collected);
      forgotten.register(stream, this, this);
    }
    this.#readAhead();
    return stream;
  }

  static #collected(body: Body): void {
    body.#finish();
  }

  get #open(): boolean {
    return !this.complete && !this.#released && this.#failure === undefined;
  }

  /** Takes the next chunk. A failure comes after all that arrived before it. */
  async #shift(): Promise<Uint8Array | undefined> {
    const timer = this.#timer;
    if (timer.stoppedBy === "caller" && !this.complete) {
      this.#finish();
      throw timer.signal!.reason;
    }
    if (this.size === 0) {
      timer.keepAlive(true);
      await this.fill(0);
    }
    this.#buffer = undefined; // It may be about to leave, as the chunk.
    const chunk = this.#head.shift();
    this.size -= chunk?.length ?? 0;
    this.#readAhead();
    return chunk;
  }

  async #readAhead(): Promise<void> {
    this.#timer.keepAlive(false);
    if (this.#readingAhead) return;
    this.#readingAhead = true;
    while (this.#open && this.size <= READ_AHEAD_BYTES) await this.#read();
    this.#readingAhead = false;
    if (!this.#open) this.#finish();
  }

  #finish(): void {
    forgotten?.unregister(this);
    this.#timer.end();
    this.release();
  }

  /** Reads one chunk into the head. Callers share a read that is under way. */
  #read(): Promise<void> {
    return this.#reading ??= this.#next();
  }

  async #next(): Promise<void> {
    try {
      const reader = this.#reader ??= readerOf(this.#response);
      const read = await (reader && this.#timer.receive(reader.read()));
      this.#reading = undefined;
      if (read?.done !== false) this.complete = !this.#released;
      else if (read.value!.length > 0) this.#keep(read.value!);
    } catch (thrown) {
      this.#failure = { thrown };
    }
  }

  #keep(chunk: Uint8Array): void {
    if (this.size > LARGE_BYTES) this.#head = [this.#appended(chunk)];
    else {
      // Deno inflates into 4 KiB views of 64 KiB buffers, and a view keeps it all.
      const sparse = chunk.length * 2 < chunk.buffer.byteLength;
      this.#head.push(sparse ? new Uint8Array(chunk) : chunk);
    }
    this.size += chunk.length;
  }

  /** The head and a chunk in one buffer, which doubles when it is full. */
  #appended(chunk: Uint8Array): Uint8Array {
    const head = this.bytes();
    const offset = head.length;
    const size = offset + chunk.length;
    const old = this.#buffer;
    if (head.buffer !== old || size > old.byteLength) {
      this.#buffer = new ArrayBuffer(size * 2);
      new Uint8Array(this.#buffer).set(head);
      old?.transfer?.(0); // Frees it now, not at the next collection.
    }
    const whole = new Uint8Array(this.#buffer!, 0, size);
    whole.set(chunk, offset);
    return whole;
  }
}
