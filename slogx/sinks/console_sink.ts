import { checkOptions, type Rule } from "../../_internal/options.ts";
import { builtin, isWorkerd } from "../../_internal/runtime.ts";
import { LEVELS } from "../base/level.ts";
import { SINK_RULES } from "../base/option_rules.ts";
import type { Sink } from "../base/sink.ts";
import type { SinkOptions } from "../base/sink_options.ts";
import { reporter } from "./error_reporter.ts";
import { RecordBuffer } from "./record_buffer.ts";
import { replacementOf, writeReplaced } from "./replaced_write.ts";
import type { Report, RetryingWriter } from "./retrying_writer.ts";
import { DESCRIPTORS, type StreamName, streamWriter } from "./std_streams.ts";

/** Options for {@linkcode consoleSink}. */
export interface ConsoleSinkOptions extends SinkOptions {
  /**
   * Where to write.
   *
   * @default {"stderr"}
   */
  stream?: "stderr" | "stdout" | undefined;
}

const STREAM: Rule = [
  "string",
  '"stderr" or "stdout"',
  (name: string) => Object.hasOwn(DESCRIPTORS, name),
];

const BUFFER_BYTES = 16 * 1024;
const FLUSH_INTERVAL_MS = 10;

/**
 * Creates a sink that writes to standard error, or to standard output. It needs
 * no Deno permission.
 *
 * Each record is written before the call returns, so a slow reader slows the
 * program down. For more speed, set `bufferBytes`. Records below the error level
 * then wait for `flushIntervalMs`, and are written out on exit, on an uncaught
 * error, and on SIGTERM, SIGINT and SIGHUP.
 *
 * If the stream's `write` has been replaced, as by pm2 or a test spy, records go
 * through it. In a browser and on Cloudflare Workers, they go to the `console`
 * method of their level.
 *
 * @example
 * ```ts
 * import { consoleSink, createLogger } from "@surekit/core/slogx";
 *
 * const log = createLogger({ sink: consoleSink({ stream: "stdout" }) });
 * log.info("listening", { port: 8000 });
 * ```
 *
 * @throws A `TypeError` or `RangeError` for a bad option.
 */
export function consoleSink(
  options: ConsoleSinkOptions = {},
): Sink & { flush(): void; close(): Promise<void> } {
  checkOptions("create console sink", options, {
    stream: STREAM,
    ...SINK_RULES,
  });
  const {
    stream = "stderr",
    bufferBytes = options.flushIntervalMs === undefined ? 0 : BUFFER_BYTES,
    flushIntervalMs = FLUSH_INTERVAL_MS,
  } = options;
  return streamSink(
    stream,
    options.onError,
    bufferBytes === 0
      ? undefined
      : (writer, report) =>
        new RecordBuffer({ writer, report, bufferBytes, flushIntervalMs }),
  );
}

/** The console sink. Called with no arguments, it adds no buffer to a bundle. */
export function streamSink(
  stream: StreamName = "stderr",
  onError?: SinkOptions["onError"],
  createBuffer?: (writer: RetryingWriter, report: Report) => RecordBuffer,
): ReturnType<typeof consoleSink> {
  const tty = builtin("tty");
  if (!tty) return browserSink();

  const writer = streamWriter(stream);
  const replacement = replacementOf(stream);
  const report = reporter(onError);
  const buffer = createBuffer?.(writer, report);
  return {
    isTerminal: tty.isatty(DESCRIPTORS[stream]),
    write(bytes, level) {
      const collector = replacement();
      if (collector) {
        buffer?.flush();
        if (writeReplaced(collector, bytes, report)) return;
      } else if (buffer) {
        buffer.write(bytes, level);
        return buffer.keepTime();
      }
      writer.send(bytes, 0, report);
    },
    flush: buffer?.flush ?? (() => void writer.retry()),
    close: () => buffer?.close() ?? Promise.resolve(writer.giveUp()),
  };
}

/** Gives each record to the `console` method of its level. */
function browserSink(): ReturnType<typeof consoleSink> {
  const decoder = new TextDecoder();
  return {
    isTerminal: false,
    write(bytes, level) {
      const method = (["error", "warn", "info"] as const)
        .find((name) => level >= LEVELS[name]) ?? "debug";
      const text = decoder.decode(bytes).replace(/\n$/, "");
      // A browser reads "%c" in a first argument. Workers store every argument.
      if (isWorkerd()) console[method](text);
      else console[method]("%s", text);
    },
    flush() {},
    close: () => Promise.resolve(),
  };
}
