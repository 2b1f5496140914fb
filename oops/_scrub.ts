/** Keeps the secrets of a request out of what gets logged. */

const MAX_DEPTH = 16;

/** Drops the credentials, the query and the fragment of a URL, valid or not. */
export function scrubUrl(url: string): string {
  const head = url.replace(/[?#][^]*/, "");
  if (!url.includes("@")) return head;
  if (URL.canParse(url) && new URL(url).host !== "") {
    return head.replace(/^([^/]*\/\/)?[^/]*@/, "$1");
  }
  // In a mistyped URL, a password may hold a "/" or a "?", and a query an "@".
  const scheme = /^[a-z]+:\/\//i.exec(head)?.[0] ?? "";
  return scheme + (head.slice(url.lastIndexOf("@") + 1) || "…");
}

/** Scrubs each URL in a text, and what runtimes quote of bad input. */
export function scrubText(text: string): string {
  return text
    .replace(
      /(Invalid URL:? ['"]|Failed to parse URL from )([^]*?)(['"]?)$/,
      (_, lead, url, quote) => lead + scrubUrl(url) + quote,
    )
    .replace(/(Invalid header value|has invalid value):[^]*/, "$1")
    .replace(
      /(Headers\.\w+:) "[^]*" (is an invalid header value)/,
      "$1 this $2",
    )
    .replace(
      /(Unexpected token '[^]{1,2}'), (\.{3})?"[^]*"(\.{3})? is not valid JSON/,
      "$1",
    )
    .replace(/(JSON Parse error: Unexpected identifier) "[^]*"/, "$1")
    .replace(/\b[a-z][a-z\d+.-]{0,30}:\/\/\S+/gi, (word) => {
      const end = /["')\]:.,]{0,3}$/.exec(word)!;
      return scrubUrl(word.slice(0, end.index)) + end[0];
    });
}

/**
 * Returns the value itself if it holds no secret, and else a scrubbed copy. The
 * original is never changed, since others may hold it.
 */
export function scrub(value: unknown, parents: object[] = []): unknown {
  if (typeof value === "string") return scrubText(value);
  if (value instanceof URL) return scrubUrl(value.href);
  if (!isWalked(value)) return value;
  // Left as it is, it would lead a logger back to what is not scrubbed.
  if (parents.includes(value)) return "[Circular]";
  if (parents.length > MAX_DEPTH) return "[Too deep]";
  try {
    const changes = new Map<string, unknown>();
    const keys = value instanceof Error ? ["message", "cause", "errors"] : [];
    for (const key of new Set([...keys, ...Object.keys(value)])) {
      const old = value[key];
      // Node and Bun put a bare URL, or the server's raw bytes, in a property.
      const clean = value instanceof Error && typeof old === "string" &&
          /^(input|base|path|url|data)$/.test(key)
        ? scrubUrl(old)
        : scrub(old, [...parents, value]);
      if (!Object.is(clean, old)) changes.set(key, clean);
    }
    return changes.size === 0 ? value : copy(value, changes);
  } catch {
    return "[Unreadable]"; // A getter threw, so what it hides is not known.
  }
}

function isWalked(value: unknown): value is Record<string, unknown> {
  return value instanceof Error || Array.isArray(value) ||
    (typeof value === "object" && value !== null &&
      Object.getPrototypeOf(value) === Object.prototype);
}

function copy(value: object, changes: Map<string, unknown>): object {
  const changed = Object.fromEntries(changes);
  if (Array.isArray(value)) return Object.assign([...value], changed);
  if (!(value instanceof Error)) return { ...value, ...changed };
  const { message, cause, errors } = {
    message: value.message,
    cause: value.cause,
    errors: (value as AggregateError).errors,
    ...changed,
  };
  // Other classes may need private state that a copy cannot have.
  const Class = [TypeError, SyntaxError].find((c) => value instanceof c) ??
    Error;
  const error = new Class(message, cause === undefined ? {} : { cause });
  const stack = value.stack?.split(value.message).join(message);
  for (
    const [key, field] of Object.entries({ name: value.name, stack, errors })
  ) {
    if (field === undefined) continue;
    Object.defineProperty(error, key, { value: field, writable: true });
  }
  for (const [key, field] of Object.entries(value)) {
    Reflect.set(error, key, changes.has(key) ? changes.get(key) : field);
  }
  return error;
}
