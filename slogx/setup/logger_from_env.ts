import { isObject } from "../../_internal/guards.ts";
import { misuse } from "../../_internal/misuse.ts";
import {
  currentDeno,
  currentProcess,
  isGranted,
} from "../../_internal/runtime.ts";
import { andThen, attempt, type Result } from "../../rese/mod.ts";
import * as values from "../base/env_values.ts";
import { parseLevelList } from "../base/level_list.ts";
import type { Logger } from "../logger/logger.ts";
import { loggerFromOptions } from "./logger_from_options.ts";
import type { ServiceOptions } from "./service_options.ts";

/** Variables by name: an object such as `process.env`, a Map, or `Deno.env`. */
export type Environment =
  | Readonly<Record<string, string | undefined>>
  | { get(name: string): string | undefined };

type Variables = {
  [Option in keyof ServiceOptions]?: [
    name: string,
    kind: values.Kind<ServiceOptions[Option]>,
  ];
};

const VARIABLES: Variables = {
  app: ["APPNAME", values.TEXT],
  host: ["HOSTNAME", values.TEXT],
  preset: ["ENV", values.PRESET],
  dir: ["LOG_DIR", values.FOLDER],
  level: ["LOG_LEVEL", values.LEVEL_LIST],
  errorLevel: ["ERROR_LEVEL", values.LEVEL_TEXT],
  maxBytes: ["LOG_MAX_SIZE", values.FILE_SIZE],
  maxBackups: ["LOG_MAX_BACKUPS", values.BACKUPS],
  maxAgeDays: ["LOG_MAX_AGE", values.AGE],
  compress: ["LOG_COMPRESS", values.SWITCH],
  file: ["LOG_ENABLE_FILE", values.SWITCH],
  console: ["LOG_ENABLE_CONSOLE", values.SWITCH],
  buffer: ["LOG_ENABLE_BUFFER", values.SWITCH],
  bufferBytes: ["LOG_BUFFER_SIZE", values.BUFFER_SIZE],
  source: ["LOG_ENABLE_CALLER", values.SWITCH],
  trace: ["LOG_ENABLE_TRACE", values.SWITCH],
  flushIntervalMs: ["LOG_FLUSH_INTERVAL", values.INTERVAL],
  timeFormat: ["LOG_TIME_FORMAT", values.LAYOUT],
  format: ["LOG_FORMAT", values.FORMAT],
  style: ["LOG_STYLE", values.STYLE],
  isoTime: ["LOG_ISO_TIME", values.SWITCH],
  spans: ["LOG_SPANS", values.SWITCH],
  debugOnFailure: ["LOG_DEBUG_ON_FAILURE", values.SWITCH_OR_SLOW],
};

// A program that names each variable in --allow-env may not name these, which
// are newer than the rest. Without permission, they count as not set.
const OPTIONAL = [
  "LOG_ENABLE_FILE",
  "LOG_STYLE",
  "LOG_ISO_TIME",
  "LOG_SPANS",
  "LOG_DEBUG_ON_FAILURE",
];

const ACTION = "create logger";

/**
 * Makes a service's logger, as {@linkcode loggerFromOptions} does, from
 * `APPNAME`, `HOSTNAME`, `ENV`, `ERROR_LEVEL` and the `LOG_…` variables.
 *
 * @example
 * ```ts
 * import { unwrap } from "@surekit/core/rese";
 * import { loggerFromEnv } from "@surekit/core/slogx";
 *
 * const folder = Deno.makeTempDirSync();
 * const env = { APPNAME: "shop", LOG_DIR: folder, LOG_LEVEL: "warn" };
 * const log = unwrap(loggerFromEnv(env, { redact: ["password"] }));
 * log.warn("stock low", { left: 2 });
 * await log.close();
 * Deno.removeSync(folder, { recursive: true });
 * ```
 *
 * @param env The variables; by default, those of the process.
 * @param defaults Options for whatever no variable sets.
 * @returns The logger, or an error that names each bad variable, the file that
 * cannot be opened, or the Deno flag that is missing.
 * @throws A `TypeError` or a `RangeError` that names a bad argument or option.
 */
export function loggerFromEnv(
  env: Environment = currentProcess()?.env ?? {},
  defaults: Partial<ServiceOptions> = {},
): Result<Logger> {
  for (const [name, value] of Object.entries({ env, defaults })) {
    if (typeof value === "object" && value !== null) continue;
    throw misuse(ACTION, name, "an object", value);
  }
  return andThen(attempt(() => readOptions(env, defaults)), loggerFromOptions);
}

function readOptions(
  env: Environment,
  defaults: Partial<ServiceOptions>,
): ServiceOptions {
  const options: Record<string, unknown> = { ...defaults };
  const faults: string[] = [];
  for (const [option, [name, kind]] of Object.entries(VARIABLES)) {
    const text = values.clean(lookUp(env, name));
    if (text === "") continue;
    options[option] = kind.read(text);
    if (options[option] !== undefined) continue;
    faults.push(misuse(ACTION, name, kind.allowed, text).message);
  }
  const list = typeof options.level === "string" &&
    parseLevelList(options.level);
  if (list) {
    options.level = list.level ?? defaults.level;
    options.levels = { ...defaults.levels, ...list.levels };
  }
  // The variable has no form for `maxRecords`, and `true` sets no `slowMs`.
  if (options.debugOnFailure && isObject(defaults.debugOnFailure)) {
    const given = options.debugOnFailure;
    options.debugOnFailure = { ...defaults.debugOnFailure, ...given };
  }
  if (options.app === undefined) {
    const remedy = "set it to the application's name";
    faults.unshift(`Cannot ${ACTION} as "APPNAME" is not set: ${remedy}`);
  }
  const conflict = faults.length === 0 && findConflict(options);
  if (conflict) faults.push(`Cannot ${ACTION} as ${conflict}`);
  if (faults.length > 0) throw new Error(faults.join("\n"));
  return options as unknown as ServiceOptions;
}

/** Variables that contradict each other are an error, not a misuse in code. */
function findConflict(options: Partial<ServiceOptions>): string | undefined {
  const { file, console, outputs, style, format = "json" } = options;
  if (file === false && console === false && !outputs?.length) {
    return '"LOG_ENABLE_FILE" and "LOG_ENABLE_CONSOLE" are both off: turn one on';
  }
  if (style !== undefined && format !== "json") {
    return `"LOG_STYLE" needs the json format: "LOG_FORMAT" is "${format}"`;
  }
}

function lookUp(env: Environment, name: string): string {
  const isOwn = env === currentProcess()?.env || env === currentDeno()?.env;
  if (
    isOwn && OPTIONAL.includes(name) &&
    !isGranted({ name: "env", variable: name })
  ) return "";
  try {
    // To Deno, `process.env.get` is a variable that needs a permission too.
    const value = env !== currentProcess()?.env && typeof env.get === "function"
      ? env.get(name)
      : (env as Record<string, unknown>)[name];
    return String(value ?? "");
  } catch (cause) {
    // To pass over a variable that may be set would ignore it in silence.
    if (!String(cause).includes("--allow-env")) throw cause;
    throw new Error(
      `Cannot ${ACTION} as Deno lacks permission to read "${name}": ` +
        "run with --allow-env=APPNAME,HOSTNAME,ENV,ERROR_LEVEL,LOG_*",
      { cause },
    );
  }
}
