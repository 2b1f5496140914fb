import { misuse } from "../../_internal/misuse.ts";
import { checkOptions, READ_LATER } from "../../_internal/options.ts";
import type { Handler } from "../base/handler.ts";
import { LEVELS } from "../base/level.ts";
import { FanOut } from "../handlers/fan_out.ts";
import { sampledWith, type SampleOptions } from "../handlers/sampling.ts";
import { Binding, createCore } from "../logger/core.ts";
import { type Logger, loggerOf } from "../logger/logger.ts";
import { LOGGER_RULES, type LoggerOptions } from "../logger/logger_options.ts";
import { spanExportOf } from "../logger/span_export.ts";
import { listen } from "../spans/listener.ts";
import { SPAN_LOG_RULES, type SpanLogOptions } from "../spans/options.ts";
import { Keys } from "../values/keys.ts";
import { REDACT_RULES, type RedactOptions } from "../redaction/options.ts";
import { toRedaction } from "../redaction/redaction.ts";
import {
  FORMAT_RULES,
  type FormatOptions,
  type Output,
  toRoute,
} from "./output.ts";

/** Options for {@linkcode createLogger}. */
export interface CreateLoggerOptions
  extends LoggerOptions, FormatOptions, RedactOptions, SpanLogOptions {
  /**
   * Several outputs in place of one `sink`. The format options here are their
   * defaults, and `level` defaults to the lowest of theirs.
   */
  outputs?: readonly Output[] | undefined;
  /**
   * Keeps a hot line from flooding the outputs. With `true`, each line of code
   * writes 100 records a second at most, and a record counts what was dropped.
   *
   * @default {false}
   */
  sample?: boolean | SampleOptions | undefined;
}

const ACTION = "create logger";

/**
 * Makes a logger. By default it writes JSON with the source line to standard
 * error, from INFO up.
 *
 * @example
 * ```ts
 * import { createLogger } from "@surekit/core/slogx";
 *
 * const log = createLogger({ format: "pretty", redact: ["password"] });
 * log.info("signed up", { user: "ann", password: "hunter2" });
 * ```
 *
 * @throws A `TypeError` or a `RangeError` that names a bad option.
 */
export function createLogger(options: CreateLoggerOptions = {}): Logger {
  return buildLogger(options, (handler) => handler);
}

/** As {@linkcode createLogger}; `wrap` puts a handler in front of the outputs. */
export function buildLogger(
  options: CreateLoggerOptions,
  wrap: (outputs: Handler) => Handler,
): Logger {
  checkOptions(ACTION, options, {
    ...LOGGER_RULES,
    ...FORMAT_RULES,
    ...REDACT_RULES,
    ...SPAN_LOG_RULES,
    outputs: READ_LATER,
    sample: READ_LATER,
  });
  const { outputs = [{}], sink, sample = false } = options;
  const redaction = toRedaction(ACTION, options);
  if (
    !Array.isArray(outputs) || outputs.length === 0 || (sink && options.outputs)
  ) {
    const allowed = "an array of one or more outputs, given in place of a sink";
    throw misuse(ACTION, "outputs", allowed, outputs);
  }
  if (typeof sample !== "boolean" && Object(sample) !== sample) {
    const allowed =
      "a boolean, or an object such as { count: 100, perMs: 1000 }";
    throw misuse(ACTION, "sample", allowed, sample);
  }
  const routes = outputs.map((output) => toRoute(output, options, redaction));
  const lowest = Math.min(
    ...routes.map(({ level }) => level === -Infinity ? LEVELS.info : level),
  );
  const fanOut = wrap(new FanOut(routes));
  const handler = sample === false
    ? fanOut
    : sampledWith(fanOut, sample === true ? {} : sample, redaction);
  const core = {
    ...createCore(handler, options, lowest),
    handler: undefined,
    keys: new Keys(redaction),
  };
  const exporters = outputs.flatMap((output) =>
    spanExportOf(output.handler)?.handler ?? []
  );
  return loggerOf(new Binding(listen(core, options, exporters)));
}
