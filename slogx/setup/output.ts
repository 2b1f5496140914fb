import { misuse } from "../../_internal/misuse.ts";
import {
  checkOptions,
  READ_LATER,
  type Rule,
  SWITCH,
  TEXT,
} from "../../_internal/options.ts";
import { readEnv } from "../../_internal/runtime.ts";
import { failureReporter } from "../base/failure_reports.ts";
import {
  type FormatName,
  parseStyle,
  STYLE_FORMS,
  type StyleName,
} from "../base/format_name.ts";
import type { Handler } from "../base/handler.ts";
import { type Level, toLevel } from "../base/level.ts";
import { checkHandler } from "../base/option_rules.ts";
import type { Sink } from "../base/sink.ts";
import { LAYOUT_FORMS, toLayout } from "../base/time_layout.ts";
import type { Format } from "../formats/format.ts";
import { FormatHandler } from "../formats/format_handler.ts";
import { JsonFormat } from "../formats/json.ts";
import { LineFormat } from "../formats/line.ts";
import { PrettyFormat, type PrettyOptions } from "../formats/pretty.ts";
import { STYLES } from "../formats/platform_styles.ts";
import { SLOG_STYLE, type Style, watchedKeys } from "../formats/style.ts";
import { TextFormat } from "../formats/text.ts";
import type { Route } from "../handlers/fan_out.ts";
import { scoped } from "../handlers/merging_handler.ts";
import { consoleSink } from "../sinks/console_sink.ts";
import type { SpanLogOptions } from "../spans/options.ts";
import { Keys } from "../values/keys.ts";
import type { Redaction } from "../redaction/redaction.ts";

/** Where records go, and how they look there. */
export interface FormatOptions {
  /**
   * Where the records go.
   *
   * @default {consoleSink()}
   */
  sink?: Sink | undefined;
  /**
   * How they look.
   *
   * @default {"json"}
   */
  format?: FormatName | undefined;
  /**
   * The platform whose keys and level values the JSON format uses. By default
   * they are those of Go's `log/slog`.
   */
  style?: StyleName | undefined;
  /** The time's Go layout, for the line and pretty formats. For JSON, see `isoTime`. */
  timeFormat?: string | undefined;
  /**
   * Whether the pino style writes its time as ISO 8601 text, as pino does with
   * `stdTimeFunctions.isoTime`, and not as a number. All other JSON has such text.
   *
   * @default {false}
   */
  isoTime?: boolean | undefined;
  /**
   * Whether the line and pretty formats show UTC rather than local time. The
   * other two always do.
   *
   * @default {false}
   */
  utc?: boolean | undefined;
  /**
   * Whether the pretty format uses colour. By default it does on a terminal,
   * unless `NO_COLOR` is set, and wherever `FORCE_COLOR` is set.
   */
  colors?: boolean | undefined;
}

/** One of a logger's outputs: a sink with a format, or a handler. */
export interface Output extends FormatOptions {
  /** A handler to take the records, in place of a sink and a format. */
  handler?: Handler | undefined;
  /** The lowest level that this output takes, of those the logger lets pass. */
  level?: Level | undefined;
  /** The level from which on this output takes nothing. */
  below?: Level | undefined;
}

const ACTION = "create logger";

const FORMATS: Record<
  FormatName,
  (keys: Keys, options: PrettyOptions, style: Style) => Format
> = {
  json: (keys, _, style) => new JsonFormat(keys, style),
  text: (keys) => new TextFormat(keys),
  pretty: (keys, options) => new PrettyFormat(keys, options),
  line: (keys, options) => new LineFormat(keys, options),
};

/** The rules for {@linkcode FormatOptions}. */
export const FORMAT_RULES: Record<keyof FormatOptions, Rule> = {
  sink: READ_LATER,
  format: TEXT,
  style: TEXT,
  timeFormat: TEXT,
  isoTime: SWITCH,
  utc: SWITCH,
  colors: SWITCH,
};

/** Checks an output, and builds its handler. */
export function toRoute(
  output: Output,
  defaults: FormatOptions & SpanLogOptions,
  redaction: Redaction | undefined,
): Route {
  checkOutput(output);
  const { level, below } = output;
  // A format redacts as it encodes, but `replace` needs the merged record.
  const inFormat = output.handler || redaction?.replace ? undefined : redaction;
  const handler = scoped(
    output.handler ?? formatHandler(output, defaults, inFormat),
    inFormat ? undefined : redaction && new Keys(redaction),
  );
  return {
    handler,
    needsCopies: handler === output.handler,
    report: failureReporter(),
    level: level === undefined ? -Infinity : toLevel(level, ACTION),
    below: below === undefined ? Infinity : toLevel(below, ACTION, "below"),
  };
}

function checkOutput(output: Output): void {
  if (Object(output) !== output || "write" in output || "handle" in output) {
    const allowed = "a list of objects such as { sink } or { handler }";
    throw misuse(ACTION, "outputs", allowed, output);
  }
  checkOptions("create output", output, {
    ...FORMAT_RULES,
    handler: READ_LATER,
    level: READ_LATER,
    below: READ_LATER,
  });
  const { handler, sink, format, style } = output;
  if (handler === undefined) return;
  checkHandler(ACTION, handler);
  if (sink !== undefined || format !== undefined || style !== undefined) {
    const allowed = "given without sink, format or style";
    throw misuse(ACTION, "handler", allowed, handler);
  }
}

function formatHandler(
  output: FormatOptions,
  defaults: FormatOptions & SpanLogOptions,
  redaction: Redaction | undefined,
): FormatHandler {
  const {
    sink = defaults.sink === undefined ? consoleSink() : defaults.sink,
    format = output.style ? "json" : defaults.format ?? "json",
    timeFormat = defaults.timeFormat,
    utc = defaults.utc,
    colors: wanted = defaults.colors,
  } = output;
  const name = format.trim().toLowerCase() as FormatName;
  if (!Object.hasOwn(FORMATS, name)) {
    const allowed = "json, text, pretty or line";
    throw misuse(ACTION, "format", allowed, format, RangeError);
  }
  if (typeof sink?.write !== "function") {
    const allowed = "an object with a write method, such as fileSink(path)";
    throw misuse(ACTION, "sink", allowed, sink);
  }
  // A stream writes later, when the bytes are already those of another record.
  if ("writable" in sink) {
    const allowed =
      "a sink such as consoleSink() or fileSink(path), not a stream";
    throw misuse(ACTION, "sink", allowed, sink);
  }
  const layout = timeFormat === undefined ? undefined : toLayout(timeFormat);
  if (timeFormat !== undefined && layout === undefined) {
    throw misuse(ACTION, "timeFormat", LAYOUT_FORMS, timeFormat, RangeError);
  }
  const style = toStyle(output, defaults, name);
  // The other two formats keep their own values apart from the fields.
  const hasKeys = name === "json" || name === "text";
  const keys = new Keys(redaction, hasKeys ? watchedKeys(style) : []);
  const colors = name === "pretty" && (wanted ?? wantsColors(sink));
  const isForViewer = !!(defaults.spans || defaults.debugOnFailure) &&
    !sink.isTerminal;
  const look = { timeFormat: layout, utc, colors, isForViewer };
  return new FormatHandler({
    sink,
    format: FORMATS[name](keys, look, style),
    keys,
    style: hasKeys ? style : undefined,
  });
}

/** The logger's own style is a default for its JSON outputs, and no others. */
function toStyle(
  output: FormatOptions,
  defaults: FormatOptions,
  format: FormatName,
): Style {
  const given = output.style ?? defaults.style;
  if (given === undefined) return SLOG_STYLE;
  const name = parseStyle(given);
  if (name === undefined) {
    throw misuse(ACTION, "style", STYLE_FORMS, given, RangeError);
  }
  const { isoTime = defaults.isoTime ?? false } = output;
  if (format === "json") return STYLES[name](isoTime);
  if (output.style === undefined && output.format) return SLOG_STYLE;
  throw misuse(ACTION, "format", '"json" when "style" is set', format);
}

function wantsColors(sink: Sink): boolean {
  if (readEnv("NO_COLOR")) return false;
  const forced = readEnv("FORCE_COLOR");
  return forced ? forced !== "0" : sink.isTerminal === true;
}
