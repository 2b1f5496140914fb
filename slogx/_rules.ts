// How every function here checks its options.
import { misuse } from "./_misuse.ts";
import type { Handler } from "./handler.ts";
import type { SinkOptions } from "./sink_options.ts";

/** What an option takes: its `typeof`, that in words, and a test of its value. */
export type Rule = [
  type: string,
  allowed: string,
  test?: (value: never) => boolean,
];

/** For an option of several types, which the code that reads it checks. */
export const READ_LATER: Rule = ["any", ""];

/** The rule for a switch. */
export const SWITCH: Rule = ["boolean", "true or false"];

/** The rule for any text. */
export const TEXT: Rule = ["string", "a string"];

/** The rule for a number of things. */
export const COUNT: Rule = [
  "number",
  "a positive integer",
  (n: number) => Number.isInteger(n) && n > 0,
];

/** The rule for a time that a timer can wait. */
export const WAIT: Rule = [
  "number",
  "a number from 1 to 2147483647",
  (n: number) => n >= 1 && n < 2 ** 31,
];

/** The rules for {@linkcode SinkOptions}. */
export const SINK_RULES: Record<keyof SinkOptions, Rule> = {
  bufferBytes: [
    "number",
    "an integer from 0 to 1073741824",
    (n: number) => Number.isInteger(n) && n >= 0 && n <= 2 ** 30,
  ],
  flushIntervalMs: [
    "number",
    "a number from 0 to 2147483647",
    (n: number) => n >= 0 && n < 2 ** 31,
  ],
  onError: ["function", "a function"],
};

/** Throws for an option that is unknown or breaks its rule. */
export function checkOptions(
  action: string,
  options: object,
  rules: Record<string, Rule>,
): void {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(misuse(action, "options", "an object", options));
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      throw new TypeError(
        `Cannot ${action} as "${name}" is not an option: ` +
          `the options are ${Object.keys(rules).join(", ")}`,
      );
    }
    const [type, allowed, test] = rules[name]!;
    const actual: string = typeof value;
    if (actual !== type && type !== "any") {
      throw new TypeError(misuse(action, name, allowed, value));
    }
    if (test?.(value as never) === false) {
      throw new RangeError(misuse(action, name, allowed, value));
    }
  }
}

/** Throws unless the value can take records. */
export function checkHandler(action: string, handler: Handler): void {
  if (typeof handler?.handle === "function") return;
  const allowed = "an object with a handle method";
  throw new TypeError(misuse(action, "handler", allowed, handler));
}
