import type { LogRecord } from "../base/handler.ts";
import { levelName, LEVELS } from "../base/level.ts";
import { baseName } from "../base/source.ts";
import { compileLayout } from "../base/time_layout.ts";
import { Escapes, type Writer } from "../values/byte_writer.ts";
import { errorClass } from "../values/errors.ts";
import type { Key, Keys } from "../values/keys.ts";
import type { Plain } from "../values/plain.ts";
import type { Format } from "./format.ts";
import { isBranch, PairEncoder, SLOG } from "./pair_encoder.ts";

const [PLAIN, BOLD, DIM, RED, GREEN, YELLOW, BLUE] = [0, 1, 2, 31, 32, 33, 34];

/** Options for {@linkcode PrettyFormat}. */
export interface PrettyOptions {
  colors: boolean;
  /** Adds what the viewer needs to draw spans: the date, and whole ids. */
  isForViewer?: boolean | undefined;
  timeFormat?: string | undefined;
  utc?: boolean | undefined;
}

/** One line a record, for a person at a terminal. */
export class PrettyFormat implements Format {
  readonly #pairs: PairEncoder;
  readonly #escapes = new Escapes("");
  readonly #colors: boolean;
  readonly #isForViewer: boolean;
  readonly #time: (time: number) => string;

  constructor(keys: Keys, options: PrettyOptions) {
    this.#pairs = new PairEncoder(keys, { ...SLOG, bareJson: true });
    this.#colors = options.colors;
    this.#isForViewer = options.isForViewer ?? false;
    this.#time = compileLayout(
      options.timeFormat ??
        `${this.#isForViewer ? "2006-01-02 " : ""}15:04:05.000`,
      options.utc,
    );
  }

  begin(out: Writer, { time, level, message }: LogRecord): void {
    if (time !== undefined) this.#words(out, DIM, `${this.#time(time)} `);
    this.#words(out, colorOf(level), levelName(level).padEnd(5));
    this.#words(out, BOLD, ` ${message}`);
  }

  field(out: Writer, key: Key, value: Plain): void {
    this.#field(out, [key.name], value);
  }

  end(out: Writer, { source, trace, app }: LogRecord): void {
    const notes = [
      app,
      source && `${baseName(source.file)}:${source.line}`,
      ...this.#isForViewer && trace
        ? [
          `trace ${trace.traceId}, span ${trace.spanId}`,
          trace.parentSpanId && `parent ${trace.parentSpanId}`,
        ]
        : [trace?.traceId && `trace ${trace.traceId.slice(0, 8)}`],
    ].filter(Boolean);
    if (notes.length > 0) this.#words(out, DIM, `  (${notes.join(", ")})`);
    // Wipes what is left of a progress bar that the line was printed over.
    if (this.#colors) out.ascii("\x1b[K");
    out.byte(10);
  }

  #field(out: Writer, path: string[], value: Plain | undefined): void {
    if (value === undefined) return;
    if (!isBranch(value)) return this.#pair(out, path, value, PLAIN);
    const { name, message, stack, ...rest } = value;
    const isError = [name, message, stack].every((x) => typeof x === "string");
    if (isError) {
      const kind = errorClass(value);
      this.#pair(out, path, `${kind}: ${message}`, RED);
      if (rest.class === kind) delete rest.class;
      if (name !== kind && name !== "Error") rest.name = name;
    }
    for (const [key, item] of Object.entries(isError ? rest : value)) {
      this.#field(out, [...path, key], item);
    }
    const frames = isError ? shortFrames(stack as string) : "";
    if (frames) this.#pair(out, [...path, "stack"], frames, DIM);
  }

  #pair(out: Writer, path: string[], value: Plain, color: number): void {
    this.#paint(out, DIM, () => this.#pairs.label(out, path));
    this.#paint(out, color, () => this.#pairs.value(out, value));
  }

  #words(out: Writer, color: number, text: string): void {
    this.#paint(out, color, () => out.text(text, this.#escapes));
  }

  #paint(out: Writer, color: number, write: () => void): void {
    if (!this.#colors || color === PLAIN) return write();
    out.ascii(`\x1b[${color}m`);
    write();
    out.ascii(`\x1b[${PLAIN}m`);
  }
}

function colorOf(level: number): number {
  if (level >= LEVELS.error) return RED;
  if (level >= LEVELS.warn) return YELLOW;
  return level >= LEVELS.info ? GREEN : BLUE;
}

/** A stack on one line, without folders or the runtime's own frames. */
function shortFrames(stack: string): string {
  return stack.split("\n")
    .map((line) => line.trim())
    .filter((line) => /^at |@.*:\d+$/.test(line.slice(0, 1024)))
    .filter((line) => !/[ (](ext|node):/.test(line))
    .map((line) => {
      const frame = line.replace(/^at /, "");
      const name = frame.endsWith(")") ? frame.split(" (", 1)[0] : undefined;
      const place = baseName(frame);
      return name && place !== frame ? `${name} (${place}` : place;
    })
    .join(" < ");
}
