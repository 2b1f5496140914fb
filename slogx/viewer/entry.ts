// From a line of any known format back to a record.
import { parseLevel } from "../base/level.ts";
import { parseLine } from "../formats/parse_line.ts";
import type { Unread } from "./lines.ts";
import { fromJson } from "./json_record.ts";
import { fromPretty } from "./pretty_record.ts";
import { type ReadRecord, toTrace } from "./record.ts";
import { fromText } from "./text_record.ts";
import { readTime } from "./time.ts";

/** What a line turns out to be. */
export type Entry = ReadRecord | Unread;

export function isLogRecord(entry: Entry): entry is ReadRecord {
  return "level" in entry;
}

/** The record that a line holds, if any. `utc` is for a time without a zone. */
export function toRecord(line: string, utc: boolean): ReadRecord | undefined {
  const text = withoutPadding(line);
  const record = fromJson(text, utc) ?? fromText(text, utc) ??
    fromColumns(text, utc) ?? fromPretty(text, utc);
  if (record) record.line = text;
  return record;
}

/** A record put aside as its text, which takes a known and small amount of memory. */
export interface Kept extends Pick<ReadRecord, "time" | "origin"> {
  readonly line: string;
}

export function keep({ line, time, origin }: ReadRecord): Kept {
  return { line: detach(line!), time, origin: origin && detach(origin) };
}

export function restore(kept: Kept, utc: boolean): ReadRecord {
  return { ...toRecord(kept.line, utc)!, ...kept };
}

/** A copy, since a slice would keep its whole chunk of the file in memory. */
export function detach(text: string): string {
  return JSON.parse(JSON.stringify(text));
}

/** Joined files have byte-order marks inside, and truncated ones start with NULs. */
export function withoutPadding(line: string): string {
  return line.replace(/^[\s\0]+/, "");
}

function fromColumns(text: string, utc: boolean): ReadRecord | undefined {
  // Spares plain text the cost of an Error.
  const parsed = text.includes("|") ? parseLine(text) : undefined;
  if (!parsed?.ok) return undefined;
  const { level, message, fields, file, line = 0, app, time } = parsed.value;
  const { traceId, spanId, parentSpanId } = parsed.value;
  return {
    level: parseLevel(level)!,
    message,
    fields,
    source: file === undefined ? undefined : { function: "", file, line },
    app,
    trace: toTrace(traceId, spanId, parentSpanId),
    ...readTime(time, utc),
  };
}
