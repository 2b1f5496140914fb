import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { forSeeds } from "../_testing/random.ts";
import { err, ok } from "../rese/mod.ts";
import { batch, Group } from "./mod.ts";
import {
  fakeClock,
  Gauge,
  raise,
  range,
  sleep,
  turn,
  untilAborted,
} from "./testdata/helpers.ts";

const boom = new Error("boom");

Deno.test("a group's rate holds in any window, across go, run, batches and child groups", async () => {
  await forSeeds(40, async (random) => {
    using clock = fakeClock();
    const rate = { count: random.int(1, 4), perMs: 30 };
    const group = new Group({ rate, limit: random.pick([1, 3, Infinity]) });
    const child = new Group({ group, limit: 2 });
    const starts = [];
    let expected = 0;
    const work = (depth) => () => {
      starts.push(Date.now());
      if (depth > 0 && random.chance(0.3)) return submit(depth - 1);
      if (random.chance(0.5)) return sleep(10 * random.int(1, 4));
    };
    const submit = (depth) => {
      expected++;
      return random.pick([
        () => group.go(work(depth), { priority: random.int(0, 2) }),
        () => group.run({ arg: 0 }, work(depth)),
        () => batch([0], work(depth), { group }),
        () => void child.go(work(0)),
      ])();
    };
    for (const _ of range(8)) {
      submit(2);
      await clock.advance(10 * random.int(0, 2));
    }
    for (let step = 0; group.running + group.queued > 0; step++) {
      assert.ok(step < 500, "the group is stuck");
      await clock.advance(10);
    }
    assert.equal(starts.length, expected);
    for (let i = rate.count; i < starts.length; i++) {
      assert.ok(starts[i] - starts[i - rate.count] >= rate.perMs);
    }
  });
});

Deno.test("a group's rate counts from a task's real start, and wastes no time", async () => {
  using clock = fakeClock();
  const group = new Group({ rate: { count: 2, perMs: 100 } });
  const starts = [];
  group.pause();
  for (const n of range(5)) {
    group.go(() => {
      starts.push(Date.now());
      if (n === 0) clock.setTime(50); // Keeps the thread busy.
    });
  }
  group.resume();
  await clock.advance(0);
  assert.equal(group.tryGo(assert.fail), false);
  await clock.advance(200);
  assert.deepEqual(starts, [0, 50, 150, 150, 250]);
});

Deno.test("queued tasks start by priority and then in order, whichever are cancelled", async () => {
  await forSeeds(200, async (random) => {
    const group = new Group({ limit: random.int(1, 3) });
    const started = [];
    group.pause();
    const tasks = random.array(40, (id) => {
      const controller = new AbortController();
      const priority = random.pick([0, 0, -1, Infinity, random.float()]);
      group.go(() => started.push(id), { priority, signal: controller.signal });
      return { id, priority, controller };
    });
    const kept = tasks.filter(({ controller }) =>
      random.chance(0.7) || controller.abort()
    );
    group.resume();
    void await group.wait();
    kept.sort((a, b) => b.priority - a.priority || a.id - b.id);
    assert.deepEqual(started, kept.map(({ id }) => id));
  });
});

Deno.test("nothing starts after pause(), not even a task that was about to", async () => {
  const group = new Group({ limit: 3 });
  const started = [];
  const gate = Promise.withResolvers();
  group.pause();
  for (const n of range(4)) {
    group.go(() => (started.push(n), n === 0 && group.pause(), gate.promise));
  }
  const shared = batch([4], (n) => started.push(n), { group });
  assert.equal(group.tryGo(assert.fail), false);
  group.resume();
  await turn();
  assert.deepEqual([started, group.running, group.queued], [[0], 1, 4]);
  group.resume();
  await turn();
  assert.deepEqual([group.running, group.queued], [3, 2]);
  gate.resolve();
  void await Promise.all([group.wait(), shared]);
  assert.deepEqual([started, group.running, group.queued], [range(5), 0, 0]);
});

Deno.test("an abort ends a group that is paused or waits for its rate", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const paused = new Group({ signal });
  const slow = new Group({ signal, rate: { count: 1, perMs: 1e9 } });
  paused.pause();
  slow.go(turn);
  const queued = [paused.go(assert.fail), slow.go(assert.fail)];
  controller.abort(boom);
  assert.deepEqual(await Promise.all(queued), [false, false]);
  assert.deepEqual([await paused.wait(), await slow.wait()], [
    err(boom),
    err(boom),
  ]);
});

Deno.test("a task's own signal cancels it alone, and leaves no listener", async () => {
  const group = new Group({ limit: 1 });
  const controller = new AbortController();
  const { signal } = controller;
  await group.go(turn, { signal });
  assert.deepEqual(await group.wait(), ok());
  assert.equal(getEventListeners(signal, "abort").length, 0);

  const started = [
    group.go(untilAborted, { signal }),
    group.go(assert.fail, { signal }),
    group.go(turn),
  ];
  controller.abort(boom);
  started.push(group.go(assert.fail, { signal }));
  assert.deepEqual(await Promise.all(started), [true, false, true, false]);
  assert.deepEqual(await group.wait(), err(boom));

  group.go(() => err("real"), { signal: new AbortController().signal });
  assert.equal(await group.go(assert.fail), false);
  assert.deepEqual(await group.wait(), err("real"));
});

Deno.test("a group within a group keeps both limits, and stops with its parent", async () => {
  const parent = new Group({ limit: 3 });
  const child = new Group({ group: parent, limit: 2 });
  const other = new Group({ group: parent });
  const [all, narrow] = [new Gauge(), new Gauge()];
  const both = () => narrow.during(() => all.during());
  for (const _ of range(6)) {
    child.go(both);
    other.go(() => all.during());
  }
  void await Promise.all([
    batch(range(6), both, { group: child }),
    child.wait(),
    other.wait(),
  ]);
  assert.deepEqual([all.peak, narrow.peak], [3, 2]);

  other.go(() => raise(boom));
  child.go(untilAborted);
  assert.equal(await parent.go(() => err("parent")), true);
  assert.equal((await child.wait()).error.cause, "parent");
  assert.deepEqual([parent.running, parent.queued], [0, 0]);
});

Deno.test("a task can wait for a child group of its own full group", async () => {
  const parent = new Group({ limit: 1 });
  const gauge = new Gauge();
  let visited = 0;
  parent.go(() => {
    const child = new Group({ group: parent });
    const visit = (depth) => () =>
      gauge.during(async () => {
        visited++;
        for (const _ of range(depth > 0 ? 2 : 0)) {
          await child.go(visit(depth - 1));
        }
        await turn();
      });
    child.go(visit(2));
    return child.wait();
  });
  assert.deepEqual([await parent.wait(), visited, gauge.peak], [ok(), 7, 1]);
});

Deno.test("any mix of nesting, pauses and aborts ends, and gives every slot back", async () => {
  await forSeeds(300, async (random) => {
    const limit = random.int(1, 3);
    const group = new Group({ limit, continueOnError: true });
    const child = new Group({ group, continueOnError: true });
    const controllers = [];
    const pending = [];
    const work = (depth) => async () => {
      if (random.chance(0.5)) await turn();
      const nested = random.array(depth, () => submit(depth - 1));
      if (random.chance(0.7)) await Promise.all(nested);
    };
    const submit = (depth) => {
      const { signal } =
        controllers[controllers.push(new AbortController()) - 1];
      pending.push(
        random.pick([
          () => group.go(work(depth), { signal, priority: random.int(-1, 1) }),
          () => group.run({ arg: 0 }, work(depth)),
          () => batch(range(2), work(depth), { group, signal }),
          () => batch(range(2), work(depth), { group: child, signal }),
        ])(),
      );
      return pending.at(-1);
    };
    for (const _ of range(3)) submit(2);
    for (const _ of range(8)) {
      random.pick([
        () => random.pick([group, child]).pause(),
        () => random.pick([group, child]).resume(),
        () => random.pick(controllers).abort(),
      ])();
      await (random.chance(0.5) && turn());
    }
    group.resume();
    child.resume();
    for (let turns = 0; group.running + group.queued > 0; turns++) {
      assert.ok(turns < 2000, "the group is stuck");
      await turn();
    }
    await Promise.all(pending);
    const free = range(limit + 1).filter(() => group.tryGo(turn));
    assert.equal(free.length, limit);
    void await group.wait();
  });
});

Deno.test("run() takes a priority and a signal, as go() does", async () => {
  const group = new Group({ limit: 1 });
  const controller = new AbortController();
  const started = [];
  const run = (arg, options) =>
    group.run({ arg }, () => started.push(arg), options);
  group.pause();
  const all = [
    run("low"),
    run("gone", { signal: controller.signal }),
    run("high", { priority: 1 }),
  ];
  controller.abort(boom);
  assert.equal((await all[1]).error, boom);
  group.resume();
  await Promise.all(all);
  assert.deepEqual(started, ["high", "low"]);
  assert.throws(() => run("typo", { priorty: 1 }), /is not an option/);
});

Deno.test("a lent slot goes to the borrower with the highest priority", async () => {
  const group = new Group({ limit: 1 });
  const order = [];
  const add = (priority) =>
    group.run({ arg: priority }, () => (order.push(priority), turn()), {
      priority,
    });
  await group.run({ arg: 0 }, () => Promise.all([0, 1, 3, 2].map(add)));
  assert.deepEqual(order, [0, 3, 2, 1]);
});

for (const method of ["go", "tryGo"]) {
  Deno.test(`a long chain of tasks that each call ${method}() does not fill the stack`, async () => {
    const group = new Group();
    let count = 0;
    const visit = () => void (++count < 20_000 && group[method](visit));
    group.go(visit);
    assert.deepEqual(await group.wait(), ok());
    assert.deepEqual([count, group.running, group.queued], [20_000, 0, 0]);
  });
}

Deno.test("a cancelled task that wraps the abort in errors does not stop its group", async () => {
  const group = new Group();
  const controller = new AbortController();
  const wrap = (cause) => raise(new Error("download failed", { cause }));
  group.go((signal) => untilAborted(signal).catch(wrap).catch(wrap), {
    signal: controller.signal,
  });
  controller.abort();
  await turn();
  assert.equal(await group.go(() => {}), true);
  assert.equal((await group.wait()).error.message, "download failed");
});

Deno.test("tasks that wait for a child group's rate leave the parent's slots to others", async () => {
  using clock = fakeClock();
  const parent = new Group({ limit: 1 });
  const child = new Group({ group: parent, rate: { count: 1, perMs: 100 } });
  const starts = [];
  const work =
    (name) => () => (starts.push(`${name} ${Date.now()}`), sleep(10));
  for (const name of "abc") child.go(work(name));
  parent.go(work("parent"));
  child.go(work("urgent"), { priority: 1 });
  await clock.advance(400);
  assert.deepEqual(starts, [
    "a 0",
    "parent 10",
    "urgent 100",
    "b 200",
    "c 300",
  ]);
});

Deno.test("a long queue of a child group starts or stops without filling the stack", async () => {
  for (const stops of [false, true]) {
    const controller = new AbortController();
    const parent = new Group({ signal: controller.signal });
    const child = new Group({ group: parent });
    let count = 0;
    parent.pause();
    for (const _ of range(20_000)) child.go(() => count++);
    if (stops) controller.abort(boom);
    parent.resume();
    assert.deepEqual(await child.wait(), stops ? err(boom) : ok());
    assert.deepEqual([count, parent.queued], [stops ? 0 : 20_000, 0]);
  }
});
