import { assert, assertEquals, assertObjectMatch } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { batch } from "@surekit/core/egobatch";
import { Detective } from "@surekit/core/oops";
import { memoryLogger } from "../../_testing/logs.ts";

const HOUR = 3_600_000;

/** Moves the clock from timer to timer until the work has ended. */
async function finish<T>(time: FakeTime, work: Promise<T>): Promise<T> {
  let ended = false;
  work.finally(() => ended = true);
  for (let turn = 0; turn < 100; turn++) {
    await time.runMicrotasks();
    if (ended) return work;
    await time.nextAsync();
  }
  throw new Error("The work does not follow the fake clock");
}

/** A `fetch` that gives these answers in turn, and the times that it was asked. */
function answering(...answers: ResponseInit[]) {
  const times: number[] = [];
  const fetch = () =>
    Promise.resolve(new Response(null, answers[times.push(Date.now()) - 1]));
  return { fetch, times };
}

Deno.test("retries back off under FakeTime", async () => {
  using time = new FakeTime(0);
  const { fetch, times } = answering({ status: 503 }, { status: 500 }, {});
  const detective = new Detective({ fetch, defaultWaitMs: 10_000 });
  assert((await finish(time, detective.fetch("http://127.0.0.1/"))).ok);
  const [first, second] = [times[1] - times[0], times[2] - times[1]];
  assert(first >= 10_000 && first <= 12_500, `${first}`);
  assert(second >= 20_000 && second <= 25_000, `${second}`);
});

Deno.test("a retry waits out Retry-After under FakeTime", async () => {
  using time = new FakeTime(0);
  const busy = { status: 429, headers: { "retry-after": "40" } };
  const { fetch, times } = answering(busy, {});
  const result = new Detective({ fetch }).fetch("http://127.0.0.1/");
  await time.runMicrotasks();
  await time.tickAsync(39_999);
  assertEquals(times, [0]);
  assert((await finish(time, result)).ok);
  assert(times[1] >= 40_000 && times[1] <= 50_000, `${times}`);
});

Deno.test("each attempt times out under FakeTime", async () => {
  using time = new FakeTime(0);
  const fetch = (_, { signal }) =>
    new Promise((_, reject) => signal.onabort = () => reject(signal.reason));
  const detective = new Detective({ fetch, timeoutMs: HOUR });
  const { error } = await finish(time, detective.fetch("http://127.0.0.1/"));
  assertEquals([error.reason, error.attempts], ["timeout", 3]);
  assertEquals(Math.floor(time.now / HOUR), 3);
});

Deno.test("a batch keeps to its rate under FakeTime", async () => {
  using time = new FakeTime(0);
  const rate = { count: 2, perMs: HOUR };
  const work = batch([1, 2, 3, 4, 5], () => Date.now() / HOUR, { rate });
  assertEquals((await finish(time, work)).okResults(), [0, 0, 1, 1, 2]);
});

Deno.test("a task times out under FakeTime", async () => {
  using time = new FakeTime(0);
  const work = batch([1], () => new Promise(() => {}), { timeoutMs: HOUR });
  assertEquals((await finish(time, work)).error.name, "TimeoutError");
  assertEquals(time.now, HOUR);
});

Deno.test("a record has FakeTime's time", () => {
  using _time = new FakeTime("2030-01-02T03:04:05.678Z");
  const { log, records } = memoryLogger();
  log.info("later");
  assertObjectMatch(records()[0], { time: "2030-01-02T03:04:05.678Z" });
});
