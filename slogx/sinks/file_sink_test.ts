import assert from "node:assert/strict";
import fs from "node:fs";
import { mock } from "node:test";
import { pathToFileURL } from "node:url";
import { tempDir } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { LEVELS } from "../base/level.ts";
import {
  list,
  read,
  readEach,
  record,
  until,
} from "../testdata/sinks/records.ts";
import { fileSink } from "./file_sink.ts";

const HELD = { flushIntervalMs: 600_000 };
const DAY_MS = 86_400_000;

/** Opens a sink, writes a record for each text, and closes it. */
async function writeAll(path, options, ...texts) {
  const sink = fileSink(path, options);
  for (const text of texts) sink.write(record(text), 0);
  await sink.close();
}

function fakeClock(now) {
  mock.timers.enable({ apis: ["Date", "setTimeout"], now });
  return { [Symbol.dispose]: () => mock.timers.reset() };
}

function backupName(stem, time) {
  return `${stem}-${new Date(time).toISOString().replaceAll(":", "-")}.log`;
}

Deno.test("fileSink() holds records until flush(), or one at the error level", async () => {
  using dir = tempDir();
  const sink = fileSink(dir.join("app.log"), HELD);
  sink.write(record("a"), LEVELS.warn);
  assert.deepEqual(readEach(dir.path), [""]);
  sink.flush();
  sink.write(record("b"), LEVELS.error - 1);
  assert.deepEqual(readEach(dir.path), ["a\n"]);
  sink.write(record("c"), LEVELS.error);
  assert.deepEqual(readEach(dir.path), ["a\nb\nc\n"]);
  await sink.close();
});

Deno.test("fileSink() by default buffers only under load", async () => {
  using dir = tempDir();
  const sink = fileSink(dir.join("app.log"));
  sink.write(record("a"), 0);
  assert.equal(read(dir.join("app.log")), "a\n");
  for (let i = 1; i < 5000; i++) sink.write(record("a"), 0);
  assert.ok(read(dir.join("app.log")).length < 10_000);
  await until(() => read(dir.join("app.log")).length === 10_000);
  await sink.close();
});

Deno.test("fileSink() makes missing folders, and files for their owner only", async () => {
  using dir = tempDir();
  const url = pathToFileURL(dir.join("a b/日志/app.log"));
  await writeAll(url, { maxBytes: 2, compress: true }, "a", "b");
  const modes = list(dir.join("a b/日志"))
    .map((name) => fs.statSync(dir.join("a b/日志", name)).mode & 0o777);
  assert.deepEqual(modes, [0o600, 0o600]);
});

Deno.test("fileSink() appends after a restart, on a line of its own", async () => {
  using dir = tempDir({ "app.log": "whole\nto" });
  fs.chmodSync(dir.join("app.log"), 0o640);
  await writeAll(dir.join("app.log"), {}, "a");
  await writeAll(dir.join("app.log"), {}, "b");
  assert.equal(read(dir.join("app.log")), "whole\nto\na\nb\n");
  assert.equal(fs.statSync(dir.join("app.log")).mode & 0o777, 0o640);
});

Deno.test("fileSink() rotates a file that is full at a restart", async () => {
  using dir = tempDir({ "app.log": "123456789\n" });
  await writeAll(dir.join("app.log"), { maxBytes: 10 }, "a");
  assert.deepEqual(readEach(dir.path), ["123456789\n", "a\n"]);
});

Deno.test("fileSink() writes what is logged after close()", async () => {
  using dir = tempDir();
  const sink = fileSink(dir.join("app.log"), { ...HELD, maxBytes: 4 });
  sink.write(record("a"), 0);
  await sink.close();
  for (const text of "bc") sink.write(record(text), 0);
  assert.deepEqual(readEach(dir.path), ["a\nb\n", "c\n"]);
  await sink.close();
});

Deno.test("fileSink() keeps any records whole and in order, in files as full as fits", async () => {
  await forSeeds(60, async (random) => {
    using dir = tempDir();
    const maxBytes = random.int(1, 300);
    const bufferBytes = random.pick([0, 1, 17, 64, 1000]);
    const sink = fileSink(dir.join("app.log"), { maxBytes, bufferBytes });
    const expected = [""];
    let size = 0;
    for (const text of random.array(40, () => random.text(40))) {
      const line = text.replaceAll("\n", "");
      const bytes = record(line);
      if (size > 0 && size + bytes.length > maxBytes) {
        expected.push("");
        size = 0;
      }
      expected[expected.length - 1] += `${line}\n`;
      size += bytes.length;
      sink.write(bytes, random.pick([0, 0, 0, 8]));
      bytes.fill(0);
      if (random.chance(0.1)) sink.flush();
    }
    await sink.close();
    assert.deepEqual(readEach(dir.path), expected);
  });
});

Deno.test("fileSink() names backups by UTC time, in order even if the clock goes back", async () => {
  using dir = tempDir();
  using _ = fakeClock(Date.parse("2026-01-02T03:04:05.678Z"));
  await writeAll(dir.join("app.log"), { maxBytes: 2 }, "a", "b");
  mock.timers.setTime(1000);
  await writeAll(dir.join("app.log"), { maxBytes: 2, compress: true }, "c");
  assert.deepEqual(list(dir.path), [
    "app-2026-01-02T03-04-05.678Z.log.gz",
    "app-2026-01-02T03-04-05.679Z.log.gz",
    "app.log",
  ]);
  assert.deepEqual(readEach(dir.path), ["a\n", "b\n", "c\n"]);
});

Deno.test("fileSink() with daily splits buffered records at local midnight", async () => {
  using dir = tempDir();
  const evening = new Date(2030, 0, 1, 23, 59, 59).getTime();
  using _ = fakeClock(evening);
  const sink = fileSink(dir.join("app.log"), { ...HELD, daily: true });
  sink.write(record("old"), 0);
  mock.timers.tick(1000);
  sink.write(record("new"), 0);
  await sink.close();
  assert.deepEqual(list(dir.path), [backupName("app", evening), "app.log"]);
  assert.deepEqual(readEach(dir.path), ["old\n", "new\n"]);
});

Deno.test("fileSink() with daily rotates an earlier day's file at a restart, unless empty", async () => {
  using dir = tempDir({ "a.log": "old\n", "b.log": "" });
  const earlier = new Date(2020, 0, 1, 12);
  for (const name of ["a.log", "b.log"]) {
    fs.utimesSync(dir.join(name), earlier, earlier);
    await writeAll(dir.join(name), { daily: true }, "new");
  }
  assert.deepEqual(list(dir.path), [
    backupName("a", earlier),
    "a.log",
    "b.log",
  ]);
  assert.deepEqual(readEach(dir.path), ["old\n", "new\n", "new\n"]);
});

Deno.test("fileSink() keeps the newest maxBackups, gzipped or not", async () => {
  using dir = tempDir();
  const options = { maxBytes: 2, maxBackups: 3 };
  await writeAll(
    dir.join("app.log"),
    { ...options, compress: true },
    ..."abcde",
  );
  await writeAll(dir.join("app.log"), options, "f");
  assert.deepEqual(readEach(dir.path), ["c\n", "d\n", "e\n", "f\n"]);
});

Deno.test("fileSink() deletes old backups at the start, and later without a rotation", async () => {
  const now = Date.now();
  const [old, recent] = [8, 6].map((days) =>
    backupName("app", now - days * DAY_MS)
  );
  using dir = tempDir({ [old]: "", [`${old}.gz`]: "", [recent]: "" });
  using _ = fakeClock(now);
  const sink = fileSink(dir.join("app.log"), { maxAgeDays: 7 });
  assert.deepEqual(list(dir.path), [recent, "app.log"]);
  mock.timers.tick(2 * DAY_MS);
  sink.write(record("a"), 0);
  assert.deepEqual(list(dir.path), ["app.log"]);
  await sink.close();
});

Deno.test("fileSink() touches no file but its own backups", async () => {
  const stamp = "2020-01-02T03-04-05.678Z";
  const others = [
    "app-host.error.log",
    `app-host.error-${stamp}.log`,
    `app-host-2-${stamp}.log`,
    `app-hose-${stamp}.log`,
    `app-host-${stamp}.error.log`,
    `app-host-${stamp}.log.bak`,
    `app-host-${stamp}.txt`,
    `.app-host.error-${stamp}.log.gz.x1.tmp`,
    "app-host-2020-02-31T03-04-05.678Z.log",
    "app-host.log.1",
    "app-host.log.2.gz",
  ];
  const names = [...others, `app-host-${stamp}.log`];
  using dir = tempDir(Object.fromEntries(names.map((name) => [name, "x\n"])));
  await writeAll(dir.join("app-host.log"), { maxAgeDays: 1, compress: true });
  assert.deepEqual(list(dir.path), [...others, "app-host.log"].sort());
});

Deno.test("fileSink() rotates the target of a link, and a name without extension", async () => {
  using dir = tempDir({ "real/out": "" });
  fs.symlinkSync(dir.join("real/out"), dir.join("app.log"));
  await writeAll(dir.join("app.log"), { maxBytes: 2, maxBackups: 1 }, ..."abc");
  assert.deepEqual(readEach(dir.join("real")), ["c\n", "b\n"]);
  assert.equal(read(dir.join("app.log")), "c\n");
});

Deno.test("fileSink() goes on in the same file if it cannot rotate, and says so once", async () => {
  using dir = tempDir();
  const errors = [];
  // The name fits the file system, and that of a backup does not.
  const path = dir.join(`${"x".repeat(245)}.log`);
  const onError = (error) => errors.push(error.message);
  await writeAll(path, { maxBytes: 2, onError }, ..."abc");
  assert.equal(read(path), "a\nb\nc\n");
  assert.equal(errors.length, 1);
  assert.match(errors[0], /^Cannot rotate /);
});

const LOGROTATE = {
  "moved": (path) => fs.renameSync(path, `${path}.1`),
  "moved and created": (path) => {
    fs.renameSync(path, `${path}.1`);
    fs.writeFileSync(path, "");
  },
  "copied and truncated": (path) => {
    fs.copyFileSync(path, `${path}.1`);
    fs.truncateSync(path);
  },
};

for (const [how, rotate] of Object.entries(LOGROTATE)) {
  Deno.test(`fileSink() follows its path when the file is ${how}`, async () => {
    using dir = tempDir();
    const sink = fileSink(dir.join("app.log"), { ...HELD, maxBytes: 4 });
    sink.write(record("a"), LEVELS.error);
    sink.write(record("b"), 0);
    rotate(dir.join("app.log"));
    sink.write(record("c"), 0);
    await sink.close();
    assert.deepEqual(readEach(dir.path), ["b\nc\n", "a\n"]);
  });
}

Deno.test("fileSink() follows its path within a millisecond in a flood, and at once after it", async () => {
  using dir = tempDir();
  const path = dir.join("app.log");
  let now = 0;
  const clock = mock.method(performance, "now", () => now);
  const sink = fileSink(path, { bufferBytes: 0 });
  const writeAt = (ms, text, count = 1) => {
    now = ms;
    for (let i = 0; i < count; i++) sink.write(record(text), 0);
  };
  try {
    writeAt(1, "a", 20);
    writeAt(2, "a", 20);
    fs.renameSync(path, `${path}.1`);
    writeAt(3, "b", 20);
    writeAt(5, "b");
    fs.renameSync(path, `${path}.2`);
    writeAt(5, "c");
  } finally {
    clock.mock.restore();
    await sink.close();
  }
  assert.deepEqual(
    readEach(dir.path),
    ["c\n", "a\n".repeat(40), "b\n".repeat(21)],
  );
});

Deno.test("fileSink() makes its folder again if it is deleted", async () => {
  using dir = tempDir();
  const sink = fileSink(dir.join("log/app.log"), { maxBytes: 100 });
  fs.rmSync(dir.join("log"), { recursive: true });
  sink.write(record("a"), 0);
  await sink.close();
  assert.deepEqual(readEach(dir.join("log")), ["a\n"]);
});

Deno.test("fileSink() names a path that it cannot open", () => {
  using dir = tempDir({ file: "" });
  for (const path of [dir.path, dir.join("file/app.log")]) {
    assert.throws(
      () => fileSink(path),
      (error) => error.message.startsWith(`Cannot open log file ${path}: E`),
    );
  }
});

Deno.test("fileSink() refuses bad arguments before it makes a file", () => {
  using dir = tempDir();
  const open = (options) => () => fileSink(dir.join("app.log"), options);
  assert.throws(open({ maxBackups: 0 }), {
    name: "RangeError",
    message:
      'Cannot create file sink as "maxBackups" must be a positive integer, or Infinity for no limit: current value is 0',
  });
  assert.throws(open({ maxBytes: "10MB" }), /TypeError.*"maxBytes".*"10MB"/);
  assert.throws(open({ maxSize: 1 }), /TypeError.*"maxSize" is not.*maxBytes/);
  assert.throws(open({ compress: "false" }), TypeError);
  assert.throws(open({ maxAgeDays: NaN }), RangeError);
  assert.throws(open({ bufferBytes: -1 }), RangeError);
  assert.throws(open({ flushIntervalMs: Infinity }), RangeError);
  assert.throws(open(null), TypeError);
  for (
    const path of [
      "",
      undefined,
      `${dir.path}/log/`,
      new URL("data:,"),
      "~/app.log",
    ]
  ) {
    assert.throws(() => fileSink(path), /TypeError.*"path"/);
  }
  assert.deepEqual(list(dir.path), []);
});

Deno.test("fileSink() takes a file: URL as text, as import.meta.resolve gives it", async () => {
  using dir = tempDir();
  const sink = fileSink(pathToFileURL(dir.join("my app.log")).href);
  sink.write(record("a"), 0);
  await sink.close();
  assert.deepEqual(list(dir.path), ["my app.log"]);
});
