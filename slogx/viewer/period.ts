// The times of `--since` and `--until`.
import { misuse } from "../../_internal/misuse.ts";
import { milliseconds } from "../base/env_values.ts";
import { readDate, readTime } from "./time.ts";
import type { Condition } from "./where.ts";

const CLOCK = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,3}))?)?$/;
const FORMS = "a duration such as 15m, a time such as 14:30, " +
  'or a date such as 2026-01-02 or "2026-01-02 14:30"';

/**
 * The condition that a record's time lies between two others, both included.
 *
 * @param utc For a time that does not name its zone.
 * @throws {RangeError} If a text is no time, or the two are in the wrong order.
 */
export function parsePeriod(
  since: string | undefined,
  until: string | undefined,
  utc: boolean,
  now: number = Date.now(),
): Condition {
  const read = (flag: string, text: string, days: number) => {
    const time = readMoment(text.trim(), utc, now, days);
    if (time !== undefined) return time;
    throw misuse("view logs", flag, FORMS, text, RangeError);
  };
  let [from, to] = [-Infinity, Infinity];
  if (since !== undefined) from = read("--since", since, 0);
  if (until !== undefined) to = read("--until", until, 0);
  // Just after midnight, 23:50 means yesterday, and so may the end of the period.
  if (from > now) {
    from = read("--since", since!, -1);
    const earlier = until === undefined ? to : read("--until", until, -1);
    if (earlier >= from && CLOCK.test(since!.trim())) to = earlier;
  }
  if (to < from) {
    const allowed = `no earlier than --since ${since}`;
    throw misuse("view logs", "--until", allowed, until, RangeError);
  }
  return ({ time }) => time !== undefined && time >= from && time <= to;
}

/** A time of day is taken to be so many `days` from today. */
function readMoment(
  text: string,
  utc: boolean,
  now: number,
  days: number,
): number | undefined {
  const [, hours, minutes, seconds = 0, part = ""] = CLOCK.exec(text) ?? [];
  if (hours !== undefined) {
    const date = new Date(now);
    const clock = [+hours, +minutes!, +seconds, +part.padEnd(3, "0")] as const;
    if (utc) date.setUTCDate(date.getUTCDate() + days);
    else date.setDate(date.getDate() + days);
    return utc ? date.setUTCHours(...clock) : date.setHours(...clock);
  }
  if (/^now$/i.test(text)) return now;
  const ago = text === "" ? NaN : milliseconds(text.replace(/\s+ago$/i, ""));
  if (!Number.isNaN(ago)) return now - ago;
  // `Date.parse` takes 30 February for 2 March.
  if (readDate(text.slice(0, 10), true) === undefined) return undefined;
  const whole = text.toUpperCase().replace(/^(.{11}\d\d:\d\d)(?!:)/, "$1:00");
  return readDate(text, utc) ?? readTime(whole, utc).time;
}
