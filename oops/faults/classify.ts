/**
 * Names the fault behind what `fetch` threw. Node puts a code on the cause and
 * Bun on the error itself; Deno, Workers and browsers give only text.
 */
import { scrubText } from "../../_internal/secrets_in_errors.ts";
import { toError } from "../../rese/mod.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import {
  Oops,
  type OopsOptions,
  type OopsReason,
  statedBy,
} from "../base/oops.ts";
import { chainOf, type Link } from "./error_chain.ts";
import { answerIn, requestIn, statusIn } from "./other_clients.ts";

/** A reason, with the codes and the words that give it away. */
type Sign = [reason: OopsReason, codes: RegExp, words: RegExp];

/** The first match wins, so the narrow signs come before the wide ones. */
const SIGNS: Sign[] = [
  // Node goes on to name the broken part in the words that it has for a request.
  ["protocol", /^HPE_\w+$/, /Response does not match the HTTP\/1\.1 protocol/],
  [
    "redirect",
    /^(TooManyRedirects|ERR_(FR_)?TOO_MANY_REDIRECTS|ERR_FR_REDIRECTION_FAILURE|(max|no|invalid)-redirect|UnexpectedRedirect|Redirect\w+|UnsupportedRedirectProtocol)$/,
    /(number of|too many) redirects|redirect count|(unexpected|encountered|not) redirect|must be a HTTP\(S\) scheme/i,
  ],
  [
    "invalid-request",
    /^(ERR_INVALID_(URL|ARG_\w+|CHAR)|UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH_MISMATCH))$/,
    /invalid URL|Fetch API cannot load|invalid redirect value|failed to parse URL|unknown scheme|scheme .*not supported|bad port|port \d+ are blocked|includes credentials|cannot have (a )?body|invalid header (name|value)|has invalid value|valid HTTP method|method is not valid|failed to iterate next value/i,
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
    /^(ECONNRESET|ECONNABORTED|EPIPE|ConnectionClosed|ERR_NETWORK|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP2_(STREAM|SESSION|GOAWAY)_\w+|UND_ERR_(SOCKET|RES_CONTENT_LENGTH_MISMATCH))$|BAD_RECORD_MAC/,
    /connection (reset|closed|aborted)|forcibly closed|broken pipe|handshake eof|close_notify|unexpected (eof|end of file)|reading a body from connection|(stream|connection) error received|channel closed/i,
  ],
  [
    "tls",
    /^(EPROTO|ERR_(SSL|TLS)_.+)$/,
    /corrupt message|cannot decrypt peer|fatal alert|peer is incompatible|peer misbehaved|handshake/i,
  ],
  [
    "protocol",
    /^(Z_\w+|ZSTD_\w+|ResponseHeadersTooLarge|UnrequestedUpgrade|ERR__ERROR_\w+|UND_ERR_HEADERS_OVERFLOW|Malformed_HTTP_Response|Invalid(HTTPResponse|ContentLength)|(Zlib|Brotli\w*|Zstd\w*)Error)$/,
    /invalid .* parsed|head is too large|http2 error|gzip|deflate|brotli/i,
  ],
];

/** Errors that say "the network" and no more. Browsers hide the rest on purpose. */
const VAGUE =
  /^(fetch failed|terminated|Failed to fetch|Load failed|NetworkError|network error|error sending request)/;

/** The plain Errors of Cloudflare Workers, and axios's for a cut body. */
const LOST =
  /^(Network connection lost|internal error(;|$)|stream has been aborted)/;

/** Names what ended an attempt. The timer knows better than what was thrown. */
export function faultOf(
  thrown: unknown,
  timer: AttemptTimer,
  response: Response | undefined,
): OopsOptions {
  const fault = timer.stoppedBy === undefined
    ? classify(thrown, response !== undefined)
    : stopped(timer.signal!);
  return response === undefined ? fault : { ...fault, response };
}

/** The fault for a signal that has aborted, whatever its reason is. */
export function stopped({ reason: cause }: AbortSignal): OopsOptions {
  const reason = cause?.name === "TimeoutError" ? "timeout" : "aborted";
  const message = `${reason}: ${toError(cause).message}`;
  return { kind: "network", reason, message, cause };
}

/** Says what a thrown value means. `inBody`: the headers had already come. */
function classify(thrown: unknown, inBody: boolean): OopsOptions {
  try {
    const chain = chainOf(thrown);
    // An SDK wraps what its `fetch` threw.
    const own = chain.find((link) => link instanceof Oops);
    if (own === thrown && own) return statedBy(own);
    if (own !== undefined) return { ...statedBy(own), cause: thrown };
    const said = chain.find(({ message }) => !VAGUE.test(message)) ?? thrown;
    return {
      ...requestIn(chain),
      ...answerIn(chain) ?? networkFault(chain, inBody) ?? statusIn(chain) ??
        { kind: "unknown", message: gist(said) },
      cause: thrown,
    };
  } catch {
    const message = "an error that cannot be read";
    return { kind: "unknown", message, cause: thrown };
  }
}

function networkFault(chain: Link[], inBody: boolean): OopsOptions | undefined {
  const [top, cause] = chain;
  // The standard makes a 407 a network error, and Node gives that no message.
  if (
    top?.message === "fetch failed" && chain.length === 2 &&
    cause!.message === "" && cause!.code === undefined
  ) {
    const message = "HTTP 407 Proxy Authentication Required";
    return { kind: "http", status: 407, message };
  }
  const reason = reasonOf(chain, inBody);
  if (reason === undefined) return undefined;
  return {
    kind: reason === "invalid-request" ? "unknown" : "network",
    reason,
    message: `${reason}: ${gist(chain.at(-1))}`,
  };
}

function reasonOf(chain: Link[], inBody: boolean): OopsReason | undefined {
  const [top] = chain;
  // node-fetch has a `type` where others have a code.
  const codes = chain.map(({ code, type }) => String(code ?? type));
  // Some SDKs name only the class. AWS's calls a reset a "TimeoutError" too.
  const names = chain.map((link) => `${link.name} ${link.constructor?.name}`)
    .join(" ");
  if (
    /TimeoutError\b/.test(names) &&
      !codes.some((code) => /^E(CONN|PIPE)/.test(code)) ||
    codes[0] === "ECONNABORTED" && /^timeout/.test(top!.message)
  ) return "timeout";
  if (/AbortError\b/.test(names) || codes[0] === "ERR_CANCELED") {
    return "aborted";
  }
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
  const lost = chain.some(({ name, message }) =>
    LOST.test(message) || /Type|Fetch/.test(name) && VAGUE.test(message)
  );
  return lost ? "reset" : undefined;
}

/** Drops URLs and quoted input, so that their own words cannot mislead. */
function withoutQuotes(message: string): string {
  return message
    .replace(/(Invalid URL|Failed to parse URL|Too many redirects)[^]*/, "$1")
    .replace(/\S*:\/\/\S*|"[^]*"|'[^]*'/g, "");
}

/** The runtime's own words, without Deno's preamble and Bun's advice. */
function gist(error: unknown): string {
  return scrubText(toError(error).message)
    .replace(/^error sending request.*? client error \(\w+\): /, "")
    .replace(/\.? For more information, pass .*/, "")
    .trim();
}
