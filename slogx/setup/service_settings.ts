// The presets, and the way from a service's options to a value for each.
import { misuse } from "../../_internal/misuse.ts";
import {
  checkOptions,
  READ_LATER,
  type Rule,
  SWITCH,
} from "../../_internal/options.ts";
import { toLevel } from "../base/level.ts";
import { SINK_RULES } from "../base/option_rules.ts";
import { Levels } from "../logger/levels.ts";
import { LOGGER_RULES } from "../logger/logger_options.ts";
import { REDACT_RULES, type RedactOptions } from "../redaction/options.ts";
import {
  holdLimits,
  SPAN_LOG_RULES,
  type SpanLogOptions,
} from "../spans/options.ts";
import type { ServiceOptions } from "./service_options.ts";

type Given = {
  [Name in keyof ServiceOptions]-?: NonNullable<ServiceOptions[Name]>;
};
type Unset =
  | "host"
  | "levels"
  | "style"
  | keyof RedactOptions
  | keyof SpanLogOptions
  | "preset"
  | "timeFormat"
  | "isoTime"
  | "otel"
  | "onError";
type Preset = Omit<Given, Unset | "app">;

/** Options, with the preset's value for each that was left out. */
export type Settings = Preset & Pick<ServiceOptions, Unset | "app">;

const PRODUCTION: Preset = {
  file: true,
  dir: "log",
  level: "info",
  errorLevel: "error",
  maxBytes: 104_857_600,
  daily: false,
  maxBackups: 10,
  maxAgeDays: 30,
  compress: true,
  console: false,
  buffer: true,
  bufferBytes: 262_144,
  flushIntervalMs: 5000,
  source: true,
  trace: true,
  format: "line",
  utc: false,
  sample: false,
  outputs: [],
};

/** What each preset changes. */
const PRESETS: Record<Given["preset"], Partial<Preset>> = {
  default: {},
  production: {},
  development: {
    level: "debug",
    console: true,
    maxBytes: 10_485_760,
    maxAgeDays: 7,
    compress: false,
  },
};

const ACTION = "create logger";

/** Checks names and types; the sinks and `createLogger` check the ranges. */
export function toSettings(options: ServiceOptions): Settings {
  const name: Rule = ["string", "a string that is not blank", isFilled];
  const number: Rule = ["number", "a number"];
  const list: Rule = ["object", "an array", Array.isArray];
  const rules: Record<keyof ServiceOptions, Rule> = {
    app: name,
    host: name,
    preset: [
      "string",
      '"default", "production" or "development"',
      (preset: string) => Object.hasOwn(PRESETS, preset),
    ],
    dir: name,
    file: SWITCH,
    level: READ_LATER,
    levels: LOGGER_RULES.levels,
    errorLevel: READ_LATER,
    maxBytes: number,
    daily: SWITCH,
    maxBackups: number,
    maxAgeDays: number,
    compress: SWITCH,
    console: SWITCH,
    buffer: SWITCH,
    source: SWITCH,
    trace: SWITCH,
    format: name,
    timeFormat: name,
    isoTime: SWITCH,
    utc: SWITCH,
    style: name,
    sample: READ_LATER,
    outputs: list,
    otel: ["object", "the @opentelemetry/api module"],
    ...REDACT_RULES,
    ...SPAN_LOG_RULES,
    ...SINK_RULES,
  };
  if (options?.app === undefined) {
    throw misuse(ACTION, "app", name[1], undefined);
  }
  const settings: Settings = {
    ...PRODUCTION,
    ...PRESETS[options.preset ?? "default"],
    ...options.file === false && { console: true },
    ...options.style !== undefined && { format: "json" },
    ...Object.fromEntries(
      Object.entries(options).filter(([, value]) => value !== undefined),
    ),
    app: options.app,
  };
  checkOptions(ACTION, settings, rules);
  // These are refused before any file is made.
  holdLimits(settings);
  new Levels(settings, 0);
  toLevel(settings.errorLevel, ACTION, "errorLevel");
  if (!settings.file && !settings.console && settings.outputs.length === 0) {
    const allowed = 'true when "file" is false and there are no "outputs"';
    throw misuse(ACTION, "console", allowed, false);
  }
  return settings;
}

function isFilled(text: string): boolean {
  return text.trim() !== "";
}
