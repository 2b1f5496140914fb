import assert from "node:assert/strict";
import {
  collector,
  partialSuccess,
  until,
} from "../testdata/otlp/collector.ts";
import { shipper } from "../testdata/otlp/shipper.ts";

const status = (status: number, headers = {}) =>
  new Response(null, { status, headers });
const never = () => new Promise<undefined>(() => {});

Deno.test("otlpHandler() retries 429, 502, 503 and 504 with the same bytes, quietly", async () => {
  for (const code of [429, 502, 503, 504]) {
    await using to = collector((i) => i < 2 ? status(code) : undefined);
    const { log, errors } = shipper(to.url);
    log.info("x");
    await log.close();
    assert.deepEqual(to.bodies(), ["x"]);
    assert.deepEqual(to.requests[2].body, to.requests[0].body);
    assert.deepEqual(errors, []);
  }
});

Deno.test("otlpHandler() retries no other status, and says what the collector said", async () => {
  for (const code of [400, 401, 404, 408, 413, 500, 501]) {
    await using to = collector((i) =>
      i > 0
        ? undefined
        : Response.json({ message: "no\nway" }, { status: code })
    );
    const { log, messages, errors } = shipper(to.url);
    log.info("lost");
    await log.flush();
    log.info("kept");
    await log.close();
    assert.deepEqual(to.bodies(), ["kept"]);
    assert.deepEqual(messages(), [
      `OTLP export: POST ${to.url}/v1/logs failed: HTTP ${code}: "no\\nway"`,
      "OTLP export dropped 1 record",
    ]);
    assert.deepEqual(errors.map(({ dropped }) => dropped), [0, 1]);
  }
});

Deno.test("otlpHandler() waits as long as Retry-After says, even for a flush", async () => {
  await using to = collector((i) =>
    i === 0 ? status(429, { "retry-after": "1" }) : undefined
  );
  const { log } = shipper(to.url, { flushIntervalMs: 0 });
  log.info("x");
  await until(() => to.requests.length === 1);
  await new Promise((resolve) => setTimeout(resolve, 100));
  await log.close();
  assert.ok(to.requests[1].at - to.requests[0].at >= 1000);
});

Deno.test("otlpHandler() doubles its waits, and reports an outage once", async () => {
  await using to = collector((i) => i < 5 ? status(503) : undefined);
  const { log, messages } = shipper(to.url, {
    flushIntervalMs: 0,
    retryWaitMs: 20,
  });
  log.info("x");
  await until(() => to.records.length === 1);
  await log.close();
  for (const [i, ms] of [20, 40, 80, 160, 320].entries()) {
    assert.ok(to.requests[i + 1].at - to.requests[i].at >= ms);
  }
  assert.equal(messages().length, 1);
  assert.match(messages()[0], /HTTP 503; retrying$/);
});

Deno.test("close() cuts a long backoff short", async () => {
  await using to = collector((i) => i === 0 ? status(503) : undefined);
  const { log } = shipper(to.url, {
    flushIntervalMs: 0,
    retryWaitMs: 100_000,
    fetch: (input, init) => fetch(input, init).finally(() => answered = true),
  });
  let answered = false;
  log.info("x");
  await until(() => answered);
  await new Promise((resolve) => setTimeout(resolve, 200));
  await log.close();
  assert.deepEqual(to.bodies(), ["x"]);
});

Deno.test("otlpHandler() retries a request that times out, or whose connection is cut", async () => {
  await using to = collector((i) => i === 0 ? never() : undefined);
  const stalled = shipper(to.url, { timeoutMs: 1000 });
  stalled.log.info("late");
  await stalled.log.close();
  assert.equal(to.bodies()[0], "late");

  using rude = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const cut = shipper(`http://127.0.0.1:${rude.addr.port}`, {
    flushIntervalMs: 0,
    flushTimeoutMs: 1,
  });
  cut.log.info("x");
  for (let i = 0; i < 4; i++) (await rude.accept()).close();
  await cut.log.close();
  assert.match(cut.messages()[0], /; retrying$/);
  assert.equal(cut.handler.dropped, 1);
});

Deno.test("otlpHandler() drops a batch after totalTimeoutMs, and goes on", async () => {
  await using to = collector((i) =>
    to.requests[i].batch[0].body === "poison" ? status(503) : undefined
  );
  const { log, handler } = shipper(to.url, {
    totalTimeoutMs: 1000,
    retryWaitMs: 100,
    maxBatchRecords: 1,
  });
  log.info("poison");
  log.info("fine");
  await log.close();
  assert.deepEqual(to.bodies(), ["fine"]);
  assert.equal(handler.dropped, 1);
});

Deno.test("otlpHandler() counts a partial success, and does not retry it", async () => {
  const answers = [partialSuccess(2, "too old"), partialSuccess(99)];
  await using to = collector((i) => answers[i] ?? partialSuccess(0));
  const { log, messages } = shipper(to.url, { maxBatchRecords: 3 });
  for (const text of "abcdefg") log.info(text);
  await log.close();
  assert.equal(to.requests.length, 3);
  assert.match(messages()[0], /refused 2 of the records: "too old"$/);
  assert.deepEqual(messages().slice(1), ["OTLP export dropped 5 records"]);
});

Deno.test("otlpHandler() passes a collector's warning on, once", async () => {
  await using to = collector(() => partialSuccess(0, "use a newer schema"));
  const { log, messages, handler } = shipper(to.url);
  for (const text of "abc") {
    log.info(text);
    await log.flush();
  }
  assert.equal(handler.dropped, 0);
  assert.match(messages()[0], /collector warns: "use a newer schema"$/);
  assert.equal(messages().length, 1);
});

Deno.test("otlpHandler() takes any plain 2xx for a success", async () => {
  const answers = [status(200), status(204), new Response("OK")];
  await using to = collector((i) => answers[i] ?? Response.json(null));
  const { log, errors } = shipper(to.url, { maxBatchRecords: 1 });
  for (const text of "abcd") log.info(text);
  await log.close();
  assert.equal(to.requests.length, 4);
  assert.deepEqual(errors, []);
});

Deno.test("otlpHandler() sends a batch once if a 200 has a body that cannot be read", async () => {
  const stream = (start) => new Response(new ReadableStream({ start }));
  const half = (body) => body.enqueue(new TextEncoder().encode("{"));
  for (
    const answer of [
      () => new Response("{}", { headers: { "content-encoding": "gzip" } }),
      () => new Response("{}", { headers: { "content-encoding": "br" } }),
      () => stream(half),
    ]
  ) {
    await using to = collector(answer);
    const { log, handler, messages } = shipper(to.url, { timeoutMs: 2000 });
    log.info("x");
    await log.close();
    assert.deepEqual([to.requests.length, handler.dropped], [1, 0]);
    assert.match(messages().join(), /HTTP 200 with a body that cannot be read/);
  }
});

Deno.test("otlpHandler() goes by the status of a refusal whose body cannot be read", async () => {
  const headers = { "content-encoding": "gzip" };
  await using to = collector((i) =>
    new Response("{}", { status: i === 0 ? 503 : 400, headers })
  );
  const { log, handler } = shipper(to.url);
  log.info("x");
  await log.close();
  assert.deepEqual([to.requests.length, handler.dropped], [2, 1]);
});

Deno.test("otlpHandler() takes no redirect, web page or huge answer for a success", async () => {
  const huge = " ".repeat(5 * 1024 * 1024);
  const html = { headers: { "content-type": "text/html" } };
  const cases: [Response, RegExp][] = [
    [status(302, { location: "/login" }), /HTTP 302: set the endpoint/],
    [new Response("<h1>Sign in</h1>", html), /is no collector/],
    [new Response(huge), /more than 4 MiB/],
  ];
  for (const [answer, message] of cases) {
    await using to = collector(() => answer);
    const { log, messages, handler } = shipper(to.url);
    log.info("x");
    await log.close();
    assert.match(messages()[0], message);
    assert.equal(handler.dropped, 1);
    assert.equal(to.requests.length, 1);
  }
});

Deno.test("otlpHandler() bounds its queue by count and by bytes, and counts each drop", async () => {
  const text = "é".repeat(5000);
  for (const limit of [{ maxQueueRecords: 3 }, { maxQueueBytes: 35_000 }]) {
    await using to = collector();
    const { log, messages, handler } = shipper(to.url, limit);
    for (let i = 0; i < 100; i++) log.info(text, { i });
    assert.equal(handler.dropped, 97);
    await log.flush();
    log.info("room again", { i: 100 });
    await log.close();
    assert.deepEqual(to.records.map((r) => r.attributes.i), [0, 1, 2, 100]);
    assert.match(messages()[0], /the queue is full at (3 records|35000 bytes)/);
    assert.deepEqual(messages().slice(1), ["OTLP export dropped 97 records"]);
  }
});

Deno.test("otlpHandler() does not report trouble anew each time that it comes back", async () => {
  await using to = collector((i) => i % 2 ? undefined : status(400));
  const { log, errors } = shipper(to.url);
  for (let i = 0; i < 20; i++) {
    log.info("x");
    await log.flush();
  }
  await log.close();
  assert.deepEqual(errors.map(({ dropped }) => dropped), [0, 1, 0, 9]);
});

Deno.test("flush() gives up on a stalled collector but keeps the records; close() drops them", async () => {
  await using to = collector(never);
  const { log, messages, handler } = shipper(to.url, { flushTimeoutMs: 50 });
  log.info("a");
  log.info("b");
  await log.flush();
  assert.equal(handler.dropped, 0);
  await Promise.all([log.close(), log.close()]);
  log.info("c");
  log.info("d");
  await log.flush();
  assert.equal(handler.dropped, 4);
  assert.deepEqual(messages(), [
    "OTLP export dropped 2 records, with 2 unsent at close",
    "OTLP export: dropping records as the handler is closed",
  ]);
});

Deno.test("close() waits for a slow collector as long as it takes batches", async () => {
  await using to = collector(() =>
    new Promise((resolve) => setTimeout(resolve, 300))
  );
  const { log } = shipper(to.url, { flushTimeoutMs: 2000, maxBatchRecords: 1 });
  for (const text of "abcdefgh") log.info(text);
  await log.close();
  assert.deepEqual(to.bodies(), [..."abcdefgh"]);
});

Deno.test("otlpHandler() lets onError log to the same logger", async () => {
  await using to = collector((i) => i === 0 ? status(400) : undefined);
  const { log } = shipper(to.url, { onError: (error) => log.warn(error) });
  log.info("lost");
  for (let i = 0; i < 4; i++) await log.flush();
  await log.close();
  assert.equal(to.records.length, 2);
  assert.equal(to.bodies()[1], "OTLP export dropped 1 record");
});
