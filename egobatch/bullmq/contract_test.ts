import assert from "node:assert/strict";
import { Detective, Oops } from "../../oops/mod.ts";
import { z } from "zod";
import { defineErrors, err, matchError, ok } from "../../rese/mod.ts";
import { currentTrace, withTrace } from "../../slogx/mod.ts";
import { batchOnQueue } from "../bullmq.ts";
import { progressBar } from "../mod.ts";
import {
  Gauge,
  never,
  raise,
  range,
  sleep,
  untilAborted,
} from "../testdata/helpers.ts";
import { queueTest, until } from "./testdata/fleet.ts";

const same = (arg) => arg;
const continueOnError = true;

queueTest(
  "every argument gets one outcome in input order, with progress",
  async (fleet) => {
    for (const _ of range(2)) {
      fleet.work((n, { index }) => n % 7 ? ok([n, index]) : err({ n }), {}, {
        concurrency: 3,
      });
    }
    const reports = [];
    let screen = "";
    const bar = progressBar({
      stream: { isTTY: true, write: (text) => screen += text },
    });
    const onProgress = (progress) => (reports.push(progress), bar(progress));
    const tasks = await batchOnQueue(fleet.queue, range(700), {
      chunk: 9,
      continueOnError,
      onProgress,
    });
    assert.deepEqual(
      [...tasks],
      range(700).map((n) => ({
        arg: n,
        index: n,
        ...(n % 7 ? ok([n, n]) : err({ n })),
      })),
    );
    assert.deepEqual(reports.map(({ done }) => done - 1), range(700));
    assert.deepEqual(
      reports.filter(({ finished }) => finished).map(({ failed }) => failed),
      [100],
    );
    assert.match(screen, /700\/700 {2}100 failed/);
    assert.equal((await batchOnQueue(fleet.queue, [])).length, 0);
  },
);

queueTest(
  "any id and any text arrive unchanged, whatever the queue's defaults",
  async (fleet) => {
    fleet.work(same, {}, { removeOnComplete: { count: 0 } });
    const queue = fleet.openQueue({
      defaultJobOptions: { removeOnComplete: true, lifo: true },
    });
    const args = [
      "\0",
      "\ud800",
      "😀\\u0000",
      { z: 1, a: [null] },
      1e21,
      null,
      false,
    ];
    await Promise.all(
      ["a:1", "12", "0", "", "\0 é".repeat(500)].map(async (id) => {
        const tasks = await batchOnQueue(queue, args, { id, chunk: 3 });
        assert.equal(JSON.stringify(tasks.okResults()), JSON.stringify(args));
      }),
    );
  },
);

queueTest("a thrown error and an Oops come back whole", async (fleet) => {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => Response.json({ why: "gone" }, { status: 410 }),
  );
  const thrown = new TypeError("bad", { cause: new Error("root") });
  const failed = await new Detective().json(
    `http://127.0.0.1:${server.addr.port}/a?key=1`,
  );
  fleet.work((n) =>
    n === 0 ? raise(thrown) : n === 1 ? failed : raise(failed.error)
  );
  const [error, ...both] =
    (await batchOnQueue(fleet.queue, range(3), { continueOnError })).errors();
  assert.deepEqual(error, thrown);
  assert.deepEqual([error.stack, error.cause.stack], [
    thrown.stack,
    thrown.cause.stack,
  ]);
  for (const oops of both) {
    assert.ok(oops instanceof Oops);
    assert.deepEqual(oops.toJSON(), failed.error.toJSON());
    assert.deepEqual([oops.status, oops.stack, oops.body], [
      410,
      failed.error.stack,
      failed.error.body,
    ]);
  }
});

queueTest("a defined error comes back as itself", async (fleet) => {
  const define = (code) =>
    defineErrors({
      OutOfStock: { status: 409, message: ({ sku }) => `${sku} is sold out` },
      Declined: {
        schema: z.object({ code, at: z.coerce.date() }),
        message: "declined",
      },
      Closed: { status: 503, retryable: true, message: "closed" },
    });
  const [theirs, errors] = [define(z.unknown()), define(z.number())];
  const at = new Date(1e12);
  const sent = [
    new theirs.OutOfStock({ sku: "tea" }, { cause: new RangeError("root") }),
    new theirs.Declined({ code: 51, at }),
    new Error("wrapped", { cause: new theirs.Closed() }),
    new theirs.Declined({ code: "of an older worker", at }),
    Object.assign(new Error("namesake"), { name: "Closed" }),
  ];
  fleet.work((n) => n === 0 ? raise(sent[n]) : err(sent[n]));
  const run = async (options) =>
    (await batchOnQueue(fleet.queue, range(5), { continueOnError, ...options }))
      .errors();

  const got = await run({ errors });
  assert.deepEqual(
    got.map((error) =>
      matchError(error, {
        OutOfStock: ({ data, status, cause }) => [data, status, `${cause}`],
        Declined: ({ data }) => data,
        Closed: assert.fail,
        other: String,
      })
    ),
    [
      [{ sku: "tea" }, 409, "RangeError: root"],
      { code: 51, at },
      "Error: wrapped",
      "Declined: declined",
      "Closed: namesake",
    ],
  );
  assert.ok(got[0] instanceof errors.OutOfStock);
  assert.ok(got[2].cause instanceof errors.Closed);
  assert.equal(got[0].stack, sent[0].stack);

  const [plain] = await run();
  assert.deepEqual(
    [errors.is(plain), plain.name, plain.data],
    [false, "OutOfStock", { sku: "tea" }],
  );
});

queueTest("a value that cannot come back fails its own task", async (fleet) => {
  const values = [
    undefined,
    { at: new Date() },
    "x".repeat(2 ** 20),
    err(1n),
    null,
  ];
  const work = (n) => n > 4 ? "y".repeat(1e6) : values[n];
  fleet.work(work, {}, { lockDuration: 60_000 });
  const tasks = await batchOnQueue(fleet.queue, range(22), {
    chunk: 22,
    continueOnError,
  });
  assert.deepEqual(tasks.okResults().slice(0, 2), [undefined, null]);
  assert.deepEqual(
    tasks.errors().map(({ message }) =>
      message.replace("Cannot return the outcome of ", "")
    ),
    [
      "task 1 as its value.at is an instance of Date, which JSON cannot carry unchanged",
      "task 2 as its value is larger than 1 MiB as JSON",
      "task 3 as its error is a bigint, which JSON cannot carry unchanged",
      'task 21 as its value takes its job\'s results past 16 MiB: lower "chunk"',
    ],
  );
});

queueTest(
  "a processor's limit holds across its jobs, and its timeout for each task",
  async (fleet) => {
    const gauge = new Gauge();
    fleet.work((n) => n === 11 ? never() : gauge.during(() => sleep(2)), {
      limit: 2,
      timeoutMs: 1000,
    }, { concurrency: 4 });
    const tasks = await batchOnQueue(fleet.queue, range(12), {
      chunk: 3,
      continueOnError,
    });
    assert.equal(gauge.peak, 2);
    assert.deepEqual(tasks.errors().map(String), [
      "TimeoutError: Task 11 timed out after 1000 ms",
    ]);
  },
);

queueTest(
  "the producer's trace appears in a worker process's logs",
  async (fleet) => {
    fleet.spawn("worker.ts", {});
    for (const traceId of [undefined, "request 7"]) {
      const message = crypto.randomUUID();
      const trace = await withTrace(async () => {
        await batchOnQueue(fleet.queue, [{ message }]);
        return currentTrace();
      }, { traceId });
      await until(() => fleet.lines.some((line) => line.includes(message)));
      const line = fleet.lines.find((line) => line.includes(message));
      assert.ok(
        line.includes(trace.traceId) && line.includes(trace.spanId),
        line,
      );
    }
  },
);

queueTest(
  "a worker without processor() fails its chunks, and processor() refuses other jobs",
  async (fleet) => {
    const foreign = fleet.workRaw(() => Promise.resolve("done"));
    assert.match(
      (await batchOnQueue(fleet.queue, [1])).error.message,
      /does not use processor\(\)/,
    );
    await foreign.close();
    fleet.work(same);
    const job = await fleet.queue.add("other", { to: "ann" });
    await until(() => job.isFailed());
    assert.match(
      (await fleet.queue.getJob(job.id)).failedReason,
      /not added by this version of batchOnQueue/,
    );
    await job.remove();
  },
);

queueTest(
  "BullMQ's cancelJob aborts a chunk, and its attempts run the chunk again",
  async (fleet) => {
    let runs = 0;
    const worker = fleet.work((n, { signal }) =>
      ++runs === 1 ? untilAborted(signal) : n
    );
    const pending = batchOnQueue(
      fleet.openQueue({ defaultJobOptions: { attempts: 2 } }),
      [7],
    );
    await until(() => runs === 1);
    worker.cancelAllJobs("deploy");
    assert.deepEqual((await pending).okResults(), [7]);
  },
);

queueTest(
  "a batch that the queue refuses leaves no job, and frees its id",
  async (fleet) => {
    const small = fleet.openQueue({ defaultJobOptions: { sizeLimit: 1000 } });
    await assert.rejects(
      batchOnQueue(small, ["x".repeat(2000)], { id: "a" }),
      /Cannot run batch "a" as the queue failed: .*exceeds the limit/,
    );
    await fleet.assertEmpty();
  },
);

queueTest(
  "a finished batch leaves none of its data in Redis",
  async (fleet) => {
    fleet.work((text) => `${text} out`);
    await batchOnQueue(fleet.queue, ["secret"]);
    const { Redis } = await import("ioredis");
    const redis = new Redis(fleet.url);
    const prefix = `bull:${fleet.name}:`;
    const keys = (await redis.keys(`${prefix}*`)).map((key) =>
      key.slice(prefix.length)
    );
    const events = await redis.xrange(`${prefix}events`, "-", "+");
    await redis.quit();
    const ofTheQueue = [
      "meta",
      "id",
      "events",
      "marker",
      "stalled",
      "stalled-check",
    ];
    assert.deepEqual(keys.filter((key) => !ofTheQueue.includes(key)), []);
    assert.doesNotMatch(JSON.stringify(events), /secret/);
  },
  ["Redis"],
);
