// A secret that is hidden in one place of a record shows in no other.
import assert from "node:assert/strict";
import { execFileSync, execSync, spawnSync } from "node:child_process";
import { inspect } from "node:util";
import { memoryLogger } from "../../_testing/logs.ts";
import { Oops } from "../../oops/mod.ts";
import { createLogger, memorySink, withFields, withSpan } from "../mod.ts";
import { otlpHandler } from "../otlp.ts";

const R = "[Redacted]";
// In two parts, so that no stack holds it.
const SECRET = ["s3", "cret99"].join("");

const errorWith = (message, fields) =>
  Object.assign(new Error(message), fields);

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  assert.fail("Nothing was thrown");
}

/** What each format and OTLP write for some calls. */
async function written(options, work) {
  const texts = [];
  const formats = ["json", "text", "pretty", "line"]
    .map((format) => ({ format, sink: memorySink() }));
  const fetch = (_, { body }) => (texts.push(body), Response.json({}));
  const handler = otlpHandler({ env: {}, compress: false, fetch });
  const log = createLogger({ ...options, outputs: [...formats, { handler }] });
  work(log);
  await log.close();
  return [...texts, ...formats.map(({ sink }) => sink.text())];
}

Deno.test("the value of a redacted key is hidden in the rest of its record", async () => {
  for (const pin of [SECRET, `${SECRET}"é|`, `Basic ${SECRET}`]) {
    const texts = await written({ redact: ["pin"] }, (log) => {
      log.info(`sent ${pin}`, { pin });
      log.info("m", { before: [`a${pin}b`], user: { pin } });
      log.error("m", new Error(`bad ${pin}`), { pin });
      log.info("m", { headers: [["pin", pin]], note: pin });
      withFields({ pin }, () => log.info("m", { note: pin }));
      const child = log.with({ pin });
      for (const note of ["first", pin, pin]) child.info("m", { note });
      log.with({ note: pin }).info("m", { pin });
      log.info("m", { pin, sessions: new Map([[pin, 1]]) });
      log.sugar().info("sent ", pin, { pin });
      log.info("m", { pin, long: "x".repeat(9000) + pin });
    });
    for (const text of texts) assert.ok(!text.includes(SECRET), text);
  }
});

Deno.test("ordinary words are not taken for secrets, and no record affects the next", () => {
  const { log, fields } = memoryLogger({ redact: ["password"] });
  for (const email of ["required", "undefined", "must not be empty", "12345"]) {
    log.info("m", { password: email, email });
    assert.deepEqual(fields(), { password: R, email });
  }
  log.info("m", { password: "order-1234" });
  log.info("m", { id: "order-1234" });
  assert.deepEqual(fields(), { id: "order-1234" });
});

Deno.test("a secret is hidden whole, and not by chance inside an id", () => {
  const { log, records } = memoryLogger({ redact: ["a", "b"] });
  for (
    const [a, b, text, expected = text] of [
      ["abc123", "abc123defXYZ", "abc123defXYZ", R],
      ["ab;cd1;ef2", "Passw0rd!.)", "ab;cd1;ef2 Passw0rd!.)", `${R} ${R}`],
      [`sid=${SECRET}; a=b`, "", `no ${SECRET}`, `no ${R}`],
      ["123456", "", "pin=123456, order 11234567", `pin=${R}, order 11234567`],
      ["a=b; Expires=21 Oct 2026 07:28:00 GMT", "", "at 07:28:00"],
    ]
  ) {
    log.info(text, { a, b });
    assert.equal(records().at(-1).msg, expected);
  }
});

Deno.test("an Error's order id, time and user name are not taken for secrets", () => {
  const { log, fields } = memoryLogger();
  const at = "2026-12-24T10:00:00Z";
  const kept = { orderId: "ord_12345", at, database: "orders_service" };
  const error = errorWith("no postgres://orders_service@db", {
    "x-idempotency-key": "ord_12345",
    passwordChangedAt: at,
  });
  log.error("m", { error, ...kept });
  const { error: shown, ...rest } = fields();
  assert.deepEqual([shown.passwordChangedAt, rest], [R, kept]);
  log.error("m", new Error("retries has invalid value: -1"));
  assert.equal(fields().error.message, "retries has invalid value: -1");
});

Deno.test("a span hides the credentials in a failure that is no Error", async () => {
  const texts = await written({ spans: true }, () => {
    for (const error of [`token=${SECRET} E7`, { code: "E7", token: SECRET }]) {
      thrownBy(() =>
        withSpan("charge", () => {
          throw error;
        })
      );
    }
  });
  for (const text of texts) {
    assert.ok(!text.includes(SECRET), text);
    assert.equal(text.match(/E7/g).length, 2);
  }
});

/** For each error, what must still explain it. */
const ERRORS = [
  [errorWith(`key ${SECRET} expired`, { apiKey: SECRET }), /key \S+ expired/],
  [errorWith(`no ${SECRET}`, { cause: { smtpPass: SECRET } }), /smtpPass/],
  [errorWith(`no redis://a:${SECRET}@h`, { given: SECRET }), /redis:.*h/],
  [errorWith("no", { given: SECRET, at: `/a?token=${SECRET}` }), /\/a/],
  [errorWith("bad token", { "Token-0": SECRET }), /bad token/],
  [thrownBy(() => new URL(`//ann:${SECRET}@host/a`)), /Invalid URL/],
  [thrownBy(() => new URL("/a", `ann/:${SECRET}@host`)), /Invalid URL/],
  [thrownBy(() => new Request(`http://ann:${SECRET}@[/a`)), /Invalid URL/],
  [thrownBy(() => new Headers({ "x-key": `a\n${SECRET}` })), /header value/],
  [thrownBy(() => JSON.parse(`{"pwd":${SECRET}}`)), /Unexpected token 's'/],
  [spawnSync("no-such-program", ["--token", SECRET]).error, /ENOENT/],
  [
    thrownBy(() =>
      execFileSync("false", [`--password=${SECRET}`], { stdio: "ignore" })
    ),
    /Command failed: false --password/,
  ],
  [
    thrownBy(() => assert.deepEqual({ token: SECRET }, { token: null })),
    /AssertionError/,
  ],
];

Deno.test("an Error shows no secret that it repeats, in a log or in an Oops", async () => {
  for (const [error, kept] of ERRORS) {
    const oops = new Oops({
      kind: "unknown",
      message: `work threw: ${error.message}`,
      cause: error,
    });
    const texts = await written({}, (log) => {
      log.error(error);
      log.with({ error }).info("m");
    });
    for (const text of [...texts, inspect(oops, { depth: 9 })]) {
      assert.ok(!text.includes(SECRET), text);
      assert.match(text, kept);
    }
  }
});

Deno.test("a secret in a child's message does not show in its bytes", () => {
  const { log, fields } = memoryLogger();
  const command = `echo token=${SECRET} >&2; false`;
  log.error("m", thrownBy(() => execSync(command, { stdio: "pipe" })));
  const { stdout, stderr, output } = fields().error;
  assert.deepEqual([stdout, stderr], [[], `token=${R}\n`]);
  assert.deepEqual(output, [null, stdout, stderr]);
});

Deno.test("a key that a server echoes is hidden in the errors of HTTP clients", async () => {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ headers }) =>
      Response.json({ unknown: headers.get("x-api-key") }, { status: 401 }),
  );
  const url = `http://127.0.0.1:${server.addr.port}`;
  const headers = { "x-api-key": SECRET, connection: "close" };
  for (const name of ["axios", "got", "ky"]) {
    const { default: client } = await import(name);
    const { log, sink } = memoryLogger();
    await client.get(url, { headers, ...name === "axios" && { proxy: false } })
      .catch((error) => log.error("m", error));
    assert.match(sink.text(), /unknown\W+Redacted/);
    assert.ok(!sink.text().includes(SECRET), sink.text());
  }
});
