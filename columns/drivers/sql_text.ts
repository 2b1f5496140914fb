// Tells the words of a statement's text from its names, strings and comments.
import type { Dialect } from "../statement.ts";

/**
 * The first group is a quoted name, the second a comment, and any other match a
 * string. What is not closed runs to the end, as the text may have been cut.
 */
const TOKENS: Record<Dialect, RegExp> = {
  sqlite: /("[^"]*"|`[^`]*`)|(--.*|\/\*[^]*?(?:\*\/|$))|(?:'[^']*'?)+/g,
  postgres:
    /("[^"]*")|(--.*|\/\*[^]*?(?:\*\/|$))|\bE(?:'(?:[^'\\]|\\[^])*'?)+|(?:'[^']*'?)+|(\$(?!\d)\w*\$)[^]*?(?:\3|$)/gi,
  // The server runs a comment that starts with `!` or `M!`.
  mysql:
    /(`[^`]*`)|((?:--\s|#).*|\/\*(?!M?!)[^]*?(?:\*\/|$))|(?:'(?:[^'\\]|\\[^])*'?)+|(?:"(?:[^"\\]|\\[^])*"?)+/g,
};

/** The text with `'?'` for each string, and with no comment. */
export function withoutLiterals(text: string, dialect: Dialect): string {
  return text.replace(
    TOKENS[dialect],
    (_, name, comment) => name ?? (comment ? " " : "'?'"),
  );
}

/** The text with spaces over each name, string, comment and pair of brackets. */
export function outerWords(text: string, dialect: Dialect): string {
  const blank = (part: string) => " ".repeat(part.length);
  let depth = 0;
  return text.replace(TOKENS[dialect], blank).replace(
    /[()]|[^()]+/g,
    (part) => {
      if (part === "(") depth++;
      return (part === ")" ? depth-- : depth) > 0 ? blank(part) : part;
    },
  );
}

/** The text from its first word on. */
export function fromFirstWord(text: string): string {
  return text.replace(/^(?:[\s(]|--.*|#.*|\/\*(?!M?!)[^]*?\*\/)+/, "");
}
