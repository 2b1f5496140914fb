// What `debugOnFailure` costs work that succeeds, beside OpenTelemetry's SDK
// and LogTape's `fingersCrossed`, and the memory of work that never ends.
import { AsyncLocalStorage } from "node:async_hooks";
import * as logtape from "@logtape/logtape";
import * as otel from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { TracerProvider } from "@opentelemetry/sdk-trace";
import { createLogger, withSpan } from "@surekit/core/slogx";
import { compare, liveMemory, median, report, selected } from "./_harness.ts";

const UNITS = 2000;
const PER_UNIT = 20;
const OPERATIONS = UNITS * PER_UNIT;

function refuse(): never {
  throw new Error("A record of healthy work was written");
}

const log = createLogger({ debugOnFailure: true, sink: { write: refuse } });

// The SDK is not registered, or `withSpan` would make its spans too. They are
// recorded and go to no processor, which is the least that tail sampling needs.
const tracer = new TracerProvider().getTracer("bench");
const contexts = new AsyncLocalStorageContextManager();

function inSdkSpan(name: string, id: number, work: () => void): void {
  const outer = contexts.active();
  const span = tracer.startSpan(name, { attributes: { id } }, outer);
  contexts.with(otel.trace.setSpan(outer, span), work);
  span.end();
}

await logtape.configure({
  contextLocalStorage: new AsyncLocalStorage(),
  sinks: {
    held: logtape.fingersCrossed(refuse, {
      isolateByContext: { keys: ["unit"], maxContexts: 100 },
    }),
  },
  loggers: [
    { category: "app", sinks: ["held"], lowestLevel: "debug" },
    { category: ["logtape", "meta"], lowestLevel: "fatal" },
  ],
});
const tape = logtape.getLogger("app");

type Around = (unit: number, work: () => void) => void;

/** A contender that does `step` in units of work. The units' cost counts too. */
function inUnits(around: Around, step: (i: number) => void): () => void {
  return () => {
    for (let unit = 0; unit < UNITS; unit++) {
      around(unit, () => {
        for (let i = 0; i < PER_UNIT; i++) step(i);
      });
    }
  };
}

async function measure(
  title: string,
  ours: (i: number) => void,
  [peer, theirs]: [string, () => void],
  limitMicros: number,
): Promise<void> {
  if (!selected(title)) return;
  const timesMs: number[] = [];
  const work = inUnits((unit, work) => withSpan("unit", { unit }, work), ours);
  const slogx = () => {
    const start = performance.now();
    work();
    timesMs.push(performance.now() - start);
  };
  await compare({
    title,
    operations: OPERATIONS,
    contenders: { slogx, [peer]: theirs },
    targets: [{ peer, atLeast: 1 }],
  });
  const micros = median(timesMs) * 1000 / OPERATIONS;
  report("slogx, each", `${micros.toFixed(2)} µs`, {
    text: `at most ${limitMicros} µs`,
    met: micros <= limitMicros,
  });
}

const nothing = () => {};
const inTapeUnits = (step: (i: number) => void) =>
  inUnits((unit, work) => logtape.withContext({ unit }, work), step);

await measure(
  "a span that is heard but not written",
  (id) => withSpan("step", { id }, nothing),
  [
    "OpenTelemetry SDK",
    inUnits(
      (unit, work) => inSdkSpan("unit", unit, work),
      (id) => inSdkSpan("step", id, nothing),
    ),
  ],
  2,
);

await measure(
  "a held debug record",
  (id) => log.debug("cart loaded", { id, user: "ann" }),
  [
    "LogTape",
    inTapeUnits((id) => tape.debug("cart loaded", { id, user: "ann" })),
  ],
  1,
);

const TITLE = "memory that held records keep";
if (selected(TITLE)) {
  console.log(`\n${TITLE}`);
  const kept: unknown[] = [];
  const growth = (name: string, limitMb: number, work: () => void) => {
    const before = liveMemory().heapUsed;
    work();
    const mb = (liveMemory().heapUsed - before) / 1e6;
    report(name, `${mb.toFixed(1)} MB`, {
      text: `at most ${limitMb} MB`,
      met: mb <= limitMb,
    });
  };
  const neverEnding = (calls: number) =>
    withSpan("unit", () => {
      for (let i = 0; i < calls; i++) log.debug(`step ${i}`, { id: i });
      return new Promise((resolve) => kept.push(resolve));
    });
  growth("1 unit, 1,000,000 calls", 2, () => void neverEnding(1_000_000));
  growth("10,000 units of 100 calls", 32, () => {
    for (let unit = 0; unit < 10_000; unit++) void neverEnding(100);
  });
}

await log.close();
await logtape.reset();
