// The record that ends a request, and the same as a span to export.
import type { Context, RequestNotes } from "../base/context_store.ts";
import type { Fields } from "../base/handler.ts";
import { LEVELS } from "../base/level.ts";
import { TOTALS } from "../formats/http_fields.ts";
import { type Core, isEnabled, write } from "../logger/core.ts";
import { exportSpan, isExporting, roundMs } from "../spans/span.ts";
import { defined } from "../values/fields.ts";
import { mergeFields } from "../values/merge_fields.ts";

/** How a request ended: with a whole response, or by the fault of one side. */
export type Ending = "completed" | "aborted" | "failed";

/** What a middleware reads from a request. */
export interface RequestHead {
  readonly method: string;
  /** The URL, or the target of the request line. */
  readonly target: string;
  readonly traceparent: string | readonly string[] | null | undefined;
  readonly tracestate: string | readonly string[] | null | undefined;
  /** The framework's request, if the target is no URL. */
  readonly source?: NodeSource | undefined;
}

/** Where Node, Express and Fastify keep a request's scheme and route. */
export interface NodeSource {
  readonly socket?: { encrypted?: boolean } | null;
  readonly routeOptions?: { url?: string };
  readonly route?: { path?: unknown };
  readonly baseUrl?: string;
}

/** A request that has ended. */
export interface EndedRequest {
  readonly head: RequestHead;
  readonly notes: RequestNotes;
  readonly status: number | undefined;
  readonly ending: Ending;
  /** Its start, by `performance.now()`. */
  readonly startMs: number;
  readonly durationMs: number;
  /** Its end, by `Date.now()`. */
  readonly time: number;
}

const MESSAGES: Record<Ending, string> = {
  completed: "request completed",
  aborted: "request aborted",
  failed: "request failed",
};

/** Writes the closing record. Call it in the request's context. */
export function writeClosingRecord(core: Core, request: EndedRequest): void {
  const { head: { method, target }, notes, status, ending, durationMs } =
    request;
  const level = ending === "failed"
    ? LEVELS.error
    : ending === "aborted" || status! >= 400
    ? LEVELS.warn
    : LEVELS.info;
  if (!isEnabled(core, level)) return;
  const [path, { error }] = [pathOf(target), notes];
  const own = core.listener
    ? {
      method,
      path,
      status,
      durationMs,
      span_kind: "server",
      ...totalsOf(notes),
      error,
    }
    : { method, path, status, durationMs, error };
  const fields = withAdded(own, notes);
  const message = MESSAGES[ending];
  write({ core, level, message, fields, source: false }, false, request.time);
}

/** Hands the request's span to the loggers that export spans. */
export function exportServerSpan(
  request: EndedRequest,
  context: Context,
): void {
  const { head: { method, target, source }, notes, status } = request;
  if (!isExporting()) return;
  const own = { method, path: pathOf(target), status, ...totalsOf(notes) };
  exportSpan({
    name: method,
    logger: "",
    kind: "server",
    context,
    fields: withAdded(own, notes),
    startMs: request.startMs,
    durationMs: request.durationMs,
    time: request.time,
    failed: request.ending === "failed",
    error: notes.error ?? notes.fields?.error,
    scheme: source?.socket?.encrypted || /^https:/i.test(target)
      ? "https"
      : "http",
    route: source && routeOf(source),
  });
}

/** The record's own fields keep their place and, where they have one, their value. */
function withAdded(own: Fields, { fields }: RequestNotes): Fields {
  return fields ? { ...own, ...mergeFields(fields, defined(own)) } : own;
}

function totalsOf({ totals }: RequestNotes): Fields | undefined {
  if (totals === undefined) return undefined;
  const shown: Record<string, number> = {};
  for (const name of TOTALS) {
    const total = roundMs(totals[name] ?? 0);
    if (total > 0) shown[name] = total;
  }
  return shown;
}

function routeOf(
  { routeOptions, route, baseUrl }: NodeSource,
): string | undefined {
  // Express knows a router's mount path only with its parameters filled in.
  const path = baseUrl ? undefined : route?.path;
  return typeof path === "string" ? path : routeOptions?.url;
}

/** The path as the client sent it: no origin, no query, and not decoded. */
export function pathOf(target: string): string {
  return /^(?:[a-z][a-z\d+.-]*:\/\/[^/?#]*)?([^?#]*)/i.exec(target)![1] || "/";
}
