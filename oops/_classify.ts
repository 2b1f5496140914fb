/**
 * Names the fault behind what `fetch` threw. Node puts a code on the cause and
 * Bun on the error itself; Deno and browsers give only text.
 */
import { toError } from "../rese/mod.ts";
import { scrubText } from "./_scrub.ts";
import { Oops, type OopsOptions, type OopsReason, statedBy } from "./oops.ts";

/** A reason, with the codes and the words that give it away. */
type Sign = [reason: OopsReason, codes: RegExp, words: RegExp];

/** The first match wins, so the narrow signs come before the wide ones. */
const SIGNS: Sign[] = [
  [
    "redirect",
    /^(TooManyRedirects|UnexpectedRedirect|Redirect\w+|UnsupportedRedirectProtocol)$/,
    /number of redirects|redirect count|(unexpected|encountered|not) redirect|must be a HTTP\(S\) scheme/i,
  ],
  [
    "invalid-request",
    /^(ERR_INVALID_(URL|ARG_\w+|CHAR)|UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH_MISMATCH))$/,
    /invalid URL|failed to parse URL|unknown scheme|scheme .*not supported|bad port|port \d+ are blocked|includes credentials|cannot have (a )?body|invalid header (name|value)|has invalid value|valid HTTP method|method is not valid/i,
  ],
  [
    "certificate",
    /CERT|^(UNABLE_TO_(VERIFY|GET)_\w+|INVALID_(CA|PURPOSE)|HOSTNAME_MISMATCH)$/,
    /certificate/i,
  ],
  [
    "dns",
    /^(ENOTFOUND|ENODATA|ESERVFAIL|EAI_\w+|DNS\w+)$/,
    /dns error|failed to lookup address/i,
  ],
  [
    "timeout",
    /^(ETIMEDOUT|Timeout|UND_ERR_\w+_TIMEOUT|ERR_SOCKET_CONNECTION_TIMEOUT)$/,
    /timed out/i,
  ],
  [
    "refused",
    /^(ECONNREFUSED|E(HOST|NET)(UNREACH|DOWN)|EADDRNOTAVAIL|ConnectionRefused|FailedToOpenSocket)$/,
    /connection refused|tcp connect error/i,
  ],
  // A hang-up within the TLS handshake is a reset too: Bun cannot tell it apart.
  [
    "reset",
    /^(ECONNRESET|ECONNABORTED|EPIPE|ConnectionClosed|UND_ERR_(SOCKET|RES_CONTENT_LENGTH_MISMATCH))$|BAD_RECORD_MAC/,
    /connection (reset|closed|aborted)|forcibly closed|broken pipe|handshake eof|close_notify|unexpected (eof|end of file)|reading a body from connection|(stream|connection) error received|channel closed/i,
  ],
  [
    "tls",
    /^(EPROTO|ERR_(SSL|TLS)_.+)$/,
    /corrupt message|fatal alert|peer is incompatible|peer misbehaved|handshake/i,
  ],
  [
    "protocol",
    /^(HPE_\w+|Z_\w+|ERR__ERROR_\w+|UND_ERR_HEADERS_OVERFLOW|Malformed_HTTP_Response|Invalid(HTTPResponse|ContentLength)|(Zlib|Brotli\w*|Zstd\w*)Error)$/,
    /HTTP\/1\.1 protocol|invalid .* parsed|head is too large|http2 error|gzip|deflate|brotli/i,
  ],
];

/** Says what a thrown value means. `inBody`: the headers had already come. */
export function classify(thrown: unknown, inBody = false): OopsOptions {
  if (thrown instanceof Oops) return statedBy(thrown);
  const chain = chainOf(thrown);
  const reason = reasonOf(chain, inBody);
  const said = toError(chain.at(-1) ?? thrown).message;
  return {
    kind: reason === undefined || reason === "invalid-request"
      ? "unknown"
      : "network",
    reason,
    message: (reason ? `${reason}: ` : "") + gist(said),
    cause: thrown,
  };
}

function reasonOf(chain: Link[], inBody: boolean): OopsReason | undefined {
  const [top] = chain;
  if (top?.name === "TimeoutError") return "timeout";
  if (top?.name === "AbortError") return "aborted";
  const codes = chain.map(({ code }) => String(code));
  // A URL that proves bad only after the request is under way is a Location.
  if (
    /^Invalid URL: '[^]*' with base '/.test(top?.message ?? "") ||
    top?.message === "fetch failed" && codes.includes("ERR_INVALID_URL")
  ) return "redirect";

  // Only a TypeError can be fetch's own; other errors' words are anybody's.
  const words = chain.some(({ name }) => name === "TypeError")
    ? chain.map(({ message }) => withoutQuotes(message)).join("\n")
    : "";
  const [reason] =
    SIGNS.find(([, sign]) => codes.some((code) => sign.test(code))) ??
      SIGNS.find(([, , sign]) => sign.test(words)) ?? [];
  // Deno cannot tell broken chunks from a cut, so both count as a cut.
  if (inBody && /chunk|InvalidHTTPResponse/i.test(words)) return "reset";
  if (reason !== undefined) return reason;
  // Browsers hide the reason on purpose, but do say that it was the network.
  const vague =
    /^(fetch failed|terminated|Failed to fetch|Load failed|NetworkError|network error|error sending request)/;
  return vague.test(words) ? "reset" : undefined;
}

/**
 * Tells whether the server cannot have seen the request to `url`. A refusal
 * from the target of a redirect does not count, where the error shows that.
 */
export function neverConnected(fault: Oops, url: URL): boolean {
  const chain = chainOf(fault.cause);
  const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
  const redirected = chain.some((link) => {
    const named = /for url \((\S+)\)/.exec(link.message)?.[1] ?? link.path;
    if (typeof named === "string" && URL.canParse(named)) {
      const { origin, pathname } = new URL(named);
      return origin !== url.origin || pathname !== url.pathname;
    }
    return (link.hostname ?? url.hostname) !== url.hostname ||
      Number(link.port ?? port) !== port;
  });
  return !redirected && (
    /^(refused|dns|tls|certificate)$/.test(fault.reason ?? "") ||
    chain.some(({ code, message }) =>
      code === "UND_ERR_CONNECT_TIMEOUT" ||
      /client error \(Connect\)|^connect E|before secure TLS/.test(message)
    )
  );
}

interface Link extends Error {
  code?: unknown;
  path?: unknown;
  hostname?: unknown;
  port?: unknown;
  errors?: unknown[];
}

/** An error and its causes. Node tries each address, and gathers the errors. */
function chainOf(thrown: unknown): Link[] {
  const chain: Link[] = [];
  let link = thrown as Link | undefined;
  while (typeof link?.message === "string" && chain.length < 8) {
    chain.push(link);
    link = (link.cause ?? link.errors?.[0]) as Link | undefined;
  }
  return chain;
}

/** Drops URLs and quoted input, so that their own words cannot mislead. */
function withoutQuotes(message: string): string {
  return message
    .replace(/(Invalid URL|Failed to parse URL)[^]*/, "$1")
    .replace(/\S*:\/\/\S*|"[^]*"|'[^]*'/g, "");
}

/** The runtime's own words, without Deno's preamble and Bun's advice. */
function gist(message: string): string {
  return scrubText(message)
    .replace(/^error sending request.*? client error \(\w+\): /, "")
    .replace(/\.? For more information, pass .*/, "")
    .trim();
}
