import type { FormatName, StyleName } from "../base/format_name.ts";
import type { Level } from "../base/level.ts";
import type { SinkOptions } from "../base/sink_options.ts";
import type { SampleOptions } from "../handlers/sampling.ts";
import type { OpenTelemetryApi } from "../trace/otel.ts";
import type { RedactOptions } from "../redaction/options.ts";
import type { SpanLogOptions } from "../spans/options.ts";
import type { Output } from "./output.ts";

/** The settings of a service's logger. The defaults are those of production. */
export interface ServiceOptions extends RedactOptions, SpanLogOptions {
  /** The application's name, for the records and the file names. */
  app: string;
  /** The host's name, for the file names. By default, the operating system's. */
  host?: string | undefined;
  /**
   * The defaults for the other options. `"default"` is `"production"`;
   * `"development"` has debug, the console, 10 MB, 7 days and no gzip.
   *
   * @default {"production"}
   */
  preset?: "default" | "production" | "development" | undefined;
  /**
   * Whether records go to files. Without them, `console` defaults to true.
   *
   * @default {true}
   */
  file?: boolean | undefined;
  /**
   * The folder of the files. It is made if it is missing.
   *
   * @default {"log"}
   */
  dir?: string | undefined;
  /**
   * The lowest level to log.
   *
   * @default {"info"}
   */
  level?: Level | undefined;
  /** Levels for named loggers, as in `createLogger`. */
  levels?: Readonly<Record<string, Level | undefined>> | undefined;
  /**
   * The level from which on records go to the error file instead.
   *
   * @default {"error"}
   */
  errorLevel?: Level | undefined;
  /**
   * The size at which a file rotates, or `Infinity`.
   *
   * @default {104857600}
   */
  maxBytes?: number | undefined;
  /**
   * Whether the files also rotate each day.
   *
   * @default {false}
   */
  daily?: boolean | undefined;
  /**
   * How many backups of each file to keep, or `Infinity`.
   *
   * @default {10}
   */
  maxBackups?: number | undefined;
  /**
   * How long to keep a backup, or `Infinity`.
   *
   * @default {30}
   */
  maxAgeDays?: number | undefined;
  /**
   * Whether backups are gzipped.
   *
   * @default {true}
   */
  compress?: boolean | undefined;
  /**
   * Whether records also go to standard error: pretty on a terminal, and else
   * in the files' format.
   *
   * @default {false}
   */
  console?: boolean | undefined;
  /**
   * Whether records below ERROR may wait in a buffer. They wait only under
   * load, unless `bufferBytes` or `flushIntervalMs` is set.
   *
   * @default {true}
   */
  buffer?: boolean | undefined;
  /**
   * The size of that buffer.
   *
   * @default {262144}
   */
  bufferBytes?: number | undefined;
  /**
   * The longest that a record waits in it.
   *
   * @default {5000}
   */
  flushIntervalMs?: number | undefined;
  /**
   * Whether records carry their function, file and line.
   *
   * @default {true}
   */
  source?: boolean | undefined;
  /**
   * Whether records carry their trace and span ids.
   *
   * @default {true}
   */
  trace?: boolean | undefined;
  /**
   * The files' format.
   *
   * @default {"line"}
   */
  format?: FormatName | undefined;
  /** The JSON keys of a platform. With a style, `format` defaults to `"json"`. */
  style?: StyleName | undefined;
  /**
   * The time's Go layout, for the line and pretty formats.
   *
   * @default {"[2006-01-02 15:04:05.000]"}
   */
  timeFormat?: string | undefined;
  /**
   * Whether those two formats show UTC rather than local time.
   *
   * @default {false}
   */
  utc?: boolean | undefined;
  /**
   * Whether the pino style writes its time as ISO 8601 text, not as a number.
   *
   * @default {false}
   */
  isoTime?: boolean | undefined;
  /**
   * Keeps a hot line from flooding the files, as in `createLogger`.
   *
   * @default {false}
   */
  sample?: boolean | SampleOptions | undefined;
  /** More outputs beside the files, such as an OTLP handler. */
  outputs?: readonly Output[] | undefined;
  /** The `@opentelemetry/api` module: records carry its active span's ids. */
  otel?: OpenTelemetryApi | undefined;
  /** Is called on an outage, such as a full disk, in place of a console message. */
  onError?: SinkOptions["onError"];
}
