// Finds the program's own lines inside what Docker and Kubernetes make of them.
import { type Entry, toRecord, withoutPadding } from "./entry.ts";
import { type Line, MAX_LINE_LENGTH } from "./lines.ts";
import { parseObject } from "./json_record.ts";
import { readTime } from "./time.ts";

const STAMP = String.raw`\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)`;
const COLOR = String.raw`\x1b\[[\d;]*[mK]`;
/** `web-1  | ` of docker compose and swarm, or `[pod/web/app] ` of kubectl. */
const ORIGIN = String.raw`([\w.@-]+ +\||\[[\w.-]+/[\w.-]+/[\w.-]+\])`;
const PREFIX = new RegExp(
  `^(?:(?:${COLOR})*${ORIGIN}(?:${COLOR})* (?:${COLOR})*)?(?:(${STAMP}) )?`,
);
/** The files of containerd and CRI-O. `P` marks a line that is not finished. */
const CRI = new RegExp(`^(${STAMP}) (stdout|stderr) ([PF])(?::\\S*)?(?: |$)`);

/** Tells from a record's text that it cannot matter, which spares parsing it. */
export type Skip = (text: string) => boolean;

/** Stands for a line that was skipped. */
export const SKIPPED: Entry = { text: "" };

/** A line, or part of one, in a file of a container runtime. */
interface Piece {
  stamp: string;
  stream: string;
  text: string;
  isLast: boolean;
}

/** Turns one input's lines into entries, and joins those that a runtime has split. */
export class ContainerLines {
  readonly #utc: boolean;
  readonly #skip: Skip | undefined;
  /** The unfinished line of each stream, since the two can alternate. */
  readonly #open = new Map<string, Piece>();

  /** `utc` is for a time that does not name its zone. */
  constructor(utc: boolean, skip?: Skip) {
    this.#skip = skip;
    this.#utc = utc;
  }

  /** The entry that a line completes, if it completes one. */
  read(line: Line): Entry | undefined {
    if (typeof line !== "string") return line;
    const text = withoutPadding(line);
    const piece = fromCri(text) ?? fromJsonFile(text);
    if (piece) return this.#join(piece);
    const [prefix, origin, stamp] = PREFIX.exec(text)!;
    return this.#record(text.slice(prefix.length), stamp, origin) ??
      { text: `${line}\n` };
  }

  /** The entries of the lines that the input left unfinished. */
  rest(): Entry[] {
    return [...this.#open.values()].map((piece) => this.#finish(piece));
  }

  #join(piece: Piece): Entry | undefined {
    const start = this.#open.get(piece.stream);
    const line = start ? { ...start, text: start.text + piece.text } : piece;
    this.#open.delete(piece.stream);
    if (piece.isLast) return this.#finish(line);
    if (line.text.length > MAX_LINE_LENGTH) return { text: `${line.text}\n` };
    this.#open.set(piece.stream, line);
  }

  #finish({ text, stamp }: Piece): Entry {
    return this.#record(text, stamp) ?? { text: `${text}\n` };
  }

  /** A record without a time of its own takes that of the container runtime. */
  #record(text: string, stamp?: string, origin?: string): Entry | undefined {
    if (this.#skip?.(text)) return SKIPPED;
    const record = toRecord(text, this.#utc);
    if (!record || (stamp === undefined && origin === undefined)) return record;
    const time = record.time ?? readTime(stamp, this.#utc).time;
    return { ...record, time, origin };
  }
}

function fromCri(line: string): Piece | undefined {
  const [prefix, stamp = "", stream = "", tag] = CRI.exec(line) ?? [];
  if (prefix === undefined) return undefined;
  return {
    stamp,
    stream,
    text: line.slice(prefix.length),
    isLast: tag === "F",
  };
}

/** Docker's json-file driver, which ends each finished line with its newline. */
function fromJsonFile(line: string): Piece | undefined {
  if (!/^\{\s*"log"\s*:/.test(line)) return undefined;
  const { log, stream, time } = parseObject(line) ?? {};
  if (typeof log !== "string" || typeof time !== "string") return undefined;
  if (stream !== "stdout" && stream !== "stderr") return undefined;
  const text = log.replace(/\r?\n$/, "");
  return { stamp: time, stream, text, isLast: text !== log };
}
