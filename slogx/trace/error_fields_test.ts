import assert from "node:assert/strict";
import ky from "ky";
import OpenAI from "openai";
import { memoryLogger } from "../../_testing/logs.ts";
import { runScript } from "../../_testing/process.ts";
import { attempt, err, unwrap } from "../../rese/mod.ts";
import { logRequests } from "../http.ts";
import { withFields, withSpan } from "../mod.ts";

/** The fields that a later record gains with this error. */
function gained(error, options = {}) {
  const { log, fields } = memoryLogger(options);
  log.error("failed", error);
  const { error: _, ...rest } = fields();
  return rest;
}

const raise = (error) => () => {
  throw error;
};

Deno.test("an error keeps its fields however it leaves, and is not changed", async () => {
  const ways = [raise, (e) => () => Promise.reject(e), (e) => () => err(e)];
  ways.push((e) => () => Promise.resolve(err(e)));
  const named = (fields, fn) => withSpan("work", fields, fn);
  for (const within of [withFields, named]) {
    for (const way of ways) {
      const error = Object.freeze(new Error("no"));
      void await attempt(() =>
        within(
          { user: "ann", step: 1 },
          () => within({ step: 2, pin: 7 }, way(error)),
        )
      );
      assert.deepEqual(
        gained(error, { redact: ["pin"] }),
        { user: "ann", step: 2, pin: "[Redacted]" },
      );
    }
  }
});

Deno.test("an error passes its fields to one that it caused, under any key", () => {
  const { error: cause } = withFields({ orderId: 7 }, () => err(new Error()));
  const { error } = withFields(
    { orderId: 0, user: "ann" },
    () => err(new Error("wrapped", { cause: new Error("a", { cause }) })),
  );
  cause.cause = error;
  const { log, fields } = memoryLogger();
  log.warn("failed", { n: 1, reason: error });
  assert.deepEqual([fields().orderId, fields().user], [7, "ann"]);
  log.with({ error }).warn("from a child");
  assert.equal(fields().orderId, 7);
  withFields({ error }, () => log.warn("from the context"));
  assert.equal(fields().orderId, 7);
});

Deno.test("an error's fields replace none of the record's own", () => {
  const remembered = { a: 0, b: 0, c: 0, d: 0, logger: 0 };
  const { error } = withFields(remembered, () => err(new Error()));
  const { log, fields } = memoryLogger();
  const child = log.named("db").with({ a: 1 });
  withFields({ b: 1 }, () => child.error("failed", { c: 1, error }));
  const { a, b, c, d, logger } = fields();
  assert.deepEqual([a, b, c, d, logger], [1, 1, 1, 0, "db"]);
  assert.equal(Object.keys(fields()).at(-1), "d");
  log.withGroup("g").error("failed", { c: 1, error });
  assert.deepEqual([fields().c, fields().g.c, fields().g.d], [0, 1, undefined]);
});

Deno.test("an error that is thrown again elsewhere keeps where it arose", () => {
  const result = withFields({ orderId: 7 }, () => err(new Error()));
  void attempt(() => withFields({ report: 1 }, () => unwrap(result)));
  assert.deepEqual(gained(result.error), { orderId: 7, report: 1 });
});

Deno.test("one error object never gives a record the fields of other work", async () => {
  const shared = new Error("closed");
  void withFields({ orderId: 1, coupon: "tea" }, () => err(shared));
  void withFields({ orderId: 2 }, () => err(shared));
  assert.deepEqual(gained(shared), { orderId: 2 });
  await withFields({ job: 1 }, async () => {
    void await Promise.all(
      [3, 4, 5].map((orderId) =>
        withFields({ orderId }, () => Promise.resolve(err(shared)))
      ),
    );
    assert.deepEqual(gained(shared), { job: 1 });
  });
});

Deno.test("a thenable is not started, and a promise with methods keeps them", () => {
  const then = () => assert.fail("started");
  class Query extends Promise {
    override then = then;
  }
  const decorated = Object.assign(Promise.resolve(), { json() {} });
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  for (const value of [{ then }, new Query(() => {}), decorated, proxy]) {
    assert.ok(withFields({ a: 1 }, () => value) === value);
    assert.ok(withSpan("work", () => value) === value);
  }
});

Deno.test("a rejection that nothing handles stays unhandled, once", async () => {
  const { stdout } = await runScript(`
    import { withFields, withSpan } from "@surekit/core/slogx";
    addEventListener("unhandledrejection", (event) => {
      event.preventDefault();
      console.log(event.reason);
    });
    withFields({ a: 1 }, () => Promise.reject("fields"));
    withSpan("work", () => Promise.reject("span"));
    withSpan("work", () => withFields({}, () => Promise.reject("no"))).catch(() => {});`);
  assert.equal(stdout, "fields\nspan\n");
});

Deno.test("withFields() returns the work's own promise, whose error keeps the fields", async () => {
  const ways = [
    async (promise) => await promise,
    (promise) => promise.finally(() => {}),
    (promise) => Promise.all([promise]),
  ];
  for (const way of ways) {
    const promise = Promise.reject(new Error("no"));
    const inner = () => withFields({ b: 2 }, () => promise);
    assert.ok(withFields({ a: 1 }, inner) === promise);
    assert.deepEqual(await way(promise).catch(gained), { a: 1, b: 2 });
    assert.equal(Object.getPrototypeOf(promise), Promise.prototype);
  }
});

Deno.test("withFields() leaves a rejection handled or unhandled, as it was", async () => {
  const { stdout } = await runScript(`
    import { createLogger, withFields } from "@surekit/core/slogx";
    const handle = ({ fields }) => console.log(fields.error.message, fields.a);
    const log = createLogger({ outputs: [{ handler: { handle } }] });
    addEventListener("unhandledrejection", (event) => {
      event.preventDefault();
      log.error("unhandled", event.reason);
    });
    const fail = (message) => Promise.reject(new Error(message));
    const [before, after] = [fail("before"), fail("after")];
    before.catch(() => {});
    withFields({ a: 1 }, () => before);
    withFields({ a: 1 }, () => after);
    after.catch(() => {});
    withFields({ a: 1 }, async () => await fail("async"));
    setTimeout(() => Promise.resolve(withFields({ a: 2 }, () => fail("wrapped"))));`);
  assert.equal(stdout, "async 1\nwrapped 2\n");
});

Deno.test("a named span lasts until an SDK's promise settles, and does not start it", async () => {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => Response.json({}, { status: url.endsWith("no") ? 404 : 200 }),
  );
  const baseURL = `http://127.0.0.1:${server.addr.port}`;
  const { models } = new OpenAI({ baseURL, apiKey: "none" });
  const { log, lines, fields } = memoryLogger({ spans: true });
  for (
    const call of [(id) => models.retrieve(id), (id) => ky(`${baseURL}/${id}`)]
  ) {
    const count = lines().length;
    const pending = withSpan("ask", () => call("yes"));
    assert.equal(lines().length, count);
    await (pending.json?.() ?? pending);
    assert.equal(lines().length, count + 1);
    const error = await withSpan("ask", { id: 7 }, () => call("no"))
      .catch((error) => error);
    assert.match(fields().error.message, /404/);
    assert.deepEqual(gained(error), { id: 7 });
  }
  const raw = await withSpan("ask", () => models.retrieve("yes")).asResponse();
  assert.deepEqual(await raw.json(), {});
  await Promise.all([server.shutdown(), log.close()]);
});

Deno.test("a cached rejection gives no request the fields of another", async () => {
  const { log, records } = memoryLogger();
  const cached = Promise.reject(new Error("no settings"));
  const load = async () => await cached;
  const serve = (fields) =>
    logRequests(() => fields ? withFields(fields, load) : load(), { log })(
      new Request("http://shop/"),
    ).catch(() => {});
  for (const fields of [{ a: 1 }, { b: 2 }, undefined]) await serve(fields);
  await Promise.all([serve({ a: 3 }), serve({ b: 4 })]);
  const [x, y, z, ...both] = records().map(({ a, b }) => `${a} ${b}`);
  assert.deepEqual([x, y, z], [
    "1 undefined",
    "undefined 2",
    "undefined undefined",
  ]);
  assert.match(
    both.join(),
    /^(3|undefined) undefined,undefined (4|undefined)$/,
  );
});
