import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { hostname } from "node:os";
import { runScript, tempDir } from "../../_testing/process.ts";
import { unwrap } from "../../rese/mod.ts";
import * as values from "../base/env_values.ts";
import {
  currentTrace,
  loggerFromEnv,
  loggerFromOptions,
  memorySink,
  parseLine,
  withTrace,
} from "../mod.ts";
import { fileStem } from "./file_stem.ts";
import { toSettings } from "./service_settings.ts";

const MB = 1024 * 1024;

/** A logger from these variables, in a folder of its own. */
function service(env = {}, defaults = {}) {
  const dir = tempDir();
  const base = { APPNAME: "shop", HOSTNAME: "web", LOG_DIR: dir.path };
  const log = unwrap(loggerFromEnv({ ...base, ...env }, defaults));
  const lines = (name = "shop-web.log") =>
    Deno.readTextFileSync(dir.join(name)).split("\n").slice(0, -1);
  return {
    log,
    lines,
    names: () => namesIn(dir.path),
    records: (name) => lines(name).map((line) => unwrap(parseLine(line))),
    async [Symbol.asyncDispose]() {
      await log.close();
      dir[Symbol.dispose]();
    },
  };
}

function namesIn(folder) {
  return [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
}

const SCRIPT = `
  import { loggerFromEnv } from "@surekit/core/slogx";
  const made = loggerFromEnv();
  if (made.ok) made.value.debug("detail"), made.value.info("up");
  else console.log(made.error.message);`;

Deno.test("loggerFromEnv() splits the line format between two files", async () => {
  await using s = service();
  withTrace(() => {
    for (const level of ["debug", "info", "warn", "error"]) s.log[level](level);
  });
  assert.deepEqual(s.names(), ["shop-web.error.log", "shop-web.log"]);
  assert.deepEqual(s.records().map((r) => r.message), ["info", "warn"]);
  const [error, ...others] = s.records("shop-web.error.log");
  assert.deepEqual(others, []);
  assert.equal(error.app, "shop");
  assert.equal(error.file, "logger_from_env_test.ts");
  assert.match(error.traceId, /^[\da-f]{32}$/);
  assert.match(error.time, /^\[\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}\]$/);
});

Deno.test("loggerFromEnv() takes levels, layout, caller and buffer", async () => {
  await using s = service({
    APPNAME: ' "shop"\r',
    LOG_LEVEL: "DEBUG ",
    ERROR_LEVEL: "Warning\r",
    LOG_TIME_FORMAT: "'02/01/2006'",
    LOG_ENABLE_CALLER: "No",
    LOG_ENABLE_BUFFER: "0",
    LOG_COMPRESS: "",
  });
  s.log.debug("a");
  s.log.warn("b");
  const [record] = s.records();
  assert.equal(record.message, "a");
  assert.equal(record.file, undefined);
  assert.match(record.time, /^\d\d\/\d\d\/\d{4}$/);
  assert.equal(s.records("shop-web.error.log")[0].message, "b");
});

Deno.test("loggerFromEnv() takes the buffer's size and interval", async () => {
  await using small = service({ LOG_BUFFER_SIZE: "1KB" });
  for (let i = 0; i < 30; i++) small.log.info("fill");
  assert.ok(small.lines().length > 0 && small.lines().length < 30);

  await using quick = service({ LOG_FLUSH_INTERVAL: "1ms" });
  quick.log.info("soon");
  for (let i = 0; i < 100 && quick.lines().length === 0; i++) {
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  assert.equal(quick.lines().length, 1);
});

Deno.test("loggerFromEnv() rotates, gzips and prunes as told", async () => {
  for (const [LOG_COMPRESS, ending] of [["True", ".gz"], ["off", "Z.log"]]) {
    await using s = service({
      LOG_MAX_SIZE: "1 kB",
      LOG_MAX_BACKUPS: "2",
      LOG_COMPRESS,
    });
    for (let i = 0; i < 100; i++) s.log.info("fill", { i });
    await s.log.close();
    assert.equal(s.names().length, 4);
    assert.equal(s.names().filter((name) => name.endsWith(ending)).length, 2);
  }
});

Deno.test("LOG_MAX_AGE deletes older backups", async () => {
  const stamp = (days) =>
    new Date(Date.now() - days * 86_400_000).toISOString().replaceAll(":", "-");
  const [old, recent] = [3, 1].map((days) => `a-h-${stamp(days)}.log.gz`);
  using dir = tempDir({ [old]: "", [recent]: "" });
  const env = { APPNAME: "a", HOSTNAME: "h", LOG_DIR: dir.path };
  await unwrap(loggerFromEnv({ ...env, LOG_MAX_AGE: "2" })).close();
  assert.deepEqual(namesIn(dir.path), [recent, "a-h.error.log", "a-h.log"]);
});

Deno.test("LOG_ENABLE_TRACE=false drops the ids and nothing else", async () => {
  for (const redact of [[], ["pin"]]) {
    const env = { LOG_ENABLE_TRACE: "false", LOG_FORMAT: "JSON" };
    await using s = service(env, { redact });
    s.log.debug("unseen");
    s.log.setLevel("debug");
    withTrace(() => {
      const child = s.log.with({ pin: 1 }).withGroup("db");
      child.withContext(currentTrace()).debug("seen", { n: 2 });
      s.log.error("failed");
    });
    await s.log.flush();
    const [{ time: _, source, ...record }] = s.lines().map((l) =>
      JSON.parse(l)
    );
    assert.match(source.file, /logger_from_env_test\.ts$/);
    assert.deepEqual(record, {
      level: "DEBUG",
      msg: "seen",
      app: "shop",
      pin: redact.length > 0 ? "[Redacted]" : 1,
      db: { n: 2 },
    });
    assert.doesNotMatch(s.lines("shop-web.error.log")[0], /trace_id/);
  }
});

Deno.test("a variable goes before a default, and that before the preset", async () => {
  const sink = memorySink();
  await using s = service({ ENV: "Dev", LOG_FORMAT: "text" }, {
    format: "json",
    console: false,
    outputs: [{ sink }],
  });
  s.log.debug("detail");
  assert.match(sink.text(), /level=DEBUG .*msg=detail/);
});

Deno.test("a service's logger samples", async () => {
  await using s = service({}, { sample: { count: 2, perMs: 60_000 } });
  for (let i = 0; i < 50; i++) s.log.info("hot");
  await s.log.flush();
  assert.equal(s.records().filter((r) => r.message === "hot").length, 2);
});

Deno.test("the presets differ only as documented", () => {
  const of = (preset) => ({ ...toSettings({ app: "a", preset }), preset: 0 });
  assert.deepEqual(of("default"), of("production"));
  assert.deepEqual(of(undefined), of("production"));
  const { maxBytes, maxBackups, maxAgeDays, flushIntervalMs } = of("default");
  assert.deepEqual(
    [maxBytes, maxBackups, maxAgeDays, flushIntervalMs],
    [100 * MB, 10, 30, 5000],
  );
  assert.deepEqual(of("development"), {
    ...of("production"),
    level: "debug",
    console: true,
    maxBytes: 10 * MB,
    maxAgeDays: 7,
    compress: false,
  });
});

Deno.test("values are read as people type them", () => {
  const cases = {
    SWITCH: { True: true, 1: true, ON: true, n: false, 2: undefined },
    PRESET: { DEV: "development", staging: "production" },
    BACKUPS: { 3: 3, 0: Infinity, "-1": undefined, "1.5": undefined },
    FILE_SIZE: {
      100: 100 * MB,
      "0.5": MB / 2,
      "100M": 100 * MB,
      "1.5 GiB": 1536 * MB,
      0: Infinity,
      "1,5": undefined,
      "1.2.3": undefined,
      "10 MBit": undefined,
    },
    BUFFER_SIZE: { 262144: 262144, "256k": 262144, 0: 0, "2GB": undefined },
    AGE: { 30: 30, "7 Days": 7, "12h": 0.5, "2w": 14, "6M": undefined },
    INTERVAL: {
      "500ms": 500,
      "1m30s": 90_000,
      "1m 30s": 90_000,
      "1.5S": 1500,
      0: 0,
      5: undefined,
      "1m30": undefined,
      "-1s": undefined,
      "25d": undefined,
    },
    LAYOUT: {
      RFC3339: "2006-01-02T15:04:05.000Z07:00",
      RFC1123: undefined,
      "YYYY-MM-DD": undefined,
    },
  };
  for (const [kind, texts] of Object.entries(cases)) {
    for (const [text, value] of Object.entries(texts)) {
      assert.equal(values[kind].read(text), value, `${kind} ${text}`);
    }
  }
});

Deno.test("loggerFromEnv() names every bad variable, and makes no file", () => {
  using dir = tempDir();
  const names = `LOG_LEVEL ERROR_LEVEL LOG_MAX_SIZE LOG_MAX_BACKUPS LOG_MAX_AGE
    LOG_COMPRESS LOG_ENABLE_CONSOLE LOG_ENABLE_BUFFER LOG_BUFFER_SIZE
    LOG_ENABLE_CALLER LOG_ENABLE_TRACE LOG_FLUSH_INTERVAL LOG_TIME_FORMAT
    LOG_FORMAT`.split(/\s+/);
  const env = new Map(names.map((name) => [name, "lots"]));
  const { error } = loggerFromEnv(env.set("LOG_DIR", dir.path));
  const [first, ...rest] = error.message.split("\n");
  assert.match(first, /"APPNAME" is not set/);
  assert.deepEqual(
    rest.map((line) =>
      /"(\w+)" must be .*: current value is "lots"$/.exec(line)[1]
    ),
    names,
  );
  assert.deepEqual(namesIn(dir.path), []);
  const home = loggerFromEnv({ APPNAME: "a", LOG_DIR: "~/log" });
  assert.match(home.error.message, /"LOG_DIR" must be a path without/);
});

Deno.test("file names are safe, short and still apart", async () => {
  await using s = service({ APPNAME: "../@shop/api", HOSTNAME: "a:b c\n*" });
  assert.equal(s.names()[1], "_.__shop_api-a_b_c__.log");
  assert.equal(fileStem("商店", "web-1.lan"), "商店-web-1.lan");

  const long = "店".repeat(100);
  assert.notEqual(fileStem("a", `${long}1`), fileStem("a", `${long}2`));
  assert.ok(Buffer.byteLength(fileStem(long, long)) <= 161);
  await using l = service({
    APPNAME: long,
    HOSTNAME: long,
    LOG_MAX_SIZE: "1k",
  });
  for (let i = 0; i < 5; i++) l.log.error("fill");
  await l.log.close();
  assert.ok(l.names().some((name) => name.endsWith(".gz")));
});

Deno.test("loggerFromOptions() gives an error for a file it cannot open", () => {
  using dir = tempDir({ "a-h.error.log/taken": "" });
  const { error } = loggerFromOptions({ app: "a", host: "h", dir: dir.path });
  assert.match(error.message, /Cannot open log file .*a-h\.error\.log/);
});

Deno.test("loggerFromOptions() throws for a bad option", () => {
  using dir = tempDir();
  const bad = {
    app: " ",
    preset: "staging",
    errorLevel: "loud",
    console: "true",
    maxBytes: -1,
    maxSize: 10,
    format: "xml",
  };
  for (const [name, value] of Object.entries(bad)) {
    assert.throws(
      () => loggerFromOptions({ app: "a", dir: dir.path, [name]: value }),
      new RegExp(`(Type|Range)Error: Cannot create .* as "${name}"`),
    );
  }
  assert.throws(() => loggerFromOptions(), /"app" must be/);
  assert.throws(() => loggerFromEnv("production"), /"env" must be an object/);
});

Deno.test("loggerFromEnv() names each Deno flag that it lacks, and needs no more", async () => {
  using dir = tempDir();
  const env = { APPNAME: "shop", HOSTNAME: "", ENV: "development" };
  const flags = [];
  for (
    const wanted of [/--allow-env=\S+/, /--allow-sys=\S+/, /--allow-read.*/]
  ) {
    const { stdout } = await runScript(SCRIPT, { flags, env, cwd: dir.path });
    flags.push(...wanted.exec(stdout)[0].split(" "));
  }
  const done = await runScript(SCRIPT, { flags, env, cwd: dir.path });
  const file = dir.join("log", `shop-${hostname()}.log`);
  assert.equal(done.stdout, "");
  assert.match(done.stderr, /\|DEBUG\|shop\|.*\|detail\|\n.*\|up\|\n$/);
  assert.equal(Deno.readTextFileSync(file), done.stderr);
});

Deno.test("LOG_LEVEL takes levels by name, over the options and the preset", async () => {
  const levels = { db: "error", mail: "silent" };
  await using s = service({
    LOG_LEVEL: "db=trace",
    ENV: "dev",
    LOG_ENABLE_CONSOLE: "0",
  }, { levels });
  for (const name of ["db", "mail", "http"]) {
    s.log.named(name).trace(`${name} trace`);
    s.log.named(name).debug(`${name} debug`);
  }
  await s.log.flush();
  assert.deepEqual(
    s.records().map(({ message }) => message),
    ["db trace", "db debug", "http debug"],
  );
});

Deno.test("LOG_STYLE writes JSON in that style", async () => {
  await using s = service({ LOG_STYLE: "ECS", LOG_ENABLE_TRACE: "off" });
  withTrace(() => s.log.warn("m"));
  await s.log.flush();
  const record = JSON.parse(s.lines()[0]);
  assert.deepEqual([record["log.level"], record["trace.id"]], [
    "warn",
    undefined,
  ]);
});

Deno.test("without files, records go to the console and only --allow-env is needed", async () => {
  const { stdout, stderr } = await runScript(SCRIPT, {
    flags: ["--allow-env"],
    env: {
      APPNAME: "shop",
      HOSTNAME: "",
      LOG_ENABLE_FILE: "false",
      LOG_STYLE: "pino",
    },
  });
  const { msg, level } = JSON.parse(stderr);
  assert.deepEqual([stdout, msg, level], ["", "up", 30]);
});

Deno.test("variables that contradict each other give an error", () => {
  for (
    const [env, message] of [
      [{ LOG_ENABLE_FILE: "0", LOG_ENABLE_CONSOLE: "0" }, /are both off/],
      [{ LOG_STYLE: "gcp", LOG_FORMAT: "line" }, /needs the json format/],
      [{ LOG_STYLE: "aws" }, /"LOG_STYLE" must be pino, gcp/],
      [{ LOG_LEVEL: "info,db=loud" }, /"LOG_LEVEL" must be .*db=debug/],
    ]
  ) {
    assert.match(
      loggerFromEnv({ APPNAME: "a", ...env }).error.message,
      message,
    );
  }
  assert.throws(
    () => loggerFromOptions({ app: "a", file: false, console: false }),
    /"console" must be true when "file" is false/,
  );
});

Deno.test("a program may allow each variable but LOG_STYLE and LOG_ENABLE_FILE", async () => {
  const names = `LEVEL DIR MAX_SIZE MAX_BACKUPS MAX_AGE COMPRESS ENABLE_CONSOLE
    ENABLE_BUFFER BUFFER_SIZE ENABLE_CALLER ENABLE_TRACE FLUSH_INTERVAL
    TIME_FORMAT FORMAT`.split(/\s+/).map((name) => `LOG_${name}`);
  using dir = tempDir();
  const { stdout } = await runScript(SCRIPT, {
    flags: ["-RW", `--allow-env=APPNAME,HOSTNAME,ENV,ERROR_LEVEL,${names}`],
    env: { APPNAME: "shop", HOSTNAME: "web", LOG_DIR: dir.path },
  });
  assert.equal(stdout, "");
  assert.match(Deno.readTextFileSync(dir.join("shop-web.log")), /\|up\|/);
});
