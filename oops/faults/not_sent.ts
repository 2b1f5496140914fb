/**
 * Finds proof that no byte of a request left. The reason of a fault is no proof:
 * a TLS error or an unreachable host can also come after the request. Only an
 * error that names the step of connecting is.
 */
import { chainOf, type Link } from "./error_chain.ts";

/** The messages of Deno and Node for the steps before a request is written. */
const CONNECTING =
  /client error \(Connect\)|(^|reason: )(connect|getaddrinfo) E[A-Z_]+\b|before secure TLS connection/;

/** Codes that come only from a name lookup, a connect or a certificate check. */
const CONNECT_CODES =
  /^(ENOTFOUND|EAI_\w+|DNS\w+|ECONNREFUSED|ConnectionRefused|FailedToOpenSocket|UND_ERR_CONNECT_TIMEOUT|ERR_SOCKET_CONNECTION_TIMEOUT|CERT_\w+|\w*SELF_SIGNED_CERT\w*|UNABLE_TO_(VERIFY|GET)_\w+|ERR_TLS_CERT_ALTNAME_INVALID)$/;

/** Tells whether `fetch` failed before it wrote the request of its latest hop. */
export function provesNotSent(thrown: unknown): boolean {
  const chain = chainOf(thrown);
  // Another client may have made attempts of its own before this one.
  if (!chain.every(isFetchError)) return false;
  return chain.some(({ code, syscall, message }) =>
    syscall === undefined
      ? CONNECT_CODES.test(String(code)) || CONNECTING.test(message)
      : syscall === "connect" || syscall === "getaddrinfo"
  );
}

/** Tells whether an error names another address than `url`: a redirect's target. */
export function namesAnother(thrown: unknown, url: URL): boolean {
  const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
  return chainOf(thrown).some((link) => {
    const [, deno, nodeFetch] =
      /for url \((\S+)\)|^request to (\S+) failed/.exec(link.message) ?? [];
    const named = deno ?? nodeFetch;
    if (named !== undefined && URL.canParse(named)) {
      const { origin, pathname } = new URL(named);
      return origin !== url.origin || pathname !== url.pathname;
    }
    return (link.hostname ?? url.hostname) !== url.hostname ||
      Number(link.port ?? port) !== port;
  });
}

/** The errors of the runtimes, undici and node-fetch, which try only once. */
function isFetchError(link: Link, index: number): boolean {
  const name = link.constructor?.name;
  if (index > 0) return !/^(Oops|AxiosError)$/.test(name);
  return name === "TypeError" ||
    name === "Error" && link.cause === undefined && !("$metadata" in link) ||
    name === "FetchError" && link.type === "system";
}
