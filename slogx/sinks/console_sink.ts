import { checkOptions, type Rule } from "../../_internal/options.ts";
import { builtin, isMainThread, readEnv } from "../../_internal/runtime.ts";
import { isDenoTest } from "../../_internal/runtime_internals.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import { SINK_RULES } from "../base/option_rules.ts";
import type { Sink } from "../base/sink.ts";
import type { SinkOptions } from "../base/sink_options.ts";
import { browserSink } from "./browser_sink.ts";
import { reporter } from "./error_reporter.ts";
import { RecordBuffer } from "./record_buffer.ts";
import { replacement, writeReplaced } from "./replaced_write.ts";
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
// Half of the 20 ms that a record may wait, since timers fire late.
const FLUSH_INTERVAL_MS = 10;

/** One for all the sinks that set no option, as a program may have many loggers. */
const defaultBuffers: { [Name in StreamName]?: RecordBuffer } = {};
/**
 * The one buffer that may hold records gathered under load. It is drained before
 * any other takes a record, so the order holds across sinks, both streams, and
 * copies of the package.
 */
const shared = /* @__PURE__ */ sharedState<
  { gathering: { drain(): void } | undefined }
>("slogx.console", () => ({ gathering: undefined }));

/**
 * Creates a sink that writes to standard error, or to standard output. It needs
 * no Deno permission. If the reader of a pipe stalls or leaves, the program goes
 * on: see `onError`.
 *
 * Each record is written at once, except under load when the stream is not a
 * terminal. Then records below the error level wait up to 20 ms, and are written
 * out on exit, on an uncaught error, and on SIGTERM and SIGINT. `bufferBytes: 0`
 * turns this off.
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
  const { stream = "stderr", bufferBytes, flushIntervalMs, onError } = options;
  const tty = builtin("tty");
  if (!tty) return browserSink();

  const isTerminal = tty.isatty(DESCRIPTORS[stream]);
  const writer = streamWriter(stream);
  const report = reporter(onError);
  const onlyUnderLoad = bufferBytes === undefined &&
    flushIntervalMs === undefined;
  const createBuffer = () =>
    new RecordBuffer({
      writer,
      report,
      bufferBytes: onlyUnderLoad && isTerminal
        ? 0
        : bufferBytes ?? BUFFER_BYTES,
      flushIntervalMs: flushIntervalMs ?? FLUSH_INTERVAL_MS,
      onlyUnderLoad,
      mayHold: onlyUnderLoad ? canGather : undefined,
    });
  const buffer = onlyUnderLoad && onError === undefined
    ? defaultBuffers[stream] ??= createBuffer()
    : createBuffer();
  let isClosed = false;

  return {
    isTerminal,
    write(bytes, level) {
      if (shared.gathering !== buffer) {
        shared.gathering?.drain();
        shared.gathering = onlyUnderLoad ? buffer : undefined;
      }
      const collector = replacement(stream);
      if (collector || isClosed) {
        buffer.drain();
        if (collector && writeReplaced(collector, bytes, report)) return;
        return writer.send(bytes, Date.now(), report);
      }
      buffer.write(bytes, level);
      buffer.keepTime();
    },
    flush: buffer.flush,
    close() {
      isClosed = true;
      return buffer.release();
    },
  };
}

let isSafeToGather: boolean | undefined;

/**
 * False where a record that waits could be lost or misplaced. It is asked only
 * under load, since finding the thread takes 5 ms on Bun.
 */
function canGather(): boolean {
  return isSafeToGather ??= isMainThread() &&
    // Its report would show the record under the next test.
    !isDenoTest() &&
    // Lambda freezes the process as soon as the handler has answered.
    readEnv("AWS_LAMBDA_FUNCTION_NAME") === undefined;
}
