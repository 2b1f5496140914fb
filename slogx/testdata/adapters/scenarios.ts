// What every middleware promises, on every stack and runtime.
import assert from "node:assert/strict";
import {
  createLogger,
  currentTrace,
  LOG,
  traceHeaders,
  withSpan,
} from "@surekit/core/slogx";
import { addRequestFields } from "@surekit/core/slogx/http";
import { head, until } from "./client.ts";

const [INFO, WARN, ERROR] = [0, 4, 8];
const PARENT = "00f067aa0ba902b7";
const idOf = (n: number) => String(n + 1).padStart(32, "a");
const traceparentOf = (n: number) => `00-${idOf(n)}-${PARENT}-01`;

function gate() {
  let release;
  const passed = new Promise((resolve) => release = resolve);
  return { passed, release };
}

const summary = ({ level, message, fields }) => [level, message, fields.status];

export const SCENARIOS = {
  async "one closing record, whose level follows the status"(t) {
    const { connect } = await t.start(({ path }) => ({
      status: Number(path.slice(1)),
    }));
    const client = await connect();
    for (const [i, status] of [200, 302, 404, 503].entries()) {
      client.send(head(`GET /${status}?token=hunter2`));
      assert.equal(await client.status(i), status);
    }
    assert.deepEqual((await t.closed(4)).map(summary), [
      [INFO, "request completed", 200],
      [INFO, "request completed", 302],
      [WARN, "request completed", 404],
      [ERROR, "request failed", 503],
    ]);
    const [{ fields: { durationMs, ...rest }, source }] = t.logs.records;
    assert.deepEqual(rest, { method: "GET", path: "/200", status: 200 });
    assert.ok(durationMs >= 0 && durationMs < 60_000);
    assert.equal(source, undefined);
    assert.equal(t.logs.records.length, 4);
  },

  async "concurrent requests keep their own traces and fields"(t) {
    const gates = Array.from({ length: 12 }, gate);
    const { connect } = await t.start(async ({ path }) => {
      LOG.info("began", { path });
      await gates[path.slice(1)].passed;
      LOG.info("went on", { path, ...traceHeaders() });
      return {};
    }, { fields: ({ url }) => ({ n: Number(/\d+$/.exec(url)) }) });
    const tracestate = "shop=1";
    await Promise.all(
      gates.map((_, n) =>
        connect(
          head(`GET /${n}`, { traceparent: traceparentOf(n), tracestate }),
        )
      ),
    );
    await until(() => t.logs.records.length === 12);
    for (const { release } of gates.toReversed()) release();
    await t.closed(12);
    assert.equal(t.logs.records.length, 36);
    for (const { message, fields, trace } of t.logs.records) {
      assert.equal(fields.path, `/${fields.n}`);
      assert.equal(trace.traceId, idOf(fields.n));
      assert.equal(trace.parentSpanId, PARENT);
      if (message !== "went on") continue;
      assert.equal(
        fields.traceparent,
        `00-${trace.traceId}-${trace.spanId}-01`,
      );
      assert.equal(fields.tracestate, tracestate);
    }
  },

  async "requests on one connection inherit nothing from each other"(t) {
    const { connect } = await t.start(async ({ path, read }) => {
      await read(() => {});
      LOG.info("inside", { path });
      return {};
    }, {
      fields: ({ url }) => url.endsWith("/0") ? { user: "ann" } : undefined,
    });
    const post = (n, headers = {}) =>
      `${head(`POST /${n}`, { "content-length": 1, ...headers })}x`;
    const client = await connect(post(0, { traceparent: traceparentOf(0) }));
    await client.status(0);
    client.send(post(1));
    await client.status(1);
    await t.closed(2);
    const seen = t.logs.records.map(({ fields, trace }) =>
      [fields.path, fields.user, trace.traceId === idOf(0)].join()
    );
    assert.deepEqual(seen.sort(), [
      "/0,ann,true",
      "/0,ann,true",
      "/1,,false",
      "/1,,false",
    ]);
  },

  async "the trace holds while a body arrives"(t) {
    let chunks = 0;
    const { connect } = await t.start(async ({ read }) => {
      await read(() => LOG.info(`chunk ${++chunks}`));
      LOG.info("read");
      return {};
    });
    const headers = { "content-length": 2, traceparent: traceparentOf(0) };
    const client = await connect(head("POST /", headers), "a");
    await t.logged("chunk 1");
    client.send("b");
    await t.closed();
    assert.deepEqual(
      t.logs.records.map(({ trace }) => trace?.traceId),
      Array(4).fill(idOf(0)),
    );
  },

  async "a client that leaves gives one warning, in its trace"(t) {
    const { connect } = await t.start(({ onLeave }) =>
      new Promise((resolve) => {
        onLeave(() => {
          LOG.info("left");
          resolve({});
        });
        LOG.info("waiting");
      })
    );
    const client = await connect(
      head("GET /", { traceparent: traceparentOf(0) }),
    );
    await t.logged("waiting");
    client.leave();
    await t.logged("left");
    assert.deepEqual((await t.closed()).map(summary), [
      [WARN, "request aborted", 499],
    ]);
    assert.deepEqual(
      t.logs.records.map(({ trace }) => trace?.traceId),
      Array(3).fill(idOf(0)),
    );
  },

  async "a client that leaves during its upload is no server error"(t) {
    const { connect } = await t.start(async ({ read }) => {
      await read(() => LOG.info("chunk"));
      return {};
    });
    const client = await connect(head("POST /", { "content-length": 9 }), "a");
    await t.logged("chunk");
    client.leave();
    assert.deepEqual((await t.closed()).map(summary), [
      [WARN, "request aborted", 499],
    ]);
  },

  async "a streamed response reaches the client chunk by chunk"(t) {
    const second = gate();
    async function* chunks() {
      yield "first";
      await second.passed;
      yield "second";
    }
    const { connect } = await t.start(() => ({ chunks: chunks() }));
    const client = await connect(head("GET /"));
    await client.sees("first");
    assert.equal(t.closing().length, 0);
    second.release();
    await client.sees("second");
    assert.deepEqual((await t.closed()).map(summary), [
      [INFO, "request completed", 200],
    ]);
  },

  async "a stream that is cut names the side that cut it"(t) {
    const failure = gate();
    async function* chunks() {
      yield "first";
      await failure.passed;
      throw new Error("disk gone");
    }
    const { connect } = await t.start(() => ({ chunks: chunks() }));
    const [leaving, staying] = [await connect(), await connect()];
    for (const client of [leaving, staying]) {
      client.send(head("GET /"));
      await client.sees("first");
    }
    leaving.leave();
    await t.closed();
    failure.release();
    assert.deepEqual((await t.closed(2)).map(summary), [
      [WARN, "request aborted", 200],
      [ERROR, "request failed", 200],
    ]);
  },

  async "a throw is logged once, and goes on to the framework"(t) {
    const errors = [new Error("thrown"), new Error("rejected")];
    const { connect, caught } = await t.start(({ path }) => {
      if (path === "/0") throw errors[0];
      return Promise.reject(errors[1]);
    });
    for (const n of [0, 1]) {
      const traceparent = traceparentOf(n);
      const client = await connect(head(`GET /${n}`, { traceparent }));
      assert.equal(await client.status(), 500);
      assert.equal(caught[n], errors[n]);
    }
    assert.deepEqual(
      (await t.closed(2)).map(summary),
      Array(2).fill([ERROR, "request failed", 500]),
    );
    assert.deepEqual(
      t.logs.records.filter(({ fields }) => fields.error)
        .map(({ fields, trace }) => [fields.error.message, trace.traceId]),
      [["thrown", idOf(0)], ["rejected", idOf(1)]],
    );
  },

  async "with debugOnFailure, only a failed request writes its story"(t) {
    const outputs = [{ handler: t.logs.log.handler }];
    const log = t.use(createLogger({ debugOnFailure: true, outputs }));
    const { connect } = await t.start(async ({ path, read }) => {
      await read(() => log.debug("chunk"));
      await withSpan("charge", { orderId: path }, async () => {
        await null;
        addRequestFields({ plan: "pro" });
        if (path === "/bad") throw new Error("declined");
      });
      return {};
    }, { log });
    for (const [i, path] of ["/good", "/bad"].entries()) {
      await connect(head(`POST ${path}`, { "content-length": 1 }), "a");
      await until(() => t.closing().filter((it) => it.fields.path)[i]);
    }
    const records = t.logs.records.filter((it) => it.message !== "from Nest");
    assert.deepEqual(
      records.map(({ message, fields }) => [message, fields.plan]),
      [["request completed", "pro"], ["chunk", undefined], [
        "charge",
        undefined,
      ], ["request failed", "pro"]],
    );
    const reported = t.logs.records.find(({ level }) => level === ERROR);
    assert.equal(reported.fields.orderId, "/bad");
  },

  async "the client's path and headers stay text"(t) {
    const { connect } = await t.start(() => ({}));
    const path = "/a%0Ab%22%1b%25s/%25d";
    const traceparent = `${traceparentOf(0)}","level":"ERROR`;
    await connect(head(`GET ${path}?key=1`, { traceparent }));
    const [{ fields, trace }] = await t.closed();
    assert.equal(fields.path, path);
    assert.match(trace.traceId, /^[\da-f]{32}$/);
    assert.notEqual(trace.traceId, idOf(0));
  },

  async "skip leaves out the record, and trustTraceparent the client's ids"(t) {
    const traces = [];
    const { connect } = await t.start(() => {
      traces.push(currentTrace());
      return {};
    }, {
      log: t.logs.log.with({ server: "public" }),
      skip: ({ url }) => url.endsWith("/health"),
      trustTraceparent: false,
    });
    const client = await connect(head("GET /health"));
    await client.status();
    client.send(head("GET /", { traceparent: traceparentOf(0) }));
    const [{ fields, trace }, ...more] = await t.closed();
    assert.deepEqual([fields.path, fields.server, more], ["/", "public", []]);
    assert.notEqual(trace.traceId, idOf(0));
    assert.equal(trace.parentSpanId, undefined);
    assert.notEqual(traces[0].traceId, trace.traceId);
  },

  async "an option that throws or is async is reported, and the request served"(
    t,
  ) {
    const { connect } = await t.start(() => ({}), {
      skip: () => Promise.resolve(false),
      fields: () => JSON.parse("{"),
    });
    assert.equal(await (await connect(head("GET /"))).status(), 200);
    await t.closed();
    t.logs.assertLogged({
      level: "error",
      message: /"fields" option/,
      fields: { error: { name: "SyntaxError" } },
    });
    t.logs.assertLogged({
      message: /"skip" option/,
      fields: { error: { message: /must not be async/ } },
    });
  },
};
