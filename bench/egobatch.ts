/** `batch` and `Group` beside p-map, on tasks so small that overhead is all. */
import { batch, Group } from "@surekit/core/egobatch";
import pMap from "p-map";
import { double, expectSum, LIMIT } from "./_egobatch_work.ts";
import { compare } from "./_harness.ts";

const COUNT = 200_000;
const args = Array.from({ length: COUNT }, (_, i) => i);

function check(values: number[]): void {
  expectSum(values.reduce((sum, value) => sum + value, 0), COUNT);
}

await compare({
  title: "200,000 small async tasks, limit 64",
  operations: COUNT,
  contenders: {
    batch: async () =>
      check((await batch(args, double, { limit: LIMIT })).okResults()),
    "batch, named, no listener": async () => {
      const options = { limit: LIMIT, name: "double" };
      check((await batch(args, double, options)).okResults());
    },
    "p-map": async () =>
      check(await pMap(args, double, { concurrency: LIMIT })),
  },
  targets: [{ peer: "p-map", atLeast: 1.5 }],
});

// p-map gives a task no signal, so its users share one that they made.
const { signal: sharedSignal } = new AbortController();
const listen = (n: number, signal: AbortSignal) =>
  double(signal.aborted ? 0 : n);

await compare({
  title: "The same, where each task reads its signal",
  operations: COUNT,
  rounds: 5,
  contenders: {
    batch: async () => {
      const tasks = await batch(args, (n, { signal }) => listen(n, signal), {
        limit: LIMIT,
      });
      check(tasks.okResults());
    },
    "Group, awaiting go": async () => {
      const group = new Group({ limit: LIMIT });
      const values: number[] = [];
      for (const n of args) {
        await group.go(async (signal) => values[n] = await listen(n, signal));
      }
      void await group.wait();
      check(values);
    },
    "p-map, one shared signal": async () =>
      check(
        await pMap(args, (n) => listen(n, sharedSignal), {
          concurrency: LIMIT,
        }),
      ),
  },
  targets: [{ peer: "p-map, one shared signal", atLeast: 1 }],
});
