import type { Handler } from "../base/handler.ts";
import { compileLayout } from "../base/time_layout.ts";
import { isClosingMessage } from "../formats/http_fields.ts";
import { createLogger } from "../setup/create_logger.ts";
import type { Draft } from "../values/fields.ts";
import { MAX_DEPTH } from "../values/plain.ts";
import type { ReadRecord } from "./record.ts";
import type { Unread } from "./lines.ts";
import type { ViewerOptions } from "./options.ts";
import { COLOR_CODES } from "./pretty_record.ts";
import { harmless } from "./streams.ts";

/** The codes of a terminal's colours and weights. */
export const [BOLD, DIM, RED, GREEN, YELLOW, CYAN] = [1, 2, 31, 32, 33, 36];

const EMPTY: ReadRecord = {
  time: undefined,
  level: 0,
  message: "",
  fields: {},
  source: undefined,
  app: undefined,
  trace: undefined,
};

/** Turns entries into text, by way of the logger's own pretty format. */
export class Display {
  /** The columns that a tree may take. */
  readonly width: number;
  /** A time in the layout that was asked for. */
  readonly time: (time: number) => string;
  readonly #pretty: Handler;
  readonly #stacks: boolean;
  readonly #isForPerson: boolean;
  /** The line of a record with nothing in it. */
  readonly #empty: string;
  #written = "";

  /** `columns` is undefined unless the output is a terminal. */
  constructor(options: ViewerOptions, columns?: number) {
    const { stacks, colors, timeFormat, utc } = options;
    const isTerminal = columns !== undefined;
    const decoder = new TextDecoder();
    const write = (bytes: Uint8Array) => this.#written = decoder.decode(bytes);
    this.width = (options.width ?? columns) || Infinity;
    this.time = compileLayout(timeFormat, utc);
    this.#stacks = stacks;
    // Whoever asks for colour in a pipe has a pager at its end.
    this.#isForPerson = isTerminal || colors === true;
    this.#pretty = createLogger({
      level: Number.MIN_SAFE_INTEGER,
      format: "pretty",
      sink: { write, isTerminal },
      colors,
      timeFormat,
      utc,
    }).handler;
    this.#empty = this.line(EMPTY);
  }

  /** A record's line, and below it the stacks that are to be unfolded. */
  record(record: ReadRecord): string {
    const stacks = this.stacks(record);
    // The message says as much.
    if (
      record.fields.span_kind === "server" && isClosingMessage(record.message)
    ) {
      record = {
        ...record,
        fields: { ...record.fields, span_kind: undefined },
      };
    }
    return this.#format(record) + stacks;
  }

  /** A record's line without its ending. */
  line(record: Partial<ReadRecord>): string {
    const text = this.#format({ ...EMPTY, ...record });
    return text.slice(0, text.endsWith("\x1b[K\n") ? -4 : -1);
  }

  /** With `--stacks`, takes the stacks out of a record, as indented lines. */
  stacks(record: ReadRecord): string {
    return this.#stacks ? takeStacks(record.fields, []) : "";
  }

  /** One field as ` key=value`, or several if it is an object. */
  pair(key: string, value: unknown): string {
    return this.line({ fields: { [key]: value } }).slice(this.#empty.length);
  }

  /** A text from a log, escaped and redacted as a message is. */
  words(message: string): string {
    return message &&
      this.line({ message }).replace(COLOR_CODES, "").slice("INFO  ".length);
  }

  paint(code: number, text: string): string {
    const hasColors = this.#empty.startsWith("\x1b");
    return hasColors && text ? `\x1b[${code}m${text}\x1b[0m` : text;
  }

  unread({ text }: Unread): string {
    return this.#isForPerson ? harmless(text) : text;
  }

  #format(record: ReadRecord): string {
    const stamp = record.stamp ? `${oneLine(record.stamp)} ` : "";
    const origin = record.origin ? `${record.origin} ` : "";
    this.#written = "";
    this.#pretty.handle(record);
    return origin + stamp + this.#written;
  }
}

/** A text from a log, made safe to stand inside a line. */
function oneLine(text: string): string {
  return harmless(text).replaceAll("\n", "\\n");
}

/** Takes each stack out of the fields, and returns them as indented lines. */
function takeStacks(value: unknown, path: string[]): string {
  if (typeof value !== "object" || value === null) return "";
  if (path.length > MAX_DEPTH) return "";
  const fields = value as Draft;
  const { name, message, stack } = fields;
  let text = "";
  if (typeof stack === "string" && stack.includes("\n")) {
    // The pretty format knows an error by its three texts.
    const isError = typeof name === "string" && typeof message === "string";
    fields.stack = isError ? "" : undefined;
    const lines = harmless(stack.trimEnd().replaceAll("\r\n", "\n"));
    const label = oneLine(path.join(".") || "stack");
    text = `    ${label}: ${lines.replaceAll("\n", "\n    ")}\n`;
  }
  for (const [key, item] of Object.entries(fields)) {
    text += takeStacks(item, [...path, key]);
  }
  return text;
}
