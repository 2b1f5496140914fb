import { builtin } from "../../_internal/runtime.ts";
import { err, ok, type Result } from "../../rese/mod.ts";
import type { Handler } from "../base/handler.ts";
import type { Sink } from "../base/sink.ts";
import type { Logger } from "../logger/logger.ts";
import { consoleSink } from "../sinks/console_sink.ts";
import { fileSink } from "../sinks/file_sink.ts";
import { buildLogger } from "./create_logger.ts";
import { fileStem } from "./file_stem.ts";
import type { Output } from "./output.ts";
import type { ServiceOptions } from "./service_options.ts";
import { type Settings, toSettings } from "./service_settings.ts";

/**
 * Makes a service's logger. It writes the line format to `<app>-<host>.log`,
 * and records from the error level up to `<app>-<host>.error.log` instead.
 * Both files rotate. With `file: false`, it writes to standard error instead.
 *
 * @example
 * ```ts
 * import { unwrap } from "@surekit/core/rese";
 * import { loggerFromOptions } from "@surekit/core/slogx";
 *
 * const dir = Deno.makeTempDirSync();
 * const log = unwrap(
 *   loggerFromOptions({ app: "shop", preset: "development", dir }),
 * );
 * log.debug("cart loaded", { items: 3 });
 * await log.close();
 * Deno.removeSync(dir, { recursive: true });
 * ```
 *
 * @returns The logger, or an error if a file cannot be opened or a Deno
 * permission is missing.
 * @throws A `TypeError` or a `RangeError` that names a bad option.
 */
export function loggerFromOptions(options: ServiceOptions): Result<Logger> {
  const settings = toSettings(options);
  const alwaysBuffers = (options.bufferBytes ?? options.flushIntervalMs) !==
    undefined;
  const opened: Sink[] = [];
  try {
    for (const path of filePaths(settings)) {
      opened.push(rotatingFile(path, settings, alwaysBuffers));
    }
    return ok(assemble(opened, settings));
  } catch (thrown) {
    for (const sink of opened) sink.close?.();
    const isMisuse = thrown instanceof TypeError ||
      thrown instanceof RangeError;
    if (isMisuse) throw thrown;
    return err(thrown as Error);
  }
}

function filePaths({ file, app, host, dir }: Settings): string[] {
  if (!file) return [];
  const stem = `${dir}/${fileStem(app, host ?? hostName())}`;
  return [`${stem}.log`, `${stem}.error.log`];
}

function hostName(): string {
  try {
    // In a browser, the file sink has the better words for what is missing.
    return builtin("os")?.hostname() ?? "localhost";
  } catch (cause) {
    throw new Error(
      "Cannot create logger as the host's name cannot be read: " +
        'set HOSTNAME or "host", or run Deno with --allow-sys=hostname',
      { cause },
    );
  }
}

function rotatingFile(
  path: string,
  settings: Settings,
  alwaysBuffers: boolean,
): Sink {
  const { maxBytes, daily, maxBackups, maxAgeDays, compress } = settings;
  const { buffer, bufferBytes, flushIntervalMs, onError } = settings;
  return fileSink(path, {
    maxBytes,
    daily,
    maxBackups,
    maxAgeDays,
    compress,
    ...alwaysBuffers && { bufferBytes, flushIntervalMs },
    ...!buffer && { bufferBytes: 0 },
    onError,
  });
}

function assemble([main, errors]: Sink[], settings: Settings): Logger {
  const { app, level, levels, errorLevel, source, sample, otel } = settings;
  const { redact, redactText, replace, spans, debugOnFailure } = settings;
  const { format, style, timeFormat, isoTime, utc } = settings;
  const outputs: Output[] = [
    ...settings.file
      ? [{ sink: main, below: errorLevel }, { sink: errors, level: errorLevel }]
      : [],
    ...settings.outputs,
  ];
  if (settings.console) {
    const sink = consoleSink({ onError: settings.onError });
    outputs.push(sink.isTerminal ? { sink, format: "pretty" } : { sink });
  }
  return buildLogger({
    ...{ app, level, levels, source, sample, otel, spans, debugOnFailure },
    ...{ redact, redactText, replace },
    ...{ outputs, format, style, timeFormat, isoTime, utc },
  }, (handler) => settings.trace ? handler : untraced(handler));
}

/** Takes the trace off each record. `inner` has all the methods of a handler. */
function untraced(inner: Handler): Handler {
  return {
    handle: (record) => inner.handle({ ...record, trace: undefined }),
    enabled: (level) => inner.enabled!(level),
    withFields: (fields) => untraced(inner.withFields!(fields)),
    withGroup: (name) => untraced(inner.withGroup!(name)),
    flush: () => inner.flush!(),
    close: () => inner.close!(),
  };
}
