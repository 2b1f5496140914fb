// The hot path of every format: text goes straight into a reused byte buffer.
// Building a string and encoding it afterwards costs about three times as much.

/** The most that one record may take, with its newline. */
export const MAX_RECORD_BYTES = 1024 * 1024;

/** Thrown by a writer that has passed {@linkcode MAX_RECORD_BYTES}. */
export const TOO_LARGE: unique symbol = Symbol("too large");

/**
 * Bytes encoded ahead of time, packed eight to a number so that one store
 * copies eight. No number is a NaN, whose bits an engine may change: that would
 * take a last byte of 0xFF, which UTF-8 lacks, or of DEL, which is escaped.
 */
export interface Chunk {
  readonly words: number[];
  readonly length: number;
}

/** Which ASCII characters a format escapes, besides controls and backslashes. */
export class Escapes {
  /** 1 for each ASCII character that stands for itself. */
  readonly plain: Uint8Array = new Uint8Array(128).fill(1, 0x20, 0x7f);

  /** Takes only those that {@linkcode specialBytes} looks for. */
  constructor(characters: "" | '"' | "|" | '"|') {
    for (const c of `${characters}\\`) this.plain[c.charCodeAt(0)] = 0;
  }
}

const INITIAL_BYTES = 16 * 1024;
// From here on, the engine's UTF-8 and a copy of four bytes at a time beat the
// loop over characters: a stack trace takes a quarter of the time.
const LONG_TEXT = 64;
// Where the engine puts a text's bytes. No other code runs while they are read.
const scratch = /* @__PURE__ */ new Uint8Array(4096);
const scratchWords = /* @__PURE__ */ (() => new DataView(scratch.buffer))();
const HEX = "0123456789abcdef";

/** A growing buffer for one record at a time. */
export class Writer {
  bytes: Uint8Array = new Uint8Array(INITIAL_BYTES);
  length = 0;
  /** A place that a format wants to come back to. */
  mark = 0;
  #words = new DataView(this.bytes.buffer);
  // A view costs as much as a field, so each length's view is made once.
  #views: Uint8Array[] = new Array(2048);
  readonly #encoder = new TextEncoder();

  /** Starts over, and lets go of the room that a large record took. */
  reset(): void {
    this.length = 0;
    if (this.bytes.length > 16 * INITIAL_BYTES) this.#resize(INITIAL_BYTES);
  }

  /** What is written so far. It is valid until the next write. */
  view(): Uint8Array {
    const { length } = this;
    return length < 2048
      ? this.#views[length] ??= this.bytes.subarray(0, length)
      : this.bytes.subarray(0, length);
  }

  /** Keeps what was written from `start` on, to be written again. */
  keep(start: number): Chunk {
    this.#reserve(8);
    const words = [];
    this.#words.setFloat64(this.length, 0);
    for (let at = start; at < this.length; at += 8) {
      words.push(this.#words.getFloat64(at, true));
    }
    return { words, length: this.length - start };
  }

  chunk({ words, length }: Chunk): void {
    this.#reserve(length + 8);
    const view = this.#words;
    const start = this.length;
    for (let i = 0; i < words.length; i++) {
      view.setFloat64(start + i * 8, words[i]!, true);
    }
    this.length = start + length;
  }

  byte(code: number): void {
    this.#reserve(1);
    this.bytes[this.length++] = code;
  }

  /** Writes ASCII that needs no escaping. */
  ascii(text: string): void {
    this.#reserve(text.length);
    const { bytes } = this;
    let at = this.length;
    for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
    this.length = at;
  }

  /** Writes a finite number as `String` would, without making the string. */
  number(value: number): void {
    if ((value | 0) === value && value >= 0) return this.#digits(value | 0);
    const size = Math.abs(value);
    const thousandths = Math.round(size * 1000);
    if (size >= 2e6 || thousandths / 1000 !== size) {
      return this.ascii(`${value}`);
    }
    if (value < 0) this.byte(45);
    this.#digits(size | 0);
    let rest = (thousandths | 0) % 1000;
    if (rest !== 0) this.byte(46);
    for (; rest !== 0; rest = rest % 100 * 10) this.byte(48 + (rest / 100 | 0));
  }

  /** Writes text between double quotes. */
  quoted(text: string, escapes: Escapes): void {
    this.byte(34);
    this.text(text, escapes);
    this.byte(34);
  }

  /**
   * Writes text as UTF-8 with JSON's escapes. Whatever could end a line or
   * steer a terminal is escaped, and a lone surrogate becomes U+FFFD.
   */
  text(text: string, escapes: Escapes): void {
    const { length } = text;
    if (length > MAX_RECORD_BYTES) throw TOO_LARGE;
    this.#reserve(length * 6 + 4); // A long text is copied up to a word too far.
    const { bytes } = this;
    const { plain } = escapes;
    if (length > LONG_TEXT && this.#asciiText(text, plain)) return;
    const start = this.length;
    let i = 0;
    for (; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127 || plain[code] === 0) break;
      bytes[start + i] = code;
    }
    this.length = start + i;
    if (i < length) this.#mixedText(text, i, plain);
  }

  /** Gives false, and writes nothing, if the text is not ASCII. */
  #asciiText(text: string, plain: Uint8Array): boolean {
    const { length } = text;
    const raw = length + 4 <= scratch.length
      ? scratch
      : new Uint8Array(length + 4);
    const { read, written } = this.#encoder.encodeInto(text, raw);
    if (read < length || written > length) return false;
    raw[length] = 0; // Ends the last run of plain words.
    const rawWords = raw === scratch ? scratchWords : new DataView(raw.buffer);
    const { bytes } = this;
    const words = this.#words;
    let at = this.length;
    for (let i = 0;; i++) {
      let flags = 0;
      do {
        const word = rawWords.getInt32(i, true);
        words.setInt32(at, word, true);
        flags = specialBytes(word);
        at = at + 4 | 0;
        i = i + 4 | 0;
      } while (flags === 0);
      // Goes back to the first byte that was flagged.
      const back = (Math.clz32(flags & (-flags | 0)) >> 3) + 1;
      at -= back;
      i -= back;
      if (i >= length) break;
      const code = raw[i]!;
      if (plain[code] === 1) bytes[at++] = code;
      else at = escape(bytes, at, code);
    }
    this.length = at;
    return true;
  }

  #mixedText(text: string, from: number, plain: Uint8Array): void {
    const { bytes } = this;
    let at = this.length;
    for (let i = from; i < text.length; i++) {
      let code = text.charCodeAt(i);
      if (code < 128 && plain[code] === 1) {
        bytes[at++] = code;
      } else if (code < 0xa0 || steers(code)) {
        at = escape(bytes, at, code);
      } else if (code < 0x800) {
        bytes[at++] = 0xc0 | code >> 6;
        bytes[at++] = 0x80 | code & 63;
      } else {
        if (code >> 11 === 0x1b) code = text.codePointAt(i)!;
        if (code >> 11 === 0x1b) code = 0xfffd;
        if (code > 0xffff) {
          i++;
          bytes[at++] = 0xf0 | code >> 18;
          bytes[at++] = 0x80 | code >> 12 & 63;
        } else bytes[at++] = 0xe0 | code >> 12;
        bytes[at++] = 0x80 | code >> 6 & 63;
        bytes[at++] = 0x80 | code & 63;
      }
    }
    this.length = at;
  }

  #digits(value: number): void {
    this.#reserve(10);
    const { bytes } = this;
    let end = this.length + 1;
    for (let bound = 10; value >= bound; bound *= 10) end++;
    this.length = end;
    do {
      const rest = value / 10 | 0;
      bytes[--end] = 48 + value - rest * 10;
      value = rest;
    } while (value > 0);
  }

  #reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.#grow(count);
  }

  #grow(count: number): void {
    if (this.length > MAX_RECORD_BYTES) throw TOO_LARGE;
    this.#resize(Math.max(this.bytes.length * 2, this.length + count));
  }

  #resize(size: number): void {
    const written = this.bytes.subarray(0, this.length);
    this.bytes = new Uint8Array(size);
    this.bytes.set(written);
    this.#words = new DataView(this.bytes.buffer);
    this.#views = new Array(2048);
  }
}

/** Writes a character as JSON's escape, and returns the place after it. */
function escape(bytes: Uint8Array, at: number, code: number): number {
  bytes[at++] = 92;
  if (code === 10) bytes[at++] = 110;
  else if (code === 34 || code === 92) bytes[at++] = code;
  else if (code === 9) bytes[at++] = 116;
  else if (code === 13) bytes[at++] = 114;
  else {
    bytes[at++] = 117;
    for (let shift = 12; shift >= 0; shift -= 4) {
      bytes[at++] = HEX.charCodeAt(code >> shift & 15);
    }
  }
  return at;
}

/**
 * Sets the top bit of each of four ASCII bytes that is a control, `"`, `\`, or
 * `|` and above. It may also set that of a byte after the first such one.
 */
function specialBytes(word: number): number {
  const flags = word - 0x20202020 | word + 0x04040404 |
    (word ^ 0x22222222) - 0x01010101 | (word ^ 0x5c5c5c5c) - 0x01010101;
  return flags & 0x80808080;
}

/** The line and paragraph separators, and the controls that reorder text. */
function steers(code: number): boolean {
  return (code >= 0x2028 && code <= 0x202e) ||
    (code >= 0x2066 && code <= 0x2069);
}
