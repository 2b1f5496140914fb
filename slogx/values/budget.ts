import { MAX_RECORD_BYTES } from "./byte_writer.ts";
import { CUT, MAX_VALUES } from "./cut.ts";
import { type Draft, read } from "./fields.ts";

/** So many characters of a text count as one value. */
const CHARACTERS = 8;
/** A text of this length is paid for with its key or its place in a list. */
export const FREE_TEXT = 32;
/** A text of this length is kept even when the budget is used up. */
const SHORT_TEXT = 256;
/** What all the fields of a record may use together. */
const MAX_TOTAL = 3 * MAX_VALUES;
/** What is kept of an object or a Map whose keys alone cannot fit. */
const KEPT_ENTRIES = 16 * 1024;

/**
 * Counts the work of one walk, in values, so that its time is in step with the
 * size of a record. Whatever fits in a record stays within the budget.
 */
export class Budget {
  /** The work so far. */
  spent = 0;
  #limit = MAX_VALUES;

  /** How many more values may be read. */
  get left(): number {
    return this.#limit - this.spent;
  }

  /** Gives one of `count` fields its share, even if others have used up the budget. */
  share(count: number): void {
    const limit = Math.min(this.spent + (MAX_VALUES / count | 0), MAX_TOTAL);
    if (limit > this.#limit) this.#limit = limit;
  }

  /** Pays for listing an object's keys. One huge object leaves room for other fields. */
  keys(count: number): void {
    this.spent += Math.min(count * 2, MAX_VALUES);
  }

  /** Pays for a text, and tells how much of it to keep: half of what is left, at most. */
  text(length: number): number {
    if (length <= FREE_TEXT) return length;
    const { left } = this;
    const least = left > -MAX_VALUES / 4 ? SHORT_TEXT : 0;
    const room = Math.max(left * CHARACTERS / 2, least);
    const kept = Math.min(length, room, MAX_RECORD_BYTES);
    this.spent += kept / CHARACTERS | 0;
    return kept;
  }
}

/** The first fields of an object, at most `count`, and a marker for the rest. */
export function firstFields(
  object: object,
  keys: readonly string[],
  count = KEPT_ENTRIES,
): Draft {
  const kept = keys.slice(0, Math.max(Math.min(count, KEPT_ENTRIES), 0));
  const entries = kept.map((key) => [key, read(object, key)]);
  return Object.fromEntries([...entries, ["…", CUT]]);
}

/** All the entries; or only the first, if the keys alone overfill a record. */
export function firstEntries(
  map: Iterable<[unknown, unknown]>,
  budget: Budget,
): [unknown, unknown][] {
  const pairs: [unknown, unknown][] = [];
  let room = Math.max(budget.left * 2, 1024);
  for (const pair of map) {
    // A field takes its key and three more bytes at least, as in " a=1".
    room -= typeof pair[0] === "string" ? Math.min(pair[0].length, 64) + 3 : 4;
    if (room < 0) {
      budget.keys(pairs.length);
      return [...pairs.slice(0, KEPT_ENTRIES), ["…", CUT]];
    }
    pairs.push(pair);
  }
  return pairs;
}
