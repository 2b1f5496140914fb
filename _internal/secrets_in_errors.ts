// What the errors of runtimes, databases and SDKs repeat of their input.
import {
  hideCredentials,
  hideRepeats,
  isCredentialKey,
  isSureCredentialKey,
  noteHeaders,
  noteSecret,
  REDACTED,
  scrubUrl,
} from "./secrets.ts";

// Each of these runs to the end of the message if it must, so none can fail late.
const QUOTES_OF_INPUT: readonly [RegExp, string][] = [
  [/(Invalid header value|Header '[^']{0,256}' has invalid value):[^]*/, "$1"],
  [
    /(Headers\.\w+:) "(?:[^]*?"( is an invalid header value)|[^]*)/,
    "$1 this$2",
  ],
  [/(Unexpected token '[^]{1,2}'), [."][^]{0,64} is not valid JSON/, "$1"],
  [/(JSON Parse error: Unexpected identifier) "[^"]*"/, "$1"],
];
// The rows of PostgreSQL and MySQL, and the parameters of Drizzle.
const QUOTES_OF_ROWS: readonly [RegExp, string][] = [
  [/(ailing row contains (?:\([^=]{1,256}\) = )?)\([^]*/, "$1([Redacted])."],
  [
    /(\b[Kk]ey \([^=]{1,256}\)=\()[^]*?(\) (?:already exists|is (?:not present|still ref|duplicated)|conflicts with)|\)\.$|$)/g,
    "$1[Redacted]$2",
  ],
  [
    /(Duplicate entry '|ncorrect \w{1,16} value: ')[^]*?(' for (?:key|column) |'?$)/,
    "$1[Redacted]$2",
  ],
  [
    /(invalid input (?:syntax for type|value for enum) [\w." ]{1,64}: ")[^]*/,
    '$1[Redacted]"',
  ],
  [/^((?:\w+: )?Failed query: [^]*?\nparams: )[^]+/, "$1[Redacted]"],
];
const QUOTES_INPUT =
  /nvalid (?:header |input )?(?:value|syntax)| URL|JSON|ailing row|\)=\(|Duplicate entry| (?:value:|use near) '|\nparams: /;
// MySQL quotes the statement from its first wrong word on.
const NEAR = /( to use near ')([^]{0,256})(?=' at line)/;
const FRAME = "\n    at ";
const WITH_BASE = "' with base '";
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
  if (isWords(text)) return text;
  const end = text.indexOf(FRAME);
  if (end < 0 || !areBareFrames(text.slice(end))) {
    return hideInText(text, found);
  }
  const message = text.slice(0, end);
  const hidden = isWords(message) ? message : hideInText(message, found);
  return hidden === message ? text : hidden + text.slice(end);
}

/** Most names, codes and messages are a few words, which a loop clears fastest. */
function isWords(text: string): boolean {
  if (text.length > 80) return false;
  for (let i = 0, last = 0; i < text.length; i++) {
    const code = text.charCodeAt(i) | 32;
    const isPlain = code >= 97
      ? code !== 101 || last !== 98 // The "be" of "bearer".
      : code === 32 || code >= 48 && code <= 57 ||
        code === 58 && text.startsWith("Error", i - 5);
    if (!isPlain) return false;
    last = code;
  }
  return true;
}

// When many errors are logged, they mostly come from one place.
let lastFrames = "";

/** Tells whether all the lines are a stack's frames, with no query or login. */
function areBareFrames(lines: string): boolean {
  if (lines === lastFrames) return true;
  for (let at = 0; at >= 0; at = lines.indexOf("\n", at + 1)) {
    if (!lines.startsWith(FRAME, at)) return false;
  }
  const areBare = !lines.includes("=") && /:\d+\)?$/.test(lines.slice(-12)) &&
    !(lines.includes("@") && /:\/\/[^/]/.test(lines));
  if (areBare) lastFrames = lines;
  return areBare;
}

function hideInText(text: string, found: string[] | undefined): string {
  text = hideQuotedInput(text);
  if (text.includes("=")) {
    text = text.replace(QUERY_VALUE, (_, lead, name, value) => {
      if (found && isSureCredentialKey(name)) noteSecret(found, value);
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
export function scrubText(
  text: string,
  found: string[] = [],
  keepsRows = false,
): string {
  // What is dropped from a URL may be repeated elsewhere.
  if (/[?@]/.test(text)) hideCredentials(text, found);
  const bare = hideQuotedInput(text, keepsRows)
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
  noteHeaders(found, sent);
  // The cut comes last, as no pattern would know the first half of a secret.
  const line = scrubText(text.slice(0, 65_536), found)
    .replace(/[\s\p{Cc}]+/gu, " ").trim();
  return line.length <= length
    ? line
    : `${line.slice(0, length - 1).toWellFormed()}…`;
}

/** Works on the message alone, and leaves the frames of a stack. */
function hideQuotedInput(text: string, keepsRows = false): string {
  if (!QUOTES_INPUT.test(text)) return text;
  const end = text.indexOf(FRAME);
  let message = (end < 0 ? text : text.slice(0, end))
    .replace(
      BAD_URL,
      (_, lead, url, quote) =>
        lead + url.split(WITH_BASE, 2).map(scrubUrl).join(WITH_BASE) + quote,
    );
  for (const [quote, kept] of QUOTES_OF_INPUT) {
    message = message.replace(quote, kept);
  }
  if (!keepsRows) {
    for (const [quote, kept] of QUOTES_OF_ROWS) {
      message = message.replace(quote, kept);
    }
    message = message.replace(NEAR, (_, lead, sql) => lead + hideLiterals(sql));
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
  keepsRows = false,
): Record<string, unknown> | undefined {
  const { code, path, command, type, spawnargs, output, sql, query } = error;
  if (code === "ERR_INVALID_URL" && typeof error.input === "string") {
    const { input, base } = error;
    return { input: scrubUrl(input), base: base && scrubUrl(`${base}`) };
  }
  // Bun's fetch, given a URL that has a login and no scheme.
  if (typeof path === "string" && /^[\w.-]{2,64}:[^/\\]*@/.test(path)) {
    return { path: scrubUrl(path) };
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
  if (Array.isArray(spawnargs) && spawnargs.some(isCredentialFlag)) {
    const hide = (arg: unknown, i: number) =>
      isCredentialFlag(spawnargs[i - 1]) ? REDACTED : arg;
    return { spawnargs: spawnargs.map(hide) };
  }
  // A child process, whose message repeats what these hold as bytes.
  if (Array.isArray(output) && error.stderr instanceof Uint8Array) {
    const [, stdout, stderr] = output.map((bytes) => {
      const text = bytes ? new TextDecoder().decode(bytes) : "";
      return hideCredentials(text) === text ? bytes : text;
    });
    if (stdout === output[1] && stderr === output[2]) return undefined;
    return { output: [null, stdout, stderr], stdout, stderr };
  }
  // mysql2 writes the values into its SQL. Drizzle and TypeORM list them.
  const statement = keepsRows ? undefined : sql ?? query;
  if (typeof statement === "string" && STATEMENT.test(statement)) {
    const hidden: Record<string, unknown> = {
      [sql ? "sql" : "query"]: hideLiterals(statement),
    };
    for (const key of ["params", "parameters"]) {
      if (Object.keys(error).includes(key) && error[key]) {
        hidden[key] = REDACTED;
      }
    }
    return hidden;
  }
}

function hideLiterals(sql: string): string {
  return sql.replace(LITERAL, `'${REDACTED}'`);
}

function isCredentialFlag(arg: unknown): boolean {
  return /^-[\w-]+$/.test(`${arg}`) && isCredentialKey(`${arg}`);
}
