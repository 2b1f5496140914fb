/** Follows a list from page to page. */
import { isRecord, isThenable } from "../../_internal/guards.ts";
import { misuse } from "../../_internal/misuse.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import { err, ok, type Result, toError } from "../../rese/mod.ts";
import { type Oops, type OopsOptions, threw } from "../base/oops.ts";
import type {
  Page,
  PagesOptions,
  RequestOptions,
  Schema,
} from "../base/options.ts";
import type { Settings } from "../base/settings.ts";
import { invalidRequest, verdict } from "../faults/verdict.ts";
import { addQuery, mergeQueries, parseUrl } from "../request/url.ts";
import { takeJson } from "../response/json.ts";
import { nextLink } from "../response/link_header.ts";
import type { Take } from "../response/take.ts";

/** Makes one call, and gives a failure as the user is to get it. */
type Send<E> = <T>(
  url: URL,
  init: RequestOptions,
  take: Take<T>,
) => Promise<Result<T, E | Oops>>;

/** Gives each page when it is asked for, and ends after a failure. */
export async function* pagesOf<T, E>(
  settings: Settings,
  send: Send<E>,
  input: string | URL,
  { next, query, ...init }: PagesOptions<T>,
  schema: Schema<T> | undefined,
): AsyncGenerator<Result<Page<T>, E | Oops>, void, undefined> {
  let url: URL;
  try {
    url = firstUrl(settings, input, query);
  } catch (cause) {
    return yield err(invalidRequest(settings, cause));
  }
  const first = url;
  const seen = new Set<string>();
  while (true) {
    const own = withoutAccess(url, settings);
    // Not the URL that was asked for, if a redirect led elsewhere.
    let answered = own;
    const read = await send(
      withAccess(url, first, settings),
      init,
      async (it) => {
        const body = await takeJson(it, schema);
        const { headers, url, redirected } = it.response;
        if (redirected && url) answered = withoutAccess(new URL(url), settings);
        return body.ok ? ok({ body: body.value, headers }) : body;
      },
    );
    if (!read.ok) return yield read;
    seen.add(own.href).add(answered.href);
    let found = findNext(read.value, answered, next);
    if (found instanceof URL) found = withoutAccess(found, settings);
    const fault = found instanceof URL ? refusal(found, first, seen) : found;
    // To resume at a page whose `next` is refused meets the same failure.
    const resume = fault ? own : found as URL | undefined;
    yield ok({ ...read.value, next: resume?.href });
    if (fault !== undefined) {
      const method = init.method?.toUpperCase() ?? "GET";
      const request = { method, url: own.href, attempts: 1 };
      return yield err(verdict(settings, fault, request));
    }
    if (resume === undefined) return;
    url = resume;
  }
}

/** The URL's own parameters win over `query`, as it may be a stored `next`. */
function firstUrl(
  { baseUrl }: Settings,
  input: string | URL,
  query: RequestOptions["query"],
): URL {
  const url = parseUrl(
    String(input),
    typeof input === "string" ? baseUrl : undefined,
  );
  if (query === undefined) return url;
  const { search } = url;
  url.search = "";
  addQuery(url, query);
  url.search = mergeQueries(url.search, search);
  return url;
}

/** A page's URL as it is compared and stored: without what `withAccess` adds. */
function withoutAccess(page: URL, { baseUrl }: Settings): URL {
  const url = new URL(page);
  if (baseUrl?.search && baseUrl.origin === url.origin) {
    const added = baseUrl.search.slice(1).split("&");
    url.search = url.search.slice(1).split("&")
      .filter((pair) => !added.includes(pair)).join("&");
  }
  return Object.assign(url, { username: "", password: "", hash: "" });
}

/** Adds what a server's link leaves out: a login, and the query of `baseUrl`. */
function withAccess(page: URL, first: URL, { baseUrl }: Settings): URL {
  const url = new URL(page);
  const base = baseUrl?.origin === url.origin ? baseUrl : undefined;
  const hasLogin = first.username !== "" || first.password !== "";
  const { username, password } = base && !hasLogin ? new URL(base.root) : first;
  if (base?.search) url.search = mergeQueries(base.search, url.search);
  return Object.assign(url, { username, password });
}

function findNext<T>(
  { body, headers }: Omit<Page<T>, "next">,
  page: URL,
  next: PagesOptions<T>["next"],
): URL | OopsOptions | undefined {
  let found: unknown;
  try {
    found = next?.(body, headers);
  } catch (thrown) {
    return threw('"next"', "check-threw", thrown);
  }
  try {
    if (next === undefined) found = nextLink(headers.get("link") ?? "", page);
    else if ((found ?? "") === "" || found === false) return undefined;
    if (found === undefined) return undefined;
    if (typeof found === "string" || found instanceof URL) {
      if (URL.canParse(found, page)) return new URL(found, page);
      return badLink(`the next page, ${scrubUrl(`${found}`)}, is no URL`);
    }
    if (!isRecord(found) || isThenable(found)) {
      const allowed = "a URL, a record of parameters or nothing";
      throw misuse("find the next page", "next()", allowed, found);
    }
    const url = new URL(page);
    addQuery(url, found as RequestOptions["query"]);
    return url;
  } catch (cause) {
    return { ...badLink(toError(cause).message), cause };
  }
}

function refusal(
  url: URL,
  first: URL,
  seen: Set<string>,
): OopsOptions | undefined {
  // It would get the call's credentials.
  if (url.origin !== first.origin) {
    return badLink(`the next page is on another origin, ${url.origin}`);
  }
  return seen.has(url.href)
    ? badLink("the next page is one that was read before")
    : undefined;
}

function badLink(message: string): OopsOptions {
  return { kind: "parse", reason: "next-page", message };
}
