/**
 * Real faults on loopback, and what each must be called on every runtime. It
 * imports nothing of the package: hand in the `Detective` that is under test.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import type { Socket } from "node:net";
import type { Detective } from "../mod.ts";
import {
  type Running,
  serveHttp,
  serveNothing,
  serveRaw,
  serveSelfSigned,
} from "./servers.ts";

/** One fault: how to cause it, and the Oops that it must give. */
export interface Fault {
  name: string;
  serve(): Promise<Running>;
  /** What to fetch, if not a path on the server. */
  url?(origin: string): string;
  init?(): RequestInit;
  expected: [kind: string, reason: string | undefined, retryable: boolean];
  /** The Oops's status. @default {0} */
  status?: number;
}

/** A path that holds the words of other faults, and a query that is secret. */
const PATH = "/certificate/dns%20error/handshake/gzip/chunk?token=s3cret";

const OK = "HTTP/1.1 200 OK\r\n";
const SHORT = `${OK}Content-Length: 100\r\n\r\n{`;
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n1\r\n{\r\n`;
/** A fatal TLS alert: handshake failure. */
const ALERT = Buffer.from("15030300020228", "hex");

const says = (bytes: string | Buffer, scheme?: string) => () =>
  serveRaw((socket) => socket.end(bytes), scheme);
/** Lets the client take in the headers before the body goes wrong. */
const begins = (head: string, then: (socket: Socket) => void) => () =>
  serveRaw((socket) => {
    socket.write(head);
    const timer = setTimeout(then, 100, socket);
    socket.on("close", () => clearTimeout(timer));
  });
const answers = (status: number, body = "") => () =>
  serveHttp((_, response) => response.writeHead(status).end(body));
/** `HOST` in the location stands for the server's own host and port. */
const redirects = (location: string) => () =>
  serveHttp(({ headers }, response) =>
    response.writeHead(302, {
      location: location.replace("HOST", headers.host!),
    }).end()
  );
const silent = () => serveRaw(() => {});

function abortedSoon(): RequestInit {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 30);
  return { signal: controller.signal };
}

type Row = [Fault["name"], Fault["serve"], Partial<Fault>?];

function rows(expected: Fault["expected"], ...list: Row[]): Fault[] {
  return list.map(([name, serve, more]) => ({
    name,
    serve,
    expected,
    ...more,
  }));
}

const inBody = { status: 200 };

/** The table. */
export const FAULTS: Fault[] = [
  rows(["network", "refused", true], ["a closed port", serveNothing]),
  rows(
    ["network", "reset", true],
    ["a hang-up", says("")],
    ["a TCP reset", () => serveRaw((socket) => socket.resetAndDestroy())],
    ["a hang-up within the headers", says(`${OK}Content-Le`)],
    ["a hang-up within the TLS handshake", says("", "https")],
    ["a body that is cut", begins(SHORT, (s) => s.end()), inBody],
    ["a body that is reset", begins(SHORT, (s) => s.resetAndDestroy()), inBody],
    ["chunks that are cut", begins(CHUNKED, (s) => s.end()), inBody],
    ["a broken chunk", begins(CHUNKED, (s) => s.write("zz\r\n")), inBody],
  ),
  rows(
    ["network", "timeout", true],
    ["a silent server", silent],
    ["a body that stalls", begins(SHORT, () => {}), inBody],
  ),
  rows(
    ["network", "protocol", true],
    ["a server that is not HTTP", says("SSH-2.0-OpenSSH_9.9\r\n\r\n")],
    [
      "headers that are too large",
      () => says(`${OK}X: ${"a".repeat(2e6)}\r\n\r\n`)(),
    ],
    [
      "a control character in a header",
      says(`${OK}X: a\x01b\r\nContent-Length: 2\r\n\r\n{}`),
    ],
    ["a bad Content-Length", says(`${OK}Content-Length: x\r\n\r\n{}`)],
    ...["gzip", "br"].map((encoding): Row => [
      `a body that is not the ${encoding} it claims`,
      // In one piece: Node 20's own fetch hangs if the bad bytes come later.
      says(
        `${OK}Content-Encoding: ${encoding}\r\nContent-Length: 20\r\n\r\n` +
          "01234567890123456789",
      ),
      inBody,
    ]),
  ),
  rows(
    ["network", "tls", true],
    ["a server that is not TLS", says("HTTP/1.1 400 Bad\r\n\r\n", "https")],
    ["a refused handshake", says(ALERT, "https")],
  ),
  rows(
    ["network", "certificate", false],
    ["a self-signed certificate", serveSelfSigned],
  ),
  rows(
    ["network", "redirect", false],
    ["a redirect loop", redirects(PATH)],
    ["a redirect to a bad URL", redirects("http://[bad?token=s3cret")],
    ["a redirect to another scheme", redirects("ftp://HOST/")],
    ["a forbidden redirect", redirects("/"), {
      init: () => ({ redirect: "error" }),
    }],
  ),
  rows(
    ["network", "aborted", false],
    ["the caller's abort", silent, { init: abortedSoon }],
    ["an abort before the call", silent, {
      init: () => ({ signal: AbortSignal.abort() }),
    }],
  ),
  rows(
    ["unknown", "invalid-request", false],
    ["a bad URL", silent, { url: () => "connection refused?token=s3cret" }],
    ["a bad URL with credentials", silent, { url: () => "http://me:s3cret@[" }],
    ["an unknown scheme", silent, { url: (at) => at.replace("http", "ftp") }],
    ["a GET with a body", silent, { init: () => ({ body: "x" }) }],
    ["a bad header", silent, {
      init: () => ({ headers: { authorization: "s3cret\nx" } }),
    }],
  ),
  ...[408, 429, 500, 501, 503, 599].map((status) =>
    rows(["http", undefined, true], [`a ${status}`, answers(status), {
      status,
    }])
  ),
  ...[400, 401, 403, 404, 407, 499].map((status) =>
    rows(["http", undefined, false], [`a ${status}`, answers(status), {
      status,
    }])
  ),
  rows(["unknown", undefined, false], ["a 999", answers(999), { status: 999 }]),
].flat();

/**
 * Causes a fault, and asserts what `json`, `fetch` and `detect` make of it. A
 * fault in the body shows in `fetch` when it is read, and in `detect` by a check.
 */
export async function assertFault(
  Subject: typeof Detective,
  { name, serve, url, init, expected, status = 0 }: Fault,
): Promise<void> {
  const timeoutMs = expected[1] === "timeout" ? 1500 : 20_000;
  const detective = new Subject({
    timeoutMs,
    retry: { attempts: 1 },
    sharedPause: false,
  });
  const checking = new Subject({
    timeoutMs,
    checks: { 200: () => {} },
  });
  const server = await serve();
  const target = url?.(server.url) ?? server.url + PATH;
  try {
    const outcomes = await Promise.all([
      detective.json(target, init?.()).then((r) => r.ok ? r.value : r.error),
      detective.fetch(target, init?.())
        .then((r) => r.ok ? r.value.text().catch((error) => error) : r.error),
      checking.detect(Promise.resolve().then(() => fetch(target, init?.())))
        .then((r) => r.ok ? r.value : r.error),
    ]);
    for (const [index, oops] of outcomes.entries()) {
      const label = `${["json", "fetch", "detect"][index]}() on ${name}`;
      assert.deepEqual(
        [oops?.kind, oops?.reason, oops?.retryable, oops?.status],
        [...expected, status],
        `${label} gave ${JSON.stringify(oops)}`,
      );
      assert.ok(oops.cause, `${label} has no cause`);
      assert.doesNotMatch(dump(oops) + JSON.stringify(oops), /s3cret/, label);
    }
  } finally {
    await server.close();
  }
}

/** All that a logger could print of an error. */
function dump(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const { message, stack, cause, errors } = value as AggregateError;
  return [message, stack, cause, errors, ...Object.values(value)]
    .map(dump).join("\n");
}
