/**
 * The peak memory of reading a large gzipped JSON body, and what a detective
 * keeps of many origins. Each runs in a process of its own, since a peak never
 * goes down.
 *
 * @module
 */
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { Detective } from "@surekit/core/oops";
import { unwrap } from "@surekit/core/rese";
import { report, selected } from "./_harness.ts";

const TITLE = "peak memory for 40 MB of gzipped JSON, default options";
const READERS: Record<string, (url: string) => Promise<unknown>> = {
  "response.json()": async (url) => (await fetch(url)).json(),
  "detective.json": async (url) => unwrap(await new Detective().json(url)),
};

const ORIGINS = "memory kept after 100,000 origins, with limit and rate";

/** Runs this file with arguments, and gives the kilobytes that it prints as MB. */
async function measureMb(...args: string[]): Promise<number> {
  const flags = "Deno" in globalThis
    ? ["run", "-qA", "--v8-flags=--expose-gc"]
    : ["--expose-gc"];
  const { stdout } = await promisify(execFile)(process.execPath, [
    ...flags,
    fileURLToPath(import.meta.url),
    ...args,
  ]);
  return Math.round(Number(stdout) / 1024);
}

async function keptKb(): Promise<number> {
  const detective = new Detective({
    limit: 4,
    rate: { count: 10, perMs: 3_600_000 },
    fetch: () => Promise.resolve(new Response(null, { status: 204 })),
  });
  const heapAfter = async (from: number, to: number) => {
    for (let n = from; n < to; n++) {
      unwrap(await detective.json(`https://host${n}.test`));
    }
    await new Promise((resolve) => setTimeout(resolve));
    Reflect.get(globalThis, "gc")();
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfter(0, 1);
  const kept = await heapAfter(1, 100_000) - before;
  await heapAfter(0, 1); // Keeps the detective alive until here.
  return kept / 1024;
}

const [reader, url] = process.argv.slice(2);
if (reader === undefined && selected(ORIGINS)) {
  const kept = await measureMb("origins");
  console.log(`\n${ORIGINS}`);
  report("detective", `${kept} MB`, { text: "at most 15 MB", met: kept <= 15 });
}
if (reader === "origins") console.log(`${await keptKb()}`);
else if (reader !== undefined) {
  await READERS[reader]!(url!);
  console.log(`${process.resourceUsage().maxRSS}`);
} else if (selected(TITLE)) {
  const body = gzipSync(`"${"x".repeat(40e6)}"`);
  const server = createServer((_, response) =>
    response.writeHead(200, { "content-encoding": "gzip" }).end(body)
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const theirs = await measureMb("response.json()", url);
  const ours = await measureMb("detective.json", url);
  server.close();
  console.log(`\n${TITLE}`);
  report("response.json()", `${theirs} MB`);
  report("detective.json", `${ours} MB`, {
    text: "at most 1.25× that",
    met: ours <= theirs * 1.25,
  });
}
