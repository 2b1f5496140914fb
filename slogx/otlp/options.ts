/** What OpenTelemetry calls a kind of data. Each has its own queue and settings. */
export type Signal = "logs" | "traces";

/** Options for `otlpHandler`. Each overrides its `OTEL_*` variable. */
export interface OtlpOptions {
  /**
   * The collector's URL. One without a path gets `/v1/logs`; one with a path is
   * used as it is. Spans go to `/v1/traces` in place of `/v1/logs`.
   *
   * @default {"http://localhost:4318"}
   */
  endpoint?: string | undefined;
  /**
   * Whether spans are exported too, from when a logger has this handler until
   * it is closed. They have a queue of their own, with the same limits.
   *
   * @default {false}
   */
  spans?: boolean | undefined;
  /** Headers for each request, such as a key. They add to the variable's. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** The `service.name`. With none here or in a variable, it is the logger's `app`. */
  serviceName?: string | undefined;
  /**
   * Attributes of this process, such as `"service.version"`. On Deno, the default
   * `host.name` needs `--allow-sys=hostname` or a readable `HOSTNAME` variable.
   */
  resource?: Readonly<Record<string, unknown>> | undefined;
  /**
   * Whether requests are gzipped.
   *
   * @default {true}
   */
  compress?: boolean | undefined;
  /**
   * The longest that a record waits for its batch to fill.
   *
   * @default {1000}
   */
  flushIntervalMs?: number | undefined;
  /**
   * The most records in one request.
   *
   * @default {512}
   */
  maxBatchRecords?: number | undefined;
  /**
   * The most bytes of records in one request, before gzip. A record that is
   * larger goes alone.
   *
   * @default {1000000}
   */
  maxBatchBytes?: number | undefined;
  /**
   * The most records that are held. Past it, new ones are dropped and counted.
   *
   * @default {16384}
   */
  maxQueueRecords?: number | undefined;
  /**
   * The most bytes of records that are held, likewise.
   *
   * @default {16777216}
   */
  maxQueueBytes?: number | undefined;
  /**
   * The time for one request.
   *
   * @default {10000}
   */
  timeoutMs?: number | undefined;
  /**
   * The time for one batch, with all its retries. Then it is dropped.
   *
   * @default {300000}
   */
  totalTimeoutMs?: number | undefined;
  /**
   * The wait before the first retry. It doubles, up to 30 seconds.
   *
   * @default {500}
   */
  retryWaitMs?: number | undefined;
  /**
   * How long `flush`, `close` and the end of the program wait for a collector
   * that takes nothing. Each batch that it takes starts this time anew.
   *
   * @default {5000}
   */
  flushTimeoutMs?: number | undefined;
  /**
   * Is called once for each kind of error; for one that is retried, from the
   * third attempt. It is called again with the number of dropped records when the
   * collector has caught up (at most once a minute), on `close` and at exit. It
   * may log, and runs outside the trace of the request that logged. By default
   * the message goes to standard error.
   */
  onError?: ((error: Error & { readonly dropped: number }) => void) | undefined;
  /**
   * Where the `OTEL_*` variables are read, in place of the process's own. When
   * `endpoint` is set, those that Deno may not read are treated as unset.
   */
  env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Sends each request, in place of the global `fetch`. */
  fetch?:
    | ((input: string | Request, init: RequestInit) => Promise<Response>)
    | undefined;
}
