import { ContainerLines } from "./containers.ts";
import { type Entry, isLogRecord } from "./entry.ts";
import { inputName, readLines } from "./input.ts";
import type { ViewerOptions } from "./options.ts";

/** Reads the inputs, and notes those in which it finds no record. */
export class Reader {
  /** True once any input has had a record, wanted or not. */
  hasRecords = false;
  readonly #options: ViewerOptions;
  readonly #report: (problem: string) => void;
  readonly #barren: { path: string; hasText: boolean }[] = [];

  constructor(options: ViewerOptions, report: (problem: string) => void) {
    this.#options = options;
    this.#report = report;
  }

  /** One input's wanted entries. A fault ends this input, and no other. */
  async *entries(path: string): AsyncGenerator<Entry[]> {
    const { utc, traces, onlyRecords } = this.#options;
    const container = new ContainerLines(utc);
    let [hasRecords, hasText, hasFailed] = [false, false, false];
    const isWanted = (entry: Entry | undefined): entry is Entry => {
      if (entry === undefined) return false;
      if (!isLogRecord(entry)) {
        hasText ||= /\S/.test(entry.text);
        return !onlyRecords;
      }
      this.hasRecords = hasRecords = true;
      return traces === undefined || traces(entry.trace?.traceId ?? "");
    };
    try {
      for await (const lines of readLines(path)) {
        yield lines.map((line) => container.read(line)).filter(isWanted);
      }
    } catch (thrown) {
      hasFailed = true;
      this.#report((thrown as Error).message);
    }
    yield container.rest().filter(isWanted);
    if (!hasRecords && !hasFailed) this.#barren.push({ path, hasText });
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
