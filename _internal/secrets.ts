// What a credential looks like: as a key, inside a text and in a URL.
//
// Each pattern takes linear time: it starts at a fixed word or sign, and either
// cannot fail after that or gives up at a bound. Its first group is kept, and
// the rest of its match is the secret.

/** What stands in for a secret. */
export const REDACTED = "[Redacted]";

/** The end of a credential's name. A parser's "unexpected token" is none. */
const NAME = "(?:authorization|cookies?|password\\w{0,24}|pass(?:wd|phrase)" +
  "|_pass|pwd|secret|token(?<!expected token)|jwt|credentials?|signature" +
  "|session[-_]?id|(?:api|access|account|auth|encryption|master|private" +
  "|secret|signing|subscription)[-_]?key)";

const AFTER_BEARER_IN_PROSE =
  /^(?:tokens?|auth[a-z]*|scheme|header|prefix|credentials?|realm=|error=|missing|required|expected|is|was|and|or|but|not|in|for)$/i;

let keyPattern: RegExp | undefined;
let textPatterns: RegExp[] | undefined;

function makeTextPatterns(): RegExp[] {
  const login =
    /(:\/\/)(?:[^\s/?#"]*|[^\s/:@["]{0,128}:(?!\d+[/?#"])[^\s@"]{1,128})(?=@)/g;
  const jwt = /()(?<![\w-])eyJ[\w-]+\.[\w-]+\.[\w-]*(?:\.[\w-]+){0,2}/g;
  const privateKey =
    /(-BEGIN [A-Z ]{0,16}PRIVATE KEY-----)[^]*?(?=-----END|\n {4}at |$)/g;
  const bearer =
    /(bearer(?:[ \t]{1,8}|%20|\+)(?:\\?["']|%22)?)[\w.~+/|:%-]*[\w~+/-]=*/gi;
  const headerLine =
    /(authorization[:=][ \t]{0,8}(?:basic|digest|token|negotiate|api-?key) |cookie:[ \t]{0,8}(?=[^\s="']{1,256}=))[^\r\n"]+/gi;
  // Prose often follows a colon or a flag, so the value needs a letter and a digit.
  const mixed = `(?=[^\\s"']{0,64}\\d)(?=[^\\s"']{0,64}[a-z])`;
  const labelled = pattern(
    `(\\bx-[\\w-]{0,32}(?:key|token):[ \\t]{0,8}|authorization:[ \\t]{0,8}${mixed}`,
    `| (?:-u|--user) [a-z][^\\s:]{0,63}:`,
    `|(?:(?:${NAME}|api key(?: provided)?)(?::[ \\t]{0,8}| = )|--[\\w-]{0,32}?${NAME} )${mixed}`,
    `(?=[^\\s"']{8}))`,
    // Not a port or a line number, nor a part of a path, an image or an ARN.
    `(?!(?<=:)\\d{1,5}[/:])(?<![/:][\\w.-]{1,64}:)[^\\s"']+`,
  );
  // Not the scheme of `authorization=Basic …`, whose secret is already hidden.
  const pair = pattern(
    `((?:${NAME}(?:\\]|%5D)?|[?&](?:key|sig))=)`,
    `(?!\\\\"|> ?["']|\\w+ \\[Red)[^\\s&;"']+`,
  );
  // In JSON, also where that is escaped in a string, in code, in SQL and in a flag.
  const quoted = pattern(
    `((?:${NAME}(?:\\\\?["'\`])?\\]? {0,8}(?:=>|[:=]) {0,8}|--[\\w-]{0,32}?${NAME} `,
    `|identified (?:with \\w{1,32} )?by |password[ (](?='))(?:\\\\?"|'))`,
    `(?:(?<=\\\\")[^"\\\\]*|(?<=")[^"\\\\]*(?:\\\\.[^"\\\\]*)*`,
    `|[^'\\\\]*(?:(?:\\\\.|'')[^'\\\\]*)*)`,
  );
  const element = pattern(
    `(<[\\w:]{0,32}?${NAME}(?:-\\d)?>)[^<]{1,4096}(?=</)`,
  );

  return [
    login,
    jwt,
    privateKey,
    bearer,
    headerLine,
    labelled,
    pair,
    quoted,
    element,
  ];
}

// Each pattern needs one of these. Most texts have none, and are searched once.
const SIGN =
  /auth|bearer|cookie|credential|identified|jwt|key|pass|pwd|secret|session|sig|token|eyJ|@|-u/i;

function pattern(...parts: string[]): RegExp {
  return new RegExp(parts.join(""), "gi");
}

/** Tells whether a key or a header is one that holds a credential. */
export function isCredentialKey(name: string): boolean {
  // The last three hold a request as bytes: those of Node's parser, and of S3.
  keyPattern ??= pattern(
    `(?:${NAME}|auth|(?<!by|com|sur)pass)(?:[-_]?\\d{1,3})?$|password`,
    "|(?:^|[-_.])pfx$|^x-.*-key$",
    "|^(?:rawpacket|canonicalrequestbytes|stringtosignbytes)$",
  );
  return name.slice(-256).search(keyPattern) >= 0;
}

/**
 * Tells whether a key's value is surely a credential. That of `passwordChangedAt`
 * or `x-idempotency-key` is hidden too, but may be a time or an order's id.
 */
export function isSureCredentialKey(name: string): boolean {
  const doubtful = /password[-_]?(?!hash|confirm)[a-z]|^x-idempotency/i;
  return isCredentialKey(name.replace(doubtful, ""));
}

/**
 * Hides bearer tokens, JWTs, the credentials in URLs, and the values of
 * `password=…`, `"token":"…"` and their like. It adds them to `found`.
 */
export function hideCredentials(text: string, found?: string[]): string {
  if (!SIGN.test(text)) return text;
  const hide = (match: string, kept: string) => {
    const secret = match.slice(kept.length);
    if (/^bearer/i.test(kept) && isProse(kept, secret)) return match;
    // A login's user name is often the name of other things too. A long one with
    // no password is a token.
    const start = kept === "://" ? secret.indexOf(":") + 1 : 0;
    const isUser = kept === "://" && start === 0 && secret.length < 20;
    if (found && !isUser) noteSecret(found, secret.slice(start));
    return kept + REDACTED;
  };
  textPatterns ??= makeTextPatterns();
  return textPatterns.reduce((text, it) => text.replace(it, hide), text);
}

/** Such as "Bearer token is missing". */
function isProse(scheme: string, word: string): boolean {
  const prose = scheme === "bearer " ? /^[a-z]{1,15}$/i : AFTER_BEARER_IN_PROSE;
  return prose.test(word);
}

/** With these bounds, the search for repeats takes linear time. */
const MAX_SECRETS = 32;
const PART = /[^\s;=]{5,199}[^\s;=:.,)]/g;

/**
 * Adds a value that was hidden to `found`, so that it can be hidden where it is
 * repeated, and also its parts that look like tokens, as in `Basic …` or a
 * cookie. Ordinary words, as in `{ password: "required" }`, are left out.
 */
export function noteSecret(found: string[], value: unknown): void {
  if (typeof value !== "string" || value.length < 6) return;
  // Most are one part, and each record with a redacted field pays for this.
  const isOnePart = !/[\s;=[]|[:.,)]$/.test(value);
  if (value.length <= 200 && (isOnePart || !/\s|\[Redacted/.test(value))) {
    const isOdd = value.length > 8 ? value !== "undefined" : /\d/.test(value);
    if (isOdd) note(found, value);
    if (isOnePart) return;
  }
  for (const part of value.slice(0, 4096).match(PART) ?? []) {
    if (part.length >= 20 || /\d/.test(part) && /[a-z]/i.test(part)) {
      note(found, part);
    }
  }
}

/** The longest come first, as a secret may hold a shorter one. */
function note(found: string[], secret: string): void {
  if (found.length >= MAX_SECRETS || found.includes(secret)) return;
  if (found.push(secret) > 1) found.sort((a, b) => b.length - a.length);
}

/** Notes the credentials among a request's headers, which a server may echo. */
export function noteHeaders(found: string[], headers: object = {}): void {
  const pairs = Symbol.iterator in headers
    ? headers as Iterable<[string, unknown]>
    : Object.entries(headers);
  for (const [name, value] of pairs) {
    if (isSureCredentialKey(name)) noteSecret(found, value);
  }
}

/** Hides each of the secrets that {@linkcode noteSecret} has gathered. */
export function hideRepeats(text: string, found: readonly string[]): string {
  for (const secret of found) {
    if (!text.includes(secret)) continue;
    // A short one, such as a PIN, may be inside a longer id by chance.
    const isByChance = (at: number) =>
      secret.length < 8 &&
      /[a-z\d]/i.test(text.charAt(at - 1) + text.charAt(at + secret.length));
    text = text.replaceAll(secret, (_, at) => isByChance(at) ? _ : REDACTED);
  }
  return text;
}

/** Drops the credentials, the query and the fragment of a URL, valid or not. */
export function scrubUrl(url: string): string {
  const head = url.replace(/[?#][^]*/, "");
  if (!url.includes("@") || /^\/(?!\/)/.test(url)) return head;
  if (URL.canParse(url) && new URL(url).host !== "") {
    return head.replace(/^([^/]*\/\/)?[^/]*@/, "$1");
  }
  // In a mistyped URL, a password may hold a "/" or a "?", and a query an "@".
  const scheme = /^[a-z]+:\/\//i.exec(head)?.[0] ?? "";
  return scheme + (head.slice(url.lastIndexOf("@") + 1) || "…");
}
