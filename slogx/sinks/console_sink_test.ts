import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { runScript, tempDir } from "../../_testing/process.ts";
import { copyLibrary, start } from "../testdata/sinks/child.ts";
import {
  assertText,
  countNumbered,
  numbered,
  read,
} from "../testdata/sinks/records.ts";
import { consoleSink } from "./console_sink.ts";

const STALLED = { flags: [], stallStderr: true };
const ON_ERROR = `onError: (e) => say(e.cause.code + " " + e.dropped)`;

Deno.test("consoleSink() writes to stderr at once, with no permission", async () => {
  await using child = start(
    `
    const sink = consoleSink();
    log(sink, 2); console.error("between"); log(sink, 1, "s"); say(sink.isTerminal);`,
    { flags: [] },
  );
  const { stdout, stderr } = await child.finished();
  assert.equal(stderr, `${numbered(2)}between\n${numbered(1, "s")}`);
  assert.equal(stdout, "false\n");
});

Deno.test("consoleSink() writes to stdout by option, also after close()", async () => {
  await using child = start(`
    const sink = consoleSink({ stream: "stdout" });
    log(sink); await sink.close(); log(sink);`);
  const { stdout, stderr } = await child.finished();
  assert.deepEqual([stdout, stderr], [numbered(2), ""]);
});

Deno.test({
  name: "consoleSink() knows a terminal",
  ignore: !existsSync("/dev/ptmx") || Deno.build.os !== "linux",
  async fn() {
    await using child = start(
      `say([consoleSink(), consoleSink({ stream: "stdout" })].map((s) => s.isTerminal))`,
      { shell: "exec 2<>/dev/ptmx", flags: [] },
    );
    assert.equal((await child.finished()).stdout, "true,false\n");
  },
});

// With the clocks stopped, the last 50 records are gathered on the slowest machine.
const LOAD = `
  const sink = consoleSink();
  Date.now = performance.now = () => 0;
  log(sink, 150);`;
const MARKED = `${numbered(100)}mark\n${
  numbered(150).slice(numbered(100).length)
}`;

const ENDINGS = [
  ["the end of the script", "", 0],
  ["process.exit()", "process.exit(3)", 3],
  ["Deno.exit()", "(globalThis.Deno ?? process).exit(4)", 4],
  ["an uncaught error", "throw new Error('boom')", 1],
  ["an unhandled rejection", "Promise.reject(new Error('boom'))", 1],
] as const;

for (const [ending, script, expected] of ENDINGS) {
  Deno.test(`consoleSink() gathers under load, and loses nothing at ${ending}`, async () => {
    await using child = start(
      `${LOAD.replace("()", '({ stream: "stdout" })')} say("mark"); ${script}`,
      { flags: [] },
    );
    const { code, stdout } = await child.finished();
    assert.deepEqual([code, stdout], [expected, MARKED]);
  });
}

for (const signal of ["SIGTERM", "SIGINT"] as const) {
  Deno.test(`consoleSink() under load loses nothing to ${signal}`, async () => {
    await using child = start(`
      const sink = consoleSink();
      for (;; await sleep(0)) {
        log(sink, 300);
        if (listening("SIGTERM")) say(counts.r + 1 + " held");
      }`);
    await child.said("held");
    child.process.kill(signal);
    const finished = await child.finished();
    assert.equal(finished.signal, signal);
    const logged = parseInt(finished.stdout.trim().split("\n").at(-1));
    assert.ok(countNumbered(finished.stderr) >= logged);
  });
}

Deno.test("consoleSink() writes gathered records within 20 ms, and then at once again", async () => {
  await using child = start(`${LOAD}
    await sleep(20); console.error("late");
    await until(() => !listening("SIGTERM"));
    performance.now = () => 1000;
    log(sink, 1, "s"); console.error("end");`);
  const { stderr } = await child.finished();
  assert.equal(stderr, `${numbered(150)}late\n${numbered(1, "s")}end\n`);
});

Deno.test("consoleSink() keeps no record waiting in a slow loop that never yields", async () => {
  await using child = start(`${LOAD}
    Date.now = () => 20; log(sink); console.error("next");`);
  assert.equal((await child.finished()).stderr, `${numbered(151)}next\n`);
});

Deno.test("consoleSink() keeps no record waiting when the clock is set back", async () => {
  await using child = start(`${LOAD}
    Date.now = () => -3_600_000; log(sink); console.error("next");`);
  assert.equal((await child.finished()).stderr, `${numbered(151)}next\n`);
});

Deno.test("consoleSink() writes what it gathered under fake timers", async () => {
  await using child = start(`
    const real = { setTimeout, clearTimeout };
    globalThis.setTimeout = globalThis.clearTimeout = () => ({});
    ${LOAD}
    Object.assign(globalThis, real);
    await sleep(20); console.error("late");`);
  assert.equal((await child.finished()).stderr, `${numbered(150)}late\n`);
});

Deno.test("consoleSink() keeps the order of two copies of the library", async () => {
  using copy = tempDir();
  await using child = start(`
    const other = await import("${copyLibrary(copy.path)}");
    say(other.consoleSink === consoleSink);
    ${LOAD} log(other.consoleSink());`);
  const { stdout, stderr } = await child.finished();
  assert.deepEqual([stdout, stderr], ["false\n", numbered(151)]);
});

for (
  const [title, script, shell] of [
    ["at the error level", `${LOAD} log(sink, 1, "r", 8)`],
    ["after close()", `${LOAD} sink.close(); log(sink)`],
    ["with bufferBytes: 0", "log(consoleSink({ bufferBytes: 0 }), 151)"],
    ["in a test run", `${LOAD} log(sink)`, "export NODE_ENV=test"],
    ["on Lambda", `${LOAD} log(sink)`, "export AWS_LAMBDA_FUNCTION_NAME=f"],
  ]
) {
  Deno.test(`consoleSink() leaves nothing for SIGKILL to lose ${title}`, async () => {
    await using child = start(
      `${script}; process.kill(process.pid, "SIGKILL"); for (;;);`,
      { shell },
    );
    assertText((await child.finished()).stderr, numbered(151));
  });
}

Deno.test({
  name: "consoleSink() gathers nothing on a terminal",
  ignore: !existsSync("/dev/ptmx") || Deno.build.os !== "linux",
  async fn() {
    await using child = start(`${LOAD} say(listening("SIGTERM"))`, {
      shell: "exec 2<>/dev/ptmx",
    });
    assert.equal((await child.finished()).stdout, "false\n");
  },
});

Deno.test("consoleSink() gathers nothing in a worker, which may be ended at any time", async () => {
  await using child = start(`
    if (!fs.existsSync("started")) {
      fs.writeFileSync("started", "");
      const { Worker } = globalThis.Worker ? globalThis : await import("node:worker_threads");
      new Worker(new URL(import.meta.url), { type: "module" });
      await until(() => fs.existsSync("logged"));
      process.kill(process.pid, "SIGKILL");
    } else {
      ${LOAD} fs.writeFileSync("logged", ""); for (;;);
    }`);
  assertText((await child.finished()).stderr, numbered(150));
});

Deno.test("consoleSink() keeps the order of all sinks and both streams under load", async () => {
  await using child = start(
    `
    const sinks = [{}, {}, { stream: "stdout" }, { onError() {} }, { bufferBytes: 0 }]
      .map((options) => consoleSink(options));
    for (let i = 0; i < 200; i++) log(sinks[i % 5], 30);`,
    { shell: "exec 2>&1" },
  );
  assertText((await child.finished()).stdout, numbered(6000));
});

Deno.test("consoleSink() tears no record in a pipe that two processes share", async () => {
  await using child = start(
    `
    fs.writeFileSync("ready" + process.pid, "");
    await until(() => fs.readdirSync(".").filter((f) => /^ready/.test(f)).length > 1);
    log(consoleSink({ stream: "stdout" }), 30_000);`,
    { shell: '{ "$@" & "$@"; wait; } | cat; exit' },
  );
  const { stdout } = await child.finished();
  assert.equal(stdout.match(/^r \d+ 中文😀$/gm).length, 60_000);
});

for (const stream of ["stderr", "stdout"] as const) {
  Deno.test(`consoleSink() goes through a replaced ${stream}.write at once, until it is put back`, async () => {
    await using child = start(`
      const sink = consoleSink({ stream: "${stream}" });
      const stream = process.${stream};
      const { write } = stream;
      let seen = "";
      log(sink, 200);
      stream.write = (text) => { seen += text; };
      log(sink, 200, "s");
      fs.writeFileSync("seen", seen);
      stream.write = write;
      log(sink, 200);`);
    assertText((await child.finished())[stream], numbered(400));
    assertText(read(child.join("seen")), numbered(200, "s"));
  });
}

Deno.test("consoleSink() takes the runtime's own write for not replaced", async () => {
  await using child = start(`
    process.stderr.write = process.stderr.write;
    ${LOAD} console.error("mark");`);
  assert.equal((await child.finished()).stderr, MARKED);
});

Deno.test("consoleSink() survives a replaced write that logs or throws", async () => {
  await using child = start(`
    const sink = consoleSink({ onError: (error) => say(error.message) });
    process.stderr.write = () => log(sink, 1, "inner");
    log(sink, 1, "outer");
    process.stderr.write = () => { throw new Error("no") };
    log(sink, 3);`);
  const { stdout, stderr } = await child.finished();
  assert.equal(stderr, numbered(1, "inner") + numbered(3));
  assert.equal(stdout, "Cannot log through a replaced write: no\n");
});

Deno.test("consoleSink() goes on when a wrapped write meets a closed pipe", async () => {
  await using child = start(
    `
    const write = process.stderr.write.bind(process.stderr);
    process.stderr.write = (...args) => write(...args);
    resumed();
    for (let i = 0; i < 5; i++) { log(consoleSink(), 3); await sleep(1); }
    say("alive");`,
    STALLED,
  );
  await child.process.stderr.cancel();
  await child.resume();
  const { code, stdout } = await child.finished();
  assert.deepEqual([code, stdout], [0, "alive\n"]);
});

Deno.test("consoleSink() with a buffer flushes on SIGTERM", async () => {
  await using child = start(
    `
    log(consoleSink({ ...HELD, bufferBytes: 4096 }), 5); console.error("first");
    say("ready"); stay();`,
    { flags: [] },
  );
  await child.said("ready");
  child.process.kill("SIGTERM");
  const { signal, stderr } = await child.finished();
  assert.deepEqual([signal, stderr], ["SIGTERM", `first\n${numbered(5)}`]);
});

Deno.test("consoleSink() writes a record larger than the pipe whole before an exit", async () => {
  await using child = start(`
    consoleSink().write(new TextEncoder().encode("中".repeat(400_000) + "\\n"), 0);
    process.exit();`);
  assertText((await child.finished()).stderr, `${"中".repeat(400_000)}\n`);
});

Deno.test("consoleSink() goes on past a stalled pipe, counts its drops and resumes", async () => {
  await using child = start(
    `
    const sink = consoleSink({ onError(e) {
      say(e.cause.code + " " + e.dropped);
      if (e.dropped) { log(sink, 1, "next"); process.exit(); }
    } });
    log(sink, 400_000); sink.flush(); stay();`,
    STALLED,
  );
  await child.said("EAGAIN 0");
  child.readStderr();
  const { stdout, stderr } = await child.finished();
  const [before, after] = stderr.split("next");
  assert.equal(stdout, `EAGAIN 0\nEAGAIN ${400_000 - countNumbered(before)}\n`);
  assert.equal(after, " 0 中文😀\n");
});

Deno.test("consoleSink() lets the process end though its pipe stays stalled", async () => {
  await using child = start(`log(consoleSink({ ${ON_ERROR} }), 6000)`, STALLED);
  const { code, stdout } = await child.finished();
  assert.equal(code, 0);
  assert.match(stdout, /^EAGAIN 0\nEAGAIN [1-9]\d*\n$/);
});

Deno.test("consoleSink() leaves console working on a full pipe", async () => {
  await using child = start(
    `
    log(consoleSink()); say("ready"); console.error("x".repeat(200_000));`,
    STALLED,
  );
  await child.said("ready");
  await new Promise((resolve) => setTimeout(resolve, 100));
  child.readStderr();
  const { code, stderr } = await child.finished();
  assert.equal(code, 0);
  assertText(stderr, `${numbered(1)}${"x".repeat(200_000)}\n`);
});

for (const options of ["", ON_ERROR]) {
  Deno.test(`consoleSink() goes on past a closed pipe, ${options ? "with" : "without"} onError`, async () => {
    await using child = start(
      `
      const sink = consoleSink({ ${options} });
      resumed(); log(sink, 100); await sleep(1); say("alive");`,
      STALLED,
    );
    await child.process.stderr.cancel();
    await child.resume();
    const { code, stdout } = await child.finished();
    assert.equal(code, 0);
    assert.equal(stdout, options ? "EPIPE 0\nalive\nEPIPE 100\n" : "alive\n");
  });
}

Deno.test("consoleSink() uses console where there is no process, and fileSink() says so", async () => {
  const library = import.meta.resolve("../testdata/sinks/library.ts");
  const { stdout } = await runScript(
    `
    const { log } = console;
    delete globalThis.process;
    delete globalThis.Deno;
    const { consoleSink, fileSink } = await import("${library}");
    for (const name of ["debug", "info", "warn", "error"]) {
      console[name] = (...args) => log(name + ": " + args[0], ...args.slice(1));
    }
    for (const level of [-4, 2, 4, 12]) {
      consoleSink().write(new TextEncoder().encode("100%c\\n"), level);
    }
    try { fileSink("app.log") } catch (error) { log(error.message) }`,
    { flags: ["--allow-read"] },
  );
  assert.match(
    stdout,
    /^debug: 100%c\ninfo: 100%c\nwarn: 100%c\nerror: 100%c\nCannot create file sink as this runtime has no file system/,
  );
});

Deno.test("consoleSink() uses console where each method of process throws", async () => {
  const { stdout, stderr } = await runScript(
    `
    const { log } = console;
    delete globalThis.Deno;
    // The stand-in of Next's edge runtime makes a new function at each access.
    globalThis.process = new Proxy({ env: {} }, {
      get: (known, key) => known[key] ?? (() => { throw new Error("Unsupported") }),
    });
    const { createLogger, withTrace } = await import("@surekit/core/slogx");
    console.warn = (_, text) => log(text);
    withTrace(() => createLogger({ format: "line" }).warn("edge"));`,
    { flags: ["--allow-read"] },
  );
  assert.match(stdout + stderr, /^[^\n]*\|WARN\|\|[0-9a-f]{32}\|.*\|edge\|\n$/);
});

Deno.test("consoleSink() refuses an unknown stream", () => {
  assert.throws(() => consoleSink({ stream: "out" }), {
    name: "RangeError",
    message:
      'Cannot create console sink as "stream" must be "stderr" or "stdout": current value is "out"',
  });
});
