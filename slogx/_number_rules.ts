import type { Rule } from "./_sink_checks.ts";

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
