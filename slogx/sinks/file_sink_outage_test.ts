import assert from "node:assert/strict";
import { existsSync, renameSync, truncateSync } from "node:fs";
import { tempDir } from "../../_testing/process.ts";
import { ON_DENO, sideBySide, start } from "../testdata/sinks/child.ts";
import {
  assertText,
  countNumbered,
  list,
  numbered,
  read,
  readEach,
  until,
} from "../testdata/sinks/records.ts";

const test = sideBySide();

// The system then cuts a write short at 4096 bytes and refuses the next one,
// just as on a full disk.
const SMALL_DISK = { shell: "trap '' XFSZ; ulimit -S -f 8" };
const index = (line: string) => Number(line.split(" ")[1]);
const ON_ERROR = `onError: (e) => say("dropped " + e.dropped)`;

test("fileSink() writes a record that a short write cut again, whole, in the next file", async () => {
  await using child = start(
    `
    const sink = fileSink("app.log", { ...HELD, ${ON_ERROR} });
    log(sink, 400); sink.flush(); stay();`,
    SMALL_DISK,
  );
  await child.said("dropped 0");
  renameSync(child.join("app.log"), child.join("old"));
  const old = read(child.join("old"));
  assert.ok(!old.endsWith("\n"));
  const whole = old.slice(0, old.lastIndexOf("\n") + 1);
  await until(() =>
    existsSync(child.join("app.log")) &&
    whole + read(child.join("app.log")) === numbered(400)
  );
});

test("fileSink() resumes with a whole record once the file is emptied", async () => {
  await using child = start(
    `
    const sink = fileSink("app.log", { bufferBytes: 0, ${ON_ERROR} });
    log(sink, 400); stay();`,
    SMALL_DISK,
  );
  await child.said("dropped 0");
  const old = read(child.join("app.log"));
  truncateSync(child.join("app.log"));
  const whole = old.slice(0, old.lastIndexOf("\n") + 1);
  await until(() => whole + read(child.join("app.log")) === numbered(400));
});

test(
  "fileSink() finishes a cut record when there is room again, and counts its drops",
  async () => {
    await using child = start(
      `
      const sink = fileSink("app.log", { ...HELD, ${ON_ERROR} });
      log(sink, 300_000); sink.flush(); await sleep(1); resumed();
      log(sink, 1, "next");`,
      SMALL_DISK,
    );
    await child.said("dropped 0");
    await new Deno.Command("prlimit", {
      args: [`--pid=${child.process.pid}`, "--fsize=unlimited"],
    }).output();
    await child.resume();
    const { code, stdout } = await child.finished();
    const [before, after] = read(child.join("app.log")).split("next");
    const dropped = 300_000 - countNumbered(before);
    assert.ok(dropped > 0);
    assert.equal(after, " 0 中文😀\n");
    assert.deepEqual([code, stdout], [0, `dropped 0\ndropped ${dropped}\n`]);
  },
  { ignore: !existsSync("/usr/bin/prlimit") },
);

test(
  "fileSink() tells standard error of a full disk, and at exit of the loss",
  async () => {
    await using child = start(
      `log(fileSink("/dev/full"), 1000); process.exit(5)`,
    );
    const { code, stderr } = await child.finished();
    assert.equal(code, 5);
    assert.match(
      stderr,
      /^slogx: Cannot write to \/dev\/full: .*space.*\nslogx: Dropped 1000 log records\. .*\n$/,
    );
  },
  { ignore: !existsSync("/dev/full") },
);

test("fileSink() survives an onError that logs to the same sink and throws", async () => {
  await using child = start(
    `
    const sink = fileSink("app.log", {
      onError() { log(sink); throw new Error("boom") },
    });
    log(sink, 1000); sink.flush(); await sleep(1); say("alive");`,
    SMALL_DISK,
  );
  const { code, stdout, stderr } = await child.finished();
  assert.deepEqual([code, stdout], [0, "alive\n"]);
  assert.match(stderr, /Cannot write to .*app\.log/);
  assert.match(stderr, /Dropped \d+ log records/);
});

test("fileSink() writes whole records through a named pipe that takes them in pieces", async () => {
  await using child = start(
    `
    const sink = fileSink("pipe", { ...HELD, maxBytes: 100 });
    log(sink, 30_000);`,
    { shell: "mkfifo pipe; exec 3<>pipe; (cat pipe >out 3>&- &)" },
  );
  assert.equal((await child.finished()).stderr, "");
  await until(() => read(child.join("out")) === numbered(30_000));
});

test("fileSink() finishes, at the next start, a gzip that was killed", async () => {
  using dir = tempDir();
  const noise = Array.from({ length: 150_000 }, () => crypto.randomUUID());
  const text = `${noise.join("\n")}\n`;
  Deno.writeTextFileSync(dir.join("app.log"), text);
  const open =
    `const sink = fileSink("app.log", { maxBytes: 1000, compress: true });`;
  await using first = start(
    `${open} log(sink);
    for (;; await sleep(0)) {
      if (fs.readdirSync(".").some((name) => name.endsWith(".tmp"))) {
        process.kill(process.pid, "SIGKILL");
      }
    }`,
    { cwd: dir.path },
  );
  await first.finished();
  assert.match(
    list(dir.path).join(" "),
    /^\.app-\S+\.tmp app-\S+\.log app\.log$/,
  );

  await using second = start(`${open} await sink.close();`, { cwd: dir.path });
  assert.equal((await second.finished()).stderr, "");
  assert.match(list(dir.path).join(" "), /^app-\S+\.log\.gz app\.log$/);
  assertText(readEach(dir.path).join(""), text + numbered(1));
});

for (
  const options of [
    "{ bufferBytes: 1000 }",
    "{ bufferBytes: 0, maxBytes: 20_000 }",
    "{ bufferBytes: 1000, maxBytes: 20_000, compress: true }",
  ]
) {
  test(`fileSink() shares a file between two processes with ${options}`, async () => {
    using dir = tempDir();
    const writer = (tag: string) =>
      start(
        `
        const sink = fileSink("app.log", ${options});
        say("ready"); resumed();
        for (let i = 0; i < 200; i++) { log(sink, 100, "${tag}"); await sleep(1); }
        await sink.close();`,
        { cwd: dir.path },
      );
    await using a = writer("a");
    await using b = writer("b");
    await Promise.all([a.said("ready"), b.said("ready")]);
    await Promise.all([a.resume(), b.resume()]);
    for (const child of [a, b]) {
      assert.equal((await child.finished()).stderr, "");
    }

    // Two rotations at once can name their backups out of order.
    const lines = readEach(dir.path).join("").split(/(?<=\n)/);
    for (const tag of ["a", "b"]) {
      const own = lines.filter((line) => line.startsWith(tag));
      if (options.includes("maxBytes")) own.sort((x, y) => index(x) - index(y));
      assertText(own.join(""), numbered(20_000, tag));
    }
    assert.equal(lines.filter((line) => line !== "\n").length, 40_000);
  });
}

test("fileSink() writes again what went to a file that was gzipped while it was held up", async () => {
  await using child = start(`
    const sink = fileSink("app.log", { bufferBytes: 0, compress: true });
    const owner = globalThis.Deno?.FsFile.prototype ?? process.getBuiltinModule("fs");
    const { writeSync } = owner;
    owner.writeSync = function (...args) {
      owner.writeSync = writeSync;
      fs.unlinkSync("app.log");
      for (const end = Date.now() + 200; Date.now() < end;);
      say("held up");
      return writeSync.apply(this, args);
    };
    log(sink, 3);`);
  assert.equal((await child.finished()).stdout, "held up\n");
  assertText(read(child.join("app.log")), numbered(3));
});

for (
  const [flags, options] of [
    [[], "{}"],
    [["--allow-write"], "{ maxBytes: 100 }"],
    [["--allow-read", "--allow-write=app.log"], "{ daily: true }"],
  ] as [string[], string][]
) {
  test(
    `fileSink() names the flags that ${options} needs beyond [${flags}]`,
    async () => {
      await using child = start(`fileSink("app.log", ${options})`, { flags });
      const { stderr } = await child.finished();
      const folder = child.join();
      assert.ok(
        stderr.includes(`Cannot open log file ${folder}/app.log`),
        stderr,
      );
      assert.ok(
        stderr.includes(`--allow-read=${folder} --allow-write=${folder}`),
      );
    },
    { ignore: !ON_DENO },
  );
}

test("fileSink() rotates and gzips with permission for its folder alone", async () => {
  await using child = start(
    `
    const sink = fileSink("log/app.log", { maxBytes: 500, maxBackups: 9, compress: true });
    log(sink, 100); await sink.close();`,
    { flags: ["--allow-read=log", "--allow-write=log"] },
  );
  assert.equal((await child.finished()).stderr, "");
  assert.match(list(child.join("log"))[0], /\.gz$/);
  assertText(readEach(child.join("log")).join(""), numbered(100));
});
