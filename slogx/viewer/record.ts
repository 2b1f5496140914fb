// A record that was read back, and the parts that every format reads alike.
import type { Fields, LogRecord, Source } from "../base/handler.ts";
import { LEVELS, parseLevel, SILENT } from "../base/level.ts";
import type { Trace } from "../base/trace_ids.ts";

/** A record that was read back. */
export interface ReadRecord extends LogRecord {
  readonly fields: Fields;
  /** The time as it is written, if its layout is not known. */
  readonly stamp?: string | undefined;
  /** The prefix that names the record's container, such as `web-1  |`. */
  readonly origin?: string | undefined;
  /** The text that it was read from. */
  line?: string;
}

/** The names of winston, syslog and Google Cloud that slogx does not have. */
const OTHER_LEVELS: ReadonlyMap<string, number> = new Map([
  ["silly", LEVELS.trace],
  ["verbose", LEVELS.debug + 1],
  ["http", LEVELS.debug + 2],
  ["default", LEVELS.info],
  ["notice", LEVELS.info + 2],
  ...["crit", "critical", "alert", "emerg", "emergency", "panic"]
    .map((name) => [name, LEVELS.fatal] as const),
]);

/** Reads a level's name. A number is no name: each logger has its own scale. */
export function readLevel(name: unknown): number | undefined {
  if (typeof name !== "string" || /^[\d\s+-]/.test(name)) return undefined;
  const level = parseLevel(name) ?? OTHER_LEVELS.get(name.toLowerCase());
  return level === SILENT ? undefined : level;
}

/** Reads `file:line`, which may end in a column. */
export function readPlace(place: unknown): Source | undefined {
  if (typeof place !== "string") return undefined;
  const end = /:(\d{1,9})(?::\d{1,9})?$/.exec(place);
  return end ? toSource(place.slice(0, end.index), end[1]) : undefined;
}

export function toSource(file: unknown, line: unknown): Source | undefined {
  const isLine = typeof line === "number" ||
    (typeof line === "string" && /^\d+$/.test(line));
  return typeof file === "string" && isLine
    ? { function: "", file, line: Number(line) }
    : undefined;
}

export function toTrace(
  traceId: string | undefined,
  spanId = "",
  parentSpanId?: string,
): Trace | undefined {
  return traceId ? { traceId, spanId, parentSpanId } : undefined;
}
