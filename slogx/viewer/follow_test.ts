import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { deno, ROOT, tempDir } from "../../_testing/process.ts";
import { createLogger, fileSink } from "../mod.ts";
import { json, start } from "../testdata/viewer.ts";

async function until(isDone: () => boolean, state: () => string) {
  for (const end = Date.now() + 60_000; !isDone(); await sleep(10)) {
    assert.ok(Date.now() < end, state());
  }
}

/** Follows paths. `sees` waits for some messages, and checks that no other came. */
function follow(...args: string[]) {
  const { said, stop } = start(["--follow", ...args]);
  const expected: string[] = [];
  const messages = () => said.out.match(/(?<=INFO {2})\S+/g) ?? [];
  return {
    said,
    messages,
    async sees(...more: string[]) {
      expected.push(...more);
      await until(
        () => messages().length >= expected.length,
        () => said.out + said.err,
      );
      assert.deepEqual(messages(), expected);
    },
    async [Symbol.asyncDispose]() {
      await stop();
    },
  };
}

// The poller of a stopped viewer ends with its next poll.
const test = (name: string, fn: () => Promise<void>) =>
  Deno.test({ name, fn, sanitizeOps: false, sanitizeResources: false });

test("--follow prints what is there, then what any file gets, beside an idle one", async () => {
  using dir = tempDir({
    "a.log": json(2, "two"),
    "idle.log": json(3, "three"),
    "old.log.gz": gzipSync(json(1, "one")),
  });
  await using viewer = follow(dir.path);
  await viewer.sees("one", "two", "three");
  const bytes = Buffer.from(json(5, "fünf"));
  const middle = bytes.indexOf("ü") + 1;
  fs.appendFileSync(dir.join("a.log"), bytes.subarray(0, middle));
  fs.writeFileSync(dir.join("new.log"), json(4, "four"));
  await viewer.sees("four");
  fs.appendFileSync(dir.join("a.log"), bytes.subarray(middle));
  await viewer.sees("fünf");
  assert.equal(viewer.said.err, "");
});

test("--follow reads a renamed file to its end, and then the new one", async () => {
  for (const isFolder of [true, false]) {
    using dir = tempDir({ "app.log": json(1, "one") });
    const [file, backup] = [dir.join("app.log"), dir.join("app.log.1")];
    await using viewer = follow(isFolder ? dir.path : file);
    await viewer.sees("one");
    fs.renameSync(file, backup);
    fs.appendFileSync(backup, json(2, "two"));
    fs.writeFileSync(file, json(3, "three"));
    await viewer.sees("two", "three");
    fs.writeFileSync(`${backup}.gz`, gzipSync(fs.readFileSync(backup)));
    fs.rmSync(backup);
    // Each of these takes a poll, so the gzip has been looked at by the last.
    for (const word of ["four", "five", "six"]) {
      fs.appendFileSync(file, json(4, word));
      await viewer.sees(word);
    }
  }
});

test("--follow loses nothing when a file is copied and then emptied", async () => {
  for (const pack of [(it) => it, gzipSync]) {
    using dir = tempDir({ "app.log": `banner\n${json(1, "one")}` });
    const file = dir.join("app.log");
    await using viewer = follow(dir.path);
    await viewer.sees("one");
    fs.appendFileSync(file, json(2, "two"));
    fs.writeFileSync(`${file}.1`, pack(fs.readFileSync(file)));
    // It is longer than before by the time that the viewer looks.
    fs.writeFileSync(file, `banner\n${json(3, "three")}${json(4, "four")}`);
    await viewer.sees("two", "three", "four");
    assert.equal(viewer.said.err, "");
  }
});

test("--follow reads a new file that has a backup's name and another's banner", async () => {
  using dir = tempDir({
    "app.log.1": `banner\n${json(1, "one")}`,
    "idle.log": "banner\n",
  });
  await using viewer = follow(dir.path);
  await viewer.sees("one");
  fs.writeFileSync(dir.join("app.log.2"), "banner\n");
  fs.appendFileSync(dir.join("app.log.1"), json(2, "two"));
  await viewer.sees("two");
  fs.appendFileSync(dir.join("app.log.2"), json(3, "three"));
  await viewer.sees("three");
});

test("--follow shows each record of a file sink once, however fast it rotates", async () => {
  using dir = tempDir();
  await using viewer = follow(dir.path);
  const options = {
    maxBytes: 2000,
    maxBackups: Infinity,
    compress: true,
    bufferBytes: 0,
  };
  const log = createLogger({ sink: fileSink(dir.join("app.log"), options) });
  for (let i = 0; i < 400; i++) {
    log.info(`${i}`);
    if (i % 40 === 0) await sleep(60);
  }
  await log.close();
  await until(() => viewer.messages().length >= 400, () => viewer.said.out);
  for (const count of [401, 402, 403]) {
    fs.appendFileSync(dir.join("app.log"), json(0, `${count - 1}`));
    await until(() => viewer.messages().length >= count, () => viewer.said.out);
  }
  assert.ok(
    fs.readdirSync(dir.path).filter((it) => it.endsWith(".gz")).length > 10,
  );
  assert.deepEqual(
    viewer.messages().map(Number).sort((a, b) => a - b),
    Array.from({ length: 403 }, (_, i) => i),
  );
  assert.equal(viewer.said.err, "");
});

test("--follow waits for a file that is not there yet, and filters it", async () => {
  using dir = tempDir();
  await using viewer = follow("--where", "id=7", dir.join("app.log"));
  await until(() => viewer.said.err !== "", () => "no warning");
  assert.match(viewer.said.err, /no such file; waiting for it\n$/);
  fs.writeFileSync(
    dir.join("app.log"),
    json(1, "no", { id: 1 }) + json(2, "yes", { id: 7 }),
  );
  await viewer.sees("yes");
});

test("--follow draws a picked trace once it has ended", async () => {
  const job = (trace_id: string, rest = {}) =>
    json(9, "job", {
      trace_id,
      span_id: "a",
      span_kind: "internal",
      durationMs: 9,
      ...rest,
    });
  using dir = tempDir({
    "app.log": job("healthy") +
      json(1, "early", { trace_id: "t", span_id: "a" }),
  });
  await using viewer = follow("--tree", "--failed", dir.path);
  fs.appendFileSync(dir.join("app.log"), job("t", { error: "no" }));
  await viewer.sees("early");
  assert.match(viewer.said.out, /^trace t .*\n.*job failed {2}no\n.*early\n$/);
});

test("--follow draws more traces than it can hold at once", async () => {
  const rest = { span_id: "a", span_kind: "internal", durationMs: 1 };
  const pad = " ".repeat(1_000_000);
  const log = Array.from(
    { length: 70 },
    (_, i) =>
      json(1, "job", { trace_id: `t${i}`, ...rest }).replace("{", `{${pad}`),
  );
  using dir = tempDir({ "app.log": log.join("") });
  await using viewer = follow("--tree", dir.path);
  const { said } = viewer;
  await until(() => said.out.match(/job/g)?.length === 70, () => said.err);
  assert.equal(said.err, "");
});

Deno.test("--follow ends if it may read none of its paths", async () => {
  const { code, stderr } = await deno([
    "run",
    `${ROOT}slogx/cli.ts`,
    "-f",
    "log",
  ]);
  assert.match(stderr, /^Cannot read log: .*--allow-read=log\n$/);
  assert.equal(code, 1);
});

Deno.test("--follow is not held up by an idle standard input, and ends with its reader", async () => {
  using dir = tempDir({ "app.log": json(1, "one") });
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-q",
      "--allow-read=.",
      `${ROOT}slogx/cli.ts`,
      "-f",
      "-",
      "app.log",
    ],
    cwd: dir.path,
    stdin: "piped",
    stdout: "piped",
    signal: AbortSignal.timeout(60_000),
  }).spawn();
  const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  assert.match((await output.read()).value, /one/);
  await output.cancel();
  const ticker = setInterval(
    () => fs.appendFileSync(dir.join("app.log"), json(2, "more")),
    50,
  );
  await child.stdin.close();
  assert.equal((await child.status).code, 0);
  clearInterval(ticker);
});
