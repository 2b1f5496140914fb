/** Checks a detective's options, and fills in the defaults. */
import { KINDS } from "./oops.ts";
import type {
  CallInit,
  CallOptions,
  Check,
  DetectiveOptions,
  Rule,
} from "./options.ts";

/** The limits of one call. A timeout that is not set is `Infinity`. */
export interface Limits {
  timeoutMs: number;
  totalTimeoutMs: number;
  attempts: number;
  maxWaitMs: number;
  unsafeMethods: boolean;
}

export interface Settings
  extends Pick<DetectiveOptions, "fetch" | "onAttempt" | "onRetry"> {
  limits: Limits;
  defaultWaitMs: number;
  checks: Map<string, Check[]>;
  status: Map<string, Rule>;
  reason: Map<string, Rule>;
  kind: Map<string, Rule>;
  breaker: { failures: number; cooldownMs: number } | undefined;
  sharedPause: boolean;
  maxCheckBytes: number;
  maxJsonBytes: number;
}

/** What a value must be: in words, by type, and within that type. */
export type Need = [
  words: string,
  type: string,
  test?: (value: number) => boolean,
];

const COUNT: Need = [
  "a positive integer",
  "number",
  (n) => n >= 1 && n === Math.floor(n),
];
const TIMEOUT: Need = ["a positive number", "number", (n) => n > 0];
const WAIT: Need = ["a number, 0 or more", "number", (n) => n >= 0];
const FLAG: Need = ["true or false", "boolean"];
const FUNCTION: Need = ["a function", "function"];
const OBJECT: Need = ["an object", "object", (x) => x !== null];

const DEFAULT_LIMITS: Limits = {
  timeoutMs: Infinity,
  totalTimeoutMs: Infinity,
  attempts: 3,
  maxWaitMs: 60_000,
  unsafeMethods: false,
};

/** Reads the options of a new detective; misuse throws. */
export function settingsFrom(options: DetectiveOptions): Settings {
  const read = new Reader("create detective");
  read.fields("options", options, {
    timeoutMs: TIMEOUT,
    totalTimeoutMs: TIMEOUT,
    retry: OBJECT,
    defaultWaitMs: WAIT,
    checks: OBJECT,
    status: OBJECT,
    reason: OBJECT,
    kind: OBJECT,
    breaker: typeof options?.breaker === "boolean" ? FLAG : OBJECT,
    sharedPause: FLAG,
    maxCheckBytes: COUNT,
    maxJsonBytes: COUNT,
    fetch: FUNCTION,
    onAttempt: FUNCTION,
    onRetry: FUNCTION,
  });
  const rule = (name: string, value: Rule) =>
    read.fields(name, value, { retryable: FLAG, waitMs: WAIT });
  const checks = (name: string, value: Check | readonly Check[]) =>
    [value].flat().map((check) => read.value(name, check, FUNCTION));
  const statuses = [/^([1-9]\d\d|[2-5]xx|\*)$/, '404, "5xx" or "*"'] as const;
  const kinds = [RegExp(`^(${KINDS.join("|")})$`), KINDS.join(", ")] as const;
  const breaker = options.breaker && read.fields(
    "breaker",
    options.breaker === true ? {} : options.breaker,
    { failures: COUNT, cooldownMs: TIMEOUT },
  );
  return {
    limits: limitsFrom(options, DEFAULT_LIMITS, read),
    defaultWaitMs: options.defaultWaitMs ?? 1000,
    checks: read.table("checks", options.checks, checks, statuses),
    status: read.table("status", options.status, rule, statuses),
    reason: read.table("reason", options.reason, rule),
    kind: read.table("kind", options.kind, rule, kinds),
    breaker: breaker
      ? {
        failures: breaker.failures ?? 5,
        cooldownMs: breaker.cooldownMs ?? 30_000,
      }
      : undefined,
    sharedPause: options.sharedPause ?? true,
    maxCheckBytes: options.maxCheckBytes ?? 64 * 1024,
    maxJsonBytes: options.maxJsonBytes ?? 64 * 1024 * 1024,
    fetch: options.fetch,
    onAttempt: options.onAttempt,
    onRetry: options.onRetry,
  };
}

/** Parts a call's own limits from a copy of the rest of its init. */
export function splitInit(
  init: CallInit | undefined,
  base: Limits,
): [Limits, RequestInit] {
  if (!init) return [base, {}];
  const { timeoutMs, totalTimeoutMs, retry, ...standard } = init;
  if ((timeoutMs ?? totalTimeoutMs ?? retry) === undefined) {
    return [base, standard];
  }
  return [limitsFrom(init, base, new Reader("send request")), standard];
}

/** Lays the limits that `options` sets over `base`; misuse throws. */
function limitsFrom(options: CallOptions, base: Limits, read: Reader): Limits {
  const retry = read.fields("retry", options.retry ?? {}, {
    attempts: COUNT,
    maxWaitMs: WAIT,
    unsafeMethods: FLAG,
  });
  const { timeoutMs = base.timeoutMs, totalTimeoutMs = base.totalTimeoutMs } =
    options;
  return {
    timeoutMs: read.value("timeoutMs", timeoutMs, TIMEOUT),
    totalTimeoutMs: read.value("totalTimeoutMs", totalTimeoutMs, TIMEOUT),
    attempts: retry.attempts ?? base.attempts,
    maxWaitMs: retry.maxWaitMs ?? base.maxWaitMs,
    unsafeMethods: retry.unsafeMethods ?? base.unsafeMethods,
  };
}

/** The entries of a table that apply to a status, the narrowest first. */
export function forStatus<T>(table: Map<string, T>, status: number): T[] {
  if (table.size === 0 || status === 0) return [];
  return [`${status}`, `${Math.floor(status / 100)}xx`, "*"]
    .flatMap((key) => table.has(key) ? [table.get(key)!] : []);
}

/** Checks options, and names the action and the option in what it throws. */
export class Reader {
  readonly #action: string;

  constructor(action: string) {
    this.#action = action;
  }

  value<T>(name: string, value: T, [words, type, test]: Need): T {
    if (typeof value === type && (test?.(value as number) ?? true)) {
      return value;
    }
    const outOfRange = type === "number" && typeof value === type;
    throw new (outOfRange ? RangeError : TypeError)(
      this.#refusal(`"${name}" must be ${words}`, value),
    );
  }

  /** Copies an object, refusing a key that is unknown, as a typo would be. */
  fields<T extends object>(
    name: string,
    object: T,
    needs: Record<keyof T, Need>,
  ): T {
    for (
      const [key, value] of Object.entries(this.value(name, object, OBJECT))
    ) {
      if (!Object.hasOwn(needs, key)) {
        throw this.#badKey(name, key, Object.keys(needs).join(", "));
      }
      if (value === undefined) continue;
      const path = name === "options" ? key : `${name}.${key}`;
      this.value(path, value, needs[key as keyof T]);
    }
    return { ...object };
  }

  table<In, Out>(
    name: string,
    object: Partial<Record<string, In>> | undefined,
    readEntry: (name: string, value: In) => Out,
    keys?: readonly [pattern: RegExp, examples: string],
  ): Map<string, Out> {
    const table = new Map<string, Out>();
    for (const [key, value] of Object.entries(object ?? {})) {
      if (keys && !keys[0].test(key)) throw this.#badKey(name, key, keys[1]);
      if (value !== undefined) {
        table.set(key, readEntry(`${name}.${key}`, value));
      }
    }
    return table;
  }

  #badKey(name: string, key: string, allowed: string): TypeError {
    return new TypeError(
      this.#refusal(`"${name}" must have keys such as ${allowed}`, key),
    );
  }

  #refusal(problem: string, value: unknown): string {
    const shown = typeof value === "string"
      ? JSON.stringify(value)
      : Object(value) === value
      ? `of type ${typeof value}`
      : String(value);
    return `Cannot ${this.#action} as ${problem}: current value is ${shown}`;
  }
}
