import assert from "node:assert/strict";
import { memoryLogger } from "../../_testing/logs.ts";
import { runScript } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { assertCompiles } from "../../_testing/types.ts";
import { honoLogging, logRequests, nodeLogging } from "../http.ts";
import { captureLogs } from "../testing.ts";
import { pathOf } from "./closing_record.ts";

const request = () => new Request("http://localhost/orders?id=7");

Deno.test("logRequests() passes this, the arguments and the response through", async () => {
  using logs = captureLogs();
  const [server, given, response] = [{}, request(), new Response("body")];
  const handler = logRequests(function (...args) {
    assert.equal(this, server);
    assert.deepEqual(args, [given, "env", "context"]);
    return response;
  });
  assert.equal(handler.call(server, given, "env", "context"), response);
  assert.equal(await logRequests(async () => await response)(given), response);
  assert.equal(response.bodyUsed, false);
  const ids = logs.records.map(({ trace }) => trace.traceId);
  assert.equal(new Set(ids).size, 2);
});

Deno.test("logRequests() takes a thrown Response for an answer", () => {
  using logs = captureLogs();
  const thrown = new Response(null, { status: 303 });
  const handler = logRequests(() => {
    throw thrown;
  });
  assert.throws(() => handler(request()), (caught) => caught === thrown);
  logs.assertLogged({
    level: "info",
    fields: { status: 303, error: undefined },
  });
});

Deno.test("logRequests() gives no status to a handler that returns nothing", () => {
  using logs = captureLogs();
  logRequests(() => {})(request());
  logs.assertLogged({ fields: { path: "/orders", status: undefined } });
});

Deno.test("a listener on the request's signal is added once, and can be removed", () => {
  using _logs = captureLogs();
  const controller = new AbortController();
  const given = new Request(request(), { signal: controller.signal });
  const calls = [];
  const [early, kept, removed] = ["early", "kept", "removed"]
    .map((name) => () => calls.push(name));
  given.signal.addEventListener("abort", early);
  logRequests(({ signal }) => {
    const object = { handleEvent: () => calls.push("object") };
    for (const listener of [kept, kept, removed, object, null]) {
      signal.addEventListener("abort", listener);
    }
    signal.removeEventListener("abort", removed);
    signal.removeEventListener("abort", early);
  })(given);
  controller.abort();
  assert.deepEqual(calls, ["kept", "object"]);
});

Deno.test("logRequests() does not make Deno warn about request.signal", async () => {
  const { stderr } = await runScript(
    `import { logRequests } from "@surekit/core/slogx/http";
    const server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      logRequests(async () => new Response("ok")),
    );
    await (await fetch("http://127.0.0.1:" + server.addr.port)).text();
    await server.shutdown();`,
    { flags: ["--allow-net=127.0.0.1"] },
  );
  assert.equal(JSON.parse(stderr).msg, "request completed");
});

Deno.test("a path has no origin, credentials, query or fragment", () => {
  const paths = {
    "/a/b?c=/d": "/a/b",
    "//a/b#c": "//a/b",
    "/go/http://a/b": "/go/http://a/b",
    "HTTP://ann:secret@host:80/a?b": "/a",
    "http://host?a/b": "/",
    "*": "*",
  };
  assert.deepEqual(Object.keys(paths).map(pathOf), Object.values(paths));
});

Deno.test("any path gives one line, in every format", async () => {
  for (const format of ["json", "text", "line", "pretty"]) {
    await forSeeds(100, (random) => {
      const { log, lines, fields } = memoryLogger({ format });
      const url = `/${random.text().replace(/[?#]/g, "")}`;
      const given = { method: "GET", url, headers: new Headers() };
      logRequests(() => new Response(), { log })(given);
      assert.equal(lines().length, 1);
      if (format === "json") assert.equal(fields().path, url);
    });
  }
});

Deno.test("a middleware that is set up wrongly says what to write", () => {
  const next = () => {};
  const mistakes = [
    [() => logRequests({}), /"handler" must be a function/],
    [() => logRequests(next, { logger: {} }), /use "log"/],
    [() => honoLogging({ log: console }), /"log" must be a logger/],
    [() => nodeLogging({ skip: ["/health"] }), /"skip" must be a function/],
    [() => nodeLogging({}, {}, next), /write nodeLogging\(\)/],
    [() => honoLogging({}, next), /write honoLogging\(\)/],
    [() => nodeLogging()({}, {}), /"next" must be a function/],
    [() => nodeLogging()(request(), {}, next), /use logRequests\(\)/],
    [() => logRequests(next)({ headers: {} }), /use nodeLogging\(\)/],
    [() => honoLogging()({ headers: {} }, next), /use nodeLogging\(\)/],
  ];
  for (const [mistake, message] of mistakes) {
    assert.throws(mistake, { name: "TypeError", message });
  }
});

Deno.test("the frameworks' own types accept the adapters", () =>
  assertCompiles(new URL("../testdata/adapters/types.ts", import.meta.url)));

Deno.test("with OTEL_DENO, a request's records have the server span's ids", async () => {
  const spans = [];
  await using receiver = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => {
      const { resourceSpans = [] } = await request.json();
      for (const { scopeSpans } of resourceSpans) {
        spans.push(...scopeSpans.flatMap((scope) => scope.spans));
      }
      return Response.json({});
    },
  );
  const { stderr } = await runScript(
    `import { LOG, traceHeaders } from "@surekit/core/slogx";
    import { logRequests } from "@surekit/core/slogx/http";
    const get = async (path) =>
      await (await fetch(origin + path, { headers: traceHeaders() })).text();
    const server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      logRequests(async ({ url, headers }) => {
        if (url.endsWith("/shop")) await get("/stock");
        else LOG.info("upstream", { got: headers.get("traceparent") });
        return new Response();
      }),
    );
    const origin = "http://127.0.0.1:" + server.addr.port;
    await get("/shop");
    await server.shutdown();`,
    {
      flags: ["--allow-net=127.0.0.1"],
      env: {
        OTEL_DENO: "true",
        OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${receiver.addr.port}`,
        OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
      },
    },
  );
  const [upstream, stock, shop] = stderr.trim().split("\n")
    .map((line) => JSON.parse(line));
  assert.match(upstream.got, new RegExp(`^00-${shop.trace_id}-\\w{16}-01$`));
  const SERVER = 2;
  assert.deepEqual(
    [stock, shop].map(({ trace_id, span_id }) => [trace_id, span_id]),
    spans.filter(({ kind }) => kind === SERVER)
      .map(({ traceId, spanId }) => [traceId, spanId]),
  );
});

Deno.test("a Request that is handled again gets a new trace and record", () => {
  using logs = captureLogs();
  const handler = logRequests(() => new Response());
  const request = new Request("http://localhost/");
  handler(request);
  handler(request);
  const ids = logs.records.map(({ trace }) => trace.traceId);
  assert.deepEqual([ids.length, new Set(ids).size], [2, 2]);
});
