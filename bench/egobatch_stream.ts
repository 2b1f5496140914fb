/** `batchStream` beside `pMapIterable`: time per item, and memory, at scale. */
import { batchStream } from "@surekit/core/egobatch";
import { pMapIterable } from "p-map";
import { double, expectSum, LIMIT } from "./_egobatch_work.ts";
import { compare, liveMemory, report, selected } from "./_harness.ts";

type Source = (count: number) => Iterable<number> | AsyncIterable<number>;

function* numbers(count: number) {
  for (let n = 0; n < count; n++) yield n;
}

async function* asyncNumbers(count: number) {
  for (let n = 0; n < count; n++) yield n;
}

async function ours(source: Source, count: number, ordered = true) {
  let sum = 0;
  const options = { limit: LIMIT, ordered };
  for await (const task of batchStream(source(count), double, options)) {
    if (task.ok) sum += task.value;
  }
  expectSum(sum, count);
}

// The peer gets the read-ahead that batchStream has by default.
async function theirs(source: Source, count: number, preserveOrder = true) {
  let sum = 0;
  const options = {
    concurrency: LIMIT,
    backpressure: 2 * LIMIT,
    preserveOrder,
  };
  for await (const value of pMapIterable(source(count), double, options)) {
    sum += value;
  }
  expectSum(sum, count);
}

for (
  const [title, source, count, ordered, rounds] of [
    ["1 million items, in input order", numbers, 1e6, true, 5],
    ["1 million items, in completion order", numbers, 1e6, false, 3],
    ["1 million items from an async source", asyncNumbers, 1e6, true, 3],
  ] as const
) {
  await compare({
    title,
    operations: count,
    rounds,
    contenders: {
      batchStream: () => ours(source, count, ordered),
      pMapIterable: () => theirs(source, count, ordered),
    },
    targets: [{ peer: "pMapIterable", atLeast: 1 }],
  });
}

/** One run: its time per item, and the most heap that stayed in use. */
async function measure(run: typeof ours, count: number) {
  let peakBytes = 0;
  let samplingMs = 0;
  function* sampled() {
    for (let n = 0; n < count; n++) {
      if ((n + 1) % (count / 10) === 0) {
        const start = performance.now();
        peakBytes = Math.max(peakBytes, liveMemory().heapUsed);
        samplingMs += performance.now() - start;
      }
      yield n;
    }
  }
  const start = performance.now();
  await run(sampled, count);
  const ns = (performance.now() - start - samplingMs) * 1e6 / count;
  return { ns, megabytes: peakBytes / 2 ** 20 };
}

const SCALE = "From 1 to 10 million items";
if (selected(SCALE)) {
  console.log(`\n${SCALE}`);
  await ours(numbers, 1e6); // Warms up.
  const small = await measure(ours, 1e6);
  const large = await measure(ours, 1e7);
  const peer = await measure(theirs, 1e7);
  report("time per item, 1 million", `${small.ns.toFixed(0)} ns`);
  report("time per item, 10 million", `${large.ns.toFixed(0)} ns`, {
    text: "at most 1.5× that",
    met: large.ns <= 1.5 * small.ns,
  });
  report("pMapIterable, 10 million", `${peer.ns.toFixed(0)} ns`, {
    text: "behind batchStream",
    met: peer.ns > large.ns,
  });
  report("live heap, 1 million", `${small.megabytes.toFixed(1)} MB`);
  report("live heap, 10 million", `${large.megabytes.toFixed(1)} MB`, {
    text: "at most 1 MB more",
    met: large.megabytes <= small.megabytes + 1,
  });
}
