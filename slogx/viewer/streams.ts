import { builtin, currentProcess } from "../../_internal/runtime.ts";
import { errorCode } from "../base/system_errors.ts";

/** The viewer's standard streams, and its exit code. */
export class Streams {
  readonly #process = currentProcess()!;
  /** The terminal's width, or 0 if it is not known; undefined in a pipe. */
  readonly columns: number | undefined = builtin("tty")!.isatty(1)
    ? this.#process.stdout.columns ?? 0
    : undefined;
  readonly readsKeyboard: boolean = builtin("tty")!.isatty(0);

  constructor() {
    // A failed write tells its callback. Unheard, its event would also throw.
    for (const stream of [this.#process.stdout, this.#process.stderr]) {
      if (!stream.listeners("error").includes(ignore)) {
        stream.on("error", ignore);
      }
    }
  }

  /** Waits for a slow reader. Gives false once the output takes no more. */
  async write(text: string): Promise<boolean> {
    if (text === "") return true;
    const error = await new Promise<unknown>((resolve) => {
      this.#process.stdout.write(text, resolve);
    }).catch((thrown) => thrown);
    // A reader that has seen enough, as `head` does, is no failure.
    if (error && errorCode(error) !== "EPIPE") {
      this.fail(`Cannot write the output: ${(error as Error).message}`);
    }
    return !error;
  }

  /** Says something on standard error. */
  warn(message: string): void {
    this.#process.stderr.write(`${harmless(message)}\n`);
  }

  /** Says what went wrong, and sets the exit code. */
  fail(message: string, code = 1): void {
    this.warn(message);
    this.#process.exitCode = code;
  }
}

function ignore(): void {}

/** Escapes whatever steers a terminal or reorders text, but for tabs and newlines. */
export function harmless(text: string): string {
  return text.replace(
    /[^\P{Cc}\t\n]|[\u2028-\u202e\u2066-\u2069]/gu,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
