import type { Report } from "../sinks/retrying_writer.ts";

/** Trouble that comes and goes counts as one spell for this long. */
const CALM_MS = 60_000;

/** Counts dropped records, and reports trouble without flooding anyone. */
export class Losses {
  /** All the records that were ever dropped. */
  total = 0;
  #untold = 0;
  #cause: unknown;
  #calmAt = 0;
  readonly #kindsTold = new Set<string>();
  readonly #report: Report;
  /** What is counted. */
  readonly noun: "record" | "span";

  constructor(report: Report, noun: "record" | "span") {
    this.noun = noun;
    this.#report = report;
  }

  /** Whether there is a count that nobody has heard of. */
  get hasUntold(): boolean {
    return this.#untold > 0;
  }

  /** Notes a fault. Each kind is reported once in a spell of trouble. */
  add(dropped: number, kind: string, message: string, cause?: unknown): void {
    this.total += dropped;
    this.#untold += dropped;
    this.#cause = cause ?? this.#cause;
    if (this.#kindsTold.has(kind)) return;
    this.#kindsTold.add(kind);
    this.#report(`OTLP export: ${message}`, cause);
  }

  /** Ends the spell, since the collector has caught up. */
  recovered(): void {
    if (this.#kindsTold.size === 0 || Date.now() < this.#calmAt) return;
    this.#calmAt = Date.now() + CALM_MS;
    this.#kindsTold.clear();
    this.tell();
    this.#cause = undefined;
  }

  /** Reports the count, with the `unsent` records that are now given up. */
  tell(unsent = 0, why = ""): void {
    const count = this.#untold + unsent;
    this.total += unsent;
    this.#untold = 0;
    if (count === 0) return;
    const records = `${count} ${this.noun}${count === 1 ? "" : "s"}`;
    const rest = unsent > 0 ? `, with ${unsent} unsent ${why}` : "";
    this.#report(`OTLP export dropped ${records}${rest}`, this.#cause, count);
  }
}
