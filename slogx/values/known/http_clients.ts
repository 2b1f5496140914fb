// What HTTP clients such as axios hand out. Their settings hold the request's
// headers and body, so only the method and the URL are taken from them.
import { cutAtWord } from "../cut.ts";
import type { Draft } from "../fields.ts";
import { bareUrl, type Foreign, type Row, shownHeaders } from "./row.ts";

/** Those that are instances of a class. */
export const HTTP_CLIENTS: readonly Row[] = [
  { // got's Options
    has: "prefixUrl",
    is: (it) => it.merge,
    field: "request",
    summary: target,
  },
  { // AxiosHeaders
    has: "getAuthorization",
    is: (it) => it.toJSON,
    field: "headers",
    summary: (it) => it.toJSON(),
  },
  { // OpenAI's client
    has: "buildRequest",
    is: (it) => it.baseURL && "apiKey" in it,
    field: "client",
    summary: (it) => ({ url: bareUrl(it.baseURL) }),
  },
  { // Supabase's client
    has: "rpc",
    is: (it) => it.supabaseKey,
    field: "client",
    summary: (it) => ({ url: bareUrl(it.supabaseUrl) }),
  },
];

/** Those that are plain objects. Each has `headers`, which is tested first. */
export const PLAIN_HTTP_CLIENTS: readonly Row[] = [
  { // axios's config
    has: "headers",
    is: (it) => it.transformRequest && it.adapter,
    field: "request",
    summary: axiosTarget,
  },
  { // axios's response
    has: "headers",
    is: (it) => it.status && it.statusText !== undefined && it.config?.adapter,
    field: "response",
    summary: (it) => ({ ...axiosTarget(it.config), ...answer(it, it.data) }),
  },
  { // undici's response
    has: "headers",
    is: (it) => it.statusCode && it.trailers && it.body?.dump,
    field: "response",
    summary: (it) => answer(it, undefined),
  },
];

/** Their errors. Each summary is laid over the error's own properties. */
export const HTTP_CLIENT_ERRORS: readonly Omit<Row, "has">[] = [
  { // axios
    is: (it) => it.isAxiosError,
    sent: (it) => it.config?.headers,
    summary: ({ config, response }) =>
      exchange(config && axiosTarget(config), response, response?.data),
  },
  { // got
    is: (it) => it.options?.merge && "prefixUrl" in it.options,
    sent: (it) => it.options.headers,
    summary: ({ options, response }) =>
      exchange(target(options), response, response?.body),
  },
  { // ky
    is: (it) =>
      it.request?.headers && (it.isKyError || it.options?.retry?.statusCodes),
    sent: (it) => it.request.headers,
    summary: ({ request, response, data }) => ({
      ...exchange(target(request), response, data),
      data: undefined,
    }),
  },
];

const MAX_BODY_LENGTH = 2048;

function exchange(request: Draft, response: Foreign, body: unknown): Draft {
  return {
    ...request,
    ...response && answer(response, body),
    config: undefined,
    options: undefined,
    request: undefined,
    response: undefined,
    timings: undefined,
  };
}

function target({ method, url }: Foreign): Draft {
  return { method, url: bareUrl(url) };
}

function axiosTarget({ method, baseURL, url }: Foreign): Draft {
  const [base, path = ""] = [bareUrl(baseURL), bareUrl(url)];
  return {
    method: method?.toUpperCase(),
    url: base && !/^([\w+.-]+:)?\/\//.test(path)
      ? base.replace(/\/$/, "") + path.replace(/^\/?(?=.)/, "/")
      : path || undefined,
  };
}

function answer(response: Foreign, body: Foreign): Draft {
  const isBytes = typeof body?.byteLength === "number";
  const isLong = typeof body === "string" && body.length > MAX_BODY_LENGTH;
  return {
    status: response.status ?? response.statusCode,
    headers: shownHeaders(response.headers),
    body: isBytes
      ? `[${body.byteLength} bytes]`
      : isLong
      ? cutAtWord(body, MAX_BODY_LENGTH)
      : body,
  };
}
