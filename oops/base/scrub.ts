/** Keeps the secrets of a request out of an Oops's cause and details. */
import { isError, isPlain } from "../../_internal/guards.ts";
import {
  isCredentialKey,
  noteSecret,
  REDACTED,
  scrubUrl,
} from "../../_internal/secrets.ts";
import {
  hideInputFields,
  scrubText,
} from "../../_internal/secrets_in_errors.ts";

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
 * The secrets are added to `found`, and hidden wherever they are repeated.
 */
export function scrub(
  value: unknown,
  foreign: boolean,
  found: string[] = [],
): unknown {
  const known = found.length;
  const clean = new Scrubber(found).value(value, foreign, 0);
  // A repeat may stand before the field that shows it to be a secret.
  return found.length === known
    ? clean
    : new Scrubber(found).value(value, foreign, 0);
}

class Scrubber {
  readonly #done = new Map<object, unknown>();
  readonly #found: string[];

  constructor(found: string[]) {
    this.#found = found;
  }

  value(value: unknown, foreign: boolean, depth: number): unknown {
    if (typeof value === "string") return scrubText(value, this.#found);
    if (typeof value !== "object" || value === null) return value;
    if (this.#done.has(value)) return this.#done.get(value);
    if (depth > MAX_DEPTH) return "[Too deep]";
    // Left as it is, it would lead a logger back to what is not scrubbed.
    this.#done.set(value, "[Circular]");
    let clean: unknown;
    try {
      clean = this.#object(value as Fields, foreign || isError(value), depth);
    } catch {
      clean = "[Unreadable]"; // A getter threw, so what it hides is not known.
    }
    this.#done.set(value, clean);
    return clean;
  }

  #object(value: Fields, foreign: boolean, depth: number): unknown {
    if (value instanceof URL) return scrubUrl(value.href);
    const error = isError(value);
    if (!error && !Array.isArray(value) && !isPlain(value)) {
      const exchange = "headers" in value || "getSetCookie" in value ||
        value instanceof URLSearchParams || holdsExchange(value);
      return foreign && exchange ? `[${value.constructor?.name}]` : value;
    }
    const chain = error ? ["message", "cause", "errors"] : [];
    const stripped = error && holdsExchange(value);
    const inputs = new Map(
      Object.entries(error && hideInputFields(value) || {}),
    );
    const changes = new Map<string, unknown>();
    for (const key of new Set([...chain, ...Object.keys(value)])) {
      const old = value[key];
      let clean = inputs.get(key) ?? old;
      if (stripped && !chain.includes(key) && isPayload(key, old)) {
        clean = DROPPED;
      } else if (foreign && isSecret(key, old)) {
        noteSecret(this.#found, old);
        clean = REDACTED;
      } else {
        if (foreign && typeof clean === "string" && BARE_URL.test(key)) {
          clean = scrubUrl(clean);
        }
        clean = this.value(clean, foreign, depth + 1);
      }
      if (!Object.is(clean, old)) changes.set(key, clean);
    }
    if (changes.size === 0 && !stripped) return value;
    if (error) return copyError(value, changes, this.#found);
    const changed = Object.fromEntries(changes);
    return Object.assign(Array.isArray(value) ? [] : {}, value, changed);
  }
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

function copyError(
  error: Error,
  changes: Map<string, unknown>,
  found: string[],
): Error {
  const field = (key: string) =>
    changes.has(key) ? changes.get(key) : Reflect.get(error, key);
  const message = String(field("message"));
  const cause = field("cause");
  const copy = new Error(message, cause === undefined ? {} : { cause });
  Object.setPrototypeOf(copy, copyablePrototype(error));
  const stack = error.stack &&
    scrubText(error.stack.replace(error.message, () => message), found);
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
