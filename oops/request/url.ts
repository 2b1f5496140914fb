/** Builds the URL of a request from the base URL, the input and the query. */
import { refusal } from "../../_internal/misuse.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import type { RequestOptions } from "../base/options.ts";
import type { BaseUrl } from "../base/settings.ts";

/** Deno and Bun would read a `file:` URL from the disk. */
const SCHEMES = ["https:", "http:", "data:", "blob:"];

/** A path such as "users:batchGet" has a colon too, so that is not enough. */
const ABSOLUTE = /^([a-z][a-z\d+.-]*:\/\/|(https?|data|blob):)/i;

/** Throws for a request that no runtime would be right to send. */
export function refuse(problem: string, value: unknown): never {
  throw refusal("send request", problem, value);
}

/** Parses the URL of a call. One that is relative extends the base's path. */
export function parseUrl(input: string, base: BaseUrl | undefined): URL {
  // The first line of a file may start with a BOM, which `URL` does not skip.
  const text = input.trimStart();
  if (base !== undefined && !ABSOLUTE.test(text)) return extend(base, text);
  let url: URL | undefined;
  try {
    url = new URL(text, globalThis.location?.href);
  } catch {
    // The runtime's own error would quote the whole text.
  }
  if (url !== undefined && SCHEMES.includes(url.protocol)) return url;
  refuse(
    'the URL must be an absolute http or https URL, or "baseUrl" must be set',
    scrubUrl(input),
  );
}

function extend(base: BaseUrl, text: string): URL {
  const url = /^([?#]|$)/.test(text)
    ? new URL(base.root + text)
    : new URL(base.folder + text.replace(/^\/+/, ""));
  // An id such as "../admin" must not lead to another part of the server.
  if (base.path !== "/" && !`${url.pathname}/`.startsWith(base.path)) {
    refuse('the path must stay under "baseUrl"', scrubUrl(text));
  }
  if (base.search !== "") url.search = mergeQueries(base.search, url.search);
  return url;
}

/** Adds parameters to a URL. They replace any of the same name. */
export function addQuery(url: URL, query: RequestOptions["query"]): void {
  if (typeof query !== "object" || query === null) {
    refuse('"query" must be a record or a URLSearchParams', typeof query);
  }
  const added = new URLSearchParams();
  const pairs = Symbol.iterator in query ? query : Object.entries(query);
  for (const [name, values] of pairs) {
    for (const value of Array.isArray(values) ? values : [values]) {
      if (value === undefined || value === null) continue;
      added.append(name, queryText(name, value));
    }
  }
  url.search = mergeQueries(url.search, `?${added}`);
}

function queryText(name: string, value: unknown): string {
  const text = value instanceof Date
    ? value.toJSON()
    : Object(value) !== value && typeof value !== "symbol" && String(value);
  if (typeof text === "string") return text;
  refuse(
    `"query.${name}" must be a string, a number, a boolean, a Date, or an array of those`,
    value,
  );
}

/** Keeps the first query's own spelling, which a signature may depend on. */
export function mergeQueries(first: string, second: string): string {
  const later = new URLSearchParams(second);
  const kept = first.slice(1).split("&").filter((pair) =>
    ![...new URLSearchParams(pair).keys()].some((name) => later.has(name))
  );
  return [...kept, second.slice(1)].filter(Boolean).join("&");
}

/** Removes a URL's credentials, and gives them as Basic authorization. */
export function takeCredentials(url: URL): string | undefined {
  if (url.username === "" && url.password === "") return undefined;
  // A parsed URL is ASCII, so each escape stands for one byte.
  const bytes = `${url.username}:${url.password}`.replace(
    /%([\da-f]{2})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
  url.username = url.password = "";
  return `Basic ${btoa(bytes)}`;
}
