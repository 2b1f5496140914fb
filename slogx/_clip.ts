import { put } from "./_fields.ts";
import { CUT, type Plain, type PlainFields } from "./_plain.ts";

/** Cuts a text to `limit` characters, with a marker. */
export function clipText(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit)}…${CUT}`;
}

/**
 * Cuts each text to `limit` characters, and each list or object to an eighth as
 * many items. So the largest values shrink first, and small ones stay whole.
 */
export function clipFields(fields: PlainFields, limit: number): PlainFields {
  const entries = Object.entries(fields);
  const kept = entries.slice(0, limit >> 3);
  const clipped: PlainFields = {};
  for (const [key, value] of kept) {
    put(clipped, clipText(key, limit), value && clip(value, limit));
  }
  if (kept.length < entries.length) clipped["…"] = CUT;
  return clipped;
}

function clip(value: Plain, limit: number): Plain {
  if (typeof value === "string") return clipText(value, limit);
  if (typeof value !== "object" || value === null) return value;
  if (!Array.isArray(value)) return clipFields(value, limit);
  const kept = value.slice(0, limit >> 3).map((item) => clip(item, limit));
  return kept.length < value.length ? [...kept, CUT] : kept;
}
