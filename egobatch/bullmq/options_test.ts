// BullMQ's own options, each of which must work or be refused.
import assert from "node:assert/strict";
import { err } from "../../rese/mod.ts";
import { batchOnQueue } from "../bullmq.ts";
import { never, raise, range } from "../testdata/helpers.ts";
import { Fleet, queueTest, until, URLS } from "./testdata/fleet.ts";

const { UnrecoverableError, Worker } = URLS.Redis ? await import("bullmq") : {};
const continueOnError = true;
const HOUR_MS = 3_600_000;

/** Starts a worker whose `n`th task does the next of `plans[n]` at each run. */
function follow(fleet, plans, options?, workerOptions?) {
  const runs = plans.map(() => 0);
  const worker = fleet.work(
    (n, { index }) => plans[index][runs[n]++](),
    options,
    workerOptions,
  );
  return { runs, worker };
}

const fail = (message) => () => raise(new RangeError(message));
const outcomes = (tasks) => tasks.flatten((_, error) => `${error}`);

queueTest(
  "attempts repeat the tasks that threw or timed out, and no others",
  async (fleet) => {
    const backoffs = [];
    const backoffStrategy = (attempt, _, error) =>
      backoffs.push([attempt, error.message]);
    const { runs } = follow(
      fleet,
      [
        [() => undefined],
        [() => "at once"],
        [fail("first"), fail("second"), () => "at last"],
        [fail("a"), fail("b"), fail("last")],
        [() => err(new Error("returned"))],
        [() => raise(new UnrecoverableError("for good"))],
        [never, () => "in time"],
      ],
      { timeoutMs: 20 },
      { settings: { backoffStrategy } },
    );
    const queue = fleet.openQueue({
      defaultJobOptions: { attempts: 3, backoff: { type: "custom" } },
    });
    const options = { chunk: 7, continueOnError };
    assert.deepEqual(outcomes(await batchOnQueue(queue, range(7), options)), [
      undefined,
      "at once",
      "at last",
      "RangeError: last",
      "Error: returned",
      "UnrecoverableError: for good",
      "in time",
    ]);
    assert.deepEqual(runs, [1, 1, 3, 3, 1, 1, 2]);
    assert.deepEqual(backoffs, [[1, "first"], [2, "second"]]);
  },
);

queueTest("a throw stops a batch only at its last attempt", async (fleet) => {
  follow(fleet, [[() => 0], [() => 1], [fail("first"), () => 2], [() => 3]]);
  const queue = fleet.openQueue({ defaultJobOptions: { attempts: 2 } });
  const tasks = await batchOnQueue(queue, range(4), { chunk: 2 });
  assert.deepEqual(tasks.okResults(), range(4));
});

queueTest(
  "a stop waits for no backoff, and keeps the values of earlier attempts",
  async (fleet) => {
    const queue = fleet.openQueue({
      defaultJobOptions: { attempts: 2, backoff: HOUR_MS },
    });
    // The failure is in the job that waits, and then in the next one.
    for (const chunk of [3, 2]) {
      const plans = [[() => 0], [fail("first")], [() => err("bad row")]];
      const { worker } = follow(fleet, plans);
      const tasks = await batchOnQueue(queue, range(3), { chunk });
      assert.deepEqual(
        [tasks.error, outcomes(tasks)],
        ["bad row", [
          0,
          "AbortError: Cancelled as another task failed",
          "bad row",
        ]],
      );
      await worker.close();
    }
  },
);

queueTest(
  "a job that BullMQ will not repeat keeps its tasks' own outcomes",
  async (fleet) => {
    const settings = { backoffStrategy: () => -1 };
    follow(fleet, [[() => 0], [fail("first")]], {}, { settings });
    const queue = fleet.openQueue({
      defaultJobOptions: { attempts: 5, backoff: { type: "custom" } },
    });
    const tasks = await batchOnQueue(queue, range(2), { chunk: 2 });
    assert.deepEqual(outcomes(tasks), [0, "RangeError: first"]);
  },
);

queueTest(
  "RateLimitError puts off a task and those behind it, and takes no attempt",
  async (fleet) => {
    const started = [];
    const worker = fleet.work(
      async (n) => {
        if (![2, 3].includes(started.push(n))) return n;
        await worker.rateLimit(10);
        throw Worker.RateLimitError();
      },
      { limit: 1 },
      { limiter: { max: 100, duration: 10 } },
    );
    const tasks = await batchOnQueue(fleet.queue, range(3), { chunk: 3 });
    assert.deepEqual([outcomes(tasks), started], [range(3), [0, 1, 1, 1, 2]]);
  },
);

queueTest("a batch runs whatever else the queue sets", async (fleet) => {
  fleet.work((n) => n, {}, { removeOnFail: { count: 0 }, concurrency: 2 });
  await fleet.queue.setGlobalConcurrency(1);
  for (
    const defaultJobOptions of [
      { deduplication: { id: "one" } },
      { deduplication: { id: "one", ttl: HOUR_MS, replace: true } },
      { jobId: "one", timestamp: 1e12, keepLogs: 0, stackTraceLimit: 0 },
      { priority: 5, delay: 20 },
    ]
  ) {
    const queue = fleet.openQueue({ defaultJobOptions });
    const tasks = await batchOnQueue(queue, range(6));
    assert.deepEqual(tasks.okResults(), range(6));
  }
});

queueTest(
  "a batch outlives a queue that is drained or promoted",
  async (fleet) => {
    const pending = batchOnQueue(fleet.queue, range(3), { id: "a" });
    const isAdded = async () => await fleet.queue.getWaitingCount() >= 3;
    await until(isAdded);
    await fleet.queue.drain(true);
    await until(isAdded);
    await fleet.queue.promoteJobs();
    fleet.work((n) => n);
    assert.deepEqual((await pending).okResults(), range(3));
  },
);

queueTest("a batch is the child of a default parent", async (fleet) => {
  await using parents = new Fleet(fleet.url);
  const job = await parents.queue.add("report", {});
  const queue = parents.queue.qualifiedName;
  const run = (id) =>
    batchOnQueue(
      fleet.openQueue({ defaultJobOptions: { parent: { id, queue } } }),
      range(3),
    );
  fleet.work((n) => n);
  assert.deepEqual((await run(job.id)).okResults(), range(3));
  assert.equal((await job.getDependenciesCount()).unprocessed, 0);
  await assert.rejects(run("missing"), /the queue failed: .*parent/i);
});

queueTest("ioredis's keyPrefix is refused", async (fleet) => {
  for (
    const connection of [
      { url: fleet.url, keyPrefix: "shop:" },
      { url: `${fleet.url}?keyPrefix=shop:` },
    ]
  ) {
    await assert.rejects(
      batchOnQueue(fleet.openQueue({ connection }), [1], { id: "a" }),
      /"keyPrefix": use the queue's "prefix"/,
    );
  }
  fleet.work((n) => n);
  const tasks = await batchOnQueue(fleet.queue, [2], { id: "a" });
  assert.deepEqual(tasks.okResults(), [2]);
}, ["Redis"]);

queueTest(
  "a keyPrefix that the back end ignores does no harm",
  async (fleet) => {
    const connection = { ...fleet.queue.opts.connection, keyPrefix: "shop:" };
    fleet.work((n) => n);
    const tasks = await batchOnQueue(fleet.openQueue({ connection }), [1]);
    assert.deepEqual(tasks.okResults(), [1]);
  },
  ["PostgreSQL"],
);
