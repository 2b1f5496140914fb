// One export request, and what the OTLP specification makes of its answer.
import { type Content, Detective, Oops } from "../../oops/mod.ts";
import { attempt, unwrapOr } from "../../rese/mod.ts";
import { registeredOtel } from "../base/otel_global.ts";
import { clip } from "../values/clip.ts";
import type { Settings } from "./settings.ts";

/** The bound that the specification recommends. */
const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;
const RETRYABLE_STATUSES = [429, 502, 503, 504];

/** The reason of a partial success. Its `details` is the number of refused records. */
export const PARTIAL = "partial-success";

/** Sends a body once, and gives what went wrong, if anything. */
export type Post = (
  body: BodyInit,
  timeoutMs: number,
  signal: AbortSignal,
) => Promise<Oops | undefined>;

/** A `Status` or an `Export…ServiceResponse`, if the collector is sound. */
type Answer = null | {
  message?: unknown;
  partialSuccess?: Record<string, unknown>;
};

/** Makes the function that posts to the collector. */
export function poster({ url, headers, fetch }: Settings): Post {
  const detective = new Detective({
    fetch,
    checks: { "*": examine },
    maxCheckBytes: MAX_RESPONSE_BYTES,
    // The detective says whether and when to retry, but the queue does the
    // waiting: its timers keep no process alive, and a flush cuts them short.
    retry: { attempts: 1 },
    sharedPause: false,
    defaultWaitMs: 0,
  });
  return async (body, timeoutMs, signal) => {
    const result = await untraced(() =>
      detective.fetch(url, {
        method: "POST",
        headers,
        body,
        // Following a 302 would drop the body, and take a key to another host.
        redirect: "manual",
        timeoutMs,
        signal,
      })
    );
    if (result.ok) return void result.value.body?.cancel().catch(() => {});
    const { kind, status } = result.error;
    // The status says that the batch was taken: to send it again would double it.
    return kind === "network" && status >= 200 && status < 300
      ? partial(0, `answered HTTP ${status} with a body that cannot be read`)
      : result.error;
  };
}

/** Compresses a body. */
export function gzip(text: string): Promise<ArrayBuffer> {
  const stream = new Blob([text]).stream();
  return new Response(stream.pipeThrough(new CompressionStream("gzip")))
    .arrayBuffer();
}

function examine(content: Content): Oops | undefined {
  const { status, contentType, text, truncated } = content;
  const fault = (reason: string | undefined, what: string, retryable = false) =>
    new Oops({
      kind: "http",
      reason,
      message: `HTTP ${status}${what}`,
      retryable,
    });
  // The body of a bad status is also cut when it is slow to come.
  if (truncated && text.length >= MAX_RESPONSE_BYTES / 4) {
    return fault("too-large", " with an answer of more than 4 MiB");
  }
  const answer = unwrapOr(attempt((): Answer => JSON.parse(text)), undefined);
  if (status >= 400) {
    const said = answer?.message ?? (/^text\/plain/i.test(contentType) && text);
    return fault(undefined, saying(said), RETRYABLE_STATUSES.includes(status));
  }
  if (status < 200 || status >= 300) {
    return fault("redirect", ": set the endpoint to where it redirects");
  }
  if (answer === undefined && /^text\/html/i.test(contentType)) {
    return fault("page", " with a web page: the endpoint is no collector");
  }
  const { rejectedLogRecords, rejectedSpans, errorMessage } =
    answer?.partialSuccess ?? {};
  const count = Number(rejectedLogRecords ?? rejectedSpans);
  const refused = Math.max(Math.trunc(count) || 0, 0);
  if (refused === 0 && !errorMessage) return undefined;
  const items = rejectedSpans ? "spans" : "records";
  const what = refused > 0 ? `refused ${refused} of the ${items}` : "warns";
  return partial(refused, what + saying(errorMessage));
}

/** Tells an OpenTelemetry SDK to make no span, as its own exporters do. */
function untraced<T>(send: () => T): T {
  const manager = registeredOtel()?.context;
  const key = Symbol.for("OpenTelemetry SDK Context Key SUPPRESS_TRACING");
  return manager
    ? manager.with(manager.active().setValue(key, true), send)
    : send();
}

function partial(refused: number, what: string): Oops {
  return new Oops({
    kind: "business",
    reason: PARTIAL,
    message: `the collector ${what}`,
    details: refused,
  });
}

/** The collector's own words, short and on one line. */
function saying(text: unknown): string {
  return typeof text === "string" && text.trim() !== ""
    ? `: ${JSON.stringify(clip(text.trim(), 500))}`
    : "";
}
