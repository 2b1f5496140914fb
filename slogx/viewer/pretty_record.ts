// Reads the pretty format, which has whole ids only from a logger that writes spans.
import { isRecord } from "../../_internal/guards.ts";
import type { Draft } from "../values/fields.ts";
import { readLevel, readPlace, type ReadRecord, toTrace } from "./record.ts";
import { parsePairs, readLists } from "./text_record.ts";
import { readTime } from "./time.ts";

// deno-lint-ignore no-control-regex
export const COLOR_CODES: RegExp = /\x1b\[[\d;]*[mK]/g;
const START =
  /^(?:(.{1,80}?) )??((?:TRACE|DEBUG|INFO|WARN|ERROR|FATAL)(?:[+-]\d+)?) +/;
const NOTES =
  /^ {2}\((?:(.{1,512}), )?trace (.{1,256}?), span (.{1,256}?)(?:, parent (.{1,256}))?\)$/;
/** How many words with a `=` a message may have. Each costs a reading of the line. */
const MAX_TRIES = 8;

export function fromPretty(line: string, utc: boolean): ReadRecord | undefined {
  if (!line.includes(", span ")) return undefined;
  const text = line.replace(COLOR_CODES, "").trimEnd();
  const end = text.lastIndexOf("  (");
  const [, origin, traceId, spanId, parentId] = NOTES.exec(text.slice(end)) ??
    [];
  const [start, stamp, level] = START.exec(text) ?? [];
  if (traceId === undefined || start === undefined) return undefined;
  const notes = origin?.split(", ") ?? [];
  const source = readPlace(notes.at(-1));
  return {
    level: readLevel(level) ?? 0,
    ...readTime(stamp, utc),
    ...split(text.slice(start.length, end)),
    source,
    app: (source ? notes.slice(0, -1) : notes).join(", ") || undefined,
    trace: toTrace(traceId, spanId, parentId),
  };
}

/** The message has no quotes, so it ends where only pairs follow. */
function split(text: string): Pick<ReadRecord, "message" | "fields"> {
  let tries = 0;
  for (
    const { index } of text.matchAll(/(?<!\S)(?:"[^"=]*"|[^\s"=]){1,256}=/g)
  ) {
    const pairs = parsePairs(text.slice(index), true);
    if (pairs) {
      const fields = readLists(withErrors(pairs));
      return { message: text.slice(0, index).trimEnd(), fields };
    }
    if (++tries === MAX_TRIES) break;
  }
  return { message: text, fields: {} };
}

/** An error stands as `error="Name: message"`, followed by its other fields. */
function withErrors(fields: Draft): Draft {
  let holder: unknown = fields;
  for (let key = "error"; isRecord(holder); key = "cause") {
    const [, name, message] = /^([\w$]+): (.*)$/s.exec(`${holder[key]}`) ?? [];
    if (name === undefined) break;
    const own = Object.entries(holder)
      .filter(([path]) => path.startsWith(`${key}.`));
    for (const [path] of own) delete holder[path];
    const { stack, ...rest } = Object.fromEntries(
      own.map(([path, value]) => [path.slice(key.length + 1), value]),
    );
    const frames = `${stack ?? ""}`.replace(/^(?=.)| < /g, "\n    at ");
    const error = { name, message, stack: `${name}: ${message}${frames}` };
    holder = holder[key] = { ...rest, ...error };
  }
  return fields;
}
