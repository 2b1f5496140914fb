// Gathers whole traces in bounded memory, and picks those that the filters ask for.
import { toW3cId } from "../trace/w3c.ts";
import { detach, keep, type Kept } from "./entry.ts";
import { IdFilter } from "./id_filter.ts";
import type { ViewerOptions } from "./options.ts";
import type { ReadRecord } from "./record.ts";
import { Slowest } from "./slowest.ts";
import { durationOf, readSpanEnd } from "./span_end.ts";
import type { Condition } from "./where.ts";

const MAX_RECORDS = 100_000;
const MAX_CHARACTERS = 64_000_000;
/** How long a followed trace must be silent if no record has ended it. */
const OPEN_WAIT_MS = 15_000;

/** What to say when the picked traces fill the memory. */
export const FULL = "Cannot draw the rest as trees hold at most 100,000 " +
  "records and 64 million characters: pick fewer with --where, --since or --trace";

/** The records of one trace, as they were read. */
export interface HeldTrace {
  readonly key: string;
  readonly records: Kept[];
  /** True if it seems to have had earlier records, which had to make room. */
  readonly isPartial: boolean;
  unmet: readonly Condition[];
  durationMs: number | undefined;
  hasEnded: boolean;
  readAt: number;
}

/** The id in `traceparent`, which is all that the next service knows of a free-text one. */
export function traceKey({ trace }: ReadRecord): string | undefined {
  return trace && toW3cId(trace.traceId, 32);
}

/**
 * Holds traces until they are drawn. A trace is picked when each condition is met
 * by one of its records. The others wait, and the oldest make room for new ones.
 */
export class Traces {
  readonly #conditions: readonly Condition[];
  readonly #isCandidate: (key: string) => boolean;
  readonly #slowest: Slowest<HeldTrace> | undefined;
  readonly #held = new Map<string, HeldTrace>();
  readonly #picked = new Set<HeldTrace>();
  readonly #dropped = new IdFilter();
  #records = 0;
  #characters = 0;

  constructor(
    { conditions, slowest }: ViewerOptions,
    isCandidate: (key: string) => boolean = () => true,
  ) {
    this.#conditions = conditions;
    this.#isCandidate = isCandidate;
    this.#slowest = slowest === undefined ? undefined : new Slowest(slowest);
  }

  /** Gives false if there is no room for the record. */
  add(record: ReadRecord): boolean {
    const key = traceKey(record);
    if (key === undefined || !this.#isCandidate(key)) return true;
    if (this.#isOver(1)) this.#makeRoom();
    if (this.#isOver(1)) return false;
    const trace = this.#held.get(key) ?? this.#start(key);
    trace.records.push(keep(record));
    this.#records++;
    this.#characters += record.line!.length;
    trace.readAt = performance.now();
    trace.hasEnded ||= !record.trace!.parentSpanId && !!readSpanEnd(record);
    const durationMs = durationOf(record);
    if (durationMs !== undefined) {
      trace.durationMs = Math.max(durationMs, trace.durationMs ?? 0);
    }
    if (trace.unmet.some((isMet) => isMet(record))) {
      trace.unmet = trace.unmet.filter((isMet) => !isMet(record));
    }
    if (trace.unmet.length > 0) return true;
    if (!this.#slowest) this.#picked.add(trace);
    else if (this.#slowest.takes(trace.durationMs)) {
      this.#picked.add(trace);
      this.#picked.delete(this.#slowest.add(trace, trace.durationMs)!);
    }
    return true;
  }

  /** Hands over the picked traces. */
  takeAll(): HeldTrace[] {
    return this.#take(this.#slowest?.items() ?? [...this.#picked]);
  }

  /** Hands over the picked traces that have ended and then been silent for so long. */
  takeQuiet(waitMs: number): HeldTrace[] {
    const now = performance.now();
    return this.#take(
      [...this.#picked].filter(({ readAt, hasEnded }) =>
        now - readAt >= (hasEnded ? waitMs : OPEN_WAIT_MS)
      ),
    );
  }

  #start(key: string): HeldTrace {
    const trace: HeldTrace = {
      key: detach(key),
      records: [],
      isPartial: this.#dropped.mayHave(key),
      unmet: this.#conditions,
      durationMs: undefined,
      hasEnded: false,
      readAt: 0,
    };
    this.#held.set(trace.key, trace);
    return trace;
  }

  #isOver(share: number): boolean {
    return this.#records >= MAX_RECORDS * share ||
      this.#characters >= MAX_CHARACTERS * share;
  }

  /** Frees a tenth at once, since each walk starts at the oldest trace. */
  #makeRoom(): void {
    for (const trace of this.#held.values()) {
      if (!this.#isOver(0.9)) return;
      if (this.#picked.has(trace)) continue;
      this.#dropped.add(trace.key);
      this.#take([trace]);
    }
  }

  #take(traces: HeldTrace[]): HeldTrace[] {
    for (const trace of traces) {
      this.#held.delete(trace.key);
      this.#picked.delete(trace);
      this.#records -= trace.records.length;
      for (const { line } of trace.records) this.#characters -= line.length;
    }
    return traces;
  }
}
