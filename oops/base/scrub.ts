/** Keeps the secrets of a request out of an Oops's cause and details. */
import { isError, isPlain } from "../../_internal/guards.ts";
import {
  isCredentialKey,
  isSureCredentialKey,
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
 * `keepsData` leaves what programs read, such as the row in a database's error.
 */
export function scrub(
  value: unknown,
  foreign: boolean,
  found: string[] = [],
  keepsData = false,
): unknown {
  const pass = () => new Scrubber(found, keepsData).value(value, foreign, 0);
  const known = found.length;
  const clean = pass();
  // A repeat may stand before the field that shows it to be a secret.
  return found.length === known ? clean : pass();
}

/** Makes `console.log` print a scrubbed copy of an error. */
export function scrubWhenPrinted(error: Error): void {
  define(error, Symbol.for("nodejs.util.inspect.custom"), () => {
    return scrub(error, true);
  });
}

class Scrubber {
  readonly #done = new Map<object, unknown>();
  readonly #found: string[];
  readonly #keepsData: boolean;

  constructor(found: string[], keepsData: boolean) {
    this.#found = found;
    this.#keepsData = keepsData;
  }

  value(value: unknown, foreign: boolean, depth: number): unknown {
    if (typeof value === "string") return this.#text(value);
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

  #text(text: string): string {
    return scrubText(text, this.#found, this.#keepsData);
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
      Object.entries(error && hideInputFields(value, this.#keepsData) || {}),
    );
    const changes = new Map<string, unknown>();
    for (const key of new Set([...chain, ...Object.keys(value)])) {
      const old = value[key];
      let clean = inputs.get(key) ?? old;
      if (stripped && !chain.includes(key) && isPayload(key, old)) {
        clean = DROPPED;
      } else if (foreign && this.#isSecret(key, old)) {
        if (isSureCredentialKey(key)) noteSecret(this.#found, old);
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
    if (error) return copyError(value, changes, (text) => this.#text(text));
    const changed = Object.fromEntries(changes);
    return Object.assign(Array.isArray(value) ? [] : {}, value, changed);
  }

  #isSecret(key: string, value: unknown): boolean {
    const isCredential = this.#keepsData
      ? isSureCredentialKey
      : isCredentialKey;
    return !!value && value !== true &&
      (isCredential(key) || HEADERS.test(key));
  }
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
  hide: (text: string) => string,
): Error {
  const field = (key: string) =>
    changes.has(key) ? changes.get(key) : Reflect.get(error, key);
  const message = String(field("message"));
  const cause = field("cause");
  const copy = new Error(message, cause === undefined ? {} : { cause });
  Object.setPrototypeOf(copy, Object.getPrototypeOf(error));
  const stack = error.stack &&
    hide(error.stack.replace(error.message, () => message));
  const hidden = { name: error.name, stack, errors: field("errors") };
  for (const [key, value] of Object.entries(hidden)) {
    if (value !== undefined) define(copy, key, value);
  }
  for (const key of Object.keys(error)) {
    const value = field(key);
    if (value !== undefined && value !== DROPPED) {
      define(copy, key, value, true);
    }
  }
  for (const key of membersOf(error)) {
    if (!worksOn(copy, key)) {
      define(copy, key, Reflect.get(Error.prototype, key));
    }
  }
  return copy;
}

function define(
  object: object,
  key: PropertyKey,
  value: unknown,
  enumerable = false,
): void {
  const open = { writable: true, configurable: true };
  Object.defineProperty(object, key, { value, enumerable, ...open });
}

/** What an object's classes declare, below Error. */
function membersOf(object: object): PropertyKey[] {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === null || prototype === Error.prototype) return [];
  return [...Reflect.ownKeys(prototype), ...membersOf(prototype)];
}

/** A copy lacks private state, yet must not throw when it is printed. */
function worksOn(copy: Error, key: PropertyKey): boolean {
  try {
    const member = Reflect.get(copy, key);
    if (typeof member !== "function") return true;
    if (key === "toJSON" || key === "toString") member.call(copy);
    return typeof key !== "symbol";
  } catch {
    return false;
  }
}
