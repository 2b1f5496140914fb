import { misuse } from "../../_internal/misuse.ts";
import { checkOptions, type Rule, SWITCH } from "../../_internal/options.ts";
import { builtin } from "../../_internal/runtime.ts";
import { FOLDER } from "../base/env_values.ts";
import { SINK_RULES } from "../base/option_rules.ts";
import type { Sink } from "../base/sink.ts";
import type { SinkOptions } from "../base/sink_options.ts";
import { explain } from "../base/system_errors.ts";
import { reporter } from "./error_reporter.ts";
import { endOfDay, LogFile } from "./log_file.ts";
import { RecordBuffer } from "./record_buffer.ts";
import { RetryingWriter } from "./retrying_writer.ts";

/** Options for {@linkcode fileSink}. */
export interface FileSinkOptions extends SinkOptions {
  /**
   * Rotates before the file would grow past this size.
   *
   * @default {Infinity}
   */
  maxBytes?: number | undefined;
  /**
   * Rotates before the first record of a new day, in the local time zone.
   *
   * @default {false}
   */
  daily?: boolean | undefined;
  /**
   * Keeps only this many of the newest backups.
   *
   * @default {Infinity}
   */
  maxBackups?: number | undefined;
  /**
   * Deletes backups older than this.
   *
   * @default {Infinity}
   */
  maxAgeDays?: number | undefined;
  /**
   * Gzips backups, in the background.
   *
   * @default {false}
   */
  compress?: boolean | undefined;
}

// Measured for each 130-byte record on Deno: 150 ns with 16 KiB, 65 ns with
// 64 KiB and 40 ns with this size. Node gains nothing past 64 KiB.
const BUFFER_BYTES = 256 * 1024;
const FLUSH_INTERVAL_MS = 1000;

const LIMIT: Rule = [
  "number",
  "a positive integer, or Infinity for no limit",
  (n: number) => n > 0 && Math.floor(n) === n,
];
const RULES: Record<Exclude<keyof FileSinkOptions, keyof SinkOptions>, Rule> = {
  maxBytes: LIMIT,
  daily: SWITCH,
  maxBackups: LIMIT,
  maxAgeDays: [
    "number",
    "a positive number, or Infinity for no limit",
    (n: number) => n > 0,
  ],
  compress: SWITCH,
};

/**
 * Creates a sink that appends to a file, making it (for its owner only) and its
 * folders if they are missing.
 *
 * It buffers only while records come fast, or always if `bufferBytes` or
 * `flushIntervalMs` is given. The buffer is written out on exit, on an uncaught
 * error, and on SIGTERM, SIGINT and SIGHUP. Writing never throws: see `onError`.
 *
 * @example
 * ```ts
 * import { createLogger, fileSink } from "@surekit/core/slogx";
 *
 * const folder = Deno.makeTempDirSync();
 * const log = createLogger({
 *   sink: fileSink(`${folder}/app.log`, {
 *     maxBytes: 100_000_000,
 *     maxBackups: 10,
 *     compress: true,
 *   }),
 * });
 * log.info("order paid", { id: 7 });
 * await log.close();
 * Deno.removeSync(folder, { recursive: true });
 * ```
 *
 * @throws A `TypeError` or `RangeError` for a bad argument. An `Error` if the
 * file cannot be opened, a Deno permission is missing, or this is a browser.
 */
export function fileSink(
  path: string | URL,
  options: FileSinkOptions = {},
): Sink & { flush(): void; close(): Promise<void> } {
  checkOptions("create file sink", options, { ...RULES, ...SINK_RULES });
  const absolute = resolvePath(path);
  const {
    maxBytes = Infinity,
    daily = false,
    maxBackups = Infinity,
    maxAgeDays = Infinity,
    compress = false,
    bufferBytes,
    flushIntervalMs,
  } = options;
  const hasBackups = daily || compress ||
    Math.min(maxBytes, maxBackups, maxAgeDays) < Infinity;
  const policy = { maxBytes, daily, maxBackups, maxAgeDays, compress };
  const report = reporter(options.onError);

  let file: LogFile;
  try {
    file = new LogFile(absolute, hasBackups ? policy : undefined, report);
  } catch (cause) {
    const reason = explain(cause, builtin("path")!.dirname(absolute));
    throw new Error(`Cannot open log file ${absolute}: ${reason}`, { cause });
  }

  const buffer = new RecordBuffer({
    writer: new RetryingWriter(file),
    report,
    bufferBytes: bufferBytes ?? BUFFER_BYTES,
    flushIntervalMs: flushIntervalMs ?? FLUSH_INTERVAL_MS,
    onlyUnderLoad: bufferBytes === undefined && flushIntervalMs === undefined,
    deadline: daily ? endOfDay : undefined,
  });
  return {
    write: buffer.write,
    flush: buffer.flush,
    async close() {
      await Promise.all([buffer.close(), file.close()]);
    },
  };
}

/** An absolute path, so that a later change of directory moves no log. */
function resolvePath(path: string | URL): string {
  const paths = builtin("path");
  if (!paths || !builtin("fs")) {
    throw new Error(
      "Cannot create file sink as this runtime has no file system: " +
        "use consoleSink() here, or run on Deno, Bun or Node 20.16 or later",
    );
  }
  if (String(path).startsWith("file://")) {
    return builtin("url")!.fileURLToPath(path);
  }
  if (typeof path !== "string" || !/[^/]$/.test(path)) {
    throw misuse(
      "create file sink",
      "path",
      "the path or file: URL of a file",
      path,
    );
  }
  if (FOLDER.read(path) === undefined) {
    throw misuse("create file sink", "path", FOLDER.allowed, path);
  }
  return paths.resolve(path);
}
