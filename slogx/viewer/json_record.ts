// Reads JSON records: those of slogx and its styles, and those of other loggers.
import { scan } from "../../_internal/json_scan.ts";
import type { Draft } from "../values/fields.ts";
import { DIALECTS } from "./json_dialects.ts";
import type { ReadRecord } from "./record.ts";
import { RecordKeys } from "./record_keys.ts";

/** The keys that a logger writes before the fields, which may have the same. */
const LEADING = /"(?:level|severity|time|timestamp|source|msg|message)":/g;

export function fromJson(text: string, utc: boolean): ReadRecord | undefined {
  let object = parseObject(text);
  if (object === undefined) return undefined;
  const leading: string[] = text.match(LEADING) ?? [];
  if (leading.some((key, index) => leading.indexOf(key) < index)) {
    object = parseObject(renameRepeated(text))!;
  }
  // A field may be named as another dialect's level, but the real one comes first.
  for (const key in object) {
    for (const dialect of DIALECTS.get(key) ?? []) {
      const record = dialect(object, new RecordKeys(object, utc));
      if (record) return record;
    }
  }
}

/**
 * Go's slog and pino write a field even if a built-in key has its name, and
 * `JSON.parse` keeps the last. This renames the field as slogx would have.
 */
function renameRepeated(text: string): string {
  // pino ends with the message. Its level is a number or in lower case; Go's is not.
  const isMessageLast = /^\{"level":(\d|"[a-z])/.test(text);
  const builtIn = new Map<unknown, number>();
  const fields: number[] = [];
  scan(text, {
    visit(path, { keyStart }) {
      const key = `${path[0]}`;
      if (path.length !== 1 || !`"${key}":`.match(LEADING)) return;
      const earlier = builtIn.get(key);
      const takesOver = earlier === undefined ||
        (isMessageLast && key.startsWith("m"));
      if (takesOver) builtIn.set(key, keyStart);
      if (earlier !== undefined) fields.push(takesOver ? earlier : keyStart);
    },
  });
  const cuts = [0, ...fields.sort((a, b) => a - b).map((quote) => quote + 1)];
  return cuts.map((cut, i) => text.slice(cut, cuts[i + 1])).join("fields.");
}

/** The object that a line consists of, if it does. */
export function parseObject(text: string): Draft | undefined {
  if (!text.startsWith("{")) return undefined;
  try {
    const object = JSON.parse(text);
    if (!/[:,[]\s*-?\d{16}/.test(text)) return object;
    // Other languages log 64-bit ids, whose last digits a number would change.
    return JSON.parse(text.replace(
      /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g,
      (token) => /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
    ));
  } catch {
    return undefined;
  }
}
