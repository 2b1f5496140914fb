// From a line of any known format back to a record.
import { parseLevel } from "../base/level.ts";
import { parseLine } from "../formats/parse_line.ts";
import type { Unread } from "./input.ts";
import { fromJson } from "./json_record.ts";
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
  return fromJson(text, utc) ?? fromText(text, utc) ?? fromColumns(text, utc);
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
