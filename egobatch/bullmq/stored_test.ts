// testdata/format_1.json has the jobs that 8a90c61 left in a queue when its
// producer died. It is a stored format, so it is never made anew.
import assert from "node:assert/strict";
import { Oops } from "../../oops/mod.ts";
import { currentTrace, withTrace } from "../../slogx/mod.ts";
import { batchOnQueue } from "../bullmq.ts";
import { range } from "../testdata/helpers.ts";
import { queueTest, until } from "./testdata/fleet.ts";
import stored from "./testdata/format_1.json" with { type: "json" };

async function restore(fleet, id) {
  const jobs = await fleet.queue.addBulk(structuredClone(stored[id]));
  for (const [i, job] of jobs.entries()) {
    await job.updateProgress(stored[id][i].progress);
  }
}

queueTest(
  "a stored batch resumes, and runs only what is left",
  async (fleet) => {
    await restore(fleet, "half done");
    const traces = [];
    fleet.work((n) => (traces.push(currentTrace().traceId), `new ${n}`));
    const tasks = await batchOnQueue(fleet.queue, range(7), {
      id: "half done",
      continueOnError: true,
    });
    assert.deepEqual(
      tasks.okResults(),
      ["old 0", undefined, "new 4", "new 5", "new 6"],
    );
    const [data, oops] = tasks.errors();
    assert.ok(oops instanceof Oops && oops.cause instanceof RangeError);
    assert.deepEqual([data, oops.status], [{ code: 7 }, 503]);
    assert.deepEqual(traces, Array(3).fill("4bf92f3577b34da6a3ce929d0e0e4736"));
  },
);

queueTest("a stored batch that had failed reports it", async (fleet) => {
  await restore(fleet, "failed");
  fleet.work(assert.fail);
  await until(async () => await fleet.queue.getCompletedCount() === 3);
  const tasks = await batchOnQueue(fleet.queue, [0, 2, 4], { id: "failed" });
  assert.deepEqual(
    tasks.flatten((_, error) => error.name ?? error),
    ["old 0", { code: 7 }, "AbortError"],
  );
});

queueTest("a stored batch keeps the split of its arguments", async (fleet) => {
  await restore(fleet, "vectors");
  fleet.work((vector) => vector.length, {}, { lockDuration: 60_000 });
  const args = Array(100).fill(range(1536).map((n) => n / 7));
  const tasks = await batchOnQueue(fleet.queue, args, { id: "vectors" });
  assert.deepEqual(tasks.okResults(), Array(100).fill(1536));
});

queueTest("the jobs of today are those that 8a90c61 reads", async (fleet) => {
  const [, done, , waiting] = stored["half done"].map(({ data }) => data);
  const seen = [];
  fleet.workRaw(async (job) => {
    seen.push(job.data, await fleet.queue.getJob(job.data.manifestId));
    await job.updateData(done);
  });
  const tasks = await withTrace(() =>
    batchOnQueue(fleet.queue, [4, 5], { chunk: 2, continueOnError: true })
  );
  assert.deepEqual(tasks.okResults(), ["old 0", undefined]);
  const [data, stopJob] = seen;
  const { manifestId, run, trace } = data;
  assert.deepEqual(data, { ...waiting, manifestId, run, trace, start: 0 });
  assert.deepEqual(
    Object.keys(trace).sort(),
    Object.keys(waiting.trace).sort(),
  );
  assert.ok(stopJob);
});
