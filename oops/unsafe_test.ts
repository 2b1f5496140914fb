// A POST is sent again only on proof that no byte of it left.
import assert from "node:assert/strict";
import { Detective } from "./mod.ts";
import { hangUp, oopsOf, valueOf, withScript } from "./testdata/script.ts";
import { serveHttp, serveNothing } from "./testdata/servers.ts";

const post = { method: "POST", body: "pay" };
const quick = (options) => new Detective({ defaultWaitMs: 1, ...options });

const error = (message, fields, Class = Error) =>
  Object.assign(new Class(message), fields);
const failed = (cause) => new TypeError("fetch failed", { cause });
const node = (syscall, code) =>
  failed(error(`${syscall} ${code}`, { syscall, code }));
const coded = (code, message = code) => failed(error(message, { code }));
const bun = (code) => error(code, { code, path: "https://a.test/" }, TypeError);
const deno = (words) => failed(new Error(words));
const step = (name, words) =>
  deno(
    `error sending request for url (https://a.test/): client error (${name}): ${words}`,
  );

async function attemptsAfter(thrown, init = { redirect: "manual" }) {
  const detective = quick({
    fetch: () => Promise.reject(thrown),
    kind: { network: { retryable: true } },
  });
  return oopsOf(await detective.json("https://a.test/", { ...post, ...init }), {
    kind: "network",
  }).attempts;
}

Deno.test("a POST is repeated after an error that names the step of connecting", async () => {
  for (
    const thrown of [
      step("Connect", "tcp connect error: Connection refused (os error 111)"),
      step("Connect", "dns error: failed to lookup address information"),
      step("Connect", "received fatal alert: HandshakeFailure"),
      step("Connect", "tls handshake eof"),
      node("connect", "ECONNREFUSED"),
      node("connect", "EHOSTUNREACH"),
      node("connect", "ETIMEDOUT"),
      node("getaddrinfo", "EAI_AGAIN"),
      failed(new AggregateError([node("connect", "ECONNREFUSED").cause])),
      coded("UND_ERR_CONNECT_TIMEOUT"),
      coded("DEPTH_ZERO_SELF_SIGNED_CERT"),
      coded(
        "ECONNRESET",
        "Client network socket disconnected before secure TLS connection was established",
      ),
      bun("ECONNREFUSED"),
      bun("ENOTFOUND"),
    ]
  ) assert.equal(await attemptsAfter(thrown), 3, `${thrown.cause ?? thrown}`);
});

Deno.test("a POST is not repeated after an error that can follow the request", async () => {
  for (
    const thrown of [
      deno("received corrupt message of type InvalidContentType"),
      deno("cannot decrypt peer's message"),
      deno("received fatal alert: CertificateRequired"),
      step("SendRequest", "connection closed before message completed"),
      step("SendRequest", "connection error: Connection refused"),
      node("read", "EHOSTUNREACH"),
      node("read", "ECONNREFUSED"),
      node("write", "ENETDOWN"),
      node("read", "ETIMEDOUT"),
      coded("EHOSTUNREACH"),
      coded("ERR_SSL_WRONG_VERSION_NUMBER"),
      coded("ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED"),
      coded("UND_ERR_HEADERS_TIMEOUT"),
      bun("EPROTO"),
      bun("ECONNRESET"),
      error("Network connection lost.", { remote: true, retryable: true }),
      new TypeError("Failed to fetch"),
      // Another client, which may have sent it before.
      new Error("Connection error.", {
        cause: node("connect", "ECONNREFUSED"),
      }),
    ]
  ) assert.equal(await attemptsAfter(thrown), 1, `${thrown.cause ?? thrown}`);
});

Deno.test("a custom fetch gives proof only if it follows no redirect, and names no other address", async () => {
  const refused = (port) =>
    failed(
      error("connect", { syscall: "connect", code: "ECONNREFUSED", port }),
    );
  assert.equal(await attemptsAfter(refused(443)), 3);
  assert.equal(await attemptsAfter(refused(8443)), 1);
  assert.equal(await attemptsAfter(refused(443), {}), 1);
  assert.equal(await attemptsAfter(refused(8443), {}), 1);
  assert.equal(await attemptsAfter(coded("UND_ERR_CONNECT_TIMEOUT"), {}), 1);
  assert.equal(await attemptsAfter(bun("ECONNREFUSED"), {}), 1);
});

Deno.test("a POST is repeated on a closed port, but not when it was redirected there", async () => {
  const closed = await serveNothing();
  for (const init of [post, { method: "POST" }]) {
    oopsOf(await quick().json(closed.url, init), { attempts: 3 });
  }
  await withScript([[303, "", { location: closed.url }]], async ({ url }) => {
    oopsOf(await quick().json(url, post), { reason: "refused", attempts: 1 });
  });
});

Deno.test("a POST through a wrapper is repeated on a closed port, where each hop is known", async () => {
  const { url } = await serveNothing();
  const api = quick({ fetch: (input, init) => fetch(input, { ...init }) });
  oopsOf(await api.with({ headers: { a: "1" } }).json(url, post), {
    attempts: 3,
  });
  oopsOf(await api.json(url, { ...post, redirect: "manual" }), { attempts: 3 });
});

Deno.test("a POST is not repeated when its server redirects to itself and stops", async () => {
  const wrapper = (input, init) => fetch(input, { ...init });
  for (
    const options of [{}, { fetch: wrapper }, {
      fetch: wrapper,
      headers: { a: "1" },
    }]
  ) {
    const server = await serveHttp((request, response) =>
      request.resume().on("end", () => {
        server.stopListening();
        response.writeHead(303, { location: "/", connection: "close" }).end();
      })
    );
    oopsOf(await quick(options).json(server.url, post), {
      kind: "network",
      attempts: 1,
    });
    await server.close();
  }
});

Deno.test("the runtime does not resend a POST when a reused connection closes", async () => {
  for (
    const args of [
      (url) => [url, post],
      (url) => [url, { method: "POST" }],
      (url) => [url, { method: "POST", body: "" }],
      (url) => [url, { method: "PATCH", json: {} }],
      (url) => [url, { method: "POST", body: new Uint8Array(2) }],
      (url) => [url, { method: "POST", body: new URLSearchParams("a=1") }],
      (url) => [new Request(url, post)],
      (url) => [new Request(url, { method: "POST" })],
    ]
  ) {
    await withScript([200, hangUp], async ({ url, seen }) => {
      valueOf(await quick().json(url));
      oopsOf(await quick().json(...args(url)), { reason: "reset" });
      assert.equal(seen.length, 2, `${args}`);
    });
  }
});

Deno.test("a POST has the headers and the body that fetch itself would send", () =>
  withScript([[200, "x".repeat(500_000)]], async ({ url, seen }) => {
    const form = new URLSearchParams("a=é");
    const long = "é".repeat(300_000);
    for (const body of [undefined, "", "é", long, form, new Uint8Array(2)]) {
      await (await fetch(url, { method: "POST", body })).text();
      const result = await quick().fetch(url, { method: "POST", body });
      assert.equal((await valueOf(result).text()).length, 500_000);
      const [theirs, ours] = seen.splice(0);
      assert.deepEqual([ours.headers, ours.body], [
        theirs.headers,
        theirs.body,
      ]);
    }
  }));
