import { isObject } from "../../_internal/guards.ts";
import {
  checkOptions,
  checkValue,
  FUNCTION,
  LIMIT,
  MAX_DELAY_MS,
  type Rule,
  SIGNAL,
  SWITCH,
  TEXT,
} from "../../_internal/options.ts";

const isDelay = (ms: number) => ms > 0 && ms <= MAX_DELAY_MS;
const DELAY: Rule = ["number", "above 0 and at most 2147483647", isDelay];

/** What `timeoutMs` allows. */
export const TIMEOUT: Rule = [
  "number",
  "above 0 and at most 2147483647, or Infinity",
  (ms: number) => ms === Infinity || isDelay(ms),
];

/** The options of a group. It ignores those that only a batch reads. */
export const GROUP_RULES: Record<string, Rule> = {
  limit: LIMIT,
  continueOnError: SWITCH,
  glide: SWITCH,
  signal: SIGNAL,
  timeoutMs: TIMEOUT,
  rate: [isObject, "an object with count and perMs"],
  group: [isObject, "a Group"],
  mapError: FUNCTION,
  onProgress: FUNCTION,
  ordered: SWITCH,
  readAhead: LIMIT,
};

const BATCH_RULES = /* @__PURE__ */ Object.assign({}, GROUP_RULES, {
  name: TEXT,
});

/** Our names for other libraries' options. */
export const SYNONYMS: Record<string, string> = {
  concurrency: "limit",
  timeout: "timeoutMs",
};

/** Throws unless each option that is set has a value that it allows. */
export function checkBatchOptions(
  action: string,
  options: object,
  rules: Record<string, Rule> = BATCH_RULES,
): void {
  checkOptions(action, options, rules, { synonyms: SYNONYMS });
  const { rate } = options as { rate?: unknown };
  if (!isObject(rate)) return;
  checkValue(action, "rate.count", rate.count, LIMIT);
  checkValue(action, "rate.perMs", rate.perMs, DELAY);
}

const GO_RULES = {
  priority: ["number", "a number", (n: number) => !Number.isNaN(n)],
  signal: SIGNAL,
} satisfies Record<string, Rule>;

/** Throws unless these are options of `Group.go`. */
export function checkGoOptions(options: object): void {
  checkOptions("start task", options, GO_RULES);
}

/** Reads `continueOnError` under either name, and throws if the two differ. */
export function continuesOnError(
  action: string,
  { glide, continueOnError = glide }: {
    continueOnError?: boolean | undefined;
    glide?: boolean | undefined;
  },
): boolean {
  if (glide === undefined || glide === continueOnError) {
    return continueOnError ?? false;
  }
  throw new TypeError(
    `Cannot ${action} as "continueOnError" is ${continueOnError} and "glide" is ${glide}: they are the same option, so set only one`,
  );
}

/** Throws unless a task's function is one. */
export function checkFunction(action: string, fn: unknown): void {
  checkValue(action, "fn", fn, FUNCTION);
}
