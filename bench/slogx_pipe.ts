/**
 * Logging as a service in a container does it: default options, into a pipe. A
 * child logs 100,000 four-field records and yields to the event loop after every
 * 10. The reader of its pipe times the first line to the last.
 *
 * @module
 */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { setImmediate } from "node:timers";
import { fileURLToPath } from "node:url";
import { bareFrame } from "./_bare_frame.ts";
import { median, report, selected } from "./_harness.ts";

const RECORDS = 100_000;
const RECORDS_IN_TURN = 10;
const ROUNDS = 11;
const RUNTIME = "Deno" in globalThis
  ? "deno"
  : "Bun" in globalThis
  ? "bun"
  : "node";

const slogx = () => import("@surekit/core/slogx");
const order = (id: number) => ({ id, user: "ann", total: 12.5, paid: true });

interface Row {
  /** The least multiple of pino's speed; the rows to compare with have none. */
  target?: number;
  /** Runs in the child, and gives the function that logs one record. */
  setUp(): Promise<(id: number) => void>;
}

const ROWS: Record<string, Row> = {
  "pino()": {
    async setUp() {
      const log = (await import("pino")).default();
      return (id) => log.info(order(id), "order paid");
    },
  },
  "createLogger()": {
    target: { deno: 0.35, node: 0.7, bun: 1.2 }[RUNTIME],
    async setUp() {
      const log = (await slogx()).createLogger();
      return (id) => log.info("order paid", order(id));
    },
  },
  "with source: false": {
    target: 2,
    async setUp() {
      const log = (await slogx()).createLogger({ source: false });
      return (id) => log.info("order paid", order(id));
    },
  },
  // The least that the default options could take with this way to find a line.
  "that, and one bare frame": {
    async setUp() {
      const log = (await slogx()).createLogger({ source: false });
      return (id) => {
        bareFrame();
        log.info("order paid", order(id));
      };
    },
  },
  "with here`…` and source on": {
    target: 2,
    async setUp() {
      const { createLogger, here } = await slogx();
      const log = createLogger();
      return (id) => log.info(here`order paid`, order(id));
    },
  },
};

async function logAll(row: Row): Promise<void> {
  const log = await row.setUp();
  for (let id = 1; id <= RECORDS; id++) {
    log(id);
    if (id % RECORDS_IN_TURN > 0) continue;
    await new Promise((resolve) => setImmediate(resolve));
  }
}

/** Runs a row in a child, and gives the time from its first line to its last. */
async function timeMs(name: string): Promise<number> {
  const config = new URL("../_testing/deno.json", import.meta.url);
  const run = RUNTIME === "deno"
    ? ["run", "-qA", "--config", fileURLToPath(config)]
    : [];
  const child = spawn(
    process.execPath,
    [...run, fileURLToPath(import.meta.url), name],
    { stdio: ["ignore", "pipe", "pipe"] },
  );
  let [first, last, lines] = [0, 0, 0];
  // pino writes to standard output, and slogx to standard error.
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk: Uint8Array) => {
      last = performance.now();
      first ||= last;
      for (let at = 0; (at = chunk.indexOf(10, at) + 1) > 0;) lines++;
    });
  }
  const [code] = await once(child, "close");
  assert.deepEqual({ name, code, lines }, { name, code: 0, lines: RECORDS });
  return last - first;
}

async function compareRows(): Promise<void> {
  const rows = Object.entries(ROWS)
    .map(([name, { target }]) => ({ name, target, timesMs: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (let turn = 0; turn < rows.length; turn++) {
      const row = rows[(round + turn) % rows.length]!;
      row.timesMs.push(await timeMs(row.name));
    }
  }
  for (const { name, target, timesMs } of rows) {
    const speed = median(timesMs.map((ms, i) => rows[0]!.timesMs[i]! / ms));
    const each = `${(median(timesMs) * 1000 / RECORDS).toFixed(2)} µs`;
    report(
      name,
      `${each.padStart(10)} ${speed.toFixed(2).padStart(8)}×`,
      target === undefined
        ? undefined
        : { text: `at least ${target.toFixed(2)}×`, met: speed >= target },
    );
  }
}

const TITLE = "default options, through a pipe: times the speed of pino()";

if (process.argv[2] !== undefined) await logAll(ROWS[process.argv[2]]!);
else if (selected(TITLE)) {
  console.log(`\n${TITLE}`);
  await compareRows();
}
