import assert from "node:assert/strict";
import { memoryLogger } from "../../_testing/logs.ts";
import { forSeeds } from "../../_testing/random.ts";
import { batch } from "../../egobatch/mod.ts";
import { problemResponse } from "../../oops/mod.ts";
import { defineErrors, err } from "../../rese/mod.ts";
import { sleepSync } from "../base/timers.ts";
import { asPino } from "../compat.ts";
import { logRequests } from "../http.ts";
import { here, lazy, LOG, setLog, withFields, withSpan } from "../mod.ts";

function holding(debugOnFailure = true, options = {}) {
  const memory = memoryLogger({ debugOnFailure, ...options });
  const { log, records } = memory;
  return {
    ...memory,
    messages: () => records().map(({ msg }) => msg),
    /** Serves one request. */
    serve: (handle, options = {}) =>
      logRequests(async () => await handle() ?? new Response(), {
        log,
        ...options,
      })(new Request("http://localhost/")).catch(() => {}),
    [Symbol.asyncDispose]: log.close,
  };
}

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const failing = (work) => withSpan("unit", () => (work(), err("no")));

Deno.test("a healthy request writes one line, and a failed one its whole story", async () => {
  const Errors = defineErrors({ Declined: { status: 402, message: "no" } });
  const STORY = ["cart", "step"];
  for (
    const [answer, expected] of [
      [() => {}, ["request completed"]],
      [() => new Response("", { status: 404 }), ["request completed"]],
      [() => new Response("", { status: 503 }), [...STORY, "request failed"]],
      [() => assert.fail(), [...STORY, "request failed"]],
      [(log) => log.warn("odd"), ["odd", "request completed"]],
      [(log) => (log.error("bad"), log.trace("then")), [
        ...STORY,
        "bad",
        "then",
        "request completed",
      ]],
      [() => memoryLogger().log.error("elsewhere"), [
        ...STORY,
        "request completed",
      ]],
      [() => problemResponse(new Errors.Declined()), [
        ...STORY,
        "request completed",
      ]],
    ]
  ) {
    await using t = holding();
    await t.serve(() => {
      // A failure that the request gets over is not the request's.
      void withSpan("step", () => (t.log.debug("cart"), err("retried")));
      return answer(t.log);
    });
    assert.deepEqual(t.messages(), expected);
  }
});

Deno.test("a declared error shows on the closing record, with the fields where it arose", async () => {
  await using t = holding();
  const Errors = defineErrors({ Declined: { status: 402, message: "no" } });
  await t.serve(() =>
    withFields({ orderId: 7 }, () => problemResponse(new Errors.Declined()))
  );
  const { level, status, error, orderId } = t.records()[0];
  assert.deepEqual(
    [level, status, error.name, orderId],
    ["WARN", 402, "Declined", 7],
  );
});

Deno.test("held records keep their times and values, and are redacted", async () => {
  await using t = holding(true, { redact: ["pin"] });
  class Cart {
    items = ["tea"];
  }
  const [cart, user] = [new Cart(), { name: "ann" }];
  const fields = { n: 1, cart, seen: new Map([["a", { pin: 1 }]]) };
  await withSpan("unit", { user }, async () => {
    t.log.with({ db: 1 }).withGroup("g").debug("held", fields);
    fields.n++, cart.items.push("jam"), fields.seen.clear(), user.name = "bob";
    await sleep(20);
    t.log.error("failed");
  });
  const [held, failed] = t.records();
  assert.deepEqual([held.level, held.db, held.user, held.g], ["DEBUG", 1, {
    name: "ann",
  }, { n: 1, cart: { items: ["tea"] }, seen: { a: { pin: "[Redacted]" } } }]);
  assert.ok(Date.parse(failed.time) - Date.parse(held.time) >= 15);
});

Deno.test("the time of a unit's last record is its end, however long its story takes to write", async () => {
  await using t = holding();
  const slow = lazy(() => sleepSync(50));
  const times = [];
  const work = () => (t.log.debug("a", { slow }), times.push(Date.now()));
  const written = lazy(() => void times.push(Date.now()));
  failing(() => (work(), t.log.debug("b", { written })));
  await t.serve(() => (work(), t.log.debug("b", { written }), assert.fail()));
  const [span, request] = t.records().filter((it) => "durationMs" in it);
  assert.ok(Date.parse(span.time) <= times[1] - 45);
  assert.ok(Date.parse(request.time) <= times[3] - 45);
});

Deno.test("a held record is what the same call writes at once", async () => {
  await forSeeds(100, async (random) => {
    await using t = holding(true, { redactText: true });
    const cycle = { text: random.text() };
    const fields = {
      [random.text()]: [random.text(), 1n, NaN, new Date(0), new Set([cycle])],
      cycle: Object.assign(cycle, { cycle }),
      error: new Error(random.text()),
      url: new URL("http://ann:hunter2@localhost/"),
      request: new Request("http://localhost/", { headers: { cookie: "a=b" } }),
      get broken() {
        throw new Error("getter");
      },
    };
    failing(() => (t.log.info("x", fields), t.log.debug("x", fields)));
    const [direct, held] = t.records()
      .map((it) => ({ ...it, time: 0, level: 0 }));
    assert.deepEqual(held, direct);
  });
});

Deno.test("a held record hides what a written one hides, by repeat and by type", async () => {
  class Pin {
    digits = "hunter2";
  }
  const token = "tok_0123456789";
  const last = { error: Object.assign(new Error("refused"), { token }) };
  const cycle = { pin: new Pin() };
  Object.assign(cycle, { cycle });
  const replace = (_, value) => value instanceof Pin ? "****" : value;
  for (const [options, fields] of [[{}, {}], [{ replace }, { cycle }]]) {
    await using t = holding(true, options);
    const all = { last, sent: token, error: new Error(token), ...fields };
    failing(() =>
      withFields({ outer: token }, () => {
        t.log.info(`sent ${token}`, all);
        t.log.debug(`sent ${token}`, all);
      })
    );
    const [direct, held] = t.records().map((it) => ({
      ...it,
      time: 0,
      level: 0,
    }));
    assert.deepEqual(held, direct);
    assert.doesNotMatch(t.sink.text(), /hunter2|0123456789/);
  }
});

Deno.test("a handler that causes a span for each record comes to an end", async () => {
  const messages = [];
  const handle = ({ message }) => {
    if (messages.push(message) < 100) withSpan("insert", () => {});
  };
  const outputs = [{ handler: { handle } }];
  await using t = holding(true, { sink: undefined, outputs });
  withSpan("unit", () => (t.log.debug("a"), t.log.error("b")));
  assert.deepEqual(messages, ["a", "b", "insert", "unit"]);
});

Deno.test("a held record has a source only from here, and computes no lazy value in vain", async () => {
  await using t = holding(true, { source: true });
  let computed = 0;
  const work = () => {
    t.log.debug("plain", { n: lazy(() => ++computed) });
    t.log.debug(here`sited`);
  };
  withSpan("healthy", work);
  failing(work);
  const [plain, sited] = t.records();
  assert.deepEqual([plain.source, plain.n], [undefined, 1]);
  assert.match(sited.source.file, /unit_test/);
});

Deno.test("every way to log is held: LOG, children, sugar and asPino", async () => {
  await using t = holding(true, { levels: { db: "silent", loud: "debug" } });
  const early = LOG.named("early");
  const before = setLog(t.log);
  const pino = asPino(t.log);
  const work = () => {
    assert.deepEqual(
      [LOG.enabled("debug"), LOG.named("db").enabled("debug"), pino.level],
      [true, false, "info"],
    );
    early.debug("a");
    t.log.sugar().debug("b");
    t.log.log("trace", "c");
    pino.debug("d");
    pino.child({}, { level: "warn" }).info("e");
    t.log.named("db").error("silent");
    t.log.named("loud").debug("loud");
    pino.child({}, { level: "debug" }).debug("loud");
  };
  try {
    withSpan("healthy", work);
    LOG.debug("outside");
    assert.equal(LOG.enabled("debug"), false);
    failing(work);
  } finally {
    setLog(before);
  }
  assert.equal(t.messages().join(), "loud,loud,loud,loud,a,b,c,d,e,unit");
});

Deno.test("a slow unit counts as failed, even one that never ends", async () => {
  await using t = holding({ slowMs: 5 });
  await using patient = holding({ slowMs: 3_600_000 });
  await withSpan("slow", async () => {
    t.log.debug("a"), patient.log.debug("a");
    await sleep(20);
  });
  await new Promise((resolve) =>
    withSpan("endless", async () => {
      t.log.debug("b");
      await sleep(20);
      resolve(t.log.debug("c"));
      await new Promise(() => {});
    })
  );
  assert.deepEqual(t.messages(), ["a", "slow", "b", "c"]);
  assert.deepEqual(patient.messages(), []);
});

Deno.test("each task of a named batch fails apart from the others and the request", async () => {
  await using t = holding();
  const run = () =>
    batch([0, 1, 2], async (n) => {
      t.log.debug(`inside ${n}`);
      await sleep(3 - n);
      if (n === 1) throw new Error("no");
    }, { name: "task" });
  await t.serve(async () => void (t.log.debug("before"), await run()));
  assert.deepEqual(t.messages(), ["inside 1", "task", "request completed"]);
  await t.serve(async () => (await run(), assert.fail()));
  // A failed request shows that its healthy tasks ran, and no more of them.
  assert.deepEqual(
    t.messages().slice(3),
    ["inside 1", "task", "task", "task", "request failed"],
  );
});

Deno.test("concurrent units write their own records, in order", async () => {
  await forSeeds(10, async (random) => {
    await using t = holding();
    const fails = Array.from({ length: 20 }, () => random.int(0, 1) === 1);
    void await Promise.all(
      fails.map((fail, unit) =>
        withSpan("end", { unit }, async () => {
          for (let i = 0; i < 3; i++) {
            t.log.debug(`${i}`);
            await sleep(random.int(0, 2));
          }
          return fail ? err("no") : undefined;
        })
      ),
    );
    for (const [unit, fail] of fails.entries()) {
      const own = t.records().filter((it) => it.unit === unit);
      assert.equal(own.map(({ msg }) => msg).join(), fail ? "0,1,2,end" : "");
    }
  });
});

Deno.test("a unit keeps its latest records, and counts the rest", async () => {
  await using t = holding({ maxRecords: 3 });
  failing(() => {
    for (let i = 0; i < 1000; i++) t.log.debug(`${i}`);
    t.log.debug("too large", { text: "x".repeat(5 * 2 ** 20) });
  });
  const [notice, ...rest] = t.records();
  assert.deepEqual(
    [notice.msg, notice.dropped, notice.trace_id],
    ["records dropped by debugOnFailure", 998, rest[0].trace_id],
  );
  assert.deepEqual(rest.map(({ msg }) => msg), ["997", "998", "999", "unit"]);
});

Deno.test("when all units together hold too much, the oldest lose their records", async () => {
  await using t = holding();
  const text = "x".repeat(100_000);
  const units = Array.from({ length: 400 }, () => {
    const { promise, resolve } = Promise.withResolvers();
    const ended = withSpan("unit", () => (t.log.debug(text), promise));
    return () => (resolve(err("no")), ended);
  });
  await units[0]();
  await units.at(-1)();
  assert.deepEqual(
    t.records().map(({ msg, dropped }) => dropped ?? msg.length),
    [1, 4, 100_000, 4],
  );
});

Deno.test("after its end, only a failed unit writes, and within its limit", async () => {
  await using t = holding({ maxRecords: 2 });
  for (const status of [200, 504]) {
    let late;
    await t.serve(() => {
      late = sleep(5).then(() => {
        for (let i = 0; i < 5; i++) t.log.debug(`late ${status}`);
        failing(() => t.log.debug("own"));
      });
      return new Response("", { status });
    });
    await late;
  }
  assert.equal(
    t.messages().join(),
    "request completed,own,unit,request failed,late 504,late 504,own,unit",
  );
});

Deno.test("a closing record below the level is held too, and a skipped request is a unit", async () => {
  await using t = holding(true, { level: "error" });
  await t.serve(() => t.log.info("healthy"));
  await t.serve(() => (t.log.info("a"), t.log.error("b")));
  await t.serve(() => (t.log.info("c"), assert.fail()), { skip: () => true });
  assert.deepEqual(t.messages(), ["a", "b", "request completed", "c"]);
});
