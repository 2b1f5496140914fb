import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { forSeeds } from "../_testing/random.ts";
import { err } from "../rese/mod.ts";
import { batch, batchStream, Group } from "./mod.ts";
import { fakeClock, Gauge, range, sleep } from "./testdata/helpers.ts";

// An unhandled rejection fails the test file, so that property needs no assertion.

/** Runs a random batch in a random way, and checks what must always hold. */
async function checkBatch(random, { group, signal, shared }, depth = 0) {
  const maybe = (chance, value) => random.chance(chance) ? value : undefined;
  const options = {
    group,
    signal,
    limit: maybe(0.8, random.int(1, 5)),
    glide: random.chance(0.5),
    timeoutMs: maybe(0.3, random.int(2, 8)),
    rate: maybe(0.2, { count: random.int(1, 4), perMs: random.int(1, 5) }),
    ordered: random.chance(0.5),
    readAhead: maybe(0.3, random.int(1, 9)),
    onProgress: (progress) => (failed = progress.failed > 0),
  };
  const plans = random.array(depth ? 4 : 14, () => ({
    ms: random.int(0, 6),
    end: maybe(0.15, random.pick(["throw", "err"])),
    // One that ignores its timeout would rightly overlap with its successor.
    listens: options.timeoutMs !== undefined || random.chance(0.5),
    nests: depth < 2 && options.timeoutMs === undefined && random.chance(0.15),
  }));
  const gauge = new Gauge();
  const starts = new Map();
  const nested = [];
  let failed = false, startedLate = false;

  function work(plan, context) {
    startedLate ||= starts.has(plan) || signal.aborted ||
      (failed && !options.glide);
    starts.set(plan, Date.now());
    const end = () => {
      if (plan.end === "throw") throw new Error("planned");
      return plan.end ? err("planned") : plan;
    };
    if (plan.nests) {
      nested.push(
        checkBatch(
          random,
          { group, signal: context.signal, shared },
          depth + 1,
        ),
      );
      return gauge.during(() => nested.at(-1)).then(end);
    }
    if (plan.ms === 0) return end();
    const wait = () =>
      sleep(plan.ms, plan.listens ? context.signal : undefined);
    return gauge.during(() => shared.during(wait)).then(end);
  }

  let read = plans.length;
  async function* slowly() {
    for (const plan of plans) {
      if (random.chance(0.3)) await sleep(1);
      read++;
      yield plan;
    }
  }
  const way = random.pick(["batch", "array", "async"]);
  if (way === "async") read = 0;
  const tasks = way === "batch"
    ? [...await batch(plans, work, options)]
    : await Array.fromAsync(
      batchStream(way === "array" ? plans : slowly(), work, options),
    );
  await Promise.all(nested);

  assert.ok(gauge.peak <= (options.limit ?? Infinity), "the limit holds");
  assert.equal(gauge.now, 0, "running tasks are awaited");
  assert.equal(startedLate, false, "nothing starts twice or after a stop");
  if (way !== "batch" && !options.ordered) {
    tasks.sort((a, b) => a.index - b.index);
  }
  assert.deepEqual(
    tasks.map(({ index }) => index),
    range(read),
    "one outcome each",
  );
  const stopped = signal.aborted || (failed && !options.glide);
  if (!stopped) assert.equal(starts.size, plans.length, "every task runs");
  for (const { arg, index, ok, value } of tasks) {
    assert.equal(arg, plans[index]);
    if (ok) assert.ok(value === arg && starts.has(arg) && !arg.end);
    else assert.ok(arg.end || stopped || arg.ms >= options.timeoutMs);
  }
  const { count, perMs } = options.rate ?? { count: Infinity };
  const times = [...starts.values()];
  assert.ok(
    times.slice(count).every((time, i) => time - times[i] >= perMs),
    "the rate holds",
  );
}

Deno.test("batches keep their promises under random timings, failures and aborts", () =>
  forSeeds(400, async (random) => {
    using clock = fakeClock();
    const controller = new AbortController();
    if (random.chance(0.3)) {
      setTimeout(() => controller.abort(), random.int(1, 20));
    }
    const limit = random.chance(0.6) ? random.int(1, 4) : undefined;
    const setting = {
      group: limit && new Group({ limit }),
      signal: controller.signal,
      shared: new Gauge(),
    };
    let ended = false;
    const all = Promise.all(
      range(random.int(1, 3)).map(() => checkBatch(random, setting)),
    );
    all.catch(() => {}).then(() => ended = true);
    while (!ended) {
      assert.ok(Date.now() < 5000, "no deadlock");
      await clock.advance(5, 1);
    }
    await all;
    assert.equal(getEventListeners(controller.signal, "abort").length, 0);
    if (!limit) return;
    assert.ok(setting.shared.peak <= limit, "the group's limit holds");
    const free = range(limit + 1).filter(() =>
      setting.group.tryGo(() => Promise.resolve())
    );
    assert.equal(free.length, limit, "every slot came back");
  }));

Deno.test("nested programs over child groups with rates and limits end, and keep them all", () =>
  forSeeds(1000, async (random) => {
    using clock = fakeClock();
    const make = (parent, mayLimit) => {
      const limit = mayLimit && random.chance(0.7)
        ? random.int(1, 4)
        : Infinity;
      const rate = random.chance(0.6)
        ? { count: random.int(1, 3), perMs: 10 }
        : undefined;
      const options = { limit, rate, continueOnError: true };
      const group = new Group({ ...options, group: parent?.group });
      const own = { group, limit, rate, gauge: new Gauge(), starts: [] };
      return { ...own, chain: [own, ...parent?.chain ?? []] };
    };
    const root = make(undefined, true);
    const child = make(root, true);
    // Two unrelated limits are two locks, which deadlock if nested both ways.
    const levels = [root, child, make(child, true), make(root, false)];
    const pending = [];
    const controllers = [];

    const submit = (depth) => {
      const { group, chain } = random.pick(levels);
      const work = async () => {
        for (const { starts } of chain) starts.push(Date.now());
        await chain.reduce(
          (inner, { gauge }) => () => gauge.during(inner),
          () => sleep(10 * random.int(0, 3)),
        )();
        if (depth === 0) return;
        const nested = random.array(2, () => submit(depth - 1));
        // After it has ended, a task's slot is still there for its borrowers.
        if (random.chance(0.8)) await Promise.all(nested);
      };
      controllers.push(new AbortController());
      const { signal } = controllers.at(-1);
      const own = { signal, priority: random.int(0, 2) };
      const started = random.pick([
        () => batch(range(random.int(1, 3)), work, { group, signal }),
        () => Promise.all(range(2).map((arg) => group.run({ arg }, work, own))),
        () => void group.go(work, own),
      ])();
      pending.push(started);
      return started;
    };
    for (const _ of range(random.int(1, 4))) submit(2);

    const isBusy = ({ group }) => group.running + group.queued > 0;
    do {
      assert.ok(Date.now() < 20_000, "no deadlock");
      const { group } = random.pick(levels);
      // Later aborts would end any deadlock.
      if (Date.now() < 50 && random.chance(0.1)) {
        random.pick(controllers).abort();
      }
      if (random.chance(0.1)) group.pause();
      await clock.advance(10);
      group.resume();
    } while (levels.some(isBusy));
    await Promise.all(pending);

    for (const { limit, rate, gauge, starts } of levels) {
      assert.ok(gauge.peak <= limit, "the limit holds");
      const count = rate?.count ?? Infinity;
      assert.ok(
        starts.slice(count).every((time, i) => time - starts[i] >= rate.perMs),
        "the rate holds",
      );
    }
  }));
