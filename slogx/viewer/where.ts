// The conditions of `--where`.
import { isObject } from "../../_internal/guards.ts";
import { misuse } from "../../_internal/misuse.ts";
import { LEVEL_FORMS, levelName } from "../base/level.ts";
import { MAX_DEPTH } from "../values/plain.ts";
import { readLevel, type ReadRecord } from "./record.ts";
import { toNumber } from "./span_end.ts";
import { readDate, readTime } from "./time.ts";

/** Something that a record does or does not meet. */
export interface Condition {
  (record: ReadRecord): boolean;
  /** A word that the text of each record that meets it has, in some letter case. */
  readonly word?: string | undefined;
}

const FORM = /^([^=!<>~]*)([=!<>~]+)(.*)$/s;

const ORDERS: Partial<Record<string, (a: number, b: number) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** The parts of a record that are not fields, by their keys in JSON. */
const BUILT_IN = new Map<string, (record: ReadRecord) => unknown>([
  ["msg", (record) => record.message],
  ["message", (record) => record.message],
  ["level", (record) => levelName(record.level)],
  ["app", (record) => record.app],
  ["trace_id", (record) => record.trace?.traceId],
  ["span_id", (record) => record.trace?.spanId],
  ["parent_span_id", (record) => record.trace?.parentSpanId],
]);

/**
 * Reads `key=value` and its kin. A record without the key meets none of them.
 *
 * @param utc For a time that does not name its zone.
 * @throws {RangeError} If the text is no condition.
 */
export function parseWhere(text: string, utc: boolean): Condition {
  const refuse = (allowed: string) =>
    misuse("view logs", "--where", allowed, text, RangeError);
  const [, left = "", operator, right = ""] = FORM.exec(text) ?? [];
  const [key, value] = [unquote(left), unquote(right)];
  if (operator === undefined || key === "") {
    throw refuse(
      "a key, an operator and a value, in quotes for the shell, such as 'status>=500'",
    );
  }
  if (!/^(==?|!=|[<>]=?|~)$/.test(operator)) {
    throw refuse(`a comparison with = != < <= > >= or ~, not ${operator}`);
  }
  if (right.trim() === "") {
    throw refuse(`followed by a value after ${operator}, or by "" for none`);
  }

  let test: (found: unknown) => boolean;
  const order = ORDERS[operator];
  if (order) {
    const scale = [
      toNumber,
      (it: unknown) => readTime(`${it}`, utc).time ?? readDate(`${it}`, utc),
      ...key === "level" ? [readLevel] : [],
    ].find((read) => read(value) !== undefined);
    if (!scale) {
      const allowed = key === "level" ? LEVEL_FORMS : "a number or a date";
      throw refuse(`a comparison with ${allowed} after ${operator}`);
    }
    const limit = scale(value)!;
    test = (found) => !isObject(found) && order(scale(found) ?? NaN, limit);
  } else if (operator === "~") {
    const part = value.toLowerCase();
    test = (found) => contains(found, part, 0);
  } else test = equalTo(value, key === "level");

  if (operator === "!=") {
    return (record) => {
      const found = valuesOf(record, key);
      return found.length > 0 && !found.some(test);
    };
  }
  // No format escapes these characters, but a level or a fraction has many spellings.
  const words = order || key === "level"
    ? null
    : value.replace(/\.\d+$/, "").match(/\w+/g);
  return Object.assign(
    (record: ReadRecord) => valuesOf(record, key).some(test),
    {
      word: words?.sort((a, b) => b.length - a.length)[0],
    },
  );
}

function unquote(text: string): string {
  return text.trim().replace(/^(["'])(.*)\1$/s, "$2");
}

/** Texts are compared as they are, so that `007` and a 64-bit id stay exact. */
function equalTo(value: string, isLevel: boolean): (found: unknown) => boolean {
  const level = isLevel ? readLevel(value) : undefined;
  if (level !== undefined) return (found) => readLevel(found) === level;
  const spellings = /^-?\d+\.\d*0$/.test(value)
    ? [value, value.replace(/\.?0+$/, "")]
    : [value];
  return (found) => !isObject(found) && spellings.includes(`${found}`);
}

function contains(value: unknown, part: string, depth: number): boolean {
  if (!isObject(value)) return `${value}`.toLowerCase().includes(part);
  return depth < MAX_DEPTH &&
    Object.values(value).some((item) => contains(item, part, depth + 1));
}

/** What a record has under a dotted key, wherever a style has moved it. */
function valuesOf(record: ReadRecord, key: string): unknown[] {
  const found: unknown[] = [];
  collect(record.fields, key, found, 0);
  if (found.length > 0) return found;
  const builtIn = BUILT_IN.get(key)?.(record);
  if (builtIn !== undefined) return [builtIn];
  collect(record.fields, `fields.${key}`, found, 0);
  if (/^error(\.|$)/.test(key)) {
    collect(record.fields.err, key.slice("error.".length), found, 1);
  }
  return found;
}

/** A dot may be part of a key, and a list stands for each of its items. */
function collect(
  value: unknown,
  path: string,
  found: unknown[],
  depth: number,
): void {
  if (value === undefined || depth > MAX_DEPTH) return;
  if (Array.isArray(value) && !/^\d+(\.|$)/.test(path)) {
    for (const item of value) collect(item, path, found, depth + 1);
  } else if (path === "") found.push(value);
  else if (isObject(value)) {
    for (let end = -1; end < path.length;) {
      end = path.indexOf(".", end + 1);
      if (end < 0) end = path.length;
      const name = path.slice(0, end);
      if (!Object.hasOwn(value, name)) continue;
      collect(value[name], path.slice(end + 1), found, depth + 1);
    }
  }
}
