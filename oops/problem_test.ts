import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { honoLogging, logRequests, nodeLogging } from "../slogx/http.ts";
import { captureLogs } from "../slogx/testing.ts";
import { Detective, Oops, problemResponse, toProblem } from "./mod.ts";
import { samples, ShopErrors } from "./testdata/shop_errors.ts";

const ERRORS = {
  ...samples(),
  Private: new Error("password=hunter2 in /srv/app"),
};
const errorAt = (path) => ERRORS[path.split("/").pop()];

function serve(handler) {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    handler,
  );
  return [server.addr.port, () => server.shutdown()];
}

const SERVERS = {
  "Deno.serve": () =>
    serve(logRequests(({ url }) => problemResponse(errorAt(url)))),
  Hono: () =>
    serve(
      new Hono().use(honoLogging())
        .get("*", (c) => {
          throw errorAt(c.req.path);
        })
        .onError(problemResponse).fetch,
    ),
  async Express() {
    const server = express().use(nodeLogging())
      .use((request) => Promise.reject(errorAt(request.path)))
      .use((error, _request, response, _next) => {
        const problem = toProblem(error);
        response.status(problem.status).json(problem);
      })
      .listen(0, "127.0.0.1");
    await once(server, "listening");
    return [server.address().port, () => server[Symbol.asyncDispose]()];
  },
  async Fastify() {
    const logging = nodeLogging();
    const app = Fastify()
      .addHook(
        "onRequest",
        (request, reply, done) => logging(request.raw, reply.raw, done),
      )
      .get("*", (request) => Promise.reject(errorAt(request.url)))
      .setErrorHandler((error, _request, reply) => {
        const problem = toProblem(error);
        return reply.code(problem.status).send(problem);
      });
    await app.listen({ host: "127.0.0.1", port: 0 });
    return [app.server.address().port, () => app.close()];
  },
};

for (const [name, start] of Object.entries(SERVERS)) {
  Deno.test(`an error crosses from ${name} as itself, and the closing record has all of it`, async () => {
    using logs = captureLogs();
    const [port, close] = await start();
    try {
      const api = new Detective({
        baseUrl: `http://127.0.0.1:${port}`,
        errors: ShopErrors,
        retry: { attempts: 1 },
      });
      for (const [name, sent] of Object.entries(samples())) {
        const { error } = await api.json(name);
        assert(error instanceof ShopErrors[name], error.message);
        assert.deepEqual([error.data, error.message], [
          sent.data,
          sent.message,
        ]);
        assert(error.cause instanceof Oops);
        assert.equal(error.cause.status, sent.status);
        assert.doesNotMatch(await error.cause.response.text(), /ledger|\.ts:/);
      }
      const { error } = await api.json("Private");
      assert(error instanceof Oops);
      assert.deepEqual(error.body, {
        type: "about:blank",
        title: "Internal Server Error",
        status: 500,
      });
    } finally {
      await close();
    }
    for (const [name, error] of Object.entries(ERRORS)) {
      const { fields } = logs.records.find(({ fields }) =>
        fields.path === `/${name}`
      );
      assert.equal(fields.error.name, error.name);
      assert.equal(fields.error.cause?.message, error.cause?.message);
    }
  });
}

Deno.test("an error crosses from a worker thread as itself", async () => {
  const definition = import.meta.resolve("./testdata/shop_errors.ts");
  const worker = new Worker(
    new URL(`data:text/javascript,${
      encodeURIComponent(`
      import { parentPort } from "node:worker_threads";
      import { samples } from "${definition}";
      parentPort.postMessage(Object.values(samples()).map((it) => it.toJSON()));`)
    }`),
  );
  const [messages] = await once(worker, "message");
  await worker.terminate();
  assert.deepEqual(
    messages.map((json) => ShopErrors.fromJSON(json)).map((
      it,
    ) => [it.constructor, it.data]),
    Object.values(samples()).map((it) => [it.constructor, it.data]),
  );
});

Deno.test("the released wire forms are still written and read", () => {
  const stored = JSON.parse(
    Deno.readTextFileSync(
      new URL("testdata/error_wire_v1.json", import.meta.url),
    ),
  );
  for (const [name, error] of Object.entries(samples())) {
    assert.deepEqual(
      { json: JSON.parse(JSON.stringify(error)), problem: toProblem(error) },
      stored[name],
    );
    for (const form of Object.values(stored[name])) {
      const back = ShopErrors.fromJSON(form);
      assert.deepEqual([back.constructor, back.data], [
        error.constructor,
        error.data,
      ]);
    }
  }
});

Deno.test("problemResponse() has the status and the media type of RFC 9457", () => {
  const response = problemResponse(ERRORS.Declined);
  assert.equal(response.status, 402);
  assert.equal(
    response.headers.get("content-type"),
    "application/problem+json",
  );
});

Deno.test("toProblem() tells nothing of any other value, whatever it claims to be", () => {
  const circular = { sku: "tea" };
  circular.self = circular;
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  for (
    const value of [
      undefined,
      null,
      "secret",
      revoked.proxy,
      new Oops({ kind: "http", status: 404, url: "http://internal/db" }),
      Object.assign(new Error("secret"), { name: "Closed", status: 503 }),
      ERRORS.Closed.toJSON(),
      new Error("wrapped", { cause: ERRORS.Declined }),
      new ShopErrors.OutOfStock(circular),
    ]
  ) {
    assert.deepEqual(toProblem(value), {
      type: "about:blank",
      title: "Internal Server Error",
      status: 500,
    });
  }
});
