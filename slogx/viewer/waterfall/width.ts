// Fits text, which may have colours in it, to the columns of a terminal.

// deno-lint-ignore no-control-regex
const PIECES = /\x1b\[[\d;]*[mK]|[^]/gu;
// deno-lint-ignore no-control-regex
const EMPTY = /^[\x1b\p{Mn}\p{Me}\p{Cf}](?<!\ufe0f)/u;
/** East Asian wide characters, and emoji. */
const DOUBLE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}](?<![\u{1f1e6}-\u{1f1ff}])/u;

function columnsOf(piece: string): number {
  if (piece >= " " && piece <= "~") return 1;
  return EMPTY.test(piece) ? 0 : DOUBLE.test(piece) ? 2 : 1;
}

/** How much of a text fits in so many columns, as an index into it. */
function fitting(text: string, columns: number): number {
  if (text.length * 2 <= columns) return text.length;
  for (const { 0: piece, index } of text.matchAll(PIECES)) {
    if ((columns -= columnsOf(piece)) < 0) return index;
  }
  return text.length;
}

export function fits(text: string, columns: number): boolean {
  return fitting(text, columns) === text.length;
}

/** The text, or as much of it as fits before an ellipsis. */
export function clip(text: string, columns: number): string {
  if (fits(text, columns)) return text;
  const kept = text.slice(0, fitting(text, columns - 1));
  return `${kept}…${kept.includes("\x1b") ? "\x1b[0m" : ""}`;
}

/** Breaks a text without colours between words, and clips its last line. */
export function wrap(text: string, columns: number, most: number): string[] {
  const lines: string[] = [];
  while (lines.length < most - 1 && !fits(text, columns)) {
    const end = fitting(text, columns);
    const space = text.lastIndexOf(" ", end);
    const cut = space > end / 2 ? space : end;
    lines.push(text.slice(0, cut));
    text = text.slice(cut).trimStart();
  }
  return [...lines, clip(text, columns)];
}
