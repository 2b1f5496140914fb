import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { getEventListeners, once } from "node:events";
import http from "node:http";
import { err } from "../rese/mod.ts";
import { batchStream, Group } from "./mod.ts";
import {
  counter,
  fakeClock,
  never,
  raise,
  range,
  sleep,
  turn,
  untilAborted,
} from "./testdata/helpers.ts";

const boom = new Error("boom");
const same = (n) => n;
const values = (stream) =>
  Array.fromAsync(stream, (task) => task.ok ? task.value : task.error.name);

Deno.test("batchStream() gives input order, or completion order", async () => {
  const work = async (n) => {
    for (const _ of range(100 - n)) await turn();
    return n;
  };
  assert.deepEqual(await values(batchStream(range(100), work)), range(100));
  assert.deepEqual(
    await values(
      batchStream(ReadableStream.from([0, 50, 99]), work, { ordered: false }),
    ),
    [99, 50, 0],
  );
});

Deno.test("batchStream() reads nothing until asked, then stays within readAhead", async () => {
  for (
    const [options, ahead] of [
      [{ limit: 3 }, 6],
      [{ group: new Group({ limit: 2 }), ordered: false }, 4],
      [{ limit: 3, readAhead: 1 }, 1],
      [{}, 1024],
    ]
  ) {
    const input = counter();
    const stream = batchStream(input.source, same, options);
    await turn();
    assert.equal(input.read, 0);
    for (const given of [1, 2, 3]) {
      await stream.next();
      await turn();
      assert.equal(input.read, given + ahead);
    }
    await stream.return();
    assert.ok(input.closed);
  }
});

Deno.test("batchStream() does not run away behind one slow task", async () => {
  const input = counter();
  const work = (n) => n === 0 ? sleep(10).then(() => input.read) : n;
  for await (const { value } of batchStream(input.source, work, { limit: 4 })) {
    assert.equal(value, 8);
    break;
  }
});

Deno.test("batchStream() aborts and awaits its tasks when the consumer breaks out", async () => {
  const input = counter();
  const { signal } = new AbortController();
  let running = 0;
  const work = async (n, { signal }) => {
    if (n === 0) return;
    running++;
    await untilAborted(signal).catch(() => sleep(5));
    running--;
  };
  const stream = batchStream(input.source, work, { limit: 3, signal });
  for await (const _ of stream) break;
  assert.deepEqual([running, input.closed], [0, true]);
  assert.equal(getEventListeners(signal, "abort").length, 0);
  assert.equal((await stream.next()).done, true);
});

Deno.test("batchStream() ends at a failure, with an outcome for all that it read", async () => {
  const work = (n, { signal }) =>
    n === 1 ? turn().then(() => err(boom)) : untilAborted(signal);
  const input = counter();
  const outcomes = ["AbortError", "Error", "AbortError"];
  assert.deepEqual(
    await values(batchStream(input.source, work, { limit: 3 })),
    outcomes,
  );
  assert.deepEqual([input.read, input.closed], [3, true]);
  assert.deepEqual(
    await values(batchStream(range(3), work, { limit: 2 })),
    outcomes,
  );
});

Deno.test("batchStream() accounts for an item that arrives just after a stop", async () => {
  using _ = fakeClock();
  let closed = false;
  async function* source() {
    try {
      yield 0;
      await turn();
      yield 1;
    } finally {
      closed = true;
    }
  }
  const stream = batchStream(source(), () => Promise.reject(boom));
  assert.deepEqual([await values(stream), closed], [
    ["Error", "AbortError"],
    true,
  ]);
});

Deno.test("batchStream() throws the source's error after the outcomes", async () => {
  function* source() {
    yield* [0, 1];
    throw boom;
  }
  const work = (n, { signal }) => n && untilAborted(signal);
  const asyncSource = async function* () {
    yield* source();
  };
  for (const input of [source(), asyncSource()]) {
    const stream = batchStream(input, work, { glide: true });
    assert.equal((await stream.next()).value.value, 0);
    assert.equal((await stream.next()).value.error.cause, boom);
    await assert.rejects(stream.next(), boom);
    assert.equal((await stream.next()).done, true);
  }
});

Deno.test("batchStream() is held up by no stalled source, however it stops", async () => {
  for (const how of ["abort", "return", "failure"]) {
    const controller = new AbortController();
    const gate = Promise.withResolvers();
    let index = 0, closed = 0;
    const source = {
      [Symbol.asyncIterator]: () => source,
      next: () => index < 2 ? Promise.resolve({ value: index++ }) : never(),
      return:
        () => (closed++, how === "abort" ? Promise.reject(boom) : never()),
    };
    const work = (n, { signal }) =>
      n && Promise.race([gate.promise, untilAborted(signal)]);
    const stream = batchStream(source, work, { signal: controller.signal });
    assert.equal((await stream.next()).value.ok, true);
    const rest = values(stream);
    await turn();
    if (how === "abort") controller.abort();
    else if (how === "return") await stream.return();
    else gate.reject(boom);
    const expected = { abort: ["AbortError"], return: [], failure: ["Error"] };
    assert.deepEqual([await rest, closed], [expected[how], 1]);
  }
});

Deno.test("batchStream() ignores what a source answers after it was given up", async () => {
  using clock = fakeClock();
  for (const answer of [() => ({ value: 1 }), () => raise(boom)]) {
    const late = Promise.withResolvers();
    const controller = new AbortController();
    let reported = 0, closed = 0;
    const source = {
      [Symbol.asyncIterator]: () => source,
      next: () => late.promise.then(answer),
      return: () => closed++,
    };
    const outcomes = values(batchStream(source, assert.fail, {
      signal: controller.signal,
      onProgress: ({ done }) => reported = done,
    }));
    await turn();
    controller.abort();
    await clock.advance(50);
    assert.deepEqual(await outcomes, ["AbortError"]);
    late.resolve();
    await turn();
    assert.deepEqual([reported, closed], [1, 1]);
  }
});

Deno.test("batchStream() does not close a source that has thrown", async () => {
  using clock = fakeClock();
  let index = 0, closed = 0;
  const source = {
    [Symbol.asyncIterator]: () => source,
    next: () => index++ ? Promise.reject(boom) : Promise.resolve({ value: 0 }),
    return: () => closed++,
  };
  const ended = assert.rejects(
    values(batchStream(source, () => sleep(90))),
    boom,
  );
  await clock.advance(100);
  await ended;
  assert.equal(closed, 0);
});

Deno.test("batchStream() answers overlapping reads in order, and closes unread", async () => {
  const stream = batchStream([1, 2], (n) => sleep(3 - n).then(() => n));
  const steps = await Promise.all(range(4).map(() => stream.next()));
  assert.deepEqual(steps.map(({ value }) => value?.value), [
    1,
    2,
    undefined,
    undefined,
  ]);
  const unread = batchStream([1], assert.fail);
  await unread.return();
  assert.deepEqual(await values(unread), []);
});

Deno.test("batchStream() keeps its creator's async context, whoever reads it", async () => {
  const storage = new AsyncLocalStorage();
  const work = () => storage.getStore();
  const stream = storage.run("creator", batchStream, range(5), work, {
    limit: 1,
  });
  assert.deepEqual(
    await storage.run("reader", values, stream),
    Array(5).fill("creator"),
  );
});

Deno.test("batchStream() stages of a pipeline can share one slot", async () => {
  const options = { group: new Group({ limit: 1 }) };
  const first = batchStream(range(9), (n) => n * 2, options);
  const second = batchStream(first, (task) => task.value / 2, options);
  assert.deepEqual(await values(second), range(9));
});

Deno.test("batchStream() reports a total where it has one, and finishes once", async () => {
  const reports = [];
  const onProgress = ({ done, total, finished }) =>
    reports.push([done, total, finished]);
  await values(batchStream(new Set([1]), same, { onProgress }));
  await values(batchStream([1].values(), same, { onProgress }));
  assert.deepEqual(reports, [[1, 1, true], [1, undefined, false], [
    1,
    undefined,
    true,
  ]]);
});

Deno.test("batchStream() throws at once on misuse", () => {
  assert.throws(() => batchStream(Promise.resolve([]), raise), /"source"/);
  assert.throws(() => batchStream([], raise, { readAhead: 0 }), RangeError);
  assert.throws(() => batchStream([], raise, { ordered: 1 }), TypeError);
});

Deno.test("an aborted batchStream() gives a failed task, although no task listens", async () => {
  for (const wrap of [same, (source) => ReadableStream.from(source)]) {
    for (const continueOnError of [false, true]) {
      const controller = new AbortController();
      const input = counter();
      const work = (n) => turn().then(() => n === 3 && controller.abort(boom));
      const options = { limit: 2, signal: controller.signal, continueOnError };
      const tasks = await Array.fromAsync(
        batchStream(wrap(input.source), work, options),
      );
      assert.deepEqual(tasks.map(({ arg }) => arg), range(tasks.length));
      assert.deepEqual(tasks.filter((task) => !task.ok), [tasks.at(-1)]);
      assert.deepEqual([tasks.at(-1).error, input.closed], [boom, true]);
    }
  }
});

Deno.test("an aborted batchStream() gives no failure if its source had ended", async () => {
  const controller = new AbortController();
  const work = (n) => (n === 1 && controller.abort(), n);
  const options = { limit: 1, signal: controller.signal };
  assert.deepEqual(
    await values(batchStream(range(2).values(), work, options)),
    [0, 1],
  );
});

Deno.test("an aborted batchStream() fails with no argument if its source stalls or throws", async () => {
  for (const next of [never, () => raise(boom)]) {
    const controller = new AbortController();
    const source = async function* () {
      yield 0;
      await next();
    };
    const options = { limit: 1, signal: controller.signal };
    const tasks = await Array.fromAsync(
      batchStream(source(), () => controller.abort(), options),
    );
    assert.deepEqual(
      tasks.map(({ arg, index, error }) => [arg, index, error?.name]),
      [[0, 0, undefined], [undefined, 1, "AbortError"]],
    );
  }
});

const QUIET_SOURCES = {
  "a fetch body": async (url) => (await fetch(url)).body,
  "a Node response": (url) => new Promise((resolve) => http.get(url, resolve)),
};

for (const [name, open] of Object.entries(QUIET_SOURCES)) {
  Deno.test(`batchStream() closes ${name} that has gone quiet when the loop is left`, async () => {
    const server = http.createServer((_, response) => response.write("one"));
    await once(server.listen(0, "127.0.0.1"), "listening");
    const closed = once(server, "request")
      .then(([, response]) => once(response, "close"));
    const source = await open(`http://127.0.0.1:${server.address().port}/`);
    for await (const task of batchStream(source, (chunk) => chunk.length)) {
      assert.equal(task.value, 3);
      break;
    }
    assert.ok(source.destroyed ?? !source.locked);
    await closed;
    await once(server.close(), "close");
  });
}

Deno.test("batchStream() calls only return() on a quiet iterator of the user's", async () => {
  const calls = [];
  const steps = [{ value: 1 }];
  const source = {
    [Symbol.asyncIterator]: () => source,
    next: () => steps.pop() ?? never(),
    return: () => calls.push("return"),
    interrupt: () => calls.push("interrupt"),
    destroy: () => calls.push("destroy"),
  };
  for await (const _ of batchStream(source, (n) => n)) break;
  assert.deepEqual(calls, ["return"]);
});

Deno.test("batchStream() unlocks a web stream that ends or fails", async () => {
  const whole = ReadableStream.from([1, 2]);
  const tasks = await Array.fromAsync(batchStream(whole, (n) => n));
  assert.deepEqual(tasks.map(({ value }) => value), [1, 2]);
  const broken = new ReadableStream({ pull: () => raise(new Error("cut")) });
  await assert.rejects(Array.fromAsync(batchStream(broken, (n) => n)), /cut/);
  assert.deepEqual([whole.locked, broken.locked], [false, false]);
});

Deno.test("batchStream() gives a failed task when the source throws for the same signal", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  async function* source() {
    yield 1;
    await untilAborted(signal);
  }
  const outcomes = [];
  for await (const task of batchStream(source(), (n) => n, { signal })) {
    outcomes.push(task.value ?? task.error.name);
    await turn();
    controller.abort();
  }
  assert.deepEqual(outcomes, [1, "AbortError"]);
});
