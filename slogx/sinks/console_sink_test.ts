import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { runScript } from "../../_testing/process.ts";
import { sideBySide, start } from "../testdata/sinks/child.ts";
import {
  assertText,
  countNumbered,
  numbered,
  read,
} from "../testdata/sinks/records.ts";
import { consoleSink } from "./console_sink.ts";

const test = sideBySide();

const STALLED = { flags: [], stallStderr: true };
const ON_ERROR = `onError: (e) => say(e.cause.code + " " + e.dropped)`;

test("consoleSink() writes to stderr at once, with no permission", async () => {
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

test("consoleSink() writes to stdout by option, also after close()", async () => {
  await using child = start(`
    const sink = consoleSink({ stream: "stdout" });
    log(sink); await sink.close(); log(sink);`);
  const { stdout, stderr } = await child.finished();
  assert.deepEqual([stdout, stderr], [numbered(2), ""]);
});

test("consoleSink() knows a terminal", async () => {
  await using child = start(
    `say([consoleSink(), consoleSink({ stream: "stdout" })].map((s) => s.isTerminal))`,
    { shell: "exec 2<>/dev/ptmx", flags: [] },
  );
  assert.equal((await child.finished()).stdout, "true,false\n");
}, { ignore: !existsSync("/dev/ptmx") || Deno.build.os !== "linux" });

const BUFFERED = `const sink = consoleSink({ ...HELD, bufferBytes: 4096 });`;

const ENDINGS = [
  ["the end of the script", "", 0],
  ["process.exit()", "process.exit(3)", 3],
  ["Deno.exit()", "(globalThis.Deno ?? process).exit(4)", 4],
  ["an uncaught error", "throw new Error('boom')", 1],
  ["an unhandled rejection", "Promise.reject(new Error('boom'))", 1],
] as const;

for (const [ending, script, expected] of ENDINGS) {
  test(`consoleSink() with a buffer loses nothing at ${ending}`, async () => {
    await using child = start(
      `log(consoleSink({ ...HELD, stream: "stdout" }), 150); say("mark"); ${script}`,
      { flags: [] },
    );
    const { code, stdout } = await child.finished();
    assert.deepEqual([code, stdout], [expected, `mark\n${numbered(150)}`]);
  });
}

for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"] as const) {
  test(`consoleSink() under load lets ${signal} end a busy loop, with all written`, async () => {
    await using child = start(`
      log(consoleSink(), 3000); say(listening("${signal}")); for (;;);`);
    await child.said("false");
    child.process.kill(signal);
    const finished = await child.finished();
    assert.equal(finished.signal, signal);
    assertText(finished.stderr, numbered(3000));
  });

  test(`consoleSink() with a buffer flushes on ${signal}`, async () => {
    await using child = start(
      `${BUFFERED} log(sink, 5); console.error("first"); say("ready"); stay();`,
      { flags: [] },
    );
    await child.said("ready");
    child.process.kill(signal);
    const finished = await child.finished();
    assert.equal(finished.signal, signal);
    assert.equal(finished.stderr, `first\n${numbered(5)}`);
  });
}

test("consoleSink() under load is never overtaken by console", async () => {
  await using child = start(
    `
    const sink = consoleSink();
    for (let i = 0; i < 5; i++) { log(sink, 200); console.error("mark"); }`,
    { shell: "exec 2>out" },
  );
  await child.finished();
  assertText(
    read(child.join("out")),
    numbered(1000).replace(/(.*\n){200}/g, "$&mark\n"),
  );
});

test("consoleSink() with a buffer writes by its timer, and then leaves the signals", async () => {
  await using child = start(`
    log(consoleSink({ bufferBytes: 4096 }), 5);
    await until(() => !listening("SIGTERM")); console.error("end");`);
  assert.equal((await child.finished()).stderr, `${numbered(5)}end\n`);
});

for (
  const [title, now] of [
    ["in a slow loop that never yields", 20],
    ["when the clock is set back", -3_600_000],
  ]
) {
  test(`consoleSink() with a buffer keeps no record waiting ${title}`, async () => {
    await using child = start(`
      const sink = consoleSink({ bufferBytes: 4096 });
      Date.now = () => 0; log(sink, 5); console.error("first");
      Date.now = () => ${now}; log(sink); console.error("next");`);
    const { stderr } = await child.finished();
    assert.equal(stderr, `first\n${numbered(6)}next\n`);
  });
}

for (
  const [title, script] of [
    ["by default", "log(consoleSink(), 151)"],
    ["at the error level", `${BUFFERED} log(sink, 150); log(sink, 1, "r", 8)`],
    ["after close()", `${BUFFERED} log(sink, 150); sink.close(); log(sink)`],
    [
      "with bufferBytes: 0",
      "log(consoleSink({ ...HELD, bufferBytes: 0 }), 151)",
    ],
  ]
) {
  test(`consoleSink() leaves nothing for SIGKILL to lose ${title}`, async () => {
    await using child = start(
      `${script}; process.kill(process.pid, "SIGKILL"); for (;;);`,
    );
    assertText((await child.finished()).stderr, numbered(151));
  });
}

test("consoleSink() leaves the mode of its pipes alone", async () => {
  await using child = start(`
    for (const stream of ["stdout", "stderr"]) {
      log(consoleSink({ stream }), 200);
      const buffered = consoleSink({ stream, bufferBytes: 1000 });
      log(buffered, 200); await buffered.close();
    }
    say(isBlocking(1) + " " + isBlocking(2));`);
  assert.match((await child.finished()).stdout, /\ntrue true\n$/);
}, { ignore: Deno.build.os !== "linux" });

test("consoleSink() keeps the order of all sinks and both streams under load", async () => {
  await using child = start(
    `
    const sinks = [{}, {}, { stream: "stdout" }, { onError() {} }, { bufferBytes: 0 }]
      .map((options) => consoleSink(options));
    for (let i = 0; i < 200; i++) log(sinks[i % 5], 30);`,
    { shell: "exec 2>&1" },
  );
  assertText((await child.finished()).stdout, numbered(6000));
});

for (const options of ["", "bufferBytes: 65_536"]) {
  test(`consoleSink({${options}}) tears no record in a pipe that two processes share`, async () => {
    await using child = start(
      `
      fs.writeFileSync("ready" + process.pid, "");
      await until(() => fs.readdirSync(".").filter((f) => /^ready/.test(f)).length > 1);
      log(consoleSink({ stream: "stdout", ${options} }), 30_000);`,
      { shell: '{ "$@" & "$@"; wait; } | cat; exit' },
    );
    const { stdout } = await child.finished();
    assert.equal(stdout.match(/^r \d+ 中文😀$/gm).length, 60_000);
  });
}

for (const stream of ["stderr", "stdout"] as const) {
  test(`consoleSink() goes through a replaced ${stream}.write at once, until it is put back`, async () => {
    await using child = start(`
      const sink = consoleSink({ stream: "${stream}" });
      log(sink, 200);
      const stream = process.${stream};
      const { write } = stream;
      let seen = "";
      stream.write = (text) => { seen += text; };
      log(sink, 200, "s");
      fs.writeFileSync("seen", seen);
      stream.write = write;
      log(sink, 200);`);
    assertText((await child.finished())[stream], numbered(400));
    assertText(read(child.join("seen")), numbered(200, "s"));
  });
}

test("consoleSink() sees a write that is replaced in a flood, with the other stream in use", async () => {
  await using child = start(`
    const sink = consoleSink();
    process.stdout.write("");
    log(sink, 2000);
    process.stderr.write = (text) => say(text.trim());
    log(sink, 3, "s");`);
  const { stdout, stderr } = await child.finished();
  assertText(stderr, numbered(2000));
  assert.equal(stdout, numbered(3, "s"));
});

test("consoleSink() sees a stream that is swapped for another after the first record", async () => {
  await using child = start(`
    const sink = consoleSink();
    log(sink, 1);
    await sleep(1);
    const stream = { write: (text) => say(text.trim()) };
    Object.defineProperty(process, "stderr", { get: () => stream });
    log(sink, 1, "s");`);
  const { stdout, stderr } = await child.finished();
  assert.deepEqual([stderr, stdout], [numbered(1), numbered(1, "s")]);
});

test("consoleSink() does not list the open sockets for each record", async () => {
  await using child = start(`
    const list = process._getActiveHandles;
    let calls = 0;
    process._getActiveHandles = () => (calls++, list.call(process));
    log(consoleSink(), 100);
    say(calls <= 1);`);
  assert.equal((await child.finished()).stdout, "true\n");
});

test("consoleSink() takes the runtime's own write for not replaced", async () => {
  await using child = start(`
    process.stderr.write = process.stderr.write;
    ${BUFFERED} log(sink, 5); console.error("mark");`);
  assert.equal((await child.finished()).stderr, `mark\n${numbered(5)}`);
});

test("consoleSink() survives a replaced write that logs or throws", async () => {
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

test("consoleSink() goes on when a wrapped write meets a closed pipe", async () => {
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

test("consoleSink() writes a record larger than the pipe whole before an exit", async () => {
  await using child = start(`
    consoleSink().write(new TextEncoder().encode("中".repeat(400_000) + "\\n"), 0);
    process.exit();`);
  assertText((await child.finished()).stderr, `${"中".repeat(400_000)}\n`);
});

test("consoleSink() goes on past a stalled pipe that refuses, counts its drops and resumes", async () => {
  await using child = start(
    `
    unblock(2);
    const sink = consoleSink({ bufferBytes: 16_384, onError(e) {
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

// At the end, a file's stalled pipe gets one more second. This one gets longer.
for (const ending of ["", "process.exit()", "await sink.close()"]) {
  test(`consoleSink() waits for a stalled reader at ${ending || "the end"}, and its notices arrive`, async () => {
    await using child = start(
      `
      unblock(2);
      const sink = consoleSink();
      log(sink, 30_000); await sleep(0); say("went on"); ${ending}`,
      STALLED,
    );
    await child.said("went on");
    await new Promise((resolve) => setTimeout(resolve, 1300));
    child.readStderr();
    const { code, stderr } = await child.finished();
    const [, records, dropped] =
      /^(.*)slogx: Cannot write to stderr: .*\nslogx: Dropped (\d+) log/s
        .exec(stderr);
    assert.deepEqual([code, countNumbered(records) + +dropped], [0, 30_000]);
  });
}

test("consoleSink() blocks on a full pipe that blocks, and loses nothing", async () => {
  await using child = start(
    `say("ready"); log(consoleSink({ ${ON_ERROR} }), 30_000);`,
    STALLED,
  );
  await child.said("ready");
  await new Promise((resolve) => setTimeout(resolve, 1300));
  child.readStderr();
  const { stdout, stderr } = await child.finished();
  assert.equal(stdout, "ready\n");
  assertText(stderr, numbered(30_000));
});

test("consoleSink() leaves console working on a full pipe", async () => {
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
  test(`consoleSink() goes on past a closed pipe, ${options ? "with" : "without"} onError`, async () => {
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

test("consoleSink() uses console where there is no process, and fileSink() says so", async () => {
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

test("consoleSink() uses console where each method of process throws", async () => {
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

test("consoleSink() refuses an unknown stream", () => {
  assert.throws(() => consoleSink({ stream: "out" }), {
    name: "RangeError",
    message:
      'Cannot create console sink as "stream" must be "stderr" or "stdout": current value is "out"',
  });
});
