/**
 * Logging as a service in a container does it: to the console, into a pipe. Each
 * row is a process that logs a block of records when asked, and yields to the
 * event loop after every 10. A block ends when its last line has been read.
 *
 * On Deno and Node, `pino()` does not write a record before the call returns. It
 * gathers up to 16 KiB for a write on another thread, and SIGKILL loses those.
 * `pino, sync` makes one system call for each record, as slogx does.
 *
 * @module
 */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { setImmediate } from "node:timers";
import { fileURLToPath } from "node:url";
import { bareCallSite, exactCallSite } from "./_call_site.ts";
import { median, report, selected } from "./_harness.ts";

const BLOCK = 4000;
const RECORDS_IN_TURN = 10;
// Bun takes about 100,000 records to finish compiling.
const WARM_UP_ROUNDS = 30;
const ROUNDS = 31;

const slogx = () => import("@surekit/core/slogx");
const pino = async () => (await import("pino")).default();
async function syncPino() {
  const { default: pino } = await import("pino");
  // It would sleep for 100 ms whenever a non-blocking pipe is full. Node's is
  // one already, by the import of `node:process`; Bun's stays as it is if unread.
  if (!("Bun" in globalThis)) Object(process.stdout)._handle?.setBlocking(true);
  return pino(pino.destination({ dest: 1, sync: true }));
}
const order = (id: number) => ({ id, user: "ann", total: 12.5, paid: true });

/** An Error with a full stack of ten frames, as a service's errors have. */
function thrownFrom(depth: number, message: string): Error {
  if (depth === 0) return new Error(message);
  return Object.assign(thrownFrom(depth - 1, message), { code: "ECONNRESET" });
}

const failures = Array.from(
  { length: 1024 },
  (_, i) => thrownFrom(10, `Cannot reach shard ${i}`),
);
const failure = (id: number) => ({ err: failures[id % failures.length] });

async function bareWrite(): Promise<() => void> {
  const { writeSync } = await import("node:fs");
  const line = new TextEncoder().encode(`${"x".repeat(115)}\n`);
  const nap = new Int32Array(new SharedArrayBuffer(4));
  return () => {
    for (;;) {
      try {
        return void writeSync(2, line);
      } catch (error) {
        if ((error as { code?: string }).code !== "EAGAIN") throw error;
        Atomics.wait(nap, 0, 0, 0.2);
      }
    }
  };
}

interface Row {
  /** The least multiple of the first row's speed. */
  target?: number;
  /** For a peer that is too slow for a whole block. */
  records?: number;
  /** Runs in the child, and gives the function that logs one record. */
  setUp(): Promise<(id: number) => void>;
}

const writeAfter = (find: () => unknown): Row => ({
  async setUp() {
    const write = await bareWrite();
    return () => {
      find();
      write();
    };
  },
});

const TABLES: Record<string, Record<string, Row>> = {
  "4 fields through a pipe: times the speed of pino()": {
    "pino()": {
      async setUp() {
        const log = await pino();
        return (id) => log.info(order(id), "order paid");
      },
    },
    "pino, sync": {
      async setUp() {
        const log = await syncPino();
        return (id) => log.info(order(id), "order paid");
      },
    },
    "pino-caller": {
      records: BLOCK / 20,
      async setUp() {
        const { pinoCaller } = (await import("pino-caller")).default;
        const log = pinoCaller(await pino());
        return (id) => void log.info(order(id), "order paid");
      },
    },
    "createLogger()": {
      target: "Bun" in globalThis ? 0.75 : 0.55,
      async setUp() {
        const log = (await slogx()).createLogger();
        return (id) => void log.info("order paid", order(id));
      },
    },
    "with here`…`": {
      target: 1.3,
      async setUp() {
        const { createLogger, here } = await slogx();
        const log = createLogger();
        return (id) => void log.info(here`order paid`, order(id));
      },
    },
    "with source: false": {
      target: 1.3,
      async setUp() {
        const log = (await slogx()).createLogger({ source: false });
        return (id) => log.info("order paid", order(id));
      },
    },
    "that, and bufferBytes": {
      target: 2,
      async setUp() {
        const { consoleSink, createLogger } = await slogx();
        const sink = consoleSink({ bufferBytes: 16_384 });
        const log = createLogger({ sink, source: false });
        return (id) => {
          log.info("order paid", order(id));
          if (id === BLOCK) log.flush();
        };
      },
    },
    // The floors: the least that a logger could take which writes each record
    // at once, and the least that it could take with a source line. Other work
    // costs more than its own time: a reader that keeps up goes to sleep more
    // often, and the writer pays to wake it.
    "a bare write": { setUp: bareWrite },
    "a write and a call site": writeAfter(bareCallSite),
    ...exactCallSite &&
      { "that, right in packages too": writeAfter(exactCallSite) },
  },
  "an Error at ERROR through a pipe: times the speed of pino()": {
    "pino()": {
      async setUp() {
        const log = await pino();
        return (id) => log.error(failure(id), "query failed");
      },
    },
    "source: false": {
      target: 1,
      async setUp() {
        const log = (await slogx()).createLogger({ source: false });
        return (id) => log.error("query failed", failure(id));
      },
    },
  },
};

async function serve({ setUp, records = BLOCK }: Row): Promise<void> {
  const log = await setUp();
  for await (const _ of process.stdin) {
    for (let id = 1; id <= records; id++) {
      log(id);
      if (id % RECORDS_IN_TURN > 0) continue;
      await new Promise((resolve) => setImmediate(resolve));
    }
  }
}

function start(title: string, name: string, { records = BLOCK, target }: Row) {
  const config = new URL("../_testing/deno.json", import.meta.url);
  const run = "Deno" in globalThis
    ? ["run", "-qA", "--config", fileURLToPath(config)]
    : [];
  const script = fileURLToPath(import.meta.url);
  const child = spawn(process.execPath, [...run, script, title, name]);
  const closed = once(child, "close");
  let missing = 0;
  let onBlock = () => {};
  // pino writes to standard output, and slogx to standard error.
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk: Uint8Array) => {
      for (let at = 0; (at = chunk.indexOf(10, at) + 1) > 0;) missing--;
      if (missing <= 0) onBlock();
    });
  }
  child.on("close", () => onBlock());
  return {
    name,
    target,
    timesUs: [] as number[],
    /** Gives the time of one record. */
    async logBlock(): Promise<number> {
      missing = records;
      const start = performance.now();
      await new Promise<void>((resolve) => {
        onBlock = resolve;
        child.stdin.write("\n");
      });
      assert.equal(missing, 0, `${name} wrote another number of lines`);
      return (performance.now() - start) * 1000 / records;
    },
    stop: () => (child.stdin.end(), closed),
  };
}

async function compareRows(title: string): Promise<void> {
  const rows = Object.entries(TABLES[title]!)
    .map(([name, row]) => start(title, name, row));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (let turn = 0; turn < rows.length; turn++) {
      const row = rows[(round + WARM_UP_ROUNDS + turn) % rows.length]!;
      const us = await row.logBlock();
      if (round >= 0) row.timesUs.push(us);
    }
  }
  await Promise.all(rows.map((row) => row.stop()));
  console.log(`\n${title}`);
  for (const { name, target, timesUs } of rows) {
    const speed = median(timesUs.map((us, i) => rows[0]!.timesUs[i]! / us));
    const each = `${median(timesUs).toFixed(2)} µs`;
    report(
      name,
      `${each.padStart(10)} ${speed.toFixed(2).padStart(8)}×`,
      target === undefined
        ? undefined
        : { text: `at least ${target.toFixed(2)}×`, met: speed >= target },
    );
  }
}

const [title, name] = process.argv.slice(2);
if (title !== undefined) await serve(TABLES[title]![name!]!);
else {for (const it of Object.keys(TABLES).filter(selected)) {
    await compareRows(it);
  }}
