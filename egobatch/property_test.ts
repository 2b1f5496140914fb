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
