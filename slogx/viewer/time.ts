import type { ReadRecord } from "./record.ts";

/** A record's time, or else the text that stands for it. */
export type When = Pick<ReadRecord, "time" | "stamp">;

const TIME =
  /^\[?(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d{1,3})\d*)? ?(?:(Z|UTC)|([+-]\d\d):?(\d\d)?)?\]?$/;

/** Reads a time that runs from the year down. `utc` is for one without a zone. */
export function readTime(stamp: string | undefined, utc: boolean): When {
  const parts = TIME.exec(stamp ?? "");
  if (!parts) return { time: undefined, stamp };
  const [, year, month, day, clock, part = "", z, hours, mins = "00"] = parts;
  const zone = hours ? `${hours}:${mins}` : z || utc ? "Z" : "";
  const time = Date.parse(
    `${year}-${month}-${day}T${clock}.${part.padEnd(3, "0")}${zone}`,
  );
  return Number.isNaN(time)
    ? { time: undefined, stamp }
    : { time, stamp: undefined };
}

/** Reads seconds or milliseconds since 1970. From 2001 to 5138, the two differ. */
export function readEpoch(count: number): When | undefined {
  const time = Math.round(count < 1e11 ? count * 1000 : count);
  return time >= 1e12 && time < 1e14 ? { time, stamp: undefined } : undefined;
}

/** Reads a date such as 2026-01-02 as the start of that day. */
export function readDate(text: string, utc: boolean): number | undefined {
  const { time } = readTime(`${text} 00:00:00`, true);
  const isReal = time !== undefined &&
    new Date(time).getUTCDate() === Number(text.slice(8));
  return isReal ? readTime(`${text} 00:00:00`, utc).time : undefined;
}
