import { misuse } from "../../_internal/misuse.ts";
import { LEVELS } from "../base/level.ts";
import { FormatHandler } from "../formats/format_handler.ts";
import { JsonFormat } from "../formats/json.ts";
import { SLOG_STYLE, watchedKeys } from "../formats/style.ts";
import { Binding, type Core, createCore } from "../logger/core.ts";
import { currentLog } from "../logger/current_log.ts";
import {
  bindingOf,
  isLogger,
  type Logger,
  loggerOf,
  type SugaredLogger,
} from "../logger/logger.ts";
import { streamSink } from "../sinks/console_sink.ts";
import { Keys } from "../values/keys.ts";

function currentCore(): Core {
  return currentLog.core ??= defaultCore();
}

/**
 * What `createLogger({ level: "debug" })` gives. To call that would put every
 * format, style and option in the bundle of a program that only uses `LOG`.
 */
function defaultCore(): Core {
  const style = SLOG_STYLE;
  const keys = new Keys(undefined, watchedKeys(style));
  const format = new JsonFormat(keys, style);
  const handler = new FormatHandler({
    sink: streamSink(),
    format,
    keys,
    style,
  });
  return { ...createCore(handler, {}, LEVELS.debug), handler: undefined };
}

/**
 * The program's logger: JSON on standard error from DEBUG up, until
 * {@linkcode setLog} replaces it. All copies of the package in a process share it.
 *
 * @example
 * ```ts
 * import { LOG } from "@surekit/core/slogx";
 *
 * const log = LOG.with({ module: "billing" }); // follows a later setLog too
 * log.info("ready");
 * ```
 */
export const LOG: Logger = /* @__PURE__ */ loggerOf(
  /* @__PURE__ */ new Binding(currentCore),
);

/** The sugared twin of {@linkcode LOG}. */
export const SUG: SugaredLogger = /* @__PURE__ */ LOG.sugar();

/**
 * Sends {@linkcode LOG}, {@linkcode SUG} and all their children, whenever they
 * were made, to another logger.
 *
 * @example
 * ```ts
 * import { createLogger, LOG, setLog } from "@surekit/core/slogx";
 *
 * const before = setLog(createLogger({ format: "pretty" }));
 * LOG.info("easier on the eye");
 * setLog(before);
 * ```
 *
 * @returns The logger that was in use, so that it can be put back.
 */
export function setLog(logger: Logger): Logger {
  if (!isLogger(logger)) {
    throw misuse("set LOG", "logger", "a Logger", logger);
  }
  const before = loggerOf(new Binding(currentCore()));
  currentLog.core = bindingOf(logger).core;
  return before;
}
