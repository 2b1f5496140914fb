// What a credential looks like, as a key and inside a text.
//
// Each pattern takes linear time: it starts at a fixed word or sign, and either
// cannot fail after that or gives up at a bound. The test in front of it
// spares most texts the pattern, which matters for the stack of every Error.

/** What stands in for a secret. */
export const REDACTED = "[Redacted]";

/** How the name of a credential ends. A parser's "unexpected token" is none. */
const ENDING = "(?:authorization|cookies?|pass(?:word|wd|phrase)|pwd|secret" +
  "|token(?<!expected token)|jwt|credentials?|signature|session[-_]?id" +
  "|(?:api|access|account|auth|private|secret|subscription)[-_]?key)";

const CREDENTIAL_KEY = new RegExp(
  `${ENDING}$|password|(?:^|[-_.])(?:auth|pass|pfx)$|^x-.*-key$|^rawpacket$`,
  "i",
);

const LOGIN =
  /:\/\/(?:[^\s/?#"]*@|[^\s/:@["]{0,128}:(?!\d+[/?#"])[^\s@"]{1,128}@)/g;
// Not the scheme of `authorization=Basic …`, whose secret is already hidden.
const PAIR = new RegExp(
  `((?:${ENDING}|[?&](?:key|sig))=)(?!\\\\"|\\w+ \\[Red)[^\\s&;"']+`,
  "gi",
);
// In JSON, also where that is escaped in a string, in code, and in SQL.
const QUOTED = new RegExp(
  String.raw`(${ENDING}(?:\\?["'])? ?[:=] ?|identified by )` +
    String
      .raw`(?:(")[^"\\]*(?:\\.[^"\\]*)*|(')[^'\\]*(?:\\.[^'\\]*)*|(\\")[^"\\]*)`,
  "gi",
);
const JWT = /(?<![\w-])eyJ[\w-]+\.[\w-]+\.[\w-]*(?:\.[\w-]+){0,2}/g;
const HEADER_LINE =
  /(authorization(?:: |=)(?:basic|digest|token|negotiate|api-?key) |cookie: (?=[^\s=]{1,256}=))[^\r\n"]+/gi;
// Prose often follows a colon or a flag, so the value needs a letter and a digit.
const MIXED = String.raw`(?=[^\s"']{0,64}\d)(?=[^\s"']{0,64}[a-z])`;
const LABELLED = new RegExp(
  String.raw`(\bx-[\w-]{0,32}(?:key|token): |authorization: ${MIXED}` +
    String.raw`|(?:${ENDING}:|--${ENDING}) ${MIXED}(?=[^\s"']{8}))[^\s"']+`,
  "gi",
);
const BEARER =
  /(bearer(?:[ \t]{1,8}|%20|\+)(?:\\?["']|%22)?)([\w.~+/|:%-]*[\w~+/-]=*)/gi;
// What the last three need. No name of a credential ends like "Error".
const HEADER_SIGN = /bearer|[^r]: |tion=| --/i;
const AFTER_BEARER_IN_PROSE =
  /^(?:tokens?|auth[a-z]*|scheme|header|prefix|credentials?|realm=|error=|missing|required|expected|is|was|and|or|but|not|in|for)$/i;
const QUERY_VALUE = /([?&][\w.%[\]-]{1,64}=)([^\s&"'<>]+)/g;

/** All but bearer tokens and flags need one of these. "J" is a JWT's. */
const SIGNS = new Uint8Array(128);
for (const sign of `"':=@J`) SIGNS[sign.charCodeAt(0)] = 1;

/** Tells whether a key or a header is one that holds a credential. */
export function isCredentialKey(name: string): boolean {
  return CREDENTIAL_KEY.test(name);
}

/**
 * Hides bearer tokens, JWTs, the credentials in URLs, and the values of
 * `password=…`, `"token":"…"` and their like.
 */
export function hideCredentials(text: string): string {
  return isHarmless(text) ? text : hide(text, false);
}

/** Also hides each value in a URL's query, where a key may have any name. */
export function hideCredentialsAndQueries(text: string): string {
  return isHarmless(text) ? text : hide(text, true);
}

function hide(text: string, hidesQueries: boolean): string {
  const hasPair = text.includes("=");
  if (hasPair && hidesQueries) text = text.replace(QUERY_VALUE, hideQueryValue);
  if (text.includes("@")) text = text.replace(LOGIN, `://${REDACTED}@`);
  if (text.includes("J")) text = text.replace(JWT, REDACTED);
  if (mayHaveHeader(text)) {
    text = text.replace(BEARER, hideBearer)
      .replace(HEADER_LINE, `$1${REDACTED}`)
      .replace(LABELLED, `$1${REDACTED}`);
  }
  if (hasPair) text = text.replace(PAIR, `$1${REDACTED}`);
  if (text.includes('"') || text.includes("'")) {
    text = text.replace(QUOTED, `$1$2$3$4${REDACTED}`);
  }
  return text;
}

/**
 * Skips the frames of a stack, as line breaks are found much faster than words.
 * The last line is always searched, since a program may have added to it.
 */
function mayHaveHeader(text: string): boolean {
  let [searched, line] = [0, 0];
  for (let end; (end = text.indexOf("\n", line)) >= 0; line = end + 1) {
    if (!isFrame(text, line)) searched = end;
  }
  return HEADER_SIGN.test(text.slice(line)) ||
    searched > 0 && HEADER_SIGN.test(text.slice(0, searched));
}

function isFrame(text: string, start: number): boolean {
  return text.charCodeAt(start) === 32 && text.startsWith("at ", start + 4);
}

/** Most values and messages are short, and a loop clears them faster than a search. */
function isHarmless(text: string): boolean {
  if (text.length > 64) return false;
  for (let i = 0, last = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 128 && SIGNS[code] === 1) return false;
    // The "be" of "bearer", in any letter case, or the "--" of a flag.
    if (last === 98 ? (code | 32) === 101 : last === 45 && code === 45) {
      return false;
    }
    last = code | 32;
  }
  return true;
}

/** Leaves prose alone, such as "Bearer token is missing". */
function hideBearer(match: string, scheme: string, word: string): string {
  const prose = scheme === "bearer " ? /^[a-z]{1,15}$/i : AFTER_BEARER_IN_PROSE;
  return prose.test(word) ? match : scheme + REDACTED;
}

/** Keeps what follows the URL: punctuation, or a stack frame's line and column. */
function hideQueryValue(_: string, name: string, value: string): string {
  return name + REDACTED + /(?::\d+:\d+)?[).,:]*$/.exec(value.slice(-24))![0];
}
