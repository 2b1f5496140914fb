import assert from "node:assert/strict";
import * as api from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import {
  InMemorySpanExporter,
  SimpleSpanProcessor,
  TracerProvider,
} from "@opentelemetry/sdk-trace";
import { hooks } from "../../_internal/hooks.ts";
import { memoryLogger } from "../../_testing/logs.ts";
import { runScript } from "../../_testing/process.ts";
import { err, ok } from "../../rese/mod.ts";
import { logRequests } from "../http.ts";
import { currentTrace, traceHeaders, withSpan, withTrace } from "../mod.ts";
import { toW3cId } from "../trace/w3c.ts";
import { exportingSpans } from "./export.ts";

/** A registered SDK, and a logger that writes and exports spans. */
function withSdk(options = {}) {
  const exporter = new InMemorySpanExporter();
  const spanProcessors = [new SimpleSpanProcessor({ exporter })];
  api.context.setGlobalContextManager(new AsyncLocalStorageContextManager());
  api.trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors }));
  const exported = [];
  const handler = exportingSpans({ handle() {} }, {
    handle: ({ message }) => void exported.push(message),
  });
  const { sink, records } = memoryLogger();
  const outputs = [{ sink }, { handler }];
  const { log } = memoryLogger({
    ...{ sink: undefined, outputs, spans: true, ...options },
  });
  return {
    log,
    records,
    exported,
    tracer: api.trace.getTracer("test"),
    spans: () =>
      Object.fromEntries(
        exporter.getFinishedSpans().map((it) => [it.name, it]),
      ),
    async [Symbol.asyncDispose]() {
      await log.close();
      api.trace.disable();
      api.context.disable();
    },
  };
}

const idOf = (span) => span.spanContext().spanId;
const parentOf = (span) => span.parentSpanContext?.spanId;

Deno.test("under an SDK, a named span is one of its spans, and is not exported again", async () => {
  await using t = withSdk();
  const server = await t.tracer.startActiveSpan("server", async (server) => {
    await logRequests(() =>
      withSpan("charge", async () => {
        await null;
        t.tracer.startSpan("child").end();
        const start = { logger: "surekit.sql", name: "SELECT", fields: {} };
        hooks.startSpan({ ...start, kind: "client" }).end(ok());
        t.log.info("inside");
        return new Response();
      }), { log: t.log })(new Request("http://localhost/"));
    return server;
  });
  const { charge, child } = t.spans();
  assert.deepEqual([charge, child].map(parentOf), [server, charge].map(idOf));
  const [sql, ...rest] = t.records();
  assert.deepEqual(
    rest.map(({ msg, span_id }) => [msg, span_id]),
    [["inside", idOf(charge)], ["charge", idOf(charge)], [
      "request completed",
      idOf(server),
    ]],
  );
  assert.equal(sql.parent_span_id, idOf(charge));
  assert.notEqual(sql.span_id, idOf(charge));
  assert.deepEqual(t.exported, ["SELECT"]);
});

Deno.test("an SDK's span has the fields and the error, without their secrets", async () => {
  await using t = withSdk({ redact: ["card"] });
  const fields = { id: 7, card: "4242", password: "x", user: { card: "4242" } };
  const error = new RangeError("no answer from http://ann:hunter2@localhost/");
  void withSpan("charge", fields, () => err(error));
  const { attributes, status, events } = t.spans().charge;
  assert.deepEqual(attributes, {
    id: 7,
    card: "[Redacted]",
    user: '{"card":"[Redacted]"}',
  });
  assert.equal(status.code, api.SpanStatusCode.ERROR);
  assert.equal(events[0].attributes["exception.type"], "RangeError");
  assert.doesNotMatch(JSON.stringify([status, events]), /hunter2/);
});

Deno.test("an SDK's span continues withTrace, whose text id the records keep", async () => {
  await using t = withSdk();
  const root = withTrace(() => {
    withSpan("outer", () => withSpan("inner", () => t.log.info("inside")));
    return currentTrace();
  }, { traceId: "job-7" });
  const { outer, inner } = t.spans();
  assert.deepEqual([outer, inner].map(parentOf), [root.spanId, idOf(outer)]);
  assert.equal(inner.spanContext().traceId, toW3cId("job-7", 32));
  assert.deepEqual(
    t.records().map(({ trace_id, span_id }) => [trace_id, span_id]),
    [inner, inner, outer].map((span) => ["job-7", idOf(span)]),
  );
});

Deno.test("under a tracer that is turned off, a named span has ids of its own", async () => {
  await using t = withSdk();
  api.trace.disable();
  api.trace.setGlobalTracerProvider(new api.ProxyTracerProvider());
  const root = withTrace(() => (withSpan("a", () => {}), currentTrace()));
  const [{ span_id, parent_span_id }] = t.records();
  assert.deepEqual([span_id === root.spanId, parent_span_id], [
    false,
    root.spanId,
  ]);
  assert.deepEqual(t.exported, ["a"]);
});

Deno.test("an id given to withTrace overrides the active span, until another starts", async () => {
  const [traceId, parent] = ["c".repeat(32), "d".repeat(16)];
  const traceparent = `00-${traceId}-${parent}-01`;
  for (const otel of [undefined, api]) {
    for (const options of [{ traceId }, { traceparent }]) {
      await using t = withSdk({ otel, spans: false });
      const ids = () => (t.log.info("x"), t.records().at(-1));
      await t.tracer.startActiveSpan("poll", async (poll) => {
        await withTrace(async () => {
          await null;
          const { trace_id, span_id } = ids();
          assert.deepEqual([trace_id, currentTrace().traceId], [
            traceId,
            traceId,
          ]);
          assert.equal(
            traceHeaders().traceparent,
            `00-${traceId}-${span_id}-01`,
          );
          assert.equal(withSpan(ids).parent_span_id, span_id);
          assert.equal(withSpan("named", ids).trace_id, traceId);
          t.tracer.startActiveSpan("inner", (inner) => {
            assert.equal(ids().span_id, idOf(inner));
          });
        }, options);
        assert.equal(ids().span_id, idOf(poll));
        // The span continues this header already, and a bad one names no trace.
        const own = `00-${poll.spanContext().traceId}-${parent}-01`;
        for (const traceparent of [own, "nonsense"]) {
          assert.equal(withTrace(ids, { traceparent }).span_id, idOf(poll));
        }
      });
    }
  }
});

Deno.test("with OTEL_DENO, each span is reported once, and all form one tree", async () => {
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
  const { code, stderr } = await runScript(
    `import { Detective } from "@surekit/core/oops";
    import { createLogger, traceHeaders, withSpan, withTrace } from "@surekit/core/slogx";
    import { logRequests } from "@surekit/core/slogx/http";
    import { otlpHandler } from "@surekit/core/slogx/otlp";
    const log = createLogger({ outputs: [{ handler: otlpHandler({ spans: true, compress: false }) }] });
    const server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      logRequests(() => withSpan("count", { sku: "tea" }, () => Response.json(1)), { log }),
    );
    const api = new Detective({ headers: traceHeaders });
    const url = "http://127.0.0.1:" + server.addr.port;
    await withTrace(() => withSpan("job", () => api.json(url)), { traceId: "job-7" });
    await server.shutdown();
    await log.close();`,
    {
      flags: ["--allow-net=127.0.0.1", "--allow-env=OTEL_*"],
      env: {
        OTEL_DENO: "true",
        OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${receiver.addr.port}`,
        OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
      },
    },
  );
  assert.equal(code, 0, stderr);
  const own = spans.filter(({ traceId }) => traceId === toW3cId("job-7", 32));
  const chain = [own.find(({ name }) => name === "job")];
  while (chain.length < own.length) {
    chain.push(own.find((it) => it.parentSpanId === chain.at(-1).spanId));
  }
  const [INTERNAL, SERVER, CLIENT] = [1, 2, 3];
  assert.deepEqual(
    chain.map(({ kind }) => kind),
    [INTERNAL, CLIENT, SERVER, INTERNAL],
  );
  assert.deepEqual(chain[3].attributes, [{
    key: "sku",
    value: { stringValue: "tea" },
  }]);
});
