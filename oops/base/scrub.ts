/** Keeps the secrets of a request out of an Oops's cause and details. */
import { isError, isPlain } from "../../_internal/guards.ts";
import {
  isCredentialKey,
  REDACTED,
  scrubUrl,
} from "../../_internal/secrets.ts";
import { scrubText } from "../../_internal/secrets_in_errors.ts";

const MAX_DEPTH = 16;

/**
 * Where the errors of HTTP and database clients keep a request or a connection.
 * These lead to headers, bodies and the agent that all requests share.
 */
const EXCHANGE =
  /^(config|options|req|request|res|\$?response|headers|raw|agent|client|connection)$/;

/** Any header may hold a credential, under a name that no list foresees. */
const HEADERS = /^(raw)?headers$/i;

/** Node and Bun put a bare URL, or the server's raw bytes, in these. */
const BARE_URL = /^(input|base|path|url|data)$/;

const DROPPED = Symbol("dropped");

type Fields = Record<string, unknown>;

/**
 * Returns the value itself if it holds no secret, and else a scrubbed copy. The
 * original is never changed, since others may hold it. `foreign` is for what
 * other code threw: there, fields with the name of a credential are hidden too.
 */
export function scrub(value: unknown, foreign: boolean): unknown {
  return walk(value, foreign, 0, new Map());
}

function walk(
  value: unknown,
  foreign: boolean,
  depth: number,
  done: Map<object, unknown>,
): unknown {
  if (typeof value === "string") return scrubText(value);
  if (typeof value !== "object" || value === null) return value;
  if (done.has(value)) return done.get(value);
  if (depth > MAX_DEPTH) return "[Too deep]";
  // Left as it is, it would lead a logger back to what is not scrubbed.
  done.set(value, "[Circular]");
  let clean: unknown;
  try {
    const error = isError(value);
    clean = scrubObject(
      value as Fields,
      foreign || error,
      (field) => walk(field, foreign || error, depth + 1, done),
    );
  } catch {
    clean = "[Unreadable]"; // A getter threw, so what it hides is not known.
  }
  done.set(value, clean);
  return clean;
}

function scrubObject(
  value: Fields,
  foreign: boolean,
  inner: (field: unknown) => unknown,
): unknown {
  if (value instanceof URL) return scrubUrl(value.href);
  const error = isError(value);
  if (!error && !Array.isArray(value) && !isPlain(value)) {
    const exchange = "headers" in value || "getSetCookie" in value ||
      value instanceof URLSearchParams || holdsExchange(value);
    return foreign && exchange ? `[${value.constructor?.name}]` : value;
  }
  const chain = error ? ["message", "cause", "errors"] : [];
  const stripped = error && holdsExchange(value);
  const changes = new Map<string, unknown>();
  for (const key of new Set([...chain, ...Object.keys(value)])) {
    const old = value[key];
    let clean: unknown;
    if (stripped && !chain.includes(key) && isPayload(key, old)) {
      clean = DROPPED;
    } else if (foreign && isSecret(key, old)) clean = REDACTED;
    else if (foreign && typeof old === "string" && BARE_URL.test(key)) {
      clean = scrubUrl(old);
    } else clean = inner(old);
    if (!Object.is(clean, old)) changes.set(key, clean);
  }
  if (changes.size === 0 && !stripped) return value;
  if (error) return copyError(value, changes);
  const changed = Object.fromEntries(changes);
  return Object.assign(Array.isArray(value) ? [] : {}, value, changed);
}

function isSecret(key: string, value: unknown): boolean {
  return !!value && value !== true &&
    (isCredentialKey(key) || HEADERS.test(key));
}

/** got hides these properties from `Object.keys`, but not from every logger. */
function holdsExchange(value: Fields): boolean {
  return !ArrayBuffer.isView(value) && Object.getOwnPropertyNames(value)
    .some((key) => EXCHANGE.test(key) && Object(value[key]) === value[key]);
}

function isPayload(key: string, value: unknown): boolean {
  return Object(value) === value || /^(body|data|payload|header)$/.test(key);
}

function copyError(error: Error, changes: Map<string, unknown>): Error {
  const field = (key: string) =>
    changes.has(key) ? changes.get(key) : Reflect.get(error, key);
  const message = String(field("message"));
  const cause = field("cause");
  const copy = new Error(message, cause === undefined ? {} : { cause });
  Object.setPrototypeOf(copy, copyablePrototype(error));
  const stack = error.stack &&
    scrubText(error.stack.replace(error.message, () => message));
  const hidden = { name: error.name, stack, errors: field("errors") };
  const define = (key: string, value: unknown, enumerable: boolean) => {
    if (value === undefined || value === DROPPED) return;
    const open = { writable: true, configurable: true };
    Object.defineProperty(copy, key, { value, enumerable, ...open });
  };
  for (const [key, value] of Object.entries(hidden)) define(key, value, false);
  for (const key of Object.keys(error)) define(key, field(key), true);
  return copy;
}

/**
 * The nearest class of an error that has no getters or methods. Those may need
 * private state, which a copy cannot have.
 */
function copyablePrototype(error: Error): object {
  let nearest: object | undefined;
  let prototype = Object.getPrototypeOf(error);
  for (; prototype && prototype !== Error.prototype;) {
    const inert = Reflect.ownKeys(prototype).every((key) =>
      key === "constructor" ||
      typeof Object.getOwnPropertyDescriptor(prototype, key)!.value === "string"
    );
    nearest = inert ? nearest ?? prototype : undefined;
    prototype = Object.getPrototypeOf(prototype);
  }
  return nearest ?? Error.prototype;
}
