// A request's closing record, and the fields that each platform has for one.
import type { Plain, PlainFields } from "../values/plain.ts";

/** What a closing record says, after redaction. */
interface Request {
  method: Plain | undefined;
  path: Plain | undefined;
  status: number | undefined;
  nanoseconds: number;
}

/** Gives a platform's fields for a request. */
export type HttpFields = (request: Request) => PlainFields;

/** The totals that a request's closing record may have, in their order. */
export const TOTALS: readonly string[] = [
  "httpCalls",
  "httpRetries",
  "httpMs",
  "sqlQueries",
  "sqlMs",
];

/** Tells whether a message is that of a request's closing record. */
export function isClosingMessage(message: string): boolean {
  return /^request (completed|aborted|failed)$/.test(message);
}

/** A platform's fields for a record: none, unless it closes a request. */
export function httpFields(
  platform: HttpFields,
  message: string,
  { method, path, status, durationMs }: PlainFields,
): PlainFields {
  if (typeof durationMs !== "number" || !isClosingMessage(message)) return {};
  return platform({
    method,
    path,
    // The platforms refuse text here, which is what redaction leaves.
    status: typeof status === "number" ? status : undefined,
    nanoseconds: Math.round(durationMs * 1e6),
  });
}

/** Cloud Logging's `HttpRequest`. A duration is text: seconds, with an "s". */
export const gcpHttp: HttpFields = ({ method, path, status, nanoseconds }) => ({
  httpRequest: {
    requestMethod: method,
    requestUrl: path,
    status,
    latency: `${(nanoseconds / 1e9).toFixed(6)}s`,
  },
});

export const ecsHttp: HttpFields = ({ method, path, status, nanoseconds }) => ({
  "http.request.method": method,
  "http.response.status_code": status,
  "url.path": path,
  "event.duration": nanoseconds,
});

export const datadogHttp: HttpFields = (
  { method, path, status, nanoseconds },
) => ({
  "http.method": method,
  "http.status_code": status,
  "http.url_details.path": path,
  duration: nanoseconds,
});
