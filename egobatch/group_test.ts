import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { getEventListeners } from "node:events";
import { runScript } from "../_testing/process.ts";
import { err, ok } from "../rese/mod.ts";
import { batch, batchStream, Group, okTask, waTask } from "./mod.ts";
import {
  Gauge,
  never,
  raise,
  range,
  sleep,
  turn,
  untilAborted,
} from "./testdata/helpers.ts";

const boom = new Error("boom");

Deno.test("Group starts tasks in order under its limit, and can be used again", async () => {
  const group = new Group({ limit: 3 });
  assert.deepEqual(await group.wait(), ok());
  for (const _ of range(2)) {
    const gauge = new Gauge();
    const order = [];
    for (const n of range(10)) group.go(() => (order.push(n), gauge.during()));
    assert.deepEqual(await Promise.all([group.wait(), group.wait()]), [
      ok(),
      ok(),
    ]);
    assert.deepEqual([order, gauge.peak, gauge.now], [range(10), 3, 0]);
  }
});

Deno.test("go() resolves when its task starts, and tryGo() needs a free slot", async () => {
  const group = new Group({ limit: 1 });
  const gate = Promise.withResolvers();
  assert.equal(group.tryGo(() => gate.promise), true);
  assert.equal(group.tryGo(assert.fail), false);
  const queued = group.go(turn);
  assert.equal(await Promise.race([queued, turn()]), undefined);
  gate.resolve();
  assert.equal(await queued, true);
  assert.deepEqual(await group.wait(), ok());
});

Deno.test("Group stops at its first failure, and awaits what is running", async () => {
  const group = new Group({ limit: 2 });
  let unwound = false;
  group.go((signal) =>
    untilAborted(signal).finally(() => sleep(5).then(() => unwound = true))
  );
  group.go(() => turn().then(() => err("first")));
  assert.equal(await group.go(assert.fail), false);
  assert.deepEqual(await group.wait(), err("first"));
  assert.ok(unwound);
  assert.equal(await group.go(assert.fail), false);
  assert.equal(group.tryGo(assert.fail), false);
});

Deno.test("Group with glide runs every task, past throws and timeouts", async () => {
  const group = new Group({ limit: 1, glide: true, timeoutMs: 5 });
  let last = false;
  for (const fn of [() => raise(boom), never, () => last = true]) group.go(fn);
  assert.deepEqual([await group.wait(), last], [err(boom), true]);
});

Deno.test("Group counts a task that an abort kept from starting as failed", async () => {
  const controller = new AbortController();
  const group = new Group({ limit: 1, signal: controller.signal });
  group.go(turn);
  group.go(assert.fail);
  controller.abort(boom);
  assert.deepEqual(await group.wait(), err(boom));
});

Deno.test("Group holds no listener while idle, and still sees an abort then", async () => {
  const controller = new AbortController();
  const group = new Group({ signal: controller.signal });
  group.go(turn);
  void await group.wait();
  assert.equal(getEventListeners(controller.signal, "abort").length, 0);
  controller.abort(boom);
  assert.equal(group.tryGo(assert.fail), false);
  assert.equal((await batch([1], assert.fail, { group })).error, boom);
  assert.equal(await group.go(assert.fail), false);
  assert.deepEqual(await group.wait(), err(boom));
});

Deno.test("Group runs a queued task in its submitter's async context", async () => {
  const storage = new AsyncLocalStorage();
  const group = new Group({ limit: 1 });
  const seen = [];
  for (const n of range(4)) {
    storage.run(
      n,
      () => group.go(() => (seen.push(storage.getStore()), turn())),
    );
  }
  void await group.wait();
  assert.deepEqual(seen, range(4));
});

Deno.test("Group drains a long queue of sync tasks", async () => {
  const group = new Group({ limit: 1 });
  let count = 0;
  group.go(turn);
  for (const _ of range(50_000)) group.go(() => count++);
  void await group.wait();
  assert.equal(count, 50_000);
});

Deno.test("a task can await go() on its own full group, within the limit", async () => {
  const group = new Group({ limit: 2 });
  const gauge = new Gauge();
  let visited = 0;
  const crawl = (depth) => () =>
    gauge.during(async () => {
      visited++;
      for (const _ of range(depth > 0 ? 3 : 0)) {
        await group.go(crawl(depth - 1));
      }
      await turn();
    });
  group.go(crawl(3));
  void await group.wait();
  assert.deepEqual([visited, gauge.peak], [40, 2]);
});

Deno.test("run() hands one task of a batch to the group", async () => {
  const group = new Group({ limit: 1 });
  const [failed] = (await batch([0, 5], (n) => n ? err(boom) : n)).waTasks();
  const inner = (n, { index }) => ok(n + index);
  assert.deepEqual(
    await group.run(failed, () => group.run(failed, inner)),
    okTask(5, 6, 1),
  );
  assert.deepEqual(await group.run({ arg: boom }, raise), waTask(boom, boom));
  assert.deepEqual(await group.wait(), err(boom));
  assert.equal((await group.run(failed, assert.fail)).error.name, "AbortError");
});

Deno.test("batches share a group's limit in turns, and keep their own", async () => {
  const group = new Group({ limit: 3 });
  const [all, narrow] = [new Gauge(), new Gauge()];
  let order = "";
  const work = (name) => () => (order += name, all.during());
  void await Promise.all([
    batch(range(20), work("a"), { group }),
    batch(range(3), () => narrow.during(work("b")), { group, limit: 1 }),
    Array.fromAsync(batchStream(range(3), work("c"), { group })),
  ]);
  assert.deepEqual([all.peak, narrow.peak], [3, 1]);
  assert.match(order, /aaa$/, "the long batch did not starve the others");
});

Deno.test("a group's failure stops its batches, and a batch's does not stop it", async () => {
  const group = new Group({ limit: 2 });
  assert.equal((await batch([boom], raise, { group })).error, boom);
  assert.equal(await group.go(() => turn().then(() => err("group"))), true);
  const tasks = await batch(range(3), (_, { signal }) => untilAborted(signal), {
    group,
  });
  assert.deepEqual(
    tasks.waReasons().map(({ cause }) => cause),
    Array(3).fill("group"),
  );
});

Deno.test("a batch that waits for a full group ends at its abort", async () => {
  const group = new Group({ limit: 1 });
  const controller = new AbortController();
  group.go(never);
  const pending = batch([1], assert.fail, { group, signal: controller.signal });
  controller.abort(boom);
  assert.equal((await pending).error, boom);
});

Deno.test("nested batches share groups without deadlock, and fill the limit", async () => {
  for (const limit of [1, 2, 5]) {
    const [group, other] = [new Group({ limit }), new Group({ limit: 9 })];
    const gauge = new Gauge();
    const nest = async ([group, ...rest]) => {
      const work = () =>
        rest.length ? nest(rest) : gauge.during(() => turn().then(() => 1));
      return (await batch(range(3), work, { group })).okResults().reduce((
        a,
        b,
      ) => a + b);
    };
    assert.equal(await nest([group, group, group]), 27);
    assert.equal(await nest([group, other, undefined, group]), 81);
    group.go(() => nest([group, group]));
    assert.deepEqual(await group.wait(), ok());
    assert.equal(gauge.peak, limit);
  }
});

Deno.test("a slot on loan outlives the task that lent it", async () => {
  const group = new Group({ limit: 1 });
  const gauge = new Gauge();
  let orphan;
  group.go(() =>
    void (orphan = batch(range(3), () => gauge.during(), { group }))
  );
  group.go(() => gauge.during());
  void await Promise.all([group.wait(), orphan]);
  assert.equal(gauge.peak, 1);
  assert.deepEqual([group.tryGo(turn), group.tryGo(turn)], [true, false]);
  void await group.wait();
});

Deno.test("without async context, a nested batch finds its parent by the signal", async () => {
  const { stdout, stderr } = await runScript(`
    import { batch, Group } from "@surekit/core/egobatch";
    globalThis.process.getBuiltinModule = undefined;
    const group = new Group({ limit: 1 });
    const tasks = await batch([1, 2], async (a, { signal }) =>
      (await batch([3, 4], (b) => a * b, { group, signal })).toResult(), { group });
    console.log(tasks.okResults().join());
  `);
  assert.equal(stdout, "3,4,6,8\n", stderr);
});

Deno.test("Group throws at once on misuse", () => {
  assert.throws(() => new Group({ limit: 0 }), {
    name: "RangeError",
    message:
      'Cannot create group as "limit" must be a positive integer: current value is 0',
  });
  assert.throws(() => new Group({ rate: { count: 1 } }), /"rate.perMs"/);
  assert.throws(() => new Group({ group: {} }), /"group" must be a Group/);
  const group = new Group();
  assert.throws(() => group.go(turn, { priority: NaN }), RangeError);
  assert.throws(() => group.go(turn, { priorty: 1 }), /is not an option/);
  assert.throws(() => group.go(Promise.resolve()), /"fn" must be a function/);
  assert.throws(() => group.tryGo(), TypeError);
  assert.throws(() => group.run("arg", raise), /"task"/);
});
