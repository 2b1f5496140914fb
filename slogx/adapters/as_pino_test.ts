import assert from "node:assert/strict";
import { Hono } from "hono";
import { pinoLogger } from "hono-pino";
import { pino } from "pino";
import { here as line, memoryLogger } from "../../_testing/logs.ts";
import { forSeeds } from "../../_testing/random.ts";
import { asPino } from "../compat.ts";
import { here, LOG, Logger } from "../mod.ts";
import { captureLogs } from "../testing.ts";

/** Does the same with pino and with the adapter, and compares the records. */
function assertLikePino(work) {
  const theirs = [];
  const write = (text) => theirs.push({ msg: "", ...JSON.parse(text) });
  const formatters = { level: (name) => ({ level: name.toUpperCase() }) };
  const real = pino({ base: null, timestamp: false, formatters }, { write });
  const { log, records } = memoryLogger();
  assert.deepEqual(work(asPino(log)), work(real));
  assert.deepEqual(records().map(({ time: _, ...rest }) => rest), theirs);
}

Deno.test("asPino() reads a call's arguments as pino does", () => {
  assertLikePino((log) => {
    log.info("plain, 100%");
    log.info("%s has %d, %j and %o: 5%%", "ann", 2, { a: 1 }, [1]);
    log.info("%s and %s", "one");
    log.warn({ id: 7 }, "order %s", "late");
    log.error({ id: 7 });
    log.info({ msg: "from the fields", id: 7 });
    log.info(undefined, "no fields");
    log.info(null, "no fields");
    log.silent("never");
    log.debug("too low");
    log.fatal("still running");
  });
});

Deno.test("asPino() has pino's children, bindings, serializers and prefixes", () => {
  assertLikePino((log) => {
    const serializers = { user: ({ id }) => id };
    const child = log.child({ a: 1 }, { serializers, msgPrefix: "[x] " });
    const grandchild = child.child({ user: { id: 7 } }, { msgPrefix: "[y] " });
    child.setBindings({ b: 2 });
    child.info({ user: { id: 8 } }, "child");
    grandchild.info("grandchild");
    log.info({ user: { id: 9 } }, "root");
    return [log, child, grandchild].map((logger) => logger.bindings());
  });
});

Deno.test("asPino() sets and reports levels as pino does", async () => {
  const names = ["trace", "debug", "info", "warn", "error", "fatal"];
  await forSeeds(50, (random) => {
    const level = () => random.pick([...names, "silent", 30, 50]);
    const [root, own, later] = [level(), level(), level()];
    assertLikePino((log) => {
      log.level = root;
      const all = [log, log.child({}), log.child({}, { level: own })];
      all[1].level = later;
      for (const logger of all) for (const name of names) logger[name](name);
      return all.map((logger) => [
        logger.level,
        logger.levelVal,
        [...names, "loud"].map((name) => logger.isLevelEnabled(name)),
        { ...logger.levels.values, ...logger.levels.labels },
      ]);
    });
  });
});

Deno.test("asPino() follows its logger's level, and never changes it", () => {
  const { log } = memoryLogger();
  const adapter = asPino(log);
  log.setLevel("warn");
  assert.equal(adapter.child({}).level, "warn");
  adapter.level = "trace";
  assert.equal(log.enabled("info"), false);
});

Deno.test("asPino() keeps an Error, extra arguments, and the source of here", () => {
  const adapter = asPino(LOG).child({ early: true });
  using logs = captureLogs();
  const err = new RangeError("100%s wrong");
  adapter.error(err);
  adapter.error({ err });
  adapter.info("paid", { id: 7 });
  const [message, at] = [here`shipped %s`, line()];
  adapter.info({ id: 7 }, message, "today");
  assert.deepEqual(
    logs.records.map(({ message, fields }) => [message, fields.err?.name]),
    [
      [err.message, "RangeError"],
      [err.message, "RangeError"],
      ["paid", undefined],
      ["shipped today", undefined],
    ],
  );
  logs.assertLogged({ message: "paid", fields: { id: 7, early: true } });
  assert.equal(logs.records[3].source.line, at);
});

Deno.test("asPino() applies the logger's redaction, inside a message too", () => {
  const { log, sink } = memoryLogger({ redact: ["pin"] });
  const secret = { pin: "hunter2" };
  asPino(log).child(secret).info({ secret }, "%j %s", secret, secret);
  assert.equal(sink.text().match(/Redacted/g).length, 4);
  assert.doesNotMatch(sink.text(), /hunter2/);
});

Deno.test("hono-pino logs through asPino(), with no credential", async () => {
  const { log, sink, fields } = memoryLogger();
  await new Hono().use(pinoLogger({ pino: asPino(log) }))
    .get("/", (c) => c.text("", 200, { "set-cookie": "sid=hunter2" }))
    .request("/?q=hunter2", { headers: { authorization: "Basic hunter2" } });
  assert.deepEqual([fields().req.url, fields().res.status], ["/", 200]);
  assert.doesNotMatch(sink.text(), /hunter2/);
});

Deno.test("a request summary without a prototype has no credential", () => {
  const { log, fields } = memoryLogger();
  const summary = { url: "/a?q=hunter2", headers: { "x-pin": "hunter2" } };
  asPino(log).info({ req: { __proto__: null, ...summary } }, "text");
  assert.deepEqual(fields().req, { url: "/a" });
});

Deno.test("a serializer or a getter that throws costs only its field", () => {
  const { log, fields } = memoryLogger();
  const serializers = { user: (user) => user.id };
  asPino(log).child({}, { serializers }).info({
    user: null,
    get broken() {
      throw new Error("no");
    },
    id: 7,
  }, "text");
  assert.match(fields().user, /^\[Threw TypeError/);
  assert.deepEqual([fields().broken, fields().id], ["[Threw Error: no]", 7]);
});

Deno.test("fatal() flushes at once, and flush() calls back with a failure", async () => {
  const calls = [];
  const failure = new Error("disk full");
  const adapter = asPino(
    new Logger({
      handle: () => calls.push("handle"),
      flush: () =>
        calls.push("flush") > 2 ? Promise.reject(failure) : undefined,
    }),
  );
  adapter.fatal("bad");
  assert.deepEqual(calls, ["handle", "flush"]);
  assert.equal(await new Promise((resolve) => adapter.flush(resolve)), failure);
});

Deno.test("asPino() refuses what it would otherwise have to ignore", () => {
  const adapter = asPino(memoryLogger().log);
  assert.throws(() => asPino(adapter), /"log" must be a logger/);
  assert.throws(() => adapter.level = "loud", /trace, debug, info/);
  assert.throws(() => adapter.level = 35, RangeError);
  assert.throws(() => adapter.child(), /"bindings" must be an object/);
  for (const name of ["redact", "formatters", "customLevels"]) {
    assert.throws(() => adapter.child({}, { [name]: [] }), new RegExp(name));
  }
});

Deno.test("a placeholder hides a secret that another one's object hides", () => {
  const { log, records } = memoryLogger({ redact: ["pin"] });
  asPino(log).info("%s %o", "483921", { pin: "483921" });
  assert.equal(records()[0].msg, '[Redacted] {"pin":"[Redacted]"}');
});
