// What the errors of runtimes, databases and SDKs repeat of their input.
import {
  hideCredentials,
  hideRepeats,
  isCredentialKey,
  isHarmless,
  noteSecret,
  REDACTED,
  scrubUrl,
} from "./secrets.ts";

// Each of these runs to the end of the message if it must, so none can fail late.
const QUOTES_OF_INPUT: readonly [RegExp, string][] = [
  [/(Invalid header value|has invalid value):[^]*/, "$1"],
  [
    /(Headers\.\w+:) "(?:[^]*?"( is an invalid header value)|[^]*)/,
    "$1 this$2",
  ],
  [/(Unexpected token '[^]{1,2}'), [."][^]{0,64} is not valid JSON/, "$1"],
  [/(JSON Parse error: Unexpected identifier) "[^"]*"/, "$1"],
  // The rows of PostgreSQL and MySQL, and the parameters of Drizzle.
  [/(Failing row contains )\([^]*/, "$1([Redacted])."],
  [
    /(\b[Kk]ey \([^=]{1,256}\)=\()[^]*?(\) (?:already exists|is (?:not present|still ref|duplicated)|conflicts with)|\)\.$|$)/g,
    "$1[Redacted]$2",
  ],
  [/(Duplicate entry ')[^]*?(' for key |$)/, "$1[Redacted]$2"],
  [/^((?:\w+: )?Failed query: [^]*?\nparams: )[^]+/, "$1[Redacted]"],
];
const QUOTES_INPUT =
  /nvalid (?:header )?value|JSON|Failing row|\)=\(|Duplicate entry|\nparams: /;
const BAD_URL = /(Invalid URL:? ['"]|Failed to parse URL from )([^]*?)(['"]?)$/;
const QUERY_VALUE = /([?&]([\w.%[\]-]{1,64})=)([^\s&"'<>]+)/g;
const STATEMENT =
  /^[\s(]{0,64}(?:select|insert|update|delete|replace|merge|with|call|create|alter)\s/i;
const LITERAL = /'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'?/g;

/**
 * Hides the secrets in a text of an Error: credentials, the input that it
 * quotes, and each value in a URL's query, where a key may have any name.
 */
export function hideInError(text: string, found?: string[]): string {
  if (isHarmless(text) && !text.includes("(")) return text;
  text = hideQuotedInput(text);
  if (text.includes("=")) {
    text = text.replace(QUERY_VALUE, (_, lead, name, value) => {
      if (found && isCredentialKey(name)) noteSecret(found, value);
      // Punctuation may follow the URL, or a stack frame's line and column.
      const end = /(?::\d+:\d+)?[).,:]*$/.exec(value.slice(-24))![0];
      return lead + REDACTED + end;
    });
  }
  return hideCredentials(text, found);
}

/**
 * As {@linkcode hideInError}, but drops a URL's login and query with no marker.
 * It also hides the secrets that were `found` before.
 */
export function scrubText(text: string, found: string[] = []): string {
  // What is dropped from a URL may be repeated elsewhere.
  if (/[?@]/.test(text)) hideCredentials(text, found);
  const bare = hideQuotedInput(text)
    .replace(/(?<=^|[\s"'(])(\/[^\s?"'(]*)\?[^\s"]+/g, "$1")
    .replace(/\b[a-z][a-z\d+.-]{0,30}:\/\/\S+/gi, (word) => {
      const end = /["')\]:.,]{0,3}$/.exec(word)!;
      return scrubUrl(word.slice(0, end.index)) + end[0];
    });
  return hideRepeats(hideCredentials(bare, found), found);
}

/**
 * A server's words, scrubbed, on one line and at most `length` characters long.
 * It also hides the credentials among the `sent` headers, which servers echo.
 */
export function scrubExcerpt(
  text: string,
  length: number,
  sent: Iterable<readonly [string, string]> = [],
): string {
  const found: string[] = [];
  for (const [name, value] of sent) {
    if (isCredentialKey(name)) noteSecret(found, value);
  }
  // The cut comes last, as no pattern would know the first half of a secret.
  const line = scrubText(text.slice(0, 65_536), found)
    .replace(/[\s\p{Cc}]+/gu, " ").trim();
  return line.length <= length
    ? line
    : `${line.slice(0, length - 1).toWellFormed()}…`;
}

/** Works on the message alone, and leaves the frames of a stack. */
function hideQuotedInput(text: string): string {
  const end = text.indexOf("\n    at ");
  let message = end < 0 ? text : text.slice(0, end);
  if (message.includes(" URL")) {
    message = message.replace(
      BAD_URL,
      (_, lead, url, quote) => lead + scrubUrl(url) + quote,
    );
  } else if (!QUOTES_INPUT.test(message)) return text;
  for (const [quote, kept] of QUOTES_OF_INPUT) {
    message = message.replace(quote, kept);
  }
  return end < 0 ? message : message + text.slice(end);
}

// deno-lint-ignore no-explicit-any
type Foreign = any;

/**
 * Replacements for those properties of a library's error that hold its input
 * under an innocent name. Undefined for most errors.
 */
export function hideInputFields(
  error: Foreign,
): Record<string, unknown> | undefined {
  const { code, command, type, spawnargs, sql, query } = error;
  if (code === "ERR_INVALID_URL" && typeof error.input === "string") {
    return { input: scrubUrl(error.input) };
  }
  // ioredis
  if (command && /^(?:auth|hello)$/i.test(command.name)) {
    return { command: { name: command.name, args: REDACTED } };
  }
  // Express's body parsers, whose message may quote the request's body.
  if (type && /^entity\.\w+\.failed$/.test(type) && "body" in error) {
    if (error.name !== "SyntaxError") return { body: REDACTED };
    const message = "The request's body is not valid JSON";
    const stack = error.stack?.replace(error.message, message);
    return { message, stack, body: REDACTED };
  }
  if (Array.isArray(spawnargs)) {
    const follows = (flag = "") => flag[0] === "-" && isCredentialKey(flag);
    return {
      spawnargs: spawnargs
        .map((arg, i) => follows(spawnargs[i - 1]) ? REDACTED : arg),
    };
  }
  // mysql2 writes the values into its SQL. Drizzle and TypeORM list them.
  const statement = sql ?? query;
  if (typeof statement === "string" && STATEMENT.test(statement)) {
    const hidden: Record<string, unknown> = {
      [sql ? "sql" : "query"]: statement.replace(LITERAL, `'${REDACTED}'`),
    };
    for (const key of ["params", "parameters"]) {
      if (Object.keys(error).includes(key) && error[key]) {
        hidden[key] = REDACTED;
      }
    }
    return hidden;
  }
}
