/** Checks a detective's options, and fills in the defaults. */
import { misuse, refusal } from "../../_internal/misuse.ts";
import {
  checkOptions,
  checkValue,
  FUNCTION,
  LIMIT,
  OBJECT,
  READ_LATER,
  type Rule as OptionRule,
  SWITCH,
  WAIT as DELAY,
} from "../../_internal/options.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import type { ErrorSet } from "../../rese/mod.ts";
import { type HeaderLayer, headerLayers } from "./default_headers.ts";
import { KINDS } from "./oops.ts";
import type { CallOptions, Check, DetectiveOptions, Rule } from "./options.ts";

/** The limits of one call. A timeout that is not set is `Infinity`. */
export interface Limits {
  timeoutMs: number;
  totalTimeoutMs: number;
  idleTimeoutMs: number;
  attempts: number;
  maxWaitMs: number;
  unsafeMethods: boolean;
}

/** When a circuit opens, and for how long. */
export interface Breaker {
  failures: number;
  cooldownMs: number;
}

/** The parts of a base URL that each request needs. */
export interface BaseUrl {
  origin: string;
  /** The URL without its query and fragment. */
  root: string;
  /** The root, ending in a slash. */
  folder: string;
  /** The path, ending in a slash. */
  path: string;
  search: string;
}

/** A detective's options, checked and with their defaults. */
export interface Settings
  extends
    Pick<DetectiveOptions, "fetch" | "onAttempt" | "onRetry" | "pauseKey"> {
  baseUrl: BaseUrl | undefined;
  /** The default headers of the detective's ancestors, and then its own. */
  headers: readonly HeaderLayer[];
  /** The declared errors of the detective, and then those of its ancestors. */
  errors: readonly ErrorSet<unknown>[];
  limits: Limits;
  defaultWaitMs: number;
  checks: Map<string, Check[]>;
  status: Map<string, Rule>;
  reason: Map<string, Rule>;
  kind: Map<string, Rule>;
  breaker: Breaker | undefined;
  sharedPause: boolean;
  maxCheckBytes: number;
  maxJsonBytes: number;
}

const TIMEOUT: OptionRule = ["number", "a positive number", (n) => n > 0];
const WAIT: OptionRule = ["number", "a number, 0 or more", (n) => n >= 0];
const ERRORS: OptionRule = [
  (it) =>
    [Object(it).is, Object(it).fromJSON].every((it) =>
      typeof it === "function"
    ),
  "what defineErrors gave",
];
const CREATE = "create detective";

const DEFAULT_LIMITS: Limits = {
  timeoutMs: Infinity,
  totalTimeoutMs: Infinity,
  idleTimeoutMs: Infinity,
  attempts: 3,
  maxWaitMs: 60_000,
  unsafeMethods: false,
};

const DEFAULTS: Settings = {
  limits: DEFAULT_LIMITS,
  baseUrl: undefined,
  headers: [],
  errors: [],
  defaultWaitMs: 1000,
  checks: /* @__PURE__ */ new Map(),
  status: /* @__PURE__ */ new Map(),
  reason: /* @__PURE__ */ new Map(),
  kind: /* @__PURE__ */ new Map(),
  breaker: undefined,
  sharedPause: true,
  maxCheckBytes: 64 * 1024,
  maxJsonBytes: 64 * 1024 * 1024,
};

/** What ky, axios and ofetch call our options. */
const SYNONYMS = {
  baseURL: "baseUrl",
  prefixUrl: "baseUrl",
  prefix: "baseUrl",
  timeout: "timeoutMs",
  totalTimeout: "totalTimeoutMs",
  concurrency: "limit",
};

/** Lays a detective's options over its parent's settings; misuse throws. */
export function settingsFrom(
  options: DetectiveOptions,
  parent: Settings = DEFAULTS,
): Settings {
  checkOptions(CREATE, options, {
    baseUrl: READ_LATER,
    headers: READ_LATER,
    refreshAuth: FUNCTION,
    errors: ERRORS,
    limit: LIMIT,
    rate: OBJECT,
    pauseKey: FUNCTION,
    timeoutMs: TIMEOUT,
    totalTimeoutMs: TIMEOUT,
    idleTimeoutMs: TIMEOUT,
    retry: OBJECT,
    defaultWaitMs: WAIT,
    checks: OBJECT,
    status: OBJECT,
    reason: OBJECT,
    kind: OBJECT,
    breaker: typeof options?.breaker === "boolean" ? SWITCH : OBJECT,
    sharedPause: SWITCH,
    maxCheckBytes: LIMIT,
    maxJsonBytes: LIMIT,
    fetch: FUNCTION,
    onAttempt: FUNCTION,
    onRetry: FUNCTION,
  }, { synonyms: SYNONYMS });
  if (options.rate !== undefined) {
    const rules = { count: LIMIT, perMs: DELAY };
    const rate = readGroup(CREATE, "rate", options.rate, rules);
    checkValue(CREATE, "rate.count", rate.count, LIMIT);
    checkValue(CREATE, "rate.perMs", rate.perMs, DELAY);
  }
  const rule = (name: string, value: Rule) =>
    readGroup(CREATE, name, value, { retryable: SWITCH, waitMs: WAIT });
  const checks = (name: string, value: Check | readonly Check[]) =>
    [value].flat().map((check) => checkValue(CREATE, name, check, FUNCTION));
  const statuses = [/^([1-9]\d\d|[2-5]xx|\*)$/, '404, "5xx" or "*"'] as const;
  const kinds = [RegExp(`^(${KINDS.join("|")})$`), KINDS.join(", ")] as const;
  const baseUrl = options.baseUrl === undefined
    ? parent.baseUrl
    : readBaseUrl(options.baseUrl);
  const table = <In, Out>(
    name: "checks" | "status" | "reason" | "kind",
    readEntry: (name: string, value: In) => Out,
    keys?: Keys,
  ) =>
    new Map([
      ...parent[name] as Map<string, Out>,
      ...readTable(name, options[name] as Record<string, In>, readEntry, keys),
    ]);
  return {
    limits: limitsFrom(options, parent.limits, CREATE),
    baseUrl,
    headers: headerLayers(parent.headers, options.headers, baseUrl?.origin),
    errors: options.errors ? [options.errors, ...parent.errors] : parent.errors,
    defaultWaitMs: options.defaultWaitMs ?? parent.defaultWaitMs,
    checks: table("checks", checks, statuses),
    status: table("status", rule, statuses),
    reason: table("reason", rule),
    kind: table("kind", rule, kinds),
    breaker: readBreaker(options.breaker, parent.breaker),
    sharedPause: options.sharedPause ?? parent.sharedPause,
    pauseKey: options.pauseKey ?? parent.pauseKey,
    maxCheckBytes: options.maxCheckBytes ?? parent.maxCheckBytes,
    maxJsonBytes: options.maxJsonBytes ?? parent.maxJsonBytes,
    fetch: options.fetch ?? parent.fetch,
    onAttempt: options.onAttempt ?? parent.onAttempt,
    onRetry: options.onRetry ?? parent.onRetry,
  };
}

function readBaseUrl(value: string | URL): BaseUrl {
  const text = String(value).trim();
  const page = globalThis.location?.href;
  const url = URL.canParse(text, page) ? new URL(text, page) : undefined;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") {
    const allowed = "an absolute http or https URL";
    throw misuse(CREATE, "baseUrl", allowed, scrubUrl(text));
  }
  const root = url.href.replace(/[?#].*/, "");
  return {
    origin: url.origin,
    root,
    folder: root.replace(/\/?$/, "/"),
    path: url.pathname.replace(/\/?$/, "/"),
    search: url.search,
  };
}

function readBreaker(
  option: DetectiveOptions["breaker"],
  inherited: Breaker | undefined,
): Breaker | undefined {
  if (!option) return option === false ? undefined : inherited;
  const own = readGroup(CREATE, "breaker", option === true ? {} : option, {
    failures: LIMIT,
    cooldownMs: TIMEOUT,
  });
  return {
    failures: own.failures ?? inherited?.failures ?? 5,
    cooldownMs: own.cooldownMs ?? inherited?.cooldownMs ?? 30_000,
  };
}

/** Lays the limits that `options` sets over `base`; misuse throws. */
export function limitsFrom(
  options: CallOptions,
  base: Limits,
  action: string,
): Limits {
  const { timeoutMs, totalTimeoutMs, idleTimeoutMs } = options;
  const any = timeoutMs ?? totalTimeoutMs ?? idleTimeoutMs ?? options.retry;
  if (any === undefined) return base;
  const retry = readGroup(action, "retry", options.retry ?? {}, {
    attempts: LIMIT,
    maxWaitMs: WAIT,
    unsafeMethods: SWITCH,
  });
  const timeout = (name: Exclude<keyof CallOptions, "retry">) => {
    const { [name]: value = base[name] } = options;
    return checkValue(action, name, value, TIMEOUT);
  };
  return {
    timeoutMs: timeout("timeoutMs"),
    totalTimeoutMs: timeout("totalTimeoutMs"),
    idleTimeoutMs: timeout("idleTimeoutMs"),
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

/** Checks and copies the object that an option holds. */
function readGroup<T extends object>(
  action: string,
  parent: string,
  group: T,
  rules: Record<keyof T, OptionRule>,
): T {
  checkOptions(action, group, rules, { parent });
  return { ...group };
}

type Keys = readonly [pattern: RegExp, examples: string];

function readTable<In, Out>(
  name: string,
  object: Partial<Record<string, In>> | undefined,
  readEntry: (name: string, value: In) => Out,
  keys: Keys | undefined,
): Map<string, Out> {
  const table = new Map<string, Out>();
  for (const [key, value] of Object.entries(object ?? {})) {
    if (keys && !keys[0].test(key)) {
      throw refusal(CREATE, `"${name}" must have keys such as ${keys[1]}`, key);
    }
    if (value !== undefined) table.set(key, readEntry(`${name}.${key}`, value));
  }
  return table;
}
