// What the middlewares do with one server's or framework's own features.
import assert from "node:assert/strict";
import { AsyncResource } from "node:async_hooks";
import { once } from "node:events";
import http2 from "node:http2";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { LOG, Logger, withFields, withTrace } from "@surekit/core/slogx";
import {
  honoLogging,
  logRequests,
  nodeLogging,
} from "@surekit/core/slogx/http";
import { otlpHandler } from "@surekit/core/slogx/otlp";
import express from "express";
import Fastify from "fastify";
import WebSocket from "ws";
import { head, until } from "./client.ts";
import { listen, serveWeb } from "./stacks.ts";

const outcomes = (records) =>
  records.map(({ level, fields }) => [fields.path, level, fields.status]);

/** Sends one message over a WebSocket, and returns the answer. */
async function echoOf(port: number): Promise<string> {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/chat`);
  await once(socket, "open");
  socket.send("hello");
  const [answer] = await once(socket, "message");
  socket.close();
  await once(socket, "close");
  return String(answer);
}

export const SERVER_CHECKS = {
  async "a WebSocket upgrade by the runtime's own server passes untouched"(t) {
    const { Bun, Deno } = globalThis;
    if (!Bun && !Deno) return;
    const { Hono } = await import("hono");
    const upgrade = (request, server) => {
      assert.equal(request.signal.aborted, false);
      if (Bun) return void server.upgrade(request);
      const { socket, response } = Deno.upgradeWebSocket(request);
      socket.onmessage = ({ data }) => socket.send(data);
      return response;
    };
    // On Bun, Hono's own helper answers with an empty response too.
    const hono = new Hono().use(honoLogging())
      .get("/chat", (c) => upgrade(c.req.raw, c.env) ?? new Response(null));
    for (const handler of [logRequests(upgrade), hono.fetch]) {
      const { port } = t.use(await serveWeb(handler));
      assert.equal(await echoOf(port), "hello");
    }
    assert.deepEqual(
      outcomes(await t.closed(2)),
      [["/chat", 0, 101], ["/chat", 0, Bun ? 200 : 101]],
    );
  },

  async "a WebSocket of Fastify's plugin is no aborted request"(t) {
    const { default: websocket } = await import("@fastify/websocket");
    const app = t.use(Fastify()).addHook("onRequest", nodeLogging());
    await app.register(websocket);
    app.get("/chat", { websocket: true }, (socket) => {
      socket.on("message", (data) => socket.send(data));
    });
    await app.listen({ host: "127.0.0.1", port: 0 });
    assert.equal(await echoOf(app.server.address().port), "hello");
    assert.deepEqual(outcomes(await t.closed()), [["/chat", 0, 101]]);
  },

  async "Fastify's inject() gives a closing record"(t) {
    if (process.version.startsWith("v20.")) return; // It needs `require(esm)`.
    const app = t.use(Fastify()).addHook("onRequest", nodeLogging());
    app.post("/", ({ body }) => body);
    const answer = await app.inject({ method: "POST", url: "/", body: [1] });
    assert.deepEqual(answer.json(), [1]);
    assert.deepEqual(outcomes(await t.closed()), [["/", 0, 200]]);
  },

  async "Fastify: the error of each step is in the closing record"(t) {
    const app = t.use(Fastify()).addHook("onRequest", nodeLogging());
    const schema = { querystring: { type: "object", required: ["id"] } };
    app.post("/invalid", { schema }, () => "");
    const preHandler = () => Promise.reject(new RangeError());
    app.post("/hook", { preHandler }, () => "");
    app.post("/body", () => "");
    app.post("/object", () => Promise.reject({ code: "NO_STOCK" }));
    await app.listen({ host: "127.0.0.1", port: 0 });
    const { port } = app.server.address();
    const headers = { "content-type": "application/json", "content-length": 1 };
    const bodies = {
      "/invalid": "1",
      "/hook": "1",
      "/body": "{",
      "/object": "1",
    };
    for (const [i, [path, body]] of Object.entries(bodies).entries()) {
      await t.connect(port, head(`POST ${path}`, headers), body);
      await t.closed(i + 1);
    }
    assert.deepEqual(
      t.closing().map(({ fields: { error } }) => error.code ?? error.name),
      [
        "FST_ERR_VALIDATION",
        "RangeError",
        "FST_ERR_CTP_INVALID_JSON_BODY",
        "NO_STOCK",
      ],
    );
  },

  async "Express: a mounted router, a bad body, and a throw after the headers"(
    t,
  ) {
    const router = express.Router().use(nodeLogging(), express.json())
      .post("/orders", (req, res) => res.json(req.body))
      .get("/cut", (_req, res) => {
        res.write("a");
        throw new Error("too late");
      });
    const app = express().set("env", "test").use("/api", router);
    const { port } = t.use(await listen(app));
    const headers = { "content-type": "application/json", "content-length": 1 };
    const client = await t.connect(
      port,
      head("POST /api/orders", headers),
      "{",
    );
    assert.equal(await client.status(), 400);
    await t.closed();
    await t.connect(port, head("GET /api/cut"));
    const records = await t.closed(2);
    assert.deepEqual(outcomes(records), [
      ["/api/orders", 4, 400],
      ["/api/cut", 8, 200],
    ]);
    const names = records.map(({ fields }) => fields.error.name);
    assert.deepEqual(names, ["SyntaxError", "Error"]);
  },

  async "Express: a body that cannot be parsed stays out of the record"(t) {
    const caught = [];
    const app = express().use(nodeLogging(), express.json())
      .use((error, _req, res, _next) => {
        caught.push(error);
        res.sendStatus(error.status);
      });
    const { port } = t.use(await listen(app));
    const bodies = ['{"pin":"hunter2",}', '{"pin":hunter2}'];
    for (const [i, body] of bodies.entries()) {
      const headers = {
        "content-type": "application/json",
        "content-length": body.length,
      };
      await t.connect(port, head("POST /", headers), body);
      const { fields } = (await t.closed(i + 1))[i];
      assert.equal(fields.error.type, "entity.parse.failed");
      assert.doesNotMatch(JSON.stringify(fields), /hunter2/);
      assert.equal(caught[i].body, body);
    }
  },

  async "a client that left during an earlier middleware is logged"(t) {
    const app = express().use((_req, res, next) => {
      LOG.info("waiting");
      res.on("close", () => setTimeout(next));
    }, nodeLogging());
    const { port } = t.use(await listen(app));
    const client = await t.connect(port, head("GET /"));
    await t.logged("waiting");
    client.leave();
    assert.deepEqual(outcomes(await t.closed()), [["/", 4, 499]]);
  },

  async "pipelined requests have their own traces, and each is logged"(t) {
    const logging = nodeLogging();
    const { port } = t.use(
      await listen((req, res) =>
        logging(req, res, () => {
          LOG.info(req.url);
          if (req.url !== "/stuck") setTimeout(() => res.end());
        })
      ),
    );
    const paths = ["/a", "/b", "/stuck", "/c"];
    const heads = paths.map((path) => head(`GET ${path}`));
    const client = await t.connect(port, ...heads);
    await client.status(1);
    await t.logged("/stuck");
    client.leave();
    // A runtime may not start a request before it has answered the one before.
    const begun = () =>
      t.logs.records.filter(({ message }) => paths.includes(message));
    await until(() => t.closing().length === begun().length);
    const ids = begun().map(({ trace }) => trace.traceId);
    assert.equal(new Set(ids).size, ids.length);
    for (const { level, fields: { path }, trace } of t.closing()) {
      assert.equal(trace.traceId, ids[paths.indexOf(path)]);
      assert.equal(level, paths.indexOf(path) < 2 ? 0 : 4);
    }
  },

  async "pipelined uploads whose client leaves are each aborted once"(t) {
    const app = express()
      .use(nodeLogging(), express.json(), (req) => LOG.info(req.url));
    const { port } = t.use(await listen(app));
    const headers = { "content-type": "application/json", "content-length": 2 };
    const paths = Array.from("abcdefghijkl", (letter) => `/${letter}`);
    const uploads = paths.map((path) => `${head(`POST ${path}`, headers)}{}`);
    const client = await t.connect(port, ...uploads);
    await t.logged(paths.at(-1));
    client.leave();
    assert.deepEqual(
      outcomes(await t.closed(paths.length)).sort(),
      paths.map((path) => [path, 4, 499]),
    );
  },

  async "a second middleware adds no record after the client has left"(t) {
    const app = express().use(
      nodeLogging(),
      (_req, res, next) => {
        LOG.info("waiting");
        res.on("close", () => setTimeout(next));
      },
      nodeLogging(),
      () => LOG.info("handled"),
    );
    const { port } = t.use(await listen(app));
    const client = await t.connect(port, head("GET /"));
    const { trace } = await t.logged("waiting");
    client.leave();
    assert.deepEqual((await t.logged("handled")).trace, trace);
    assert.deepEqual(outcomes(t.closing()), [["/", 4, 499]]);
  },

  async "a request that a pool resumes has no fields of another request"(t) {
    const queue = [];
    const app = express().use(
      (req, _res, next) =>
        req.url === "/queued"
          ? queue.push(next)
          : withFields({ tenant: "tea" }, next),
      nodeLogging({ fields: ({ url }) => url === "/ann" && { user: "ann" } }),
      (_req, res) => {
        res.end();
        queue.pop()?.();
      },
    );
    const { port } = t.use(await listen(app));
    await t.connect(port, head("GET /queued"));
    await until(() => queue.length);
    await t.connect(port, head("GET /ann"));
    const seen = (await t.closed(2))
      .map(({ fields: { path, tenant, user } }) => [path, tenant, user].join());
    assert.deepEqual(seen.sort(), ["/ann,tea,ann", "/queued,,"]);
  },

  async "a server that was made inside a trace keeps its fields"(t) {
    const { port } = t.use(
      await withTrace(() => {
        const app = express().use(
          AsyncResource.bind((_req, _res, next) =>
            withFields({ job: 1 }, next)
          ),
          nodeLogging(),
        );
        return listen(app);
      }),
    );
    await t.connect(port, head("GET /"));
    assert.equal((await t.closed())[0].fields.job, 1);
  },

  async "Hono: a middleware that replaces the Request adds no record"(t) {
    if (process.version.startsWith("v20.")) return; // Hono 5 needs Node 22.
    const { Hono } = await import("hono");
    const { bodyLimit } = await import("hono/body-limit");
    const app = new Hono()
      .use(honoLogging(), bodyLimit({ maxSize: 9 }), honoLogging())
      .post("/", async (c) => c.text(await c.req.text()));
    const { port } = t.use(await serveWeb(app.fetch));
    const upload = head("POST /", { "transfer-encoding": "chunked" });
    const client = await t.connect(port, upload, "3\r\ntea\r\n0\r\n\r\n");
    await client.sees("tea");
    assert.deepEqual(outcomes(t.closing()), [["/", 0, 200]]);
  },

  async "a streamed web response keeps its status, headers and length"(t) {
    const upstream = t.use(
      await serveWeb(() =>
        new Response("x".repeat(200_000), {
          status: 201,
          headers: { etag: "7" },
        })
      ),
    );
    const { port } = t.use(
      await serveWeb(
        logRequests(({ method }) =>
          fetch(`http://127.0.0.1:${upstream.port}`, {
            method,
            headers: { "accept-encoding": "identity" },
          })
        ),
      ),
    );
    const client = await t.connect(port, head("HEAD /head"));
    await client.status();
    const response = await fetch(`http://127.0.0.1:${port}/get`);
    assert.equal(response.headers.get("etag"), "7");
    assert.equal((await response.text()).length, 200_000);
    assert.deepEqual(outcomes(await t.closed(2)), [["/head", 0, 201], [
      "/get",
      0,
      201,
    ]]);
  },

  async "a web response with a stream reaches the client as it does unlogged"(
    t,
  ) {
    const zipped = gzipSync("x".repeat(5000));
    const upstream = t.use(
      await listen((_req, res) =>
        res.setHeader("content-encoding", "gzip").end(zipped)
      ),
    );
    const responses = [
      () => fetch(`http://127.0.0.1:${upstream.port}`),
      () => new Response(new Response("text").body),
      () => new Response(new Blob(["a,b"], { type: "text/csv" }).stream()),
    ];
    // Hono's Node server sends the first one's stale headers, logged or not.
    if (!globalThis.Deno && !globalThis.Bun) responses.shift();
    for (const respond of responses) {
      let made;
      const plain = async () => made = await respond();
      const logged = async (request, server) => {
        const response = await logRequests(plain)(request, server);
        assert.ok(response === made);
        return response;
      };
      const seen = [];
      for (const handler of [plain, logged]) {
        const { port } = t.use(await serveWeb(handler));
        const got = await fetch(`http://127.0.0.1:${port}`);
        const headers = [...got.headers].filter(([name]) => name !== "date");
        seen.push([got.status, headers, await got.text()]);
      }
      assert.deepEqual(seen[1], seen[0]);
    }
    assert.deepEqual(
      outcomes(await t.closed(responses.length)),
      responses.map(() => ["/", 0, 200]),
    );
  },

  async "a streamed web response that is never sent is logged too"(t) {
    const inner = logRequests(() => new Response(new ReadableStream()));
    const { port } = t.use(
      await serveWeb((request, server) => {
        inner(request, server);
        return new Response("another");
      }),
    );
    await t.connect(port, head("GET /"));
    assert.deepEqual(outcomes(await t.closed()), [["/", 0, 200]]);
  },

  async "Hono: a body that a middleware has passed on keeps its length"(t) {
    if (process.version.startsWith("v20.")) return; // Hono 5 needs Node 22.
    const { Hono } = await import("hono");
    const lengths = [];
    for (const first of [(_c, next) => next(), honoLogging()]) {
      const app = new Hono().use(first, async (c, next) => {
        await next();
        c.header("x-shop", "tea");
      }).get("/", (c) => c.text("hello"));
      const { port } = t.use(await serveWeb(app.fetch));
      const response = await fetch(`http://127.0.0.1:${port}`);
      assert.equal(await response.text(), "hello");
      assert.equal(response.headers.get("x-shop"), "tea");
      lengths.push(response.headers.get("content-length"));
    }
    assert.equal(lengths[1], lengths[0]);
    assert.deepEqual(outcomes(await t.closed()), [["/", 0, 200]]);
  },

  async "an exported server span has the route that matched"(t) {
    const spans = [];
    const collector = t.use(
      await serveWeb(async (request) => {
        const { resourceSpans = [] } = await request.json();
        spans.push(...resourceSpans.flatMap((it) => it.scopeSpans[0].spans));
        return Response.json({});
      }),
    );
    const endpoint = `http://127.0.0.1:${collector.port}`;
    const log = t.use(
      new Logger(otlpHandler({ endpoint, spans: true, compress: false })),
    );
    const app = express().use(nodeLogging())
      .get("/orders/:id", (_req, res) => res.end());
    const fastify = t.use(Fastify()).addHook("onRequest", nodeLogging())
      .get("/carts/:id", () => "");
    await fastify.listen({ host: "127.0.0.1", port: 0 });
    await t.connect(t.use(await listen(app)).port, head("GET /orders/7"));
    await t.closed();
    await t.connect(fastify.server.address().port, head("GET /carts/7"));
    await t.closed(2);
    await log.flush();
    assert.deepEqual(spans.map(({ name }) => name), [
      "GET /orders/:id",
      "GET /carts/:id",
    ]);
  },

  async "a handler that stops reading the body can still answer"(t) {
    const logging = nodeLogging();
    const { port } = t.use(
      await listen((req, res) =>
        logging(req, res, async () => {
          for await (const _ of req) break;
          res.writeHead(413).end();
        })
      ),
    );
    const upload = head("POST /", { "content-length": 9 });
    assert.equal(await (await t.connect(port, upload, "a")).status(), 413);
    assert.deepEqual(outcomes(await t.closed()), [["/", 4, 413]]);
  },

  async "HTTP/2 tells a whole response from a reset stream"(t) {
    const logging = nodeLogging();
    const server = http2.createServer((req, res) =>
      logging(req, res, () => {
        LOG.info(req.url);
        if (req.url === "/whole") res.end("done");
      })
    );
    await once(t.use(server).listen(0, "127.0.0.1"), "listening");
    const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
    t.use({ close: () => session.destroy() });
    await once(session.request({ ":path": "/whole" }).resume(), "end");
    await t.closed();
    const reset = session.request({ ":path": "/reset" }).on("error", () => {});
    await t.logged("/reset");
    reset.close(http2.constants.NGHTTP2_CANCEL);
    assert.deepEqual(outcomes(await t.closed(2)), [
      ["/whole", 0, 200],
      ["/reset", 4, 499],
    ]);
  },

  async "a request's records and events have OpenTelemetry's active span"(t) {
    const { context, trace } = await import("@opentelemetry/api");
    const hooks = await import("@opentelemetry/context-async-hooks");
    const manager = new hooks.AsyncLocalStorageContextManager();
    context.setGlobalContextManager(manager.enable());
    t.use({ close: () => context.disable() });
    const ids = { traceId: "c".repeat(32), spanId: "d".repeat(16) };
    const span = trace.wrapSpanContext({ ...ids, traceFlags: 1 });
    const logging = nodeLogging();
    const { port } = t.use(
      await listen((req, res) =>
        context.with(
          trace.setSpan(context.active(), span),
          () =>
            logging(req, res, () => {
              LOG.info("began");
              req.on("data", () => LOG.info("chunk")).on(
                "end",
                () => res.end(),
              );
            }),
        )
      ),
    );
    const client = await t.connect(
      port,
      head("PUT /", { "content-length": 1 }),
    );
    await t.logged("began");
    client.send("a");
    await t.closed();
    assert.deepEqual(
      t.logs.records.map(({ trace }) => [trace.traceId, trace.spanId]),
      Array(3).fill([ids.traceId, ids.spanId]),
    );
  },
};
