import { ContainerLines, type Skip, SKIPPED } from "./containers.ts";
import { type Entry, isLogRecord } from "./entry.ts";
import { cannotRead, inputName, readBytes } from "./input.ts";
import { type Line, LineSplitter } from "./lines.ts";
import type { ViewerOptions } from "./options.ts";

/** Turns the bytes of one input into its wanted entries. */
export interface Parser {
  push(bytes: Uint8Array): Entry[];
  end(): Entry[];
  hasRecords: boolean;
  hasText: boolean;
}

/** Reads the inputs, and notes those in which it finds no record. */
export class Reader {
  /** True once any input has had a record, wanted or not. */
  hasRecords = false;
  /** How many inputs it has begun. */
  inputs = 0;
  readonly #options: ViewerOptions;
  readonly report: (problem: string) => void;
  readonly #barren: { path: string; hasText: boolean }[] = [];

  constructor(options: ViewerOptions, report: (problem: string) => void) {
    this.#options = options;
    this.report = report;
  }

  /** One input's wanted entries. A fault ends this input, and no other. */
  async *entries(path: string, skip?: Skip): AsyncGenerator<Entry[]> {
    const parser = this.parser(skip);
    let hasFailed = false;
    try {
      for await (const bytes of readBytes(path)) yield parser.push(bytes);
    } catch (cause) {
      hasFailed = true;
      this.report(cannotRead(path, cause));
    }
    yield parser.end();
    const { hasRecords, hasText } = parser;
    if (!hasRecords && !hasFailed) this.#barren.push({ path, hasText });
  }

  parser(skip?: Skip): Parser {
    const { utc, traces, onlyRecords } = this.#options;
    this.inputs++;
    const splitter = new LineSplitter();
    const container = new ContainerLines(utc, skip);
    const isWanted = (entry: Entry | undefined): entry is Entry => {
      if (entry === undefined) return false;
      if (entry !== SKIPPED && !isLogRecord(entry)) {
        parser.hasText ||= /\S/.test(entry.text);
        return !onlyRecords;
      }
      this.hasRecords = parser.hasRecords = true;
      if (!isLogRecord(entry)) return false;
      return traces === undefined || traces(entry.trace?.traceId ?? "");
    };
    const read = (lines: Line[]) => lines.map((line) => container.read(line));
    const parser: Parser = {
      push: (bytes) => read(splitter.push(bytes)).filter(isWanted),
      end: () =>
        [...read(splitter.end()), ...container.rest()].filter(isWanted),
      hasRecords: false,
      hasText: false,
    };
    return parser;
  }

  /** What to say of the inputs without a record. Beside others, an empty one is usual. */
  notes(): string[] {
    return this.#barren
      .filter(({ hasText }) => hasText || !this.hasRecords)
      .map(({ path, hasText }) =>
        `Found no log record in ${inputName(path)}: ` +
        (hasText ? "see --help for the formats that are read" : "it is empty")
      );
  }
}
