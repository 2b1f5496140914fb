import assert from "node:assert/strict";
import { hooks } from "../../_internal/hooks.ts";
import { memoryLogger } from "../../_testing/logs.ts";
import { assertCompiles } from "../../_testing/types.ts";
import { batch } from "../../egobatch/mod.ts";
import { err, ok, unwrap } from "../../rese/mod.ts";
import { outsideContext } from "../base/context_store.ts";
import { addRequestFields, logRequests } from "../http.ts";
import {
  createLogger,
  currentTrace,
  Logger,
  loggerFromEnv,
  sampled,
  traceHeaders,
  withFields,
  withSpan,
  withTrace,
} from "../mod.ts";
import { captureLogs } from "../testing.ts";
import { exportingSpans } from "./export.ts";

function listening(options = {}) {
  const memory = memoryLogger({ spans: true, ...options });
  return { ...memory, [Symbol.asyncDispose]: memory.log.close };
}

/** Reports work as oops and columns do. */
function report(logger, fields, work = () => ok()) {
  const span = hooks.startSpan?.({ logger, name: "x", kind: "client", fields });
  span?.end(span.run(work));
  return span;
}

function exporter() {
  const spans = [];
  const handler = exportingSpans({ handle() {} }, {
    handle: (span) => void spans.push(span),
  });
  return { spans, handler };
}

Deno.test("a named span ends with one record, and its fields hold inside it", async () => {
  await using t = listening({ source: true });
  const root = await withTrace(async () => {
    const answer = await withSpan("charge", { orderId: 7 }, async () => {
      await new Promise((resolve) => setTimeout(resolve, 20));
      t.log.info("inside");
      return 42;
    });
    assert.equal(answer, 42);
    return currentTrace();
  });
  const [inside, { time: _, durationMs, ...span }, ...more] = t.records();
  assert.deepEqual(span, {
    level: "INFO",
    msg: "charge",
    trace_id: root.traceId,
    span_id: inside.span_id,
    parent_span_id: root.spanId,
    orderId: 7,
    span_kind: "internal",
  });
  assert.notEqual(span.span_id, root.spanId);
  assert.ok(durationMs >= 15);
  assert.deepEqual([inside.orderId, more], [7, []]);
});

Deno.test("a span fails on a throw, a rejection or a failed Result, which pass through", async () => {
  await using t = listening();
  const error = new Error("no");
  const failure = err(error);
  const fail = () => {
    throw error;
  };
  assert.throws(() => withSpan("a", fail), (it) => it === error);
  await assert.rejects(withSpan("b", () => Promise.reject(error)), error);
  assert.equal(withSpan("c", () => failure), failure);
  assert.equal(await withSpan("d", () => Promise.resolve(failure)), failure);
  void withSpan("e", () => err("late"));
  withSpan("f", () => new Response(null, { status: 500 }));
  assert.deepEqual(
    t.records().map(({ error }) => error?.message ?? error),
    ["no", "no", "no", "no", "late", undefined],
  );
});

Deno.test("a logger hears spans until it is closed, and other loggers never", async () => {
  const other = memoryLogger({ level: "debug" });
  const [first, second] = [listening(), listening()];
  withSpan("a", () => {});
  await first.log.with({ child: true }).close();
  report("surekit.sql", {});
  await second.log.close();
  withSpan("c", () => {});
  assert.equal(hooks.startSpan, undefined);
  assert.deepEqual(
    [other, first, second].map((it) => it.records().map(({ msg }) => msg)),
    [[], ["a"], ["a", "x"]],
  );
});

Deno.test("a module's span has its logger name, which `levels` can turn off", async () => {
  await using t = listening({
    levels: { "surekit.sql": "warn" },
    redact: ["pin"],
  });
  report("surekit.sql", {});
  const fields = { attempt: 1, pin: 1 };
  let header;
  const span = report("surekit.http", fields, () => {
    fields.status = 503;
    header = traceHeaders().traceparent;
    return err(new Error("busy"));
  });
  span.end(ok());
  const [record, ...more] = t.records();
  assert.deepEqual(
    [record.logger, record.span_kind, record.status, record.pin, more],
    ["surekit.http", "client", 503, "[Redacted]", []],
  );
  assert.equal(header, `00-${record.trace_id}-${record.span_id}-01`);
});

Deno.test("the work of logging causes no spans", async () => {
  const messages = [];
  const handle = ({ message }) => {
    messages.push(message);
    report("surekit.sql", {});
    withSpan("insert", () => {});
  };
  const log = createLogger({ spans: true, outputs: [{ handler: { handle } }] });
  withSpan("work", () => {});
  assert.equal(outsideContext(() => report("surekit.http", {})), undefined);
  await log.close();
  assert.deepEqual(messages, ["work"]);
});

Deno.test("a named span has ids and fields with no listener too", () => {
  const { log, records } = memoryLogger();
  withSpan("a", { id: 1 }, () => {
    log.info("outer");
    withSpan("b", () => log.info("inner"));
  });
  const [outer, inner, ...more] = records();
  assert.deepEqual(
    [inner.trace_id, inner.parent_span_id, inner.id, more],
    [outer.trace_id, outer.span_id, 1, []],
  );
});

Deno.test("a span keeps the app, flags and state of its trace", async () => {
  await using t = listening();
  const traceparent = `00-${"a".repeat(32)}-${"b".repeat(16)}-00`;
  const headers = withTrace(
    () => withSpan("a", () => withFields({}, traceHeaders)),
    { traceparent, tracestate: "shop=1", app: "shop" },
  );
  const { app, span_id } = t.fields();
  assert.deepEqual([app, headers], ["shop", {
    traceparent: `00-${"a".repeat(32)}-${span_id}-00`,
    tracestate: "shop=1",
  }]);
});

Deno.test("a closing record is the server span, with totals and added fields", async () => {
  await using t = listening({ spans: false, debugOnFailure: true });
  await logRequests(async () => {
    for (const attempt of [1, 2, 3, 1]) report("surekit.http", { attempt });
    void await batch([1, 2], () =>
      withTrace(() => {
        report("surekit.sql", {});
        addRequestFields({ plan: "free", status: "paid", seats: 2 });
      }), { name: "task" });
    addRequestFields({ plan: "pro" });
    return new Response();
  }, { log: t.log })(new Request("http://localhost/a"));
  const { trace_id: _, span_id: __, durationMs, httpMs, sqlMs, ...rest } = t
    .fields();
  assert.deepEqual(rest, {
    method: "GET",
    path: "/a",
    status: 200,
    span_kind: "server",
    httpCalls: 2,
    httpRetries: 2,
    sqlQueries: 2,
    plan: "pro",
    seats: 2,
  });
  assert.ok((httpMs ?? 0) + (sqlMs ?? 0) <= durationMs);
  assert.equal(t.lines().length, 1);
});

Deno.test("a closing record of a logger that hears no spans gains only the added fields", async () => {
  await using _other = listening();
  const { log, fields } = memoryLogger();
  addRequestFields({ outside: true });
  assert.throws(() => addRequestFields("plan"), /"fields" must be an object/);
  logRequests(() => {
    report("surekit.sql", {});
    addRequestFields({ plan: "pro" });
    return new Response();
  }, { log })(new Request("http://localhost/a"));
  assert.deepEqual(
    Object.keys(fields()).slice(2),
    ["method", "path", "status", "durationMs", "plan"],
  );
});

Deno.test("a handler that exports spans gets them redacted, and no new log record", async () => {
  const { spans, handler } = exporter();
  const { sink, lines } = memoryLogger();
  const log = createLogger({
    level: "silent",
    redact: ["card"],
    outputs: [{ sink }, { handler: sampled(handler, { count: 1 }) }],
  });
  const before = Date.now();
  logRequests(() => {
    void withSpan("charge", { card: "4242" }, () => err(new Error("no")));
    return new Response(null, { status: 502 });
  }, { log })(new Request("http://localhost/pay", { method: "POST" }));
  await log.close();
  const [charge, server] = spans;
  assert.deepEqual(
    spans.map(({ message, span }) => [message, span.kind, span.failed]),
    [["charge", "internal", true], ["POST", "server", true]],
  );
  assert.deepEqual(
    [charge.fields.card, charge.fields.error.message, server.fields.status],
    ["[Redacted]", "no", 502],
  );
  assert.equal(charge.trace.parentSpanId, server.trace.spanId);
  assert.ok(server.span.startTime <= charge.span.startTime);
  assert.ok(Math.abs(server.span.startTime - before) < 1000);
  assert.deepEqual(lines(), []);
});

Deno.test("a Logger on a handler that exports spans hears them too, and a second sends no copy", async () => {
  const { spans, handler } = exporter();
  const log = new Logger(handler, { app: "shop" });
  const second = new Logger(log.handler);
  withSpan("a", { id: 1 }, () => {});
  await Promise.all([log.close(), second.close()]);
  withSpan("b", () => {});
  assert.deepEqual(
    spans.map(({ message, app, fields }) => [message, app, fields.id]),
    [["a", "shop", 1]],
  );
});

Deno.test("captureLogs({ spans: true }) hears spans until it is restored", () => {
  const logs = captureLogs({ spans: true });
  withSpan("a", () => {});
  logs.restore();
  withSpan("b", () => {});
  using plain = captureLogs();
  withSpan("c", () => {});
  assert.deepEqual(logs.records.map(({ message }) => message), ["a"]);
  assert.deepEqual(plain.records, []);
});

Deno.test("LOG_SPANS and LOG_DEBUG_ON_FAILURE set the options", async () => {
  async function messagesWith(variables, defaults = {}) {
    const { sink, records } = memoryLogger();
    const log = unwrap(loggerFromEnv({ APPNAME: "a", ...variables }, {
      ...{ file: false, console: false, format: "json", outputs: [{ sink }] },
      ...defaults,
    }));
    withSpan("good", () => {});
    void withSpan("bad", () => (log.debug("1"), log.debug("2"), err("no")));
    await log.close();
    return records().map(({ msg }) => msg.split(" ")[0]).join();
  }
  const NAME = "LOG_DEBUG_ON_FAILURE";
  assert.equal(await messagesWith({}), "");
  assert.equal(await messagesWith({ LOG_SPANS: " Yes\r" }), "good,bad");
  assert.equal(await messagesWith({ [NAME]: "1" }), "1,2,bad");
  assert.equal(await messagesWith({ [NAME]: "1ns" }), "good,1,2,bad");
  assert.equal(
    await messagesWith({ [NAME]: "1h", LOG_ENABLE_TRACE: "no" }),
    "1,2,bad",
  );
  const defaults = { debugOnFailure: { maxRecords: 1 } };
  assert.equal(await messagesWith({ [NAME]: "on" }, defaults), "records,2,bad");
  assert.equal(await messagesWith({ [NAME]: "off" }, defaults), "");
  assert.match(
    loggerFromEnv({ APPNAME: "a", [NAME]: "500" }).error.message,
    /"LOG_DEBUG_ON_FAILURE" must be true, false, or .* 500ms/,
  );
});

Deno.test("a bad argument or option is refused, and leaves no listener", () => {
  const work = () => assert.fail("must not run");
  const holding = (debugOnFailure) => () => createLogger({ debugOnFailure });
  for (
    const [act, message] of [
      [() => withSpan(" ", work), /"name" must be a string that is not blank/],
      [() => withSpan("a", { id: 1 }), /"fn" must be a function/],
      [() => withSpan("a", work, { id: 1 }), /"fn" must be a function/],
      [() => withSpan("a", "id", work), /"fields" must be an object/],
      [() => createLogger({ spans: "true" }), /"spans" must be true or false/],
      [() => captureLogs({ spans: 1 }), /"spans" must be true or false/],
      [holding(500), /"debugOnFailure" must be .*\{ slowMs: 500 \}/],
      [holding({ slow: 1 }), /"debugOnFailure.slow" is not an option/],
      [holding({ slowMs: NaN }), /"debugOnFailure.slowMs" must be/],
      [holding({ maxRecords: 0 }), /"debugOnFailure.maxRecords" must be/],
    ]
  ) assert.throws(act, { message });
  assert.equal(hooks.startSpan, undefined);
});

Deno.test("withSpan() keeps the type of what its function returns", () =>
  assertCompiles(new URL("../testdata/span_types.ts", import.meta.url)));
