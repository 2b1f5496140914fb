/**
 * The viewer's peak memory on 100 MB and on 1 GB of logs. Half is JSON on
 * standard input and half the line format in a gzip; the two are merged, and
 * every record is printed.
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

/** Views so many bytes in a child process, and gives its peak memory in MB. */
async function peak(label: string, bytes: number): Promise<number> {
  const [json, line] = [block("json"), block("line")];
  const blocks = Math.ceil(bytes / (json.length + line.length));
  const folder = mkdtempSync(join(tmpdir(), "surekit_viewer_"));
  try {
    const file = join(folder, "app.log.gz");
    const member = gzipSync(line);
    for (let i = 0; i < blocks; i++) appendFileSync(file, member);

    const start = performance.now();
    const run = "Deno" in globalThis ? ["run", "-qA"] : [];
    const script = fileURLToPath(import.meta.url);
    const child = spawn(process.execPath, [...run, script, file, "-"]);
    const [, lines, peakKb] = await Promise.all([
      pipeline(Array(blocks).fill(json), child.stdin),
      countLines(child.stdout),
      text(child.stderr),
    ]);
    assert.equal(lines, 2 * blocks * RECORDS_IN_BLOCK, peakKb);

    const speed = bytes / MB / (performance.now() - start) * 1000;
    const peakMb = Number(peakKb) * 1024 / MB;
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

const TITLE = "viewer memory, from 100 MB to 1 GB";

if (process.argv.length > 2) {
  await main(process.argv.slice(2));
  process.stderr.write(`${process.resourceUsage().maxRSS}`);
} else if (selected(TITLE)) {
  console.log(`\n${TITLE}`);
  const small = await peak("100 MB", 100 * MB);
  const growth = await peak("1 GB", 1000 * MB) / small;
  report("growth", `${growth.toFixed(2)}×`, {
    text: "at most 1.25×",
    met: growth <= 1.25,
  });
}
