// Work is counted in reads of the logged objects, never in time.
import assert from "node:assert/strict";
import { memoryLogger } from "../../_testing/logs.ts";
import { createLogger } from "../mod.ts";
import { otlpHandler } from "../otlp.ts";
import { decode } from "../testdata/otlp/collector.ts";
import { hideInError, scrubText } from "../../_internal/secrets_in_errors.ts";

const MIB = 1024 * 1024;

const wide = (count: number, value: unknown) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`k${i}`, value]));

/** An object that counts the keys that are listed, through one getter. */
function counted(count: number, value: unknown, counter: { keys: number }) {
  return Object.defineProperty(wide(count, value), "last", {
    enumerable: true,
    get: () => void (counter.keys += count),
  });
}

Deno.test("an object that many paths reach is read only as often as a record could hold", () => {
  const counter = { keys: 0 };
  let graph: unknown = 1;
  for (let depth = 0; depth < 30; depth++) {
    graph = counted(1000, graph, counter);
  }
  const empty = wide(3000, counted(3000, undefined, counter));
  for (const fields of [graph, empty]) {
    const { log, records } = memoryLogger();
    counter.keys = 0;
    log.info("m", fields);
    assert.ok(counter.keys < 2 * MIB, `${counter.keys} keys`);
    assert.match(JSON.stringify(records()), /Truncated/);
  }
});

Deno.test("a list of one long text is cut before it is encoded, in each format and in sugar", async () => {
  // As one string, its JSON would be longer than an engine allows.
  const fields = { rows: Array(3000).fill("x".repeat(MIB)), after: 2 };
  for (const format of ["json", "text", "pretty", "line"]) {
    const { log, lines } = memoryLogger({ format, redactText: true });
    log.info("m", fields);
    log.sugar().info(...fields.rows, fields);
    assert.match(lines()[0].slice(-100), /Truncated.*after\W+2/);
    assert.match(lines()[1].slice(-100), /Truncated/);
  }
  const records = [];
  const handler = otlpHandler({
    env: {},
    compress: false,
    fetch(_, { body }) {
      records.push(...decode(body));
      return Promise.resolve(Response.json({}));
    },
  });
  createLogger({ outputs: [{ handler }] }).info("m", fields);
  await handler.close();
  assert.equal(records[0].attributes.after, 2);
  assert.match(records[0].attributes.rows[0], /^x+…\[Truncated\]$/);
});

Deno.test("a huge BigInt and an endless Set are cut", () => {
  const { log, fields } = memoryLogger();
  const text = "x".repeat(1000);
  const endless = new Set();
  endless[Symbol.iterator] = function* () {
    while (true) yield text;
  };
  log.info("m", { big: -(1n << 10_000_000n), endless });
  assert.equal(fields().big, "[Truncated]");
  assert.equal(fields().endless.at(-1), "[Truncated]");
});

// With a pattern of quadratic time, each of these would take minutes.
Deno.test("the patterns for credentials get through a text that is full of their beginnings", () => {
  const starts = [
    "://",
    "://a:",
    "-eyJ",
    "eyJa",
    "?a",
    'token":"\\',
    "Bearer .",
    "cookie: ",
    "x-",
    "token: ",
    "token: 1111",
    "Bearer%20.",
    "\n    at ",
    "token='",
    "authorization: ",
    "password",
    "--",
    "--a",
    "token = ",
    "token=''",
    "<token>",
    "<a",
    " -u a",
    "-BEGIN PRIVATE KEY-----",
    "Key (",
    "Key (a)=(",
    "Duplicate entry ",
    "ailing row contains (",
    " to use near '",
    "invalid input syntax for type ",
    "Header '",
    "token:aaaaaaa",
    "Failed query: ",
    'Headers.set: "',
    "Unexpected token 'a', \"",
    "JSON Parse error: Unexpected identifier ",
    "Invalid URL ",
    " /",
    "a://@",
    "token=aaaaaaa1 aaaaaaa",
  ];
  for (const start of starts) {
    const text = `${
      start.repeat(300_000 / start.length)
    } " = @ JSON </ Bearer t0k`;
    assert.ok(!hideInError(text, []).includes("t0k"), start);
    assert.ok(!scrubText(text).includes("t0k"), start);
  }
});
