import assert from "node:assert/strict";
import { mock } from "node:test";
import { Redis } from "../../_testing/redis.ts";
import { err } from "../../rese/mod.ts";
import { batchOnQueue, processor } from "../bullmq.ts";
import { raise, range } from "../testdata/helpers.ts";
import { Fleet, queueTest, until, URLS } from "./testdata/fleet.ts";

queueTest(
  "a job runs again when its worker is killed, twice too",
  async (fleet) => {
    const gate = fleet.gate();
    const pending = batchOnQueue(fleet.queue, [
      {},
      {},
      {},
      { until: gate.path },
      {},
    ], { chunk: 2 });
    for (const run of [1, 2]) {
      const worker = fleet.spawn("worker.ts", { maxStalledCount: 2 });
      await until(() => fleet.count("started 3") === run);
      await worker.kill();
    }
    gate.open();
    fleet.spawn("worker.ts", { maxStalledCount: 2 });
    assert.deepEqual((await pending).okResults(), range(5));
    await until(() => fleet.count("started 2") === 3);
    assert.equal(fleet.count("started 0"), 1);
  },
);

queueTest(
  "a task that kills every worker fails its chunk, and no other",
  async (fleet) => {
    const args = [{}, {}, {}, { die: true }, {}, {}];
    const pending = batchOnQueue(fleet.queue, args, {
      chunk: 2,
      continueOnError: true,
    });
    for (const _ of range(2)) await fleet.spawn("worker.ts", {}).exited;
    fleet.spawn("worker.ts", {});
    const tasks = await pending;
    assert.deepEqual(tasks.okResults(), [0, 1, 4, 5]);
    assert.equal(
      tasks.error.message,
      "The job for tasks 2 to 3 failed: job stalled more than allowable limit",
    );
  },
);

queueTest(
  "a job that has run is collected, although it keeps losing its lock",
  async (fleet) => {
    const run = processor((n) => n);
    const release = Promise.withResolvers();
    fleet.workRaw((job) => run(job).then(() => release.promise), {
      skipLockRenewal: true,
      lockDuration: 100,
      maxStalledCount: 100,
      concurrency: 100,
    });
    const tasks = await batchOnQueue(fleet.queue, [7]).finally(release.resolve);
    assert.deepEqual(tasks.okResults(), [7]);
  },
);

queueTest(
  "a killed producer's batch resumes by its id, with the same arguments only",
  async (fleet) => {
    const gate = fleet.gate();
    const args = [{}, {}, { until: gate.path }, {}, {}];
    fleet.spawn("worker.ts", {});
    const producer = fleet.spawn("producer.ts", args, { id: "a:1", chunk: 2 });
    await until(() => fleet.count("done 2"));
    await producer.kill();
    const resume = (args, options) =>
      batchOnQueue(fleet.queue, args, { id: "a:1", ...options });
    await assert.rejects(
      resume(args.slice(0, 4)),
      /Cannot resume batch "a:1" as it was started with other arguments/,
    );
    await assert.rejects(
      resume(args.toReversed().with(0, { a: 1 })),
      /other arguments/,
    );
    await assert.rejects(
      resume(args, { continueOnError: true }),
      /"continueOnError" false/,
    );
    gate.open();
    assert.deepEqual((await resume(args, { chunk: 4 })).okResults(), range(5));
    await until(() => fleet.count("started 4"));
    assert.deepEqual(range(5).map((n) => fleet.count(`started ${n}`)), [
      1,
      1,
      1,
      1,
      1,
    ]);
  },
);

queueTest(
  "a failure stops a batch that has no producer, and a resume reports it",
  async (fleet) => {
    const args = [{}, { fail: "bad row" }, {}];
    const producer = fleet.spawn("producer.ts", args, { id: "a" });
    await until(async () => await fleet.queue.getWaitingCount() === 3);
    await producer.kill();
    fleet.spawn("worker.ts", {});
    await until(async () => await fleet.queue.getCompletedCount() === 3);
    const tasks = await batchOnQueue(fleet.queue, args, { id: "a" });
    assert.deepEqual(tasks.errors().map(({ name }) => name), [
      "RangeError",
      "AbortError",
    ]);
    assert.equal(fleet.count("started 2"), 0);
  },
);

queueTest("two producers with one id both get every outcome", async (fleet) => {
  const both = range(2).map(() =>
    batchOnQueue(fleet.openQueue(), range(40), { id: "a" })
  );
  fleet.work((n) => n);
  for (const tasks of await Promise.all(both)) {
    assert.deepEqual(tasks.okResults(), range(40));
  }
});

queueTest(
  "a producer removes no job while a slower one with its id still reads",
  async (fleet) => {
    const slow = fleet.openQueue();
    const getJob = slow.getJob.bind(slow);
    let [runs, done] = [0, 0];
    slow.getJob = async (id) => {
      if (runs > 0) await until(() => done === 8);
      return await getJob(id);
    };
    const both = [
      batchOnQueue(slow, range(8), { id: "a" }),
      batchOnQueue(fleet.queue, range(8), {
        id: "a",
        onProgress: () => done++,
      }),
    ];
    await until(async () => await fleet.queue.getDelayedCount() === 3);
    fleet.work((n) => (runs++, n));
    for (const tasks of await Promise.all(both)) {
      assert.deepEqual(tasks.okResults(), range(8));
    }
    assert.equal(runs, 8);
  },
);

queueTest("one producer's abort stops the other too", async (fleet) => {
  const other = batchOnQueue(fleet.openQueue(), [1, 2], { id: "a" });
  await until(async () => await fleet.queue.getWaitingCount() === 2);
  const signal = AbortSignal.abort();
  void await batchOnQueue(fleet.queue, [1, 2], { id: "a", signal });
  assert.deepEqual((await other).errors().map(({ message }) => message), [
    "Cancelled as the batch was stopped",
    "Cancelled as the batch was stopped",
  ]);
});

queueTest(
  "a resume runs nothing again, wherever its producer died in the clean-up",
  async (fleet) => {
    using _ = silenceErrors();
    let runs = 0;
    fleet.work((n) => (runs++, n === 2 ? err("bad row") : n));
    // Three chunks, the producer's job and the manifest.
    for (const removals of range(5)) {
      const dying = fleet.openQueue();
      const remove = dying.remove.bind(dying);
      let left = removals;
      dying.remove = (id) =>
        left-- > 0 ? remove(id) : dying.close().then(raise);
      runs = 0;
      void await batchOnQueue(dying, range(3), { id: "a" });
      const tasks = await batchOnQueue(fleet.queue, range(3), { id: "a" });
      assert.deepEqual(
        [tasks.okResults(), tasks.errors(), runs],
        [[0, 1], ["bad row"], 3],
      );
    }
  },
);

/** Has a worker take a job and lose its lock. Gives a function that ends its task. */
async function freeze(fleet) {
  const [taken, thaw] = range(2).map(() => Promise.withResolvers());
  const run = processor(() => (taken.resolve(), thaw.promise));
  let ended;
  const worker = fleet.workRaw((job) => ended = run(job), {
    lockDuration: 200,
    skipLockRenewal: true,
    skipStalledCheck: true,
  });
  await taken.promise;
  await worker.pause(true);
  return (outcome) => (thaw.resolve(outcome), ended);
}

for (const [what, late] of [["value", "stale"], ["failure", err("stale")]]) {
  queueTest(
    `the ${what} of a worker that lost its lock reaches no later batch with that id`,
    async (fleet) => {
      const first = batchOnQueue(fleet.queue, [1], { id: "a" });
      const thaw = await freeze(fleet);
      const healthy = fleet.work(() => "fresh");
      assert.deepEqual((await first).okResults(), ["fresh"]);
      await healthy.close();

      const second = batchOnQueue(fleet.queue, [1], { id: "a" });
      await until(async () => await fleet.queue.getWaitingCount() === 1);
      await thaw(late);
      fleet.work(() => "fresher");
      assert.deepEqual((await second).okResults(), ["fresher"]);
    },
  );
}

queueTest(
  "a worker that lost its lock neither stops its batch nor replaces an outcome",
  async (fleet) => {
    const queue = fleet.openQueue();
    const lost = assert.rejects(batchOnQueue(queue, [1, 2], { id: "a" }));
    const thaw = await freeze(fleet);
    await Promise.all([queue.close(), lost]);
    const healthy = fleet.work(() => "fresh");
    await until(async () => await fleet.queue.getCompletedCount() === 2);
    await healthy.close();
    // The second job must run again, which a stop would keep it from.
    const jobs = await fleet.queue.getCompleted();
    await jobs.find(({ id }) => id.endsWith("-1")).remove();
    await thaw(err("stale"));
    fleet.work(() => "fresher");
    const tasks = await batchOnQueue(fleet.queue, [1, 2], { id: "a" });
    assert.deepEqual(tasks.okResults(), ["fresh", "fresher"]);
  },
);

queueTest(
  "a batch goes on when the database drops every connection",
  async (fleet) => {
    const { default: pg } = await import("pg");
    const admin = new pg.Client(fleet.url);
    await admin.connect();
    try {
      await using own = new Fleet(
        `${fleet.url}?application_name=${fleet.name}`,
      );
      await interrupt(own, async () => {
        const { rowCount } = await admin.query(
          "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1",
          [fleet.name],
        );
        assert.ok(rowCount >= 2);
      });
    } finally {
      await admin.end();
    }
  },
  ["PostgreSQL"],
);

const ignore = !URLS.Redis;

for (const persists of [true, false]) {
  Deno.test(
    `a batch goes on when Redis restarts ${
      persists ? "with" : "without"
    } its data`,
    { ignore },
    async () => {
      await using cleanup = new AsyncDisposableStack();
      const redis = cleanup.adopt(
        await new Redis({ persists }).start(),
        (it) => it.close(),
      );
      await using fleet = new Fleet(redis.url);
      await interrupt(fleet, () => redis.kill().then(() => redis.start()));
      assert.equal(fleet.count("started 0"), 1);
    },
  );
}

Deno.test("an abort ends a batch while Redis is down", { ignore }, async () => {
  await using cleanup = new AsyncDisposableStack();
  const redis = cleanup.adopt(await new Redis().start(), (it) => it.close());
  await using fleet = new Fleet(redis.url);
  const warn = mock.method(console, "error", () => {});
  cleanup.defer(() => warn.mock.restore());
  const controller = new AbortController();
  const pending = batchOnQueue(fleet.queue, [1, 2], {
    signal: controller.signal,
  });
  await until(async () => await fleet.queue.getWaitingCount() === 2);
  await redis.kill();
  controller.abort();
  assert.equal((await pending).failedCount, 2);
  assert.match(
    warn.mock.calls[0].arguments[0],
    /may have left jobs in the queue/,
  );
  await redis.start();
});

function silenceErrors() {
  const error = mock.method(console, "error", () => {});
  return { [Symbol.dispose]: () => error.mock.restore() };
}

/** Causes a fault in the middle of a batch, which must end as if there was none. */
async function interrupt(fleet, fault) {
  const gate = fleet.gate();
  fleet.spawn("worker.ts", {});
  let done = 0;
  const args = [{}, {}, { until: gate.path }, ...Array(9).fill({})];
  const pending = batchOnQueue(fleet.queue, args, {
    chunk: 2,
    onProgress: () => done++,
  });
  await until(() => done === 2 && fleet.count("started 2"));
  await fault();
  gate.open();
  assert.deepEqual([(await pending).okResults(), done], [range(12), 12]);
  await fleet.assertEmpty();
}
