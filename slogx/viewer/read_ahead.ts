// Reads files ahead to learn which traces the filters may pick. Then no other has
// to be held, however far apart the records of a trace are.
import { isId } from "../trace/w3c.ts";
import type { Skip } from "./containers.ts";
import { detach, type Entry, isLogRecord } from "./entry.ts";
import { IdFilter } from "./id_filter.ts";
import type { ViewerOptions } from "./options.ts";
import type { ReadRecord } from "./record.ts";
import { Slowest } from "./slowest.ts";
import { durationOf } from "./span_end.ts";
import { traceKey } from "./traces.ts";
import type { Condition } from "./where.ts";

/** Up to so many traces are simply all held, and the filters pick among them. */
const FEW = 100;
/** The first trace id of a line: in JSON, in the text format or in the line format. */
const TRACE_ID = /^(?:[^|"=]*\|){3}([^|]*)\||[" ]trace[_.]id(?:":"|=)([^" ]*)/;

/** The traces that may be picked. */
export interface Candidates {
  readonly has: (key: string) => boolean;
  /** Knows the lines of other traces. */
  readonly skip?: Skip;
}

type Read = (skip?: Skip) => AsyncIterable<Entry[]>;

export async function findCandidates(
  read: Read,
  { conditions, slowest }: ViewerOptions,
): Promise<Candidates> {
  for (const condition of conditions) {
    const keys = condition.word && await findFew(read, condition);
    if (keys) return only(keys);
  }
  const filters = conditions.map(() => new IdFilter());
  const has = (key: string) => filters.every((it) => it.mayHave(key));
  for await (const records of conditions.length > 0 ? traced(read()) : []) {
    for (const [index, isMet] of conditions.entries()) {
      for (const it of records) {
        if (isMet(it)) filters[index]!.add(traceKey(it)!);
      }
    }
  }
  if (slowest === undefined) return { has };
  // The spare places are for those that the filters take for a match in error.
  const ranking = new Slowest<string>(slowest + 16);
  const skip = (text: string) => !text.includes("durationMs");
  for await (const records of traced(read(skip))) {
    for (const record of records) {
      const durationMs = durationOf(record);
      if (ranking.takes(durationMs) && has(traceKey(record)!)) {
        ranking.add(detach(traceKey(record)!), durationMs);
      }
    }
  }
  return only(new Set(ranking.items()));
}

/**
 * The keys of the traces that meet a condition, if they are few. Parsing only the
 * lines that have its word is several times as fast.
 */
async function findFew(
  read: Read,
  isMet: Condition,
): Promise<Set<string> | undefined> {
  const word = new RegExp(isMet.word!, "i");
  const keys = new Set<string>();
  for await (const records of traced(read((text) => !word.test(text)))) {
    for (const it of records) if (isMet(it)) keys.add(detach(traceKey(it)!));
    if (keys.size > FEW) return undefined;
  }
  return keys;
}

function only(keys: Set<string>): Candidates {
  return {
    has: (key) => keys.has(key),
    skip(text) {
      const found = TRACE_ID.exec(text);
      const id = found?.[1] ?? found?.[2];
      // A free-text id is not its key, and another logger may have two ids in a line.
      return isId(id, 32) && !keys.has(id) &&
        !/trace[_.]id/.test(text.slice(found!.index + found![0].length));
    },
  };
}

async function* traced(
  input: AsyncIterable<Entry[]>,
): AsyncGenerator<ReadRecord[]> {
  for await (const entries of input) {
    yield entries.filter(isLogRecord).filter(({ trace }) => trace);
  }
}
