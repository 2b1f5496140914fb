/**
 * A status line that shares a terminal with other output.
 *
 * The cursor rests at the start of the line, so whatever is printed next takes
 * the line over and the status returns below it. Nothing is hidden or set, so a
 * process that is killed leaves the terminal as it found it.
 *
 * @module
 */
import { currentProcess, readEnv } from "../../_internal/runtime.ts";

/** The part of a Node-style stream that a status line uses. */
export interface Terminal {
  isTTY?: boolean | undefined;
  columns?: number | undefined;
  write(text: string): unknown;
}

const ERASE = "\r\x1b[K";
// With wrapping off, a line that is too wide is cut, whatever its characters.
const NO_WRAP = "\x1b[?7l";
const WRAP = "\x1b[?7h";
const CONSOLE_METHODS = ["debug", "error", "info", "log", "warn"] as const;

/** Standard error, unless there is none or it cannot erase a line. */
export function defaultTerminal(): Terminal | undefined {
  return readEnv("TERM") === "dumb" ? undefined : currentProcess()?.stderr;
}

/** The status line of a terminal, from its first text until it is closed. */
export class StatusLine {
  readonly #terminal: Terminal;
  readonly #restore: (() => void)[];
  #shown = false;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    this.#restore = CONSOLE_METHODS.map((name) => this.#makeWayFor(name));
  }

  /** Replaces the text. */
  show(text: string): void {
    this.#terminal.write(`${ERASE}${NO_WRAP}${text}${WRAP}\r`);
    this.#shown = true;
  }

  /** Erases the line, and puts `console` back as it was. */
  close(): void {
    this.#erase();
    for (const restore of this.#restore) restore();
  }

  #erase(): void {
    if (this.#shown) this.#terminal.write(ERASE);
    this.#shown = false;
  }

  /** A short message would leave the tail of the status behind it. */
  #makeWayFor(name: typeof CONSOLE_METHODS[number]): () => void {
    const original = console[name];
    const wrapper = console[name] = (...args: unknown[]) => {
      this.#erase();
      original.apply(console, args);
    };
    return () => {
      if (console[name] === wrapper) console[name] = original;
    };
  }
}

/** Leaves a line for good, in place of any status. */
export function printLine(terminal: Terminal, text: string): void {
  terminal.write(`${ERASE}${text}\n`);
}
