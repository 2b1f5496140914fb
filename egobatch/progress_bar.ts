import { misuse } from "../_internal/misuse.ts";
import { currentProcess, readEnv } from "../_internal/runtime.ts";
import type { Progress } from "./options.ts";

/** Options for {@linkcode progressBar}. */
export interface ProgressBarOptions {
  /** Text in front of the bar. */
  label?: string | undefined;
  /**
   * Where to draw. Nothing is written unless `isTTY` is true.
   *
   * @default {process.stderr}
   */
  stream?: {
    isTTY?: boolean | undefined;
    columns?: number | undefined;
    write(text: string): unknown;
  } | undefined;
}

const ERASE = "\r\x1b[K";
// With wrapping off, a line that is too wide is cut, whatever its characters.
const NO_WRAP = "\x1b[?7l";
const WRAP = "\x1b[?7h";
const CONSOLE_METHODS = ["debug", "error", "info", "log", "warn"] as const;

const REDRAW_MS = 100;
const BAR_WIDTH = 20;
const MIN_BAR_WIDTH = 5;

/** Terminals that have a live bar. A second one would fight it for the line. */
const busy = /* @__PURE__ */ new WeakSet<object>();

/**
 * Makes an `onProgress` listener that draws a bar on the terminal, with tasks
 * done and failed, the rate and the time left. Anywhere else it is silent.
 *
 * Log lines scroll by above the bar. To that end it wraps `console.log` and its
 * like for as long as it is on the screen. slogx's `pretty` format also clears
 * the bar when colours are on. Other output overwrites the bar, and may leave a
 * part of it behind. Only one bar is drawn at a time: the others print only
 * their final line.
 *
 * @example
 * ```ts
 * import { batch, progressBar } from "@surekit/core/egobatch";
 *
 * await batch([1, 2, 3], (n) => n * n, { onProgress: progressBar() });
 * // ████████████████████ 3/3  1500/s  in 0s
 * ```
 */
export function progressBar(
  options: ProgressBarOptions = {},
): (progress: Progress) => void {
  const {
    label = "",
    stream = readEnv("TERM") === "dumb" ? undefined : currentProcess()?.stderr,
  } = options;
  if (typeof label !== "string") {
    throw misuse("create progress bar", "label", "a string", label);
  }
  if (stream !== undefined && typeof stream?.write !== "function") {
    throw misuse("create progress bar", "stream", "writable", stream);
  }
  if (!stream?.isTTY) return () => {};

  const title = label.replace(/\p{Cc}+/gu, " ");
  let latest: Progress;
  let reportedAt = 0;
  let drawnAt = 0;
  let isShown = false;
  /** What ends the live bar. It is empty while there is none. */
  let undos: (() => void)[] = [];

  const erase = () => {
    if (isShown) stream.write(ERASE);
    isShown = false;
  };
  // The cursor rests at the start of the line, so whatever is printed next takes
  // the line over. Nothing is hidden or set, so a process that is killed leaves
  // the terminal as it found it.
  const draw = () => {
    drawnAt = Date.now();
    const elapsedMs = latest.elapsedMs + drawnAt - reportedAt;
    const text = render(title, { ...latest, elapsedMs }, stream.columns);
    stream.write(`${ERASE}${NO_WRAP}${text}${WRAP}\r`);
    isShown = true;
  };

  return (progress) => {
    latest = progress;
    reportedAt = Date.now();
    if (progress.finished) {
      for (const undo of undos.splice(0)) undo();
      stream.write(`${ERASE}${render(title, progress, stream.columns)}\n`);
    } else if (!busy.has(stream)) {
      busy.add(stream);
      // The timer brings the bar back after a log line, and moves its clock.
      const timer = setInterval(draw, REDRAW_MS);
      (timer as { unref?(): void }).unref?.();
      undos = CONSOLE_METHODS.map((name) => callBefore(name, erase));
      undos.push(erase, () => clearInterval(timer), () => busy.delete(stream));
      draw();
    } else if (undos.length > 0 && reportedAt - drawnAt >= REDRAW_MS) {
      draw(); // Tasks that never yield to timers still move the bar.
    }
  };
}

/** Wraps a method of `console`, as a short message would leave the bar's tail behind it. */
function callBefore(name: typeof CONSOLE_METHODS[number], before: () => void) {
  const original = console[name];
  const wrapper = console[name] = (...args: unknown[]) => {
    before();
    original.apply(console, args);
  };
  return () => {
    if (console[name] === wrapper) console[name] = original;
  };
}

function render(title: string, progress: Progress, columns?: number): string {
  const { done, failed, total, elapsedMs, finished } = progress;
  const perSecond = done / Math.max(elapsedMs, 1) * 1000;
  const parts = [total === undefined ? `${done} done` : `${done}/${total}`];
  if (failed > 0) parts.push(`${failed} failed`);
  parts.push(`${perSecond.toFixed(perSecond < 10 ? 1 : 0)}/s`);
  parts.push(
    finished || !total || done === 0
      ? `in ${clock(elapsedMs / 1000)}`
      : `${clock(Math.ceil((total - done) / perSecond))} left`,
  );
  const figures = parts.join("  ");
  const room = (columns || 80) - title.length - figures.length - 3;
  const width = Math.min(BAR_WIDTH, room);
  let bar = "";
  if (total && width >= MIN_BAR_WIDTH) {
    bar = "█".repeat(Math.min(done / total, 1) * width).padEnd(width, "░");
  }
  return [title, bar, figures].filter((part) => part !== "").join(" ");
}

function clock(seconds: number): string {
  const whole = Math.round(seconds);
  const pad = (n: number) => String(n % 60).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  if (minutes === 0) return `${whole}s`;
  if (minutes < 60) return `${minutes}m${pad(whole)}s`;
  return `${Math.floor(minutes / 60)}h${pad(minutes)}m`;
}
