import { builtin } from "../../_internal/runtime.ts";
import { gunzip, isGzip } from "./gunzip.ts";

/** How much of its start a log is known by. */
const HEAD_BYTES = 4096;

/** An open file that may grow, shrink or lose its name. */
export class FollowedFile {
  /** The name that it was found under. */
  readonly path: string;
  /** Its device and inode, which no other file gets while it is open. */
  readonly id: string;
  size = 0;
  /** When it was last seen to change, by `performance.now()`. */
  changedAt = 0;
  readonly #fs = builtin("fs")!;
  readonly #fd: number;
  #modifiedMs = NaN;

  constructor(path: string) {
    this.path = path;
    this.#fd = this.#fs.openSync(path, "r");
    this.id = fileId(this.#fs.fstatSync(this.#fd, { bigint: true }));
  }

  /** Updates `size`, and tells whether the file has changed since the last call. */
  poll(): boolean {
    const { size, mtimeMs } = this.#fs.fstatSync(this.#fd);
    if (size === this.size && mtimeMs === this.#modifiedMs) return false;
    [this.size, this.#modifiedMs] = [size, mtimeMs];
    this.changedAt = performance.now();
    return true;
  }

  get isPacked(): boolean {
    const [start] = this.#chunks(0, 2);
    return start !== undefined && isGzip(start);
  }

  /** The first bytes of its content, one character for each. */
  async head(): Promise<string> {
    let head = "";
    try {
      for await (const bytes of this.from(0)) {
        head += String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
        if (head.length >= HEAD_BYTES) break;
      }
    } catch {
      // Whoever reads on meets the same fault.
    }
    return head.slice(0, HEAD_BYTES);
  }

  /** Its content from an offset on, as far as it went at the last poll. */
  async *from(offset: number): AsyncGenerator<Uint8Array> {
    if (!this.isPacked) return yield* this.#chunks(offset, this.size);
    for await (const bytes of gunzip(this.#chunks(0, this.size))) {
      if (offset < bytes.length) yield bytes.subarray(Math.max(offset, 0));
      offset -= bytes.length;
    }
  }

  close(): void {
    this.#fs.closeSync(this.#fd);
  }

  *#chunks(start: number, end: number): Generator<Uint8Array> {
    // Each chunk is used up before the next one is asked for.
    const buffer = new Uint8Array(Math.max(Math.min(end - start, 65_536), 0));
    while (start < end) {
      const most = Math.min(end - start, buffer.length);
      const count = this.#fs.readSync(this.#fd, buffer, 0, most, start);
      if (count === 0) return;
      start += count;
      yield buffer.subarray(0, count);
    }
  }
}

export function fileId({ dev, ino }: { dev: bigint; ino: bigint }): string {
  return `${dev}:${ino}`;
}
