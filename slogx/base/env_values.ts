// Values of environment variables, read as people type them.
import {
  type FormatName,
  parseStyle,
  STYLE_FORMS,
  type StyleName,
} from "./format_name.ts";
import { type Level, LEVEL_FORMS, parseLevel } from "./level.ts";
import { LEVEL_LIST_FORMS, parseLevelList } from "./level_list.ts";
import { LAYOUT_FORMS, toLayout } from "./time_layout.ts";

/** A kind of value. */
export interface Kind<T> {
  /** What it takes, in words that complete "must be …". */
  readonly allowed: string;
  /** Gives undefined for a text that it does not take. */
  read(text: string): T | undefined;
}

/** Drops the spaces, CR, BOM and quotes that `.env` files leave on a value. */
export function clean(text: string): string {
  return text.trim().replace(/^(["'])(.*)\1$/s, "$2").trim();
}

export const TEXT: Kind<string> = { allowed: "a name", read: (text) => text };

export const FOLDER: Kind<string> = {
  allowed: 'a path without a leading "~", which only a shell expands',
  read: (text) => /^~([/\\]|$)/.test(text) ? undefined : text,
};

// No value is refused: "staging" is a fair one, and `sh` keeps a path in ENV.
export const PRESET: Kind<"development" | "production"> = {
  allowed: "a name",
  read: (text) =>
    /^(dev|develop|development|local)$/i.test(text)
      ? "development"
      : "production",
};

export const LEVEL: Kind<number> = { allowed: LEVEL_FORMS, read: parseLevel };

// The text is kept, since "ERROR+2" is not mistaken for one of pino's numbers.
export const LEVEL_TEXT: Kind<Level> = {
  allowed: LEVEL_FORMS,
  read: (text) => parseLevel(text) === undefined ? undefined : text as Level,
};

export const LEVEL_LIST: Kind<Level> = {
  allowed: LEVEL_LIST_FORMS,
  read: (text) => parseLevelList(text) && text as Level,
};

export const STYLE: Kind<StyleName> = {
  allowed: STYLE_FORMS,
  read: parseStyle,
};

export const SWITCH: Kind<boolean> = {
  allowed: "true, false, 1, 0, yes, no, on or off",
  read(text) {
    if (/^(t|true|1|y|yes|on)$/i.test(text)) return true;
    return /^(f|false|0|n|no|off)$/i.test(text) ? false : undefined;
  },
};

export const FORMAT: Kind<FormatName> = {
  allowed: "line, json, text or pretty",
  read: (text) =>
    (["line", "json", "text", "pretty"] as const)
      .find((name) => name === text.toLowerCase()),
};

export const LAYOUT: Kind<string> = { allowed: LAYOUT_FORMS, read: toLayout };

export const BACKUPS: Kind<number> = {
  allowed: "a whole number, or 0 for no limit",
  read: (text) => /^\d+$/.test(text) ? Number(text) || Infinity : undefined,
};

export const FILE_SIZE: Kind<number> = {
  allowed: "megabytes, a size such as 512KB or 1GB, or 0 for no limit",
  read: (text) => limit(bytes(text, "mb")),
};

export const BUFFER_SIZE: Kind<number> = {
  allowed: "bytes, or a size such as 256KB, up to 1GB",
  read: (text) => upTo(2 ** 30, bytes(text, "b")),
};

export const AGE: Kind<number> = {
  allowed: "days, a duration such as 12h or 2w, or 0 for no limit",
  // Here "6m" may well mean months, and as minutes would delete the backups.
  read: (text) =>
    /\d\s*m$/i.test(text) && !/h/i.test(text)
      ? undefined
      : limit(milliseconds(text, "d") / DAY_MS),
};

export const INTERVAL: Kind<number> = {
  allowed: "a duration with a unit, such as 500ms, 5s or 1m30s, up to 24d",
  read: (text) => upTo(24 * DAY_MS, text === "0" ? 0 : milliseconds(text)),
};

export const SWITCH_OR_SLOW: Kind<boolean | { slowMs: number }> = {
  allowed:
    "true, false, or the duration that counts as slow, such as 500ms or 2s",
  read(text) {
    const slowMs = milliseconds(text);
    return SWITCH.read(text) ?? (slowMs >= 0 ? { slowMs } : undefined);
  },
};

const DAY_MS = 86_400_000;

/** Each unit's spellings, and its worth. */
type Units = readonly (readonly [RegExp, number])[];

const SIZES: Units = [
  [/^(b|bytes?)$/, 1],
  [/^ki?b?$/, 1024],
  [/^mi?b?$/, 1_048_576],
  [/^gi?b?$/, 1_073_741_824],
];

const DURATIONS: Units = [
  [/^ns$/, 1e-6],
  [/^[uµμ]s$/, 1e-3],
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY_MS],
  [/^(w|weeks?)$/, 604_800_000],
];

function bytes(text: string, bareUnit: string): number {
  return Math.ceil(quantity(text, SIZES, bareUnit));
}

/** Reads a duration such as "1m30s", or gives NaN. */
export function milliseconds(text: string, bareUnit?: string): number {
  return quantity(text, DURATIONS, bareUnit);
}

/** Adds up terms such as those of "1m30s"; NaN if anything else is there. */
function quantity(text: string, units: Units, bareUnit = ""): number {
  let rest = text.toLowerCase() + (/^[\d.]+$/.test(text) ? bareUnit : "");
  let total = 0;
  while (rest !== "") {
    const term = /^(\d+(?:\.\d*)?|\.\d+)\s*(\p{L}+)\s*/u.exec(rest);
    const unit = term && units.find(([spelling]) => spelling.test(term[2]!));
    if (!unit) return NaN;
    total += Number(term[1]) * unit[1];
    rest = rest.slice(term[0].length);
  }
  return total;
}

function limit(value: number): number | undefined {
  return Number.isNaN(value) ? undefined : value || Infinity;
}

function upTo(most: number, value: number): number | undefined {
  return value <= most ? value : undefined;
}
