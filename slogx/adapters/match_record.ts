// Compares records with what a test expects, and explains the difference.
import { isError, isObject, tagOf } from "../../_internal/guards.ts";
import {
  checkOptions,
  OBJECT,
  READ_LATER,
  type Rule,
} from "../../_internal/options.ts";
import type { Fields, LogRecord } from "../base/handler.ts";
import { type Level, levelName, toLevel } from "../base/level.ts";
import { Keys } from "../values/keys.ts";
import { MAX_DEPTH, toPlain } from "../values/plain.ts";

/** What a record must have in order to match. What is left out can be anything. */
export interface ExpectedRecord {
  /** The exact level. */
  level?: Level | undefined;
  /** The whole message, or a pattern that it matches. */
  message?: string | RegExp | undefined;
  /**
   * Fields that the record must have. At any depth, an object may have more
   * keys, a pattern matches a string, an Error matches by name and message, and
   * `undefined` means that the key is missing. Arrays must match in length.
   */
  fields?: Fields | undefined;
}

const ACTION = "match records";
const RULES: Record<keyof ExpectedRecord, Rule> = {
  level: READ_LATER,
  message: [
    (value) => typeof value === "string" || isPattern(value),
    "a string or a regular expression",
  ],
  fields: OBJECT,
};
const MAX_LISTED = 20;
const MAX_SHOWN = 300;

/** One expectation, checked and ready to compare. */
export class Matcher {
  readonly #expected: Record<keyof ExpectedRecord, unknown>;

  constructor(expected: ExpectedRecord) {
    checkOptions(ACTION, expected, RULES, { synonyms: { msg: "message" } });
    const { level, message, fields } = expected;
    this.#expected = {
      level: level === undefined ? level : levelName(toLevel(level, ACTION)),
      message,
      fields: asLogged(fields, 0),
    };
  }

  matches(record: LogRecord): boolean {
    return this.#differences(record).length === 0;
  }

  /** The message for a test that found no match among these records. */
  explainMissing(records: readonly LogRecord[]): string {
    const heading = `No log record matches ${show(this.#expected)}`;
    if (records.length === 0) {
      return `${heading}\n\nNothing was logged. Only LOG, its children and logs.log are captured, not a logger from createLogger().`;
    }
    const [closest, differences] = records
      .map((record) => [record, this.#differences(record)] as const)
      .reduce((a, b) => distance(b[1]) < distance(a[1]) ? b : a);
    return [
      heading,
      "",
      `The closest is ${describeRecord(closest)}`,
      ...differences.map((difference) => `  ${difference}`),
      "",
      "All records:",
      list(records),
    ].join("\n");
  }

  /** The message for a test that expected none of these records. */
  explainFound(records: readonly LogRecord[]): string {
    const expected = show(this.#expected);
    return `No log record should match ${expected}, but found:\n${
      list(records)
    }`;
  }

  #differences({ level, message, fields }: LogRecord): string[] {
    const actual = { level: levelName(level), message, fields };
    return Object.entries(actual).flatMap(([key, value]) => {
      const expected = this.#expected[key as keyof ExpectedRecord];
      return expected === undefined ? [] : compare(key, expected, value);
    });
  }
}

/** The message says more about which record was meant than any other part. */
function distance(differences: string[]): number {
  return differences.some((text) => text.startsWith("message:"))
    ? differences.length + 1000
    : differences.length;
}

/** Gives an expected value the form that it would have in a record. */
function asLogged(value: unknown, depth: number): unknown {
  if (isPattern(value)) return value;
  if (isError(value)) return { name: value.name, message: value.message };
  if (depth <= MAX_DEPTH && isObject(value) && value.toJSON === undefined) {
    const inner = (item: unknown) => asLogged(item, depth + 1);
    if (Array.isArray(value)) return value.map((item) => inner(item) ?? null);
    if (tagOf(value) === "Object") {
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, inner(item)]),
      );
    }
  }
  return toPlain(value, new Keys(), {});
}

function compare(path: string, expected: unknown, actual: unknown): string[] {
  if (isPattern(expected)) {
    // Unlike `test`, `search` keeps no position in a global pattern.
    if (typeof actual === "string" && actual.search(expected) >= 0) return [];
  } else if (isObject(expected) && isObject(actual)) {
    const lengthOf = (value: object) => Array.isArray(value) && value.length;
    if (lengthOf(expected) === lengthOf(actual)) {
      return Object.entries(expected).flatMap(([key, item]) => {
        const found = Object.hasOwn(actual, key) ? actual[key] : undefined;
        return compare(`${path}.${key}`, item, found);
      });
    }
  } else if (expected === actual) return [];
  return [`${path}: expected ${show(expected)}, found ${show(actual)}`];
}

function isPattern(value: unknown): value is RegExp {
  return tagOf(value) === "RegExp";
}

/** Shows a record on one line. */
export function describeRecord({ level, message, fields }: LogRecord): string {
  const shown = fields && Object.keys(fields).length > 0 ? show(fields) : "";
  return `${levelName(level)} ${show(message)} ${shown}`.trimEnd();
}

function list(records: readonly LogRecord[]): string {
  const lines = records.slice(-MAX_LISTED).map(describeRecord);
  const hidden = records.length - lines.length;
  if (hidden > 0) lines.unshift(`(${hidden} earlier records are not shown)`);
  return lines.map((line) => `  ${line}`).join("\n");
}

function show(value: unknown): string {
  if (value === undefined) return "nothing";
  const text = isPattern(value)
    ? String(value)
    : JSON.stringify(value, (_, item) => isPattern(item) ? String(item) : item);
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}
