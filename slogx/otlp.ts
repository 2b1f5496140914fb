/**
 * Ships log records and spans to any OpenTelemetry collector, in batches, over
 * OTLP/HTTP with JSON. It is set up by options or by the standard `OTEL_*` variables.
 *
 * ```ts
 * import { createLogger } from "@surekit/core/slogx";
 * import { otlpHandler } from "@surekit/core/slogx/otlp";
 *
 * const log = createLogger({
 *   app: "shop",
 *   redact: ["password"],
 *   outputs: [{ handler: otlpHandler() }, { format: "pretty" }],
 * });
 * await log.close(); // sends what is left
 * ```
 *
 * @module
 */
import type { Handler } from "./base/handler.ts";
import { encodeRecord } from "./otlp/encode.ts";
import { encodeSpan } from "./otlp/encode_span.ts";
import type { OtlpOptions } from "./otlp/options.ts";
import { Queue } from "./otlp/queue.ts";
import { toSettings } from "./otlp/settings.ts";
import { exportingSpans } from "./spans/export.ts";
import { Keys } from "./values/keys.ts";
import { TAKES_EXACT_VALUES } from "./handlers/redact_record.ts";

export type { OtlpOptions };

/** A handler that ships records to a collector. */
export interface OtlpHandler extends Handler {
  /** How many records and spans have been dropped so far, for a metric or a health check. */
  readonly dropped: number;
  /** Sends what is held. It never rejects: faults go to `onError`. */
  flush(): Promise<void>;
  /** Flushes, then drops and reports what the collector did not take in time. */
  close(): Promise<void>;
}

/**
 * Makes a handler that ships records to an OpenTelemetry collector. A log call
 * never waits for the network. What is held is sent on `flush`, on `close` and
 * when the program ends by itself, but not on `exit()` or a signal.
 *
 * Its timers keep the process alive only during a flush, and a request in
 * progress for at most `timeoutMs`.
 *
 * @example
 * ```ts
 * import { Logger } from "@surekit/core/slogx";
 * import { otlpHandler } from "@surekit/core/slogx/otlp";
 *
 * await using collector = Deno.serve(
 *   { hostname: "127.0.0.1", port: 0 },
 *   () => Response.json({}),
 * );
 *
 * const log = new Logger(otlpHandler({
 *   endpoint: `http://127.0.0.1:${collector.addr.port}`,
 *   serviceName: "shop",
 * }));
 * log.info("order paid", { id: 7 });
 * await log.close();
 * ```
 *
 * @throws A `TypeError` or a `RangeError` that names a bad option or a bad
 * endpoint, or an `Error` that names the Deno flag that is missing.
 */
export function otlpHandler(options: OtlpOptions = {}): OtlpHandler {
  const [logs, traces] = toSettings(options);
  const keys = new Keys();
  const records = new Queue(logs);
  const queues = [records];
  const handler: OtlpHandler = {
    get dropped() {
      return queues.reduce((sum, { losses }) => sum + losses.total, 0);
    },
    enabled: () => !logs.disabled,
    handle(record) {
      if (!logs.disabled) records.add(() => encodeRecord(record, keys, logs));
    },
    flush: async () => void await Promise.all(queues.map((it) => it.flush())),
    close: async () => void await Promise.all(queues.map((it) => it.close())),
  };
  const exact = { [TAKES_EXACT_VALUES]: true };
  Object.assign(handler, exact);
  if (traces === undefined || traces.disabled) return handler;
  const spans = new Queue(traces);
  queues.push(spans);
  return exportingSpans(handler, {
    ...exact,
    handle(record) {
      // As in OpenTelemetry's SDKs, the caller's choice not to sample is kept.
      const isSampled = parseInt(record.span.flags, 16) & 1;
      if (isSampled) spans.add(() => encodeSpan(record, keys, traces));
    },
  });
}
