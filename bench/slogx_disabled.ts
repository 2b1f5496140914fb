import process from "node:process";
import { createLogger, fileSink } from "@surekit/core/slogx";
import { compare, median, report, selected } from "./_harness.ts";
import { fastPino, logPath, message } from "./_records.ts";

const slogx = createLogger({ sink: fileSink(logPath()), source: false });
const pino = fastPino(logPath()).log;
slogx.info("both loggers have logged", { id: 1 });
pino.info({ id: 1 }, "both loggers have logged");

function ours(count: number): void {
  for (let i = 0; i < count; i++) slogx.debug(message(i), { id: i });
}

function theirs(count: number): void {
  for (let i = 0; i < count; i++) pino.debug({ id: i }, message(i));
}

const N = 20_000_000;
const title = "a call below the level";
await compare({
  title,
  operations: N,
  contenders: { slogx: () => ours(N), pino: () => theirs(N) },
  targets: [{ peer: "pino", atLeast: 1 }],
});

if (selected(title)) {
  // Short runs and their median, so that no collection can hide an allocation.
  const growth = (count: number) =>
    median(Array.from({ length: 51 }, () => {
      const before = process.memoryUsage().heapUsed;
      ours(count);
      return process.memoryUsage().heapUsed - before;
    }));
  const calls = 10_000;
  const bytes = Math.max(growth(calls) - growth(0), 0) / calls;
  report("allocated by a call", `${bytes.toFixed(1)} B`, {
    text: "none",
    met: bytes < 1,
  });
}
