// The form of a row in the table of known objects, and what rows share.
import { scrubUrl } from "../../../_internal/secrets.ts";
import type { Draft } from "../fields.ts";

/** An object of another library, of which nothing is certain. */
// deno-lint-ignore no-explicit-any
export type Foreign = any;

/**
 * One kind of object that is logged as a summary. It is known by its shape,
 * since a bundler may rename its class.
 */
export interface Row {
  /** A method or getter that its class has. Only then is `is` asked. */
  readonly has: string;
  /** Tells it from other classes that have the same method. */
  readonly is?: (object: Foreign) => unknown;
  /** Its field, when it is passed without a key. With none, it is spread. */
  readonly field?: string;
  /** The headers of the request that an error is about. */
  readonly sent?: (error: Foreign) => object | undefined;
  /** What is logged. The credentials in it are hidden afterwards. */
  readonly summary: (object: Foreign) => Draft;
}

/** The named properties of an object. */
export function pick(object: Foreign, ...keys: string[]): Draft {
  return Object.fromEntries(
    keys.map((key) => [key, object?.[key] ?? undefined]),
  );
}

/** A URL or a path without its credentials, query and fragment. */
export function bareUrl(url: unknown): string | undefined {
  if (!url) return undefined;
  const text = String(url).slice(0, 8192);
  return /^data:/i.test(text) ? text.split(",", 1)[0] : scrubUrl(text);
}

// Any other header may hold a credential, under a name that no list foresees.
const SHOWN_HEADERS = [
  "host",
  "user-agent",
  "content-type",
  "content-length",
  "retry-after",
  "x-request-id",
];

/** The few headers that a summary shows, from a `Headers` or a plain object. */
export function shownHeaders(headers: Foreign): Draft | undefined {
  const shown = SHOWN_HEADERS.flatMap((name) => {
    const value = typeof headers?.get === "function"
      ? headers.get(name)
      : headers?.[name];
    return value ? [[name, value]] : [];
  });
  return shown.length > 0 ? Object.fromEntries(shown) : undefined;
}
