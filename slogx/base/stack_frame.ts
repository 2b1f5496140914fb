// Turns a stack frame into a source. Each call site is worked out once, and
// keeps one frozen `Source`, by which the formats find its encoded bytes.
import {
  type CallSite,
  isEvaluatedOnBun,
} from "../../_internal/runtime_internals.ts";
import type { Source } from "./handler.ts";

/** A frame of V8's stack trace API, which Bun has too. */
export interface Frame {
  getFileName(): string | null | undefined;
  getLineNumber(): number | null | undefined;
  getColumnNumber(): number | null | undefined;
  getFunctionName(): string | null | undefined;
  getMethodName(): string | null | undefined;
  isAsync?(): boolean;
  /** Only on frames that no source map has been applied to. */
  getPosition?(): number | undefined;
}

/** The type of `Error.prepareStackTrace`. */
export type Printer = (error: unknown, frames: Frame[]) => unknown;

interface Site {
  readonly source: Source | undefined;
  readonly isAwait: boolean;
  /** The printer that mapped it. A tool may install another one later. */
  readonly printer: Printer | undefined;
}

const MAX_SITES = 10_000;
const MAX_COLUMNS = 2 ** 26;
const files = new Map<string, Map<number, Site>>();
let siteCount = 0;

/**
 * The source of a frame, or undefined if it is not in user code. In
 * `await promise.catch(log.error)`, the `await` is on the stack but is not the
 * caller, so such a frame counts only with `allowAwait`.
 */
export function sourceOfFrame(
  frame: Frame,
  printer: Printer | undefined,
  allowAwait: boolean,
): Source | undefined {
  // Each question to a frame costs up to a tenth of the capture, so a known
  // site is asked only for what identifies it.
  const file = frame.getFileName();
  if (!file) return undefined;
  const position = frame.getPosition?.();
  const key = position ??
    frame.getLineNumber()! * MAX_COLUMNS + frame.getColumnNumber()!;
  if (position === undefined) printer = undefined;
  let site = files.get(file)?.get(key);
  if (site === undefined || site.printer !== printer) {
    const source = readFrame(frame, file, printer);
    site = { source, isAwait: frame.isAsync?.() ?? false, printer };
    remember(file, key, site);
  }
  return site.isAwait && !allowAwait ? undefined : site.source;
}

/** The source of a call site, if a frame has been seen at that very place. */
export function seenSource(place: CallSite): Source | undefined {
  const { fileName, lineNumber, columnNumber } = place;
  let sites = files.get(fileName);
  if (sites === undefined) {
    // A call site names its file by a URL, and a frame by a path.
    const path = toPath(fileName);
    sites = files.get(path) ?? files.get(path.replaceAll("/", "\\"));
    if (sites) files.set(fileName, sites);
  }
  const site = sites?.get(lineNumber * MAX_COLUMNS + columnNumber);
  return site?.isAwait === false ? site.source : undefined;
}

function remember(file: string, key: number, site: Site): void {
  if (++siteCount > MAX_SITES) {
    files.clear();
    siteCount = 1;
  }
  files.set(file, (files.get(file) ?? new Map()).set(key, site));
}

function readFrame(
  frame: Frame,
  file: string,
  printer: Printer | undefined,
): Source | undefined {
  const line = frame.getLineNumber();
  if (!line || /^(ext:|node:|bun:|\[|native$)/.test(file)) return undefined;
  if (isEvaluatedOnBun(file)) return undefined;
  const place = printer && printedPlace(frame, printer);
  return Object.freeze({
    function: functionName(frame),
    file: place?.file ?? toPath(file),
    line: place?.line ?? line,
  });
}

/**
 * Deno and Bun map their frames to the original source. Node maps a frame only
 * when it prints it, as do tools such as Jest that install their own printer.
 */
function printedPlace(frame: Frame, printer: Printer): Source | undefined {
  try {
    const text = String(printer(new Error(), [frame]));
    return parseFrame(text.trimEnd().split("\n").at(-1));
  } catch {
    return undefined; // The unmapped place is better than none.
  }
}

/**
 * V8 makes up a dotted name for an anonymous function from the code around it:
 * the callback in `run(() => {}, { app })` becomes "run.app". Such a name is
 * kept only if the function is a method or an export.
 */
function functionName(frame: Frame): string {
  const name = frame.getFunctionName() ?? "";
  const isReal = !name.includes(".") ||
    /^(module\.)?exports(\.[^.]+)?$/.test(name) || frame.getMethodName();
  return isReal ? name : "";
}

/** Reads `at name (file:1:2)`, `at file:1:2` or `name@file:1:2`. */
export function parseFrame(text = ""): Source | undefined {
  const [, name = "", file, line] =
    /^\s*at (.*?) \((.+):(\d+):\d+\)$/.exec(text) ??
      /^\s*at (?:async )?()(.+):(\d+):\d+$/.exec(text) ??
      /^(.*?)@(.+):(\d+):\d+$/.exec(text) ?? [];
  if (file === undefined) return undefined;
  return { function: name, file: toPath(file), line: Number(line) };
}

function toPath(file: string): string {
  if (!file.startsWith("file:///")) return file;
  const path = file.slice("file://".length).replace(/^\/(?=[a-z]:)/i, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
