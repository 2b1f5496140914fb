// How every module checks its options.
import { isObject } from "./guards.ts";
import { misuse } from "./misuse.ts";

/**
 * What an option takes: its type, as a `typeof` or a test; that in words; and
 * its range within the type. The first gives a TypeError, the last a RangeError.
 */
export type Rule = readonly [
  type: string | ((value: unknown) => boolean),
  allowed: string,
  inRange?: (value: never) => boolean,
];

/** Timers take a longer delay as 1 ms. */
export const MAX_DELAY_MS = 2147483647;

/** For an option of several types, which the code that reads it checks. */
export const READ_LATER: Rule = [() => true, ""];

/** A boolean. */
export const SWITCH: Rule = ["boolean", "true or false"];

/** Any text. */
export const TEXT: Rule = ["string", "a string"];

/** Any function. */
export const FUNCTION: Rule = ["function", "a function"];

/** Any object, which null is not. */
export const OBJECT: Rule = [isObject, "an object"];

/** A number of things. */
export const COUNT: Rule = [
  "number",
  "a positive integer",
  (n: number) => Number.isInteger(n) && n > 0,
];

/** A number of things, where `Infinity` lifts the limit. */
export const LIMIT: Rule = [
  "number",
  "a positive integer",
  (n: number) => n >= 1 && n === Math.floor(n),
];

/** A time that a timer can wait. */
export const WAIT: Rule = [
  "number",
  "a number from 1 to 2147483647",
  (n: number) => n >= 1 && n < MAX_DELAY_MS + 1,
];

/** An AbortSignal, of this realm or another. */
export const SIGNAL: Rule = [
  (x) => typeof (x as AbortSignal | null)?.aborted === "boolean",
  "an AbortSignal",
];

/** Returns the value, or throws if it breaks the rule. */
export function checkValue<T>(
  action: string,
  name: string,
  value: T,
  [type, allowed, inRange]: Rule,
): T {
  const actual: string = typeof value;
  if (typeof type === "string" ? actual !== type : !type(value)) {
    throw misuse(action, name, allowed, value);
  }
  if (inRange?.(value as never) === false) {
    throw misuse(action, name, allowed, value, RangeError);
  }
  return value;
}

/** Options for {@linkcode checkOptions}. */
export interface CheckSettings {
  /** The option that holds these, such as `retry`. */
  parent?: string | undefined;
  /** Our names for what other libraries call an option. */
  synonyms?: Readonly<Record<string, string>> | undefined;
}

/**
 * Throws for an option that breaks its rule, or is unknown: to ignore a typo
 * could lift a limit. An option that is undefined counts as not set.
 */
export function checkOptions(
  action: string,
  options: unknown,
  rules: Readonly<Record<string, Rule>>,
  { parent, synonyms = {} }: CheckSettings = {},
): void {
  if (!isObject(options)) {
    throw misuse(action, parent ?? "options", "an object", options);
  }
  const prefix = parent === undefined ? "" : `${parent}.`;
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(rules, name) || options[name] === undefined) continue;
    const remedy = Object.hasOwn(synonyms, name)
      ? `use "${synonyms[name]}"`
      : `the options are ${Object.keys(rules).join(", ")}`;
    throw new TypeError(
      `Cannot ${action} as "${prefix}${name}" is not an option: ${remedy}`,
    );
  }
  for (const name of Object.keys(rules)) {
    const value = options[name];
    if (value === undefined) continue;
    checkValue(action, prefix + name, value, rules[name]!);
  }
}
