import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { getEventListeners } from "node:events";
import { runScript } from "../_testing/process.ts";
import { assertCompiles } from "../_testing/types.ts";
import { err, ok } from "../rese/mod.ts";
import { batch, Group } from "./mod.ts";
import {
  fakeClock,
  Gauge,
  never,
  raise,
  range,
  sleep,
  turn,
  untilAborted,
} from "./testdata/helpers.ts";

const boom = new Error("boom");

Deno.test("batch() gives values, Results and throws as tasks in input order", async () => {
  const response = new Response(null, { status: 404 });
  const work = [
    () => sleep(5).then(() => "late"),
    () => ok(1),
    () => Promise.resolve(err("mine")),
    () => raise(boom),
    () => Promise.reject(boom),
    () => ({ then: (resolve) => resolve(response) }),
    () => {},
    () => ({
      get ok() {
        return raise(boom);
      },
    }),
  ];
  const tasks = await batch(new Set(work), (fn) => fn(), { glide: true });
  assert.deepEqual(
    [...tasks],
    [
      ok("late"),
      ok(1),
      err("mine"),
      err(boom),
      err(boom),
      ok(response),
      ok(),
      err(boom),
    ]
      .map((result, index) => ({ arg: work[index], index, ...result })),
  );
});

Deno.test("batch() makes a thrown non-Error the cause of an Error", async () => {
  const tasks = await batch([undefined, "text"], raise, { glide: true });
  assert.ok(tasks.waReasons().every((error) => error instanceof Error));
  assert.deepEqual(tasks.waReasons().map(({ cause }) => cause), [
    undefined,
    "text",
  ]);
});

Deno.test("batch() reaches its limit and never passes it; none means unlimited", async () => {
  for (
    const [limit, peak] of [[1, 1], [7, 7], [Infinity, 2000], [undefined, 2000]]
  ) {
    const gauge = new Gauge();
    void await batch(range(2000), () => gauge.during(() => null), { limit });
    assert.equal(gauge.peak, peak);
  }
});

Deno.test("batch() takes no arguments, many sync tasks, and a list that changes later", async () => {
  assert.deepEqual((await batch([], raise)).toResult(), ok([]));
  assert.equal((await batch(range(1e5), (n) => n, { limit: 1 })).okCount, 1e5);
  const list = [1, 2, 3];
  const tasks = await batch(list, (n) => (list.pop(), n), { limit: 1 });
  assert.deepEqual(tasks.okResults(), [1, 2, 3]);
});

Deno.test("batch() counts a task that never started as failed", async () => {
  const started = [];
  let reason, unwound;
  const tasks = await batch(range(4), async (n, { signal }) => {
    started.push(n);
    if (n === 1) throw boom;
    reason = await untilAborted(signal).catch((reason) => reason);
    await sleep(5);
    unwound = true;
    throw reason;
  }, { limit: 2 });
  assert.deepEqual(started, [0, 1]);
  assert.ok(unwound, "running tasks are awaited");
  assert.deepEqual(tasks.waReasons(), [reason, boom, reason, reason]);
  assert.equal(reason.name, "AbortError");
  assert.equal(reason.cause, boom);
  assert.equal(tasks.error, boom, "the earliest in time, not in input order");
});

Deno.test("batch() leaves a finished task's signal alone, and keeps a late success", async () => {
  const tasks = await batch(range(3), async (n, { signal }) => {
    for (let i = 0; i < n; i++) await turn();
    return n === 1 ? err(boom) : signal;
  });
  assert.deepEqual(tasks.okResults().map(({ aborted }) => aborted), [
    false,
    true,
  ]);
});

Deno.test("batch() gives a context that survives a spread and a late read", async () => {
  const tasks = await batch(range(2), async (n, context) => {
    if (n === 0) throw boom;
    await turn();
    return { ...context };
  });
  const [{ signal, ...rest }] = tasks.okResults();
  assert.equal(signal.reason.cause, boom);
  assert.deepEqual(rest, { index: 1 });
});

Deno.test("batch() cancels a real request, and leaves a finished one readable", async () => {
  const [hanging, gate] = range(2).map(() => Promise.withResolvers());
  await using server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    onListen() {},
  }, (request) => {
    if (request.url.endsWith("/hang")) {
      hanging.resolve();
      return gate.promise.then(() => new Response());
    }
    return new Response(
      ReadableStream.from((async function* () {
        yield "slow ";
        await gate.promise;
        yield "body";
      })()).pipeThrough(new TextEncoderStream()),
    );
  });
  const tasks = await batch(
    ["slow", "hang", "fail"],
    (path, context) =>
      path === "fail"
        ? hanging.promise.then(() => err(boom))
        : fetch(`http://127.0.0.1:${server.addr.port}/${path}`, context),
    { limit: 2 },
  );
  gate.resolve();
  assert.deepEqual(tasks.waReasons().map(({ name }) => name), [
    "AbortError",
    "Error",
  ]);
  assert.equal(await tasks.okResults()[0].text(), "slow body");
});

Deno.test("batch() stops at the caller's abort, even with glide", async () => {
  const controller = new AbortController();
  const options = { limit: 2, glide: true, signal: controller.signal };
  const pending = batch(
    range(5),
    (_, { signal }) => untilAborted(signal),
    options,
  );
  controller.abort(boom);
  assert.deepEqual((await pending).waReasons(), Array(5).fill(boom));
  assert.deepEqual((await batch([1], assert.fail, options)).waReasons(), [
    boom,
  ]);
  const { error } = await batch([1], assert.fail, {
    signal: AbortSignal.abort("why"),
  });
  assert.deepEqual([error.message, error.cause], ["why", "why"]);
});

Deno.test("batch() fails a task at timeoutMs from its own start, listening or not", async () => {
  using clock = fakeClock();
  const signals = [];
  const pending = batch([Infinity, 90, 150], (ms, { signal }) => {
    signals.push(signal);
    return ms === Infinity ? never() : sleep(ms);
  }, { limit: 1, glide: true, timeoutMs: 100 });
  await clock.advance(290);
  const tasks = await pending;
  assert.deepEqual(tasks.waTasks().map(({ index }) => index), [0, 2]);
  assert.equal(tasks.error.name, "TimeoutError");
  assert.equal(signals[0].reason, tasks.error);
  assert.equal(signals[1].aborted, false);
});

Deno.test("batch() lets a timed-out task unwind before the next one starts", async () => {
  const gauge = new Gauge();
  const work = (_, { signal }) => gauge.during(() => untilAborted(signal));
  void await batch(range(3), work, { limit: 1, glide: true, timeoutMs: 1 });
  assert.equal(gauge.peak, 1);
});

Deno.test("batch() maps throws, timeouts and cancellations, but not error Results", async () => {
  const mapError = (error, arg) => `${arg}: ${error.name}`;
  const work = { a: () => err("mine"), b: () => raise(boom), c: never };
  const run = (glide) =>
    batch(["a", "b", "c"], (key) => work[key](), {
      glide,
      timeoutMs: 1,
      mapError,
    });
  assert.deepEqual((await run(true)).waReasons(), [
    "mine",
    "b: Error",
    "c: TimeoutError",
  ]);
  assert.deepEqual((await run(false)).waReasons(), [
    "mine",
    "b: AbortError",
    "c: AbortError",
  ]);
  const tasks = await batch([1, 2], raise, { mapError: () => raise(boom) });
  assert.deepEqual(tasks.waReasons(), [boom, boom]);
});

Deno.test("batch() starts at most rate.count tasks in any window", async () => {
  using clock = fakeClock();
  const starts = [];
  const pending = batch([80, 0, 0, 0, 0, 0], (ms) => {
    starts.push(Date.now());
    if (ms) return sleep(ms);
  }, { limit: 1, rate: { count: 2, perMs: 100 } });
  await clock.advance(280);
  void await pending;
  assert.deepEqual(starts, [0, 80, 100, 180, 200, 280]);
});

Deno.test("batch() loses one window at most when the clock is set back", async () => {
  using clock = fakeClock();
  clock.setTime(1e9);
  let started = 0;
  const work = () => ++started === 2 ? turn().then(() => clock.setTime(0)) : 0;
  const pending = batch(range(4), work, {
    limit: 1,
    rate: { count: 2, perMs: 100 },
  });
  await clock.advance(0);
  await clock.advance(100);
  assert.equal(started, 4);
  void await pending;
});

Deno.test("batch() reports progress once for each outcome", async () => {
  const reports = [];
  void await batch(range(3), (n) => n === 1 ? err(boom) : n, {
    onProgress: ({ done, failed, total, finished }) =>
      reports.push([done, failed, total, finished]),
  });
  assert.deepEqual(reports, [[1, 0, 3, false], [2, 1, 3, false], [
    3,
    2,
    3,
    true,
  ]]);
});

Deno.test("batch() rejects with the error of its iterable, and starts nothing", async () => {
  const args = (function* () {
    yield 1;
    throw boom;
  })();
  let started = 0;
  await assert.rejects(batch(args, () => started++), boom);
  assert.equal(started, 0);
});

Deno.test("batch() runs queued tasks in the async context of its caller", async () => {
  const storage = new AsyncLocalStorage();
  const options = {
    group: new Group({ limit: 1 }),
    rate: { count: 2, perMs: 2 },
  };
  const work = () =>
    storage.run(
      `${storage.getStore()}!`,
      () => turn().then(() => storage.getStore()),
    );
  const [a, b] = await Promise.all(
    ["a", "b"].map((name) => storage.run(name, batch, range(4), work, options)),
  );
  assert.deepEqual(a.okResults(), Array(4).fill("a!"));
  assert.deepEqual(b.okResults(), Array(4).fill("b!"));
});

Deno.test("batches put one listener on a long-lived signal, and take it off", async () => {
  const { signal } = new AbortController();
  const work = (n, { signal }) =>
    sleep(1, signal).then(() => n ? err(boom) : n);
  const all = range(50).map((i) => batch(range(i % 3), work, { signal }));
  assert.equal(getEventListeners(signal, "abort").length, 1);
  await Promise.all(all);
  assert.equal(getEventListeners(signal, "abort").length, 0);
});

Deno.test("batch() leaves no timer and no unhandled rejection, and needs no permission", async () => {
  const { code, stdout, stderr } = await runScript(
    `
    import { batch, Group, progressBar } from "@surekit/core/egobatch";
    const fail = (ms) => new Promise((_, no) => setTimeout(no, ms, new Error("late")));
    const day = 86_400_000;
    const all = await Promise.all([
      batch([1, 2, 3], fail, { group: new Group(), onProgress: progressBar() }),
      batch([30], fail, { timeoutMs: 1 }),
      batch([1, 1], fail, { timeoutMs: day, rate: { count: 1, perMs: day } }),
      batch([1, 2], (n) => n, { onProgress() { throw "sync fault"; } }),
      batch([1, 2], (n) => n, { async onProgress() { throw "async fault"; } }),
    ]);
    console.log(all.map((tasks) => tasks.waCount).join());
  `,
    { timeoutMs: 30_000 },
  );
  assert.deepEqual([code, stdout], [0, "3,1,2,0,0\n"], stderr);
  assert.match(stderr, /^.*"onProgress" threw: sync fault\n.*async fault\n$/);
});

Deno.test("batch() throws at once on misuse", () => {
  for (
    const [options, name, message] of [
      [
        { limit: 0 },
        "RangeError",
        /"limit" must be a positive integer: current value is 0/,
      ],
      [{ limit: 1.5 }, "RangeError", /"limit"/],
      [{ limit: NaN }, "RangeError", /"limit"/],
      [{ limit: "4" }, "TypeError", /current value is "4"/],
      [{ timeoutMs: 2 ** 31 }, "RangeError", /"timeoutMs"/],
      [{ rate: { count: 0, perMs: 1 } }, "RangeError", /"rate.count"/],
      [{ rate: { count: 1 } }, "TypeError", /"rate.perMs"/],
      [{ rate: 5 }, "TypeError", /"rate"/],
      [{ glide: "false" }, "TypeError", /"glide"/],
      [{ signal: new AbortController() }, "TypeError", /"signal"/],
      [{ group: { limit: 1 } }, "TypeError", /"group" must be a Group/],
      [{ mapError: 1 }, "TypeError", /"mapError"/],
      [{ concurrency: 4 }, "TypeError", /use "limit"/],
      [
        { limt: 4 },
        "TypeError",
        /"limt" is not an option: the options are limit, continueOnError/,
      ],
      [4, "TypeError", /"options"/],
    ]
  ) assert.throws(() => batch([1], assert.fail, options), { name, message });
  assert.throws(() => batch([1]), /"fn" must be a function/);
  assert.throws(() => batch((async function* () {})(), raise), /batchStream/);
});

Deno.test("batches infer their value and error types", () =>
  assertCompiles(new URL("testdata/types.ts", import.meta.url)));

Deno.test("batch() has a plain name for each Go name", async () => {
  const tasks = await batch([1, 2, 3], (n) => n === 2 ? n : err(n), {
    continueOnError: true,
  });
  assert.deepEqual([tasks.errors(), tasks.failedCount], [[1, 3], 2]);
  assert.deepEqual(
    [tasks.failedTasks(), tasks.errors(), tasks.failedCount],
    [tasks.waTasks(), tasks.waReasons(), tasks.waCount],
  );
  assert.throws(
    () => batch([], raise, { continueOnError: true, glide: false }),
    /they are the same option/,
  );
});

Deno.test("mapError is told whether a task threw, timed out or was cancelled", async () => {
  const mapError = (_error, _arg, kind) => kind;
  const run = (fn, context) => fn(context.signal);
  const lookalike = new DOMException("the task's own", "TimeoutError");
  const stopped = await batch(
    [
      (signal) => sleep(60_000, signal),
      (signal) => sleep(60_000, signal).catch(() => raise(boom)),
      () => turn().then(() => raise(lookalike)),
      assert.fail,
    ],
    run,
    { limit: 3, mapError },
  );
  assert.deepEqual(stopped.errors(), [
    "cancelled",
    "threw",
    "threw",
    "cancelled",
  ]);
  const late = await batch([(signal) => sleep(60_000, signal)], run, {
    timeoutMs: 1,
    mapError,
  });
  assert.deepEqual(late.errors(), ["timeout"]);
});
