import { misuse } from "../../_internal/misuse.ts";
import { builtin } from "../../_internal/runtime.ts";
import { attempt, type Result } from "../../rese/mod.ts";
import { type Kind, LAYOUT, LEVEL } from "../base/env_values.ts";
import { LEVELS } from "../base/level.ts";
import { toW3cId } from "../trace/w3c.ts";
import { parsePeriod } from "./period.ts";
import type { ReadRecord } from "./record.ts";
import { readSpanEnd } from "./span_end.ts";
import { type Condition, parseWhere } from "./where.ts";

export const HELP = `Prints logs for a person to read.

Usage: surekit logs [OPTIONS] [FILES]
   or: deno run --allow-read jsr:@surekit/core/slogx/cli [OPTIONS] [FILES]

FILES are log files, gzipped or not, or folders of them. They are merged by
time. With none, or for "-", standard input is read.

It reads the json, text and line formats of slogx, its pretty format with spans,
the JSON of pino, bunyan, winston and LogTape, and any of these inside the logs
of Docker or Kubernetes.
Any other line is printed as it is.

Options:
  -l, --level LEVEL         Only records from this level up
  -t, --trace ID            Only this trace; the start of its id is enough
  -w, --where CONDITION     Only records with such a field, as in 'user.id=7' or
                            'status>=500'; = != < <= > >= and ~ (contains)
      --failed              Only errors, and spans that failed
      --since TIME          Only from then on: 15m, 14:30 or 2026-01-02
      --until TIME          Only up to then
      --slowest COUNT       Only those with the greatest durationMs
      --tree                Draw each trace as a waterfall of spans; the five
                            filters above then pick whole traces
      --width COLUMNS       Clip trees to this width, not the terminal's; 0: never
  -f, --follow              Go on as files grow, rotate and appear
  -s, --stacks              Unfold stack traces below their record
      --only-records        Leave out the lines that are not records
      --no-merge            Print one file after the other
      --utc                 Use UTC in place of local time
      --time-format LAYOUT  A Go layout, such as 15:04:05.000
      --color, --no-color   Use colour or not, whether or not on a terminal
  -h, --help                Print this help
`;

/** What the command line asks for. */
export interface ViewerOptions {
  paths: string[];
  level: number;
  /** Tells whether a trace id is wanted; undefined if all records are. */
  traces: ((traceId: string) => boolean) | undefined;
  /** What a record must meet; in a tree, what some record of a trace must. */
  conditions: Condition[];
  slowest: number | undefined;
  tree: boolean;
  width: number | undefined;
  follow: boolean;
  stacks: boolean;
  onlyRecords: boolean;
  merge: boolean;
  utc: boolean;
  timeFormat: string;
  colors: boolean | undefined;
  help: boolean;
}

const TRACE: Kind<string> = {
  allowed: "a trace id, or its start",
  read: (text) => comparable(text) === "" ? undefined : text,
};

const COUNT: Kind<number> = {
  allowed: "a whole number from 1 to 1000",
  read: (text) => /^[1-9]\d{0,2}$|^1000$/.test(text) ? +text : undefined,
};

const WIDTH: Kind<number> = {
  allowed: "a whole number of at least 40, or 0 for no limit",
  read: (text) =>
    /^\d+$/.test(text) && (+text >= 40 || +text === 0) ? +text : undefined,
};

/** Reads the command line, or says what is wrong with it. */
export function parseOptions(args: readonly string[]): Result<ViewerOptions> {
  return attempt(() => {
    const { values, positionals } = builtin("util")!.parseArgs({
      args: [...args],
      allowPositionals: true,
      options: {
        "level": { type: "string", short: "l" },
        "trace": { type: "string", short: "t", multiple: true },
        "where": { type: "string", short: "w", multiple: true },
        "failed": { type: "boolean" },
        "since": { type: "string" },
        "until": { type: "string" },
        "slowest": { type: "string" },
        "tree": { type: "boolean" },
        "width": { type: "string" },
        "follow": { type: "boolean", short: "f" },
        "stacks": { type: "boolean", short: "s" },
        "only-records": { type: "boolean" },
        "no-merge": { type: "boolean" },
        "utc": { type: "boolean" },
        "time-format": { type: "string" },
        "color": { type: "boolean" },
        "no-color": { type: "boolean" },
        "help": { type: "boolean", short: "h" },
      },
    });
    const { level, "time-format": layout = "2006-01-02 15:04:05.000" } = values;
    const ids = values.trace?.map((id) => read("--trace", TRACE, id));
    const { since, until, slowest, width, tree = false, utc = false } = values;
    if (values.follow && slowest !== undefined) {
      const allowed = "given without --follow, whose input never ends";
      throw misuse("view logs", "--slowest", allowed, slowest);
    }
    const conditions = (values.where ?? []).map((it) => parseWhere(it, utc));
    if (values.failed) conditions.push((record) => hasFailed(record, tree));
    if (since !== undefined || until !== undefined) {
      conditions.push(parsePeriod(since, until, utc));
    }
    return {
      paths: [...new Set(positionals)],
      level: level === undefined ? -Infinity : read("--level", LEVEL, level),
      traces: ids && traceFilter(ids),
      conditions,
      slowest: slowest === undefined
        ? undefined
        : read("--slowest", COUNT, slowest),
      tree,
      width: width === undefined ? undefined : read("--width", WIDTH, width),
      follow: values.follow ?? false,
      stacks: values.stacks ?? false,
      onlyRecords: values["only-records"] ?? false,
      merge: !values["no-merge"],
      utc,
      timeFormat: read("--time-format", LAYOUT, layout),
      colors: values["no-color"] ? false : values.color,
      help: values.help ?? false,
    };
  });
}

function read<T>(flag: string, kind: Kind<T>, text: string): T {
  const value = kind.read(text.trim());
  if (value !== undefined) return value;
  throw misuse("view logs", flag, kind.allowed, text, RangeError);
}

/** A failed call does not fail its trace, as the caller may have tried again. */
function hasFailed(record: ReadRecord, isTree: boolean): boolean {
  if (record.level >= LEVELS.error) return true;
  const span = readSpanEnd(record);
  const isInnerCall = span?.kind === "client" && !!record.trace?.parentSpanId;
  return span?.hasFailed === true && !(isTree && isInnerCall);
}

/** Accepts the ids that start with one of these, or are derived from one. */
function traceFilter(ids: string[]): (traceId: string) => boolean {
  const starts = ids.map(comparable);
  // A free-text id reaches the next service as the hex id of `traceparent`.
  const derived = ids.map((id) => toW3cId(id, 32));
  return (id) =>
    starts.some((start) => comparable(id).startsWith(start)) ||
    (id !== "" && derived.includes(toW3cId(id, 32)));
}

/** `withTrace` takes a UUID for an id, so the filter does too. */
function comparable(traceId: string): string {
  return traceId.toLowerCase().replaceAll("-", "");
}
