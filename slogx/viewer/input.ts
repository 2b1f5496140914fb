// From a path to lines of text, holding no more than a chunk and one line.
import { builtin, currentProcess } from "../../_internal/runtime.ts";
import { detectEncoding } from "../../_internal/text_encoding.ts";
import { errorCode } from "../base/system_errors.ts";
import { gunzip } from "./gunzip.ts";

/** Text to pass on as it is, with its newline if it has one. */
export interface Unread {
  readonly text: string;
}

/** A line without its ending, or a piece of one that is too long to hold. */
export type Line = string | Unread;

/** Twice what a record of slogx can take. */
export const MAX_LINE_LENGTH = 2_097_152;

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

/** The lines of a file or of "-", a batch for each chunk as it arrives. */
export async function* readLines(path: string): AsyncGenerator<Line[]> {
  try {
    const bytes = path === "-" ? currentProcess()!.stdin : readFile(path);
    yield* splitLines(decode(unpack(bytes)));
  } catch (cause) {
    const message = `Cannot read ${inputName(path)}: ${reason(cause, path)}`;
    throw new Error(message, { cause });
  }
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
  const [[first, second], chunks] = await peek(source);
  yield* first === 0x1f && second === 0x8b ? gunzip(chunks) : chunks;
}

async function* decode(
  source: AsyncIterable<Uint8Array>,
): AsyncGenerator<string> {
  const [start, chunks] = await peek(source);
  const decoder = new TextDecoder(detectEncoding(start));
  for await (const chunk of chunks) {
    yield decoder.decode(chunk, { stream: true });
  }
  yield decoder.decode();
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

async function* splitLines(
  texts: AsyncIterable<string>,
): AsyncGenerator<Line[]> {
  let open = "";
  let isTooLong = false;
  let isAfterCr = false;

  function close(): Line {
    const line = open;
    const isWhole = !isTooLong && line.length <= MAX_LINE_LENGTH;
    open = "";
    isTooLong = false;
    return isWhole ? line : { text: `${line}\n` };
  }

  let fault: unknown;
  try {
    for await (const text of texts) {
      const lines: Line[] = [];
      // A CR ends its line at once, so the LF of a CRLF may come in the next chunk.
      const fresh = isAfterCr && text.startsWith("\n") ? text.slice(1) : text;
      if (text !== "") isAfterCr = text.endsWith("\r");
      const ending = fresh.includes("\r") ? /\r\n?|\n/ : "\n";
      for (const [index, piece] of fresh.split(ending).entries()) {
        if (index > 0) lines.push(close());
        open += piece;
      }
      if (open.length > MAX_LINE_LENGTH) {
        lines.push({ text: open });
        open = "";
        isTooLong = true;
      }
      yield lines;
    }
  } catch (thrown) {
    fault = thrown; // The part of a line that came before it is shown first.
  }
  if (open !== "" || isTooLong) yield [close()];
  if (fault) throw fault;
}
