import { isPlain } from "../../_internal/guards.ts";

/** The most bytes of JSON in one argument, value or error. */
export const MAX_BYTES = 2 ** 20;

/** The most levels of arrays and objects in one. */
export const MAX_DEPTH = 100;

/** No value's JSON is more than this many times as long as its measure. */
const MAX_EXPANSION = 25;

const TOO_LARGE = "is larger than 1 MiB as JSON";

/** Says which part of a value JSON cannot carry. */
export class Unsendable extends Error {
  /** The way from the value to that part, as in `.items[2]`. */
  path = "";

  /** Completes "Cannot … as", given the value's name. */
  describe(name: string): string {
    return `${name}${this.path} ${this.message}`;
  }
}

/**
 * Checks that `JSON.parse(JSON.stringify(value))` equals the value, within the
 * limits. It gives a lower bound of the JSON's length.
 *
 * @throws {Unsendable} If not.
 */
export function checkJson(value: unknown): number {
  const size = measure(value, undefined);
  if (
    size * MAX_EXPANSION > MAX_BYTES &&
    (size > MAX_BYTES ||
      new TextEncoder().encode(JSON.stringify(value)).length > MAX_BYTES)
  ) throw new Unsendable(TOO_LARGE);
  return size;
}

function measure(value: unknown, holders: object[] | undefined): number {
  switch (typeof value) {
    case "string":
      return value.length + 2;
    case "boolean":
      return 4;
    case "number":
      if (Object.is(value, -0)) throw changed("-0");
      if (!Number.isFinite(value)) throw changed(String(value));
      return 1;
    case "object":
      return value === null ? 4 : measureObject(value, holders ?? []);
    default:
      throw changed(value === undefined ? "undefined" : `a ${typeof value}`);
  }
}

function measureObject(value: object, holders: object[]): number {
  if (!isPlain(value)) {
    throw changed(`an instance of ${value.constructor?.name || "a class"}`);
  }
  if (holders.includes(value)) throw changed("a circular reference");
  if (holders.push(value) > MAX_DEPTH) {
    throw new Unsendable(`is nested more than ${MAX_DEPTH} levels deep`);
  }
  const isEnumerable = Object.prototype.propertyIsEnumerable.bind(value);
  if (Object.getOwnPropertySymbols(value).some(isEnumerable)) {
    throw changed("an object with a symbol as a key");
  }
  const keys = Object.keys(value);
  const isArray = Array.isArray(value);
  if (isArray && keys.length !== value.length) {
    throw changed("an array with holes or named properties");
  }
  let size = 2;
  for (const key of keys) {
    try {
      size += measure(value[key as keyof object], holders);
    } catch (error) {
      if (error instanceof Unsendable) {
        error.path = step(key, isArray) + error.path;
      }
      throw error;
    }
    if (!isArray) size += key.length;
    // Checked as it grows, so that a value with many shared parts is refused quickly.
    if (size > MAX_BYTES) throw new Unsendable(TOO_LARGE);
  }
  holders.pop();
  return size;
}

function step(key: string, isIndex: boolean): string {
  if (isIndex) return `[${key}]`;
  return /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

function changed(what: string): Unsendable {
  return new Unsendable(`is ${what}, which JSON cannot carry unchanged`);
}
