/**
 * The viewer's peak memory as it prints 100 MB and 1 GB of logs, and as it finds
 * one trace in 1 GB.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import {
  createLogger,
  type FormatName,
  memorySink,
  withTrace,
} from "@surekit/core/slogx";
import { main } from "@surekit/core/slogx/cli";
import { report, selected } from "./_harness.ts";

const MB = 1_000_000;
const RECORDS_IN_BLOCK = 10_000;

function block(format: FormatName): Buffer {
  const sink = memorySink();
  const log = createLogger({ sink, format, app: "shop" });
  for (let id = 0; id < RECORDS_IN_BLOCK; id++) {
    const fields = { id, user: `user-${id}`, total: id / 4, path: "/cart/pay" };
    withTrace(() => log.info("order paid", fields));
  }
  return Buffer.from(sink.text());
}

/** Runs the viewer in a child process, which says its peak memory in kB. */
function viewer(...args: string[]) {
  const run = "Deno" in globalThis ? ["run", "-qA"] : [];
  const script = fileURLToPath(import.meta.url);
  return spawn(process.execPath, [...run, script, ...args]);
}

/** Writes a log of so many bytes, and gives a function that views it. */
type Task = (file: string, bytes: number) => () => Promise<string>;

/** Half is JSON on standard input, and half the line format in a gzip. */
const printAll: Task = (file, bytes) => {
  const [json, line] = [block("json"), block("line")];
  const blocks = Math.ceil(bytes / (json.length + line.length));
  const member = gzipSync(line);
  for (let i = 0; i < blocks; i++) appendFileSync(file, member);
  return async () => {
    const child = viewer(file, "-");
    const [, lines, peakKb] = await Promise.all([
      pipeline(Array(blocks).fill(json), child.stdin),
      countLines(child.stdout),
      text(child.stderr),
    ]);
    assert.equal(lines, 2 * blocks * RECORDS_IN_BLOCK, peakKb);
    return peakKb;
  };
};

/** The trace has the file's first record and its last, and only that one matches. */
const findTrace: Task = (file, bytes) => {
  const sink = memorySink();
  const log = createLogger({ sink });
  withTrace(() => {
    log.info("order taken");
    log.error("order failed", { orderId: 1234 });
  });
  const [first, last] = sink.text().split("\n");
  const json = block("json");
  appendFileSync(file, `${first}\n`);
  for (let i = 0; i < bytes / json.length; i++) appendFileSync(file, json);
  appendFileSync(file, `${last}\n`);
  return async () => {
    const child = viewer("--tree", "--where", "orderId=1234", file);
    const [drawn, peakKb] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
    ]);
    assert.match(drawn, /^trace .*\n.*\n.*order taken.*\n.*order failed.*\n$/);
    return peakKb;
  };
};

/** Reports a task's speed and peak memory, and gives the latter in MB. */
async function peak(task: Task, label: string, bytes: number): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), "surekit_viewer_"));
  try {
    const view = task(join(folder, "app.log"), bytes);
    const start = performance.now();
    const peakMb = Number(await view()) * 1024 / MB;
    const speed = bytes / MB / (performance.now() - start) * 1000;
    report(`${label}: speed`, `${speed.toFixed(0)} MB/s`);
    report(`${label}: peak memory`, `${peakMb.toFixed(0)} MB`);
    return peakMb;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function countLines(chunks: AsyncIterable<Buffer>): Promise<number> {
  let count = 0;
  for await (const chunk of chunks) {
    for (let at = 0; (at = chunk.indexOf(10, at) + 1) > 0;) count++;
  }
  return count;
}

const PRINTS = "viewer memory, from 100 MB to 1 GB";
const FINDS = "viewer finds one trace with --tree --where";

if (process.argv.length > 2) {
  await main(process.argv.slice(2));
  process.stderr.write(`${process.resourceUsage().maxRSS}`);
} else {
  if (selected(PRINTS)) {
    console.log(`\n${PRINTS}`);
    const small = await peak(printAll, "100 MB", 100 * MB);
    const growth = await peak(printAll, "1 GB", 1000 * MB) / small;
    report("growth", `${growth.toFixed(2)}×`, {
      text: "at most 1.25×",
      met: growth <= 1.25,
    });
  }
  // 100 MB is no base here: it is read before the runtime's heap has its full size.
  if (selected(FINDS)) {
    console.log(`\n${FINDS}`);
    const share = await peak(findTrace, "1 GB", 1000 * MB) / 1000;
    report("memory for each byte", share.toFixed(2), {
      text: "at most 0.25",
      met: share <= 0.25,
    });
  }
}
