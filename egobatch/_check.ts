import type { BatchStreamOptions } from "./options.ts";

/** Timers take a longer delay as 1 ms. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** What a value must be, in words and as a test. */
type Rule = [allowed: string, test: (value: unknown) => boolean];

const FLAG: Rule = ["a boolean", (x) => typeof x === "boolean"];
const FUNCTION: Rule = ["a function", (x) => typeof x === "function"];
const COUNT: Rule = [
  "a positive integer",
  (x) => x === Infinity || (Number.isInteger(x) && (x as number) > 0),
];
const DELAY: Rule = [
  "above 0 and at most 2147483647",
  (x) => typeof x === "number" && x > 0 && x <= MAX_DELAY_MS,
];

type OptionName = keyof BatchStreamOptions;

const RULES: Record<OptionName, Rule> = {
  limit: COUNT,
  glide: FLAG,
  signal: [
    "an AbortSignal",
    (x) => typeof (x as AbortSignal | null)?.aborted === "boolean",
  ],
  timeoutMs: [
    "above 0 and at most 2147483647, or Infinity",
    (x) => x === Infinity || DELAY[1](x),
  ],
  rate: ["an object with count and perMs", isObject],
  group: ["a Group", isObject],
  mapError: FUNCTION,
  onProgress: FUNCTION,
  ordered: FLAG,
  readAhead: COUNT,
};

/** What other libraries call an option. */
const FOREIGN_NAMES = new Map([["concurrency", "limit"], [
  "timeout",
  "timeoutMs",
]]);

/** Throws unless each option that is set has a value that it allows. */
export function checkOptions(action: string, options: unknown): void {
  if (!isObject(options)) {
    throw misuse(action, "options", "an object", options, TypeError);
  }
  // To ignore a mistyped option could lift a limit.
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(RULES, name) || options[name] === undefined) continue;
    const remedy = FOREIGN_NAMES.has(name)
      ? `"${FOREIGN_NAMES.get(name)}"`
      : Object.keys(RULES).join(", ");
    throw new TypeError(
      `Cannot ${action} as "${name}" is not an option: use ${remedy}`,
    );
  }
  for (const [name, rule] of Object.entries(RULES)) {
    if (options[name] !== undefined) check(action, name, rule, options[name]);
  }
  if (isObject(options.rate)) {
    check(action, "rate.count", COUNT, options.rate.count);
    check(action, "rate.perMs", DELAY, options.rate.perMs);
  }
}

/** Throws unless a task's function is one. */
export function checkFunction(action: string, fn: unknown): void {
  if (typeof fn !== "function") throw misuse(action, "fn", "a function", fn);
}

/** Makes the error for a value that is not allowed. */
export function misuse(
  action: string,
  name: string,
  allowed: string,
  value: unknown,
  kind: new (message: string) => Error = TypeError,
): Error {
  return new kind(
    `Cannot ${action} as "${name}" must be ${allowed}: current value is ${
      show(value)
    }`,
  );
}

function check(action: string, name: string, rule: Rule, value: unknown): void {
  const [allowed, test] = rule;
  if (test(value)) return;
  const outOfRange = typeof value === "number" && test(1);
  throw misuse(
    action,
    name,
    allowed,
    value,
    outOfRange ? RangeError : TypeError,
  );
}

function isObject(x: unknown): x is Record<string, unknown> {
  return typeof x === "object" && x !== null;
}

function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  return isObject(value)
    ? Object.prototype.toString.call(value)
    : String(value);
}
