import assert from "node:assert/strict";
import { here, memoryLogger } from "../../_testing/logs.ts";
import { runScript } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { lazy, LOG, setLog, SUG, withFields, withTrace } from "../mod.ts";
import { captureLogs } from "../testing.ts";

function failure(assertion: () => unknown): Error {
  try {
    assertion();
  } catch (error) {
    return error;
  }
  assert.fail("the assertion passed");
}

Deno.test("captureLogs() takes LOG, its earlier children and SUG, at every level", () => {
  const child = LOG.with({ module: "billing" });
  using logs = captureLogs();
  const line = here() + 1;
  withTrace(() => withFields({ user: "ann" }, () => child.debug("a", "n", 1)));
  SUG.warn("b");
  logs.log.withGroup("g").log(-8, "c", { n: lazy(() => 2) });
  assert.deepEqual(
    logs.records.map(({ level, message, fields }) => [level, message, fields]),
    [
      [-4, "a", { module: "billing", user: "ann", n: 1 }],
      [4, "b", {}],
      [-8, "c", { g: { n: 2 } }],
    ],
  );
  assert.equal(logs.records[0].source.line, line);
  assert.match(logs.records[0].trace.traceId, /^[\da-f]{32}$/);
});

Deno.test("captureLogs() keeps fields as they were at the call", () => {
  using logs = captureLogs();
  const cart = { items: ["tea"] };
  LOG.info("cart", { cart });
  cart.items.push("cake");
  assert.deepEqual(logs.records[0].fields, { cart: { items: ["tea"] } });
});

Deno.test("captures that end in any order give LOG back", async () => {
  await forSeeds(30, (random) => {
    const outer = memoryLogger();
    const before = setLog(outer.log);
    const open = Array.from({ length: 4 }, () => captureLogs());
    while (open.length > 0) {
      const { records } = open.at(-1);
      const count = records.length;
      LOG.info("to the newest");
      assert.equal(records.length, count + 1);
      const [{ restore }] = open.splice(random.int(0, open.length - 1), 1);
      restore();
      restore();
    }
    LOG.info("back");
    setLog(before);
    assert.deepEqual(outer.records().map(({ msg }) => msg), ["back"]);
  });
});

Deno.test("assertLogged() matches a part of the fields, and returns the record", () => {
  using logs = captureLogs();
  const at = new Date(0);
  LOG.error("payment failed", {
    order: { id: 7n, at, lines: [{ sku: "tea", n: 2 }], tags: new Set(["a"]) },
    error: new RangeError("too much"),
  });
  const message = /fail/g;
  const matching = [
    {},
    { level: "error", message },
    { level: "ERROR", message },
    { level: 8, message: "payment failed" },
    { fields: { order: { id: 7n, at, tags: new Set(["a"]) } } },
    { fields: { order: { lines: [{ sku: /^t/ }] }, password: undefined } },
    { fields: { error: new RangeError("too much") } },
    { fields: { error: { message: /much/ } } },
  ];
  for (const expected of matching) {
    assert.equal(logs.assertLogged(expected), logs.records[0]);
    assert.throws(() => logs.assertNotLogged(expected), /payment failed/);
  }
  const others = [
    { level: "warn" },
    { message: "payment" },
    { fields: { order: { lines: [] } } },
    { fields: { order: { lines: {} } } },
    { fields: { order: undefined } },
    { fields: { order: null } },
    { fields: { order: /./ } },
    { fields: { constructor: {} } },
    { fields: { error: new TypeError("too much") } },
  ];
  for (const expected of others) {
    assert.throws(() => logs.assertLogged(expected), {
      name: "AssertionError",
    });
    logs.assertNotLogged(expected);
  }
});

Deno.test("a record matches the values that it was logged with", async () => {
  await forSeeds(200, (random) => {
    const value = (depth: number) =>
      random.pick([
        () => random.text(),
        () => random.pick([0, -0, 1.5, NaN, 2n, null, undefined, true]),
        () => new Map([[random.text(), random.int(0, 9)]]),
        () => new Error(random.text()),
        () => depth < 3 && random.array(3, () => value(depth + 1)),
        () => depth < 3 && { [random.text()]: value(depth + 1) },
      ])();
    using logs = captureLogs();
    const [message, fields] = [random.text(), { value: value(0) }];
    LOG.info(message, fields);
    logs.assertLogged({ level: "info", message, fields });
  });
});

Deno.test("a failed assertLogged() shows how the closest record differs", () => {
  using logs = captureLogs();
  LOG.warn("slow", { id: 7 });
  LOG.info("order paid", { id: "7", user: { name: "ann" } });
  const fields = { id: 7, user: { role: /admin/ } };
  const line = here() + 2;
  const error = failure(() =>
    logs.assertLogged({ level: "warn", message: "order paid", fields })
  );
  assert.equal(
    error.message,
    `No log record matches {"level":"WARN","message":"order paid","fields":{"id":7,"user":{"role":"/admin/"}}}

The closest is INFO "order paid" {"id":"7","user":{"name":"ann"}}
  level: expected "WARN", found "INFO"
  fields.id: expected 7, found "7"
  fields.user.role: expected /admin/, found nothing

All records:
  WARN "slow" {"id":7}
  INFO "order paid" {"id":"7","user":{"name":"ann"}}`,
  );
  const [top] = error.stack.match(/^ +at .*/m);
  assert.match(top, new RegExp(`capture_logs_test.ts:${line}:`));
});

Deno.test("a failed assertLogged() explains an empty capture, and stays short", () => {
  using logs = captureLogs();
  assert.throws(() => logs.assertLogged({}), /Nothing was logged. Only LOG/);
  for (let i = 0; i < 1000; i++) LOG.info("x".repeat(1000), { i });
  const { message } = failure(() => logs.assertLogged({ level: "warn" }));
  assert.match(message, /980 earlier records are not shown/);
  assert.ok(message.length < 10_000);
});

Deno.test("a mistyped expectation is refused, and does not match everything", () => {
  using logs = captureLogs();
  LOG.info("a");
  assert.throws(() => logs.assertLogged({ msg: "b" }), /use "message"/);
  assert.throws(() => logs.assertLogged("b"), /must be an object/);
  assert.throws(() => logs.assertNotLogged({ level: "eror" }), /"eror"/);
  assert.throws(() => logs.assertNotLogged({ id: 7 }), /"id" is not an option/);
});

Deno.test("fatal() in a capture says why the test run ends", async () => {
  const module = (path: string) => JSON.stringify(import.meta.resolve(path));
  const { code, stderr } = await runScript(`
    import { LOG } from ${module("../mod.ts")};
    import { captureLogs } from ${module("../testing.ts")};
    captureLogs();
    LOG.fatal("no database");
  `);
  assert.deepEqual([code, stderr], [1, 'FATAL "no database"\n']);
});

Deno.test("captureLogs() can be a test runner's hook, which gets a context", () => {
  class TestContext {
    name = "a test";
  }
  for (
    const context of [new TestContext(), Object.assign(() => {}, { task: {} })]
  ) {
    using logs = captureLogs(context);
    LOG.info("hello");
    logs.assertLogged({ message: "hello" });
  }
});
