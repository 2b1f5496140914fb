// From a path to its bytes, a chunk at a time.
import { builtin, currentProcess } from "../../_internal/runtime.ts";
import { errorCode } from "../base/system_errors.ts";
import { gunzip, isGzip } from "./gunzip.ts";

const LOG_FILE = /\.(log|jsonl?|ndjson)([.-]\d[\d-]*)?(\.gz)?$/i;

/** The log files in a folder; else the path itself, for its reader to judge. */
export function expand(path: string): string[] {
  try {
    const names = path === "-" ? [] : builtin("fs")!.readdirSync(path);
    const files = names.filter((name) => LOG_FILE.test(name)).sort()
      .map((name) => builtin("path")!.join(path, name));
    return files.length > 0 ? files : [path];
  } catch {
    return [path];
  }
}

/** Tells whether an input gives its content only once, as a pipe does. */
export function isStream(path: string): boolean {
  try {
    const stats = path === "-" ? undefined : builtin("fs")!.statSync(path);
    return !stats?.isFile() && !stats?.isDirectory();
  } catch {
    return false;
  }
}

/** The bytes of a file or of "-", unpacked if they are a gzip. */
export function readBytes(path: string): AsyncGenerator<Uint8Array> {
  return unpack(path === "-" ? currentProcess()!.stdin : readFile(path));
}

/** What to say of an input that could not be read. */
export function cannotRead(path: string, cause: unknown): string {
  return `Cannot read ${inputName(path)}: ${reason(cause, path)}`;
}

/** What to call an input in a message. */
export function inputName(path: string): string {
  return path === "-" ? "standard input" : path;
}

async function* readFile(path: string): AsyncGenerator<Uint8Array> {
  const file = await builtin("fs")!.promises.open(path);
  try {
    // Each chunk is used up before the next one is asked for.
    const buffer = new Uint8Array(64 * 1024);
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

function reason(cause: unknown, path: string): string {
  const { message } = cause as Error;
  if (message.includes("--allow-read")) {
    return `Deno lacks permission: run with --allow-read=${path}`;
  }
  const words: Record<string, string> = {
    ENOENT: "there is no such file",
    EISDIR: "it is a folder with no log file in it",
    EMFILE: "too many files are open: give fewer, or use --no-merge",
  };
  return words[errorCode(cause) ?? ""] ?? message;
}

async function* unpack(
  source: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const [head, chunks] = await peek(source);
  yield* isGzip(head) ? gunzip(chunks) : chunks;
}

/** The first two bytes or more, and then all the chunks, with those bytes. */
async function peek(
  source: AsyncIterable<Uint8Array>,
): Promise<[head: Uint8Array, chunks: AsyncIterable<Uint8Array>]> {
  const iterator = source[Symbol.asyncIterator]();
  let head = new Uint8Array();
  while (head.length < 2) {
    const { done, value } = await iterator.next();
    if (done) break;
    const longer = new Uint8Array(head.length + value.length);
    longer.set(head);
    longer.set(value, head.length);
    head = longer;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, chunks()];
}
