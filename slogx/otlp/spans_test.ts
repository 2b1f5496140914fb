import assert from "node:assert/strict";
import { runScript } from "../../_testing/process.ts";
import { Detective } from "../../oops/mod.ts";
import { err } from "../../rese/mod.ts";
import { createLogger, withFields, withSpan, withTrace } from "../mod.ts";
import { otlpHandler } from "../otlp.ts";
import { collector } from "../testdata/otlp/collector.ts";
import { serveOrder } from "../testdata/otlp/order.ts";
import { shipper } from "../testdata/otlp/shipper.ts";

const spanShipper = (url, options = {}) =>
  shipper(url, { spans: true, ...options });

Deno.test("a request's spans form a tree, by OpenTelemetry's conventions", async () => {
  await using to = collector();
  const before = Date.now();
  const port = await serveOrder(to.url);
  const names = to.spans.map(({ name }) => name);
  assert.deepEqual(names, [
    "SELECT orders",
    "INSERT orders",
    "GET",
    "GET",
    "charge",
    "POST",
  ]);
  const [select, insert, first, second, charge, server] = to.spans;
  assert.deepEqual(to.spans.map(({ kind }) => kind), [3, 3, 3, 3, 1, 2]);
  assert.deepEqual(
    to.spans.map(({ parentSpanId }) => parentSpanId),
    [server, server, charge, charge, server, {}].map(({ spanId }) => spanId),
  );
  for (const span of to.spans) {
    assert.equal(span.traceId, server.traceId);
    assert.equal(span.resource["service.name"], "shop");
    const [start, end] = [span.startTimeUnixNano, span.endTimeUnixNano].map((
      it,
    ) => it / 1e6);
    assert.ok(before - 1000 < start && start <= end && end < Date.now() + 1000);
  }
  assert.equal(select.scope, "surekit.sql");
  assert.equal(select.status, undefined);
  assert.deepEqual(select.attributes, {
    "db.system.name": "sqlite",
    "db.query.text": 'SELECT "id" FROM "orders" WHERE "id" = ?',
    "db.query.summary": "SELECT orders",
    "db.operation.name": "SELECT",
    "db.collection.name": "orders",
  });
  assert.equal(insert.attributes["db.response.status_code"], "1555");
  assert.equal(insert.attributes["error.type"], "1555");
  assert.match(insert.status.message, /UNIQUE constraint failed/);
  assert.equal(first.attributes["http.request.resend_count"], undefined);
  assert.deepEqual(second.attributes, {
    orderId: 1234,
    card: "[Redacted]",
    serverMessage: "bank is down",
    "http.request.method": "GET",
    "http.response.status_code": 503,
    "http.request.resend_count": 1,
    "url.full": `http://127.0.0.1:${port}/charges`,
    "server.address": "127.0.0.1",
    "server.port": port,
    "error.type": "503",
  });
  assert.equal(charge.status.code, 2);
  assert.equal(charge.attributes["error.type"], "Oops");
  assert.match(
    charge.exception["exception.stacktrace"],
    /^Oops: GET .*\n +at /,
  );
  assert.deepEqual(
    [
      "url.scheme",
      "url.path",
      "http.response.status_code",
      "error.type",
      "httpRetries",
    ]
      .map((key) => server.attributes[key]),
    ["http", "/orders", 502, "502", 1],
  );
  assert.equal(to.records.at(-1).spanId, server.spanId);
  assert.doesNotMatch(to.requests.map(({ body }) => body).join(), /s3cret/);
});

Deno.test("only spans: true exports spans, and the export itself is none", async () => {
  for (const spans of [false, true]) {
    await using to = collector();
    const { log } = shipper(to.url, { spans });
    await withSpan("work", async () => {
      log.info("inside");
      await log.flush();
    });
    await log.flush();
    await log.close();
    withSpan("after close", () => {});
    assert.deepEqual(to.bodies(), ["inside"]);
    assert.deepEqual(to.spans.map(({ name }) => name), spans ? ["work"] : []);
  }
});

Deno.test("a span with odd ids, errors or fields is still valid", async () => {
  await using to = collector();
  const { log } = spanShipper(to.url);
  void withTrace(() => withSpan("text", () => err("sold out")), {
    traceId: "order 7",
  });
  void withSpan(
    "object",
    { "": 1, "error.type": "mine" },
    () => err({ code: 7n }),
  );
  withFields({ big: "x".repeat(2 ** 21) }, () => withSpan("\ud800", () => {}));
  await log.close();
  const [text, object, big] = to.spans;
  assert.deepEqual(text.attributes, {
    "error.type": "_OTHER",
    trace_id: "order 7",
  });
  assert.deepEqual(text.status, { message: "sold out", code: 2 });
  assert.deepEqual(object.attributes, {
    "fields.": 1,
    "error.type": "_OTHER",
    "fields.error.type": "mine",
  });
  assert.deepEqual(object.exception.error, { code: 7 });
  assert.match(big.attributes.big, /x…\[Truncated\]$/);
});

Deno.test("a client span names an unknown method and a network error, and a cancelled one has not failed", async () => {
  await using to = collector();
  const { log } = spanShipper(to.url);
  const stop = new AbortController();
  const api = new Detective({
    fetch: () => new Promise(() => {}),
    retry: { attempts: 1 },
  });
  void await api.fetch("https://[::1]/a", { method: "PURGE", timeoutMs: 1 });
  void await api.with({ fetch: () => (stop.abort(), new Promise(() => {})) })
    .fetch("https://[::1]/a", { signal: stop.signal });
  await log.close();
  const [purge, cancelled] = to.spans;
  assert.equal(purge.name, "HTTP");
  assert.deepEqual(purge.attributes, {
    "http.request.method": "_OTHER",
    "http.request.method_original": "PURGE",
    "url.full": "https://[::1]/a",
    "server.address": "::1",
    "server.port": 443,
    "error.type": "timeout",
  });
  assert.deepEqual([cancelled.status, cancelled.attributes["error.type"]], [
    undefined,
    undefined,
  ]);
});

Deno.test("a trace that its caller did not sample is not exported", async () => {
  await using to = collector();
  const { log } = spanShipper(to.url);
  for (const flags of ["00", "01"]) {
    const traceparent = `00-${"a".repeat(32)}-${"b".repeat(16)}-${flags}`;
    withTrace(() => withSpan(flags, () => {}), {
      traceparent,
      tracestate: "a=b",
    });
  }
  await log.close();
  assert.deepEqual(to.spans.map((it) => [it.name, it.traceState]), [[
    "01",
    "a=b",
  ]]);
});

Deno.test("spans are retried, bounded and counted as records are", async () => {
  await using to = collector((i) =>
    [
      new Response(null, { status: 503 }),
      Response.json({ partialSuccess: { rejectedSpans: "1" } }),
    ][i]
  );
  const { log, handler, messages } = spanShipper(to.url, {
    maxQueueRecords: 2,
  });
  for (const name of "abc") withSpan(name, () => {});
  await log.close();
  assert.deepEqual(to.requests[1].body, to.requests[0].body);
  assert.equal(handler.dropped, 2);
  assert.match(messages()[0], /dropping spans as the queue is full at 2 spans/);
  assert.match(messages()[1], /refused 1 of the spans/);
  assert.equal(messages().at(-1), "OTLP export dropped 2 spans");
});

/** Where a record and a span go, and what is reported. */
async function routes(options, variables) {
  const [sent, warnings] = [[], []];
  const env = Object.fromEntries(
    Object.entries(variables).map(([name, it]) => [`OTEL_${name}`, it]),
  );
  const handler = otlpHandler({
    ...options,
    spans: true,
    env,
    onError: ({ message }) => warnings.push(message),
    fetch(url, { headers }) {
      sent.push(`${url} ${new Headers(headers).get("key") ?? ""}`.trim());
      return Promise.resolve(Response.json({}));
    },
  });
  const log = createLogger({ outputs: [{ handler }] });
  withSpan("a", () => log.info("m"));
  await log.close();
  return [...sent.sort(), ...warnings];
}

Deno.test("the variables for traces apply to spans alone", async () => {
  const [A, B] = ["http://a.test", "http://b.test"];
  const both = [`${A}/v1/logs`, `${A}/v1/traces`];
  const base = { EXPORTER_OTLP_ENDPOINT: A };
  const own = { EXPORTER_OTLP_TRACES_ENDPOINT: `${B}/t` };
  for (
    const [options, variables, expected] of [
      [{}, base, both],
      [{}, { ...base, ...own }, [both[0], `${B}/t`]],
      [{ endpoint: A }, own, both],
      [{ endpoint: `${A}/x/v1/logs` }, {}, [
        `${A}/x/v1/logs`,
        `${A}/x/v1/traces`,
      ]],
      [{ endpoint: `${A}/in` }, own, [`${A}/in`, `${B}/t`]],
      [{}, {
        ...base,
        EXPORTER_OTLP_HEADERS: "key=1",
        EXPORTER_OTLP_TRACES_HEADERS: "key=2",
      }, [`${both[0]} 1`, `${both[1]} 2`]],
      [{}, { ...base, TRACES_EXPORTER: "none" }, [both[0]]],
      [{}, { ...base, LOGS_EXPORTER: "none" }, [both[1]]],
      [{}, { ...base, SDK_DISABLED: "true" }, []],
    ]
  ) assert.deepEqual(await routes(options, variables), expected);
  const bad = { ...base, EXPORTER_OTLP_TIMEOUT: "x", BSP_MAX_QUEUE_SIZE: "0" };
  assert.deepEqual(
    (await routes({}, bad)).slice(2).map((it) => it.split(" ")[1]),
    ["OTEL_EXPORTER_OTLP_TIMEOUT", "OTEL_BSP_MAX_QUEUE_SIZE"],
  );
  await assert.rejects(
    routes({ endpoint: `${A}/in` }, base),
    /"endpoint" must be .*TRACES_ENDPOINT/,
  );
});

/** Runs `code` in a child whose logger exports spans to `url`. */
async function child(url, code, env = {}) {
  const { code: status, stdout, stderr } = await runScript(
    `import { Detective } from "@surekit/core/oops";
    import { createLogger, withSpan } from "@surekit/core/slogx";
    import { otlpHandler } from "@surekit/core/slogx/otlp";
    const outputs = (fetch) => [{ handler: otlpHandler({ spans: true, endpoint: "${url}", fetch }) }];
    ${code}`,
    { flags: ["-A"], env, timeoutMs: 60_000 },
  );
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return stdout.trim();
}

Deno.test("spans are sent when the program ends by itself", async () => {
  await using to = collector();
  await child(
    to.url,
    `createLogger({ outputs: outputs() }); withSpan("last", () => {});`,
  );
  assert.deepEqual(to.spans.map(({ name }) => name), ["last"]);
});

Deno.test("under OpenTelemetry's SDK, each span is reported once, and the export is none", async () => {
  await using to = collector();
  const ended = await child(
    to.url,
    `import * as api from "@opentelemetry/api";
    import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
    import { TracerProvider } from "@opentelemetry/sdk-trace";
    const onEnd = (span) => console.log(span.name, span.spanContext().spanId);
    api.context.setGlobalContextManager(new AsyncLocalStorageContextManager());
    api.trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors: [{ onStart() {}, onEnd }] }));
    const instrumented = (...args) => {
      api.trace.getTracer("fetch").startSpan("export").end();
      return fetch(...args);
    };
    const log = createLogger({ outputs: outputs(instrumented) });
    const client = new Detective({ fetch: async () => new Response() });
    await withSpan("work", () => client.fetch("http://a.test"));
    await log.close();`,
  );
  assert.deepEqual(to.spans.map(({ name }) => name), ["GET"]);
  assert.equal(ended, `work ${to.spans[0].parentSpanId}`);
});

Deno.test("under Deno's own OpenTelemetry, no span is reported twice", async () => {
  await using to = collector();
  const bodies = [];
  await using deno = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => {
      const body = await request.text();
      if (request.url.endsWith("/v1/traces")) bodies.push(JSON.parse(body));
      return Response.json({});
    },
  );
  const url = `http://127.0.0.1:${deno.addr.port}`;
  await child(
    to.url,
    `const log = createLogger({ outputs: outputs() });
    await withSpan("work", () => new Detective().json("${url}/ping"));
    await log.close();`,
    {
      OTEL_DENO: "true",
      OTEL_EXPORTER_OTLP_ENDPOINT: url,
      OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    },
  );
  const names = bodies.flatMap((it) => it.resourceSpans).flatMap((it) =>
    it.scopeSpans
  )
    .flatMap((it) => it.spans).map(({ name }) => name);
  assert.deepEqual([names.sort(), to.spans], [
    ["GET", "work"],
    [],
  ]);
});
