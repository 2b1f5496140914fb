// SQLite has no date type. One column may hold `2026-01-02 03:04:05`,
// `2026-01-02T04:04:05.000+01:00` and 1767323045, and compares them as they are.
import { list, type Node, Param } from "../syntax/fragment.ts";
import { isStorableDate } from "../values/parse_date.ts";
import { type Comparator, type Subject, text } from "./comparator.ts";

const DAY_MS = 86_400_000;

/**
 * Fails the statement unless the cell is NULL. SQLite has RAISE only in a
 * trigger, but it quotes a bad JSON path in its error.
 */
function refuse(cell: Node, reason: string): Node {
  return text`json_extract('0', 'Cannot compare a date as ${reason}: ' || ${cell})`;
}

/** A date in any text form, as `toISOString` gives it. */
function toIso(cell: Node): Node {
  const own = text`WHEN ${cell} LIKE '____-__-__T__:__:__.___Z' THEN ${cell}`;
  // SQLite would round the microseconds that a Date drops.
  const cut =
    text`WHEN substr(${cell}, 20, 5) GLOB '.[0-9][0-9][0-9][0-9]' THEN substr(${cell}, 1, 23) || ltrim(substr(${cell}, 24), '0123456789')`;
  // It also reads a number as a Julian day, and "now" as a date.
  const other = text`CASE ${cut} WHEN ${cell} LIKE '____-%' THEN ${cell} END`;
  const failure = refuse(
    cell,
    "its field needs @date unix, @date unix_ms or @codec for this value",
  );
  return text`CASE ${own} ELSE COALESCE(strftime('%Y-%m-%dT%H:%M:%fZ', ${other}), ${failure}) END`;
}

/** A date that must be stored as a number. */
export function sqliteNumber(cell: Node): Node {
  const failure = refuse(cell, "its @date tag does not fit this text");
  return text`CASE WHEN ${cell} < '' THEN ${cell} ELSE ${failure} END`;
}

/** Compares dates that are stored as text. */
export function sqliteDateComparator(subject: Subject): Comparator {
  const key = toIso(subject);
  // A LocalTime is compared as the UTC time that looks the same.
  const param = (date: unknown) => new Param(new Date(date as Date));
  const within = (test: Node, from?: number, to?: number) =>
    text`(${test}${nearDays(subject, from, to)})`;
  return {
    key: toIso,
    operand: toIso,
    test(operator, date) {
      const ms = Number(date);
      return within(
        text`${key} ${operator} ${param(date)}`,
        operator.startsWith("<") ? undefined : ms,
        operator.startsWith(">") ? undefined : ms,
      );
    },
    among(dates) {
      const times = dates.map(Number).sort((a, b) => a - b);
      const test = text`${key} IN (${list(dates.map(param))})`;
      return within(test, times[0], times.at(-1));
    },
  };
}

/**
 * ` AND …` tests that an index can serve, and that hold for the text of every
 * time from `fromMs` to `toMs`: no zone is more than 15 hours from UTC.
 */
export function nearDays(cell: Node, fromMs?: number, toMs?: number): Node {
  const bound = (operator: string, ms: number) => {
    const date = new Date(ms);
    if (!isStorableDate(date)) return "";
    return text` AND ${cell} ${operator} '${date.toISOString().slice(0, 10)}'`;
  };
  const slackMs = 15 * 3_600_000;
  return text`${bound(">=", (fromMs ?? NaN) - slackMs)}${
    bound("<", (toMs ?? NaN) + slackMs + DAY_MS)
  }`;
}
