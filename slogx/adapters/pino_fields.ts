// Applies pino's serializers, and takes the credentials out of what they give.
import { isError, isObject } from "../../_internal/guards.ts";
import type { Fields } from "../base/handler.ts";
import { type Draft, merge, put, threw } from "../values/fields.ts";
import { bareUrl, shownHeaders } from "../values/known/row.ts";
import type { PinoChildOptions } from "./pino_types.ts";

/** Functions by the name of the field that they convert. */
export type Serializers = NonNullable<PinoChildOptions["serializers"]>;

/** Returns a copy of the fields, with each serializer applied to its own. */
export function serialize(fields: object, serializers: Serializers): Fields {
  const copy = merge(fields);
  for (const key in serializers) convert(copy, key, serializers[key]!);
  convert(copy, "req", withoutCredentials);
  convert(copy, "res", withoutCredentials);
  return copy;
}

function convert(draft: Draft, key: string, change: Serializers[string]): void {
  if (draft[key] === undefined || !Object.hasOwn(draft, key)) return;
  try {
    const given = draft[key];
    const value = change(given as never);
    put(draft, key, isErrorCopy(value, given) ? asError(value) : value);
  } catch (thrown) {
    put(draft, key, threw(thrown));
  }
}

/** pino's standard serializer copies all that an Error has, and keeps it as `raw`. */
function isErrorCopy(value: unknown, given: unknown): value is Draft {
  return isObject(value) && value.raw === given && isError(given);
}

/** Credentials are hidden inside an Error, but not inside a plain object. */
function asError(copy: Draft): Error {
  const { name } = copy.raw as Error;
  return Object.assign(Object.create(Error.prototype), { name }, copy);
}

/**
 * Fastify's summary of a request has the query, and those of pino-http and
 * hono-pino have every header. A real request or response has a class, and is
 * left for the formats to summarize.
 */
function withoutCredentials(summary: unknown): unknown {
  if (!isObject(summary)) return summary;
  if ((summary.constructor?.name ?? "Object") !== "Object") return summary;
  if (!("url" in summary || "headers" in summary)) return summary;
  const copy: Draft = { ...summary, query: undefined };
  if (typeof copy.url === "string") copy.url = bareUrl(copy.url);
  if (isObject(copy.headers)) copy.headers = shownHeaders(copy.headers);
  return copy;
}

// Fastify writes the whole URL into two of its messages.
const URL_IN_MESSAGE =
  /^(Route [A-Z-]+:[^\s?]*|(?:\w+: )?Reply was already sent, .{0,60} "\/[^\s?]*)\?\S*?(?="? )/;

/** Takes the query out of those messages, or of a stack that starts with one. */
export function withoutFastifyQuery(message: string): string {
  return message.replace(URL_IN_MESSAGE, "$1");
}

/**
 * The serializers of a new adapter, which Fastify prefers to its own. An Error
 * stays an Error, so that it is redacted, printed and exported like any other.
 */
export const DEFAULT_SERIALIZERS: Serializers = {
  err(error: Error & { code?: unknown }) {
    if (error?.code !== "FST_ERR_REP_ALREADY_SENT") return error;
    return Object.assign(new Error(withoutFastifyQuery(error.message)), {
      name: error.name,
      code: error.code,
      stack: withoutFastifyQuery(error.stack ?? ""),
    });
  },
};
