// From bytes to lines of text, holding no more than one line.
import { detectEncoding } from "../../_internal/text_encoding.ts";

/** Text to pass on as it is, with its newline if it has one. */
export interface Unread {
  readonly text: string;
}

/** A line without its ending, or a piece of one that is too long to hold. */
export type Line = string | Unread;

/** Twice what a record of slogx can take. */
export const MAX_LINE_LENGTH = 2_097_152;

/** Decodes one input, and splits it at LF, CRLF and CR. */
export class LineSplitter {
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  /** The first byte, until a second one tells the encoding. */
  #first: number[] = [];
  #open = "";
  #isTooLong = false;
  #isAfterCr = false;

  /** The lines that these bytes complete. */
  push(bytes: Uint8Array): Line[] {
    if (!this.#decoder) {
      if (this.#first.length > 0) {
        bytes = Uint8Array.from([...this.#first, ...bytes]);
      }
      this.#first = bytes.length < 2 ? [...bytes] : [];
      if (bytes.length < 2) return [];
      this.#decoder = new TextDecoder(detectEncoding(bytes));
    }
    return this.#split(this.#decoder.decode(bytes, { stream: true }));
  }

  /** The line that the input left without an ending, if any. */
  end(): Line[] {
    const decoder = this.#decoder ?? new TextDecoder();
    const lines = this.#split(decoder.decode(Uint8Array.from(this.#first)));
    if (this.#open !== "" || this.#isTooLong) lines.push(this.#close());
    return lines;
  }

  #split(text: string): Line[] {
    const lines: Line[] = [];
    // A CR ends its line at once, so the LF of a CRLF may come in the next chunk.
    const fresh = this.#isAfterCr && text.startsWith("\n")
      ? text.slice(1)
      : text;
    if (text !== "") this.#isAfterCr = text.endsWith("\r");
    const ending = fresh.includes("\r") ? /\r\n?|\n/ : "\n";
    for (const [index, piece] of fresh.split(ending).entries()) {
      if (index > 0) lines.push(this.#close());
      this.#open += piece;
    }
    if (this.#open.length > MAX_LINE_LENGTH) {
      lines.push({ text: this.#open });
      this.#open = "";
      this.#isTooLong = true;
    }
    return lines;
  }

  #close(): Line {
    const line = this.#open;
    const isWhole = !this.#isTooLong && line.length <= MAX_LINE_LENGTH;
    this.#open = "";
    this.#isTooLong = false;
    return isWhole ? line : { text: `${line}\n` };
  }
}
