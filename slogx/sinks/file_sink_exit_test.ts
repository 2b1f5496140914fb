import assert from "node:assert/strict";
import { runScript, tempDir } from "../../_testing/process.ts";
import {
  copyLibrary,
  ON_BUN,
  ON_DENO,
  sideBySide,
  start,
} from "../testdata/sinks/child.ts";
import {
  assertText,
  countNumbered,
  numbered,
  read,
  readEach,
  until,
} from "../testdata/sinks/records.ts";

const test = sideBySide();

const OPEN = `const sink = fileSink("app.log", HELD); log(sink, 500);`;

const ENDINGS = [
  ["the end of the script", "", 0],
  ["process.exit()", "process.exit(3)", 3],
  ["Deno.exit()", "(globalThis.Deno ?? process).exit(4)", 4],
  ["an error at the top level", "throw new Error('boom')", 1],
  ["an error in a timer", "setTimeout(() => { throw new Error('boom') })", 1],
  ["an unhandled rejection", "Promise.reject(new Error('boom')); stay()", 1],
] as const;

for (const [ending, script, expected] of ENDINGS) {
  test(`fileSink() loses nothing at ${ending}`, async () => {
    await using child = start(OPEN + script);
    const { code, stderr } = await child.finished();
    assert.equal(code, expected);
    assert.equal(stderr.includes("boom"), script.includes("boom"));
    assertText(read(child.join("app.log")), numbered(500));
  });
}

test("fileSink() writes what exit listeners log, before and after its own", async () => {
  await using child = start(`
    process.on("exit", () => log(sink));
    ${OPEN}
    process.on("exit", () => log(sink));
    process.exit();`);
  await child.finished();
  assertText(read(child.join("app.log")), numbered(502));
});

for (
  const [ending, script] of [
    ["an earlier exit listener that exits", `"exit", () => process.exit(3)`],
    ["an earlier exit listener that throws", `"exit", () => { throw 1 }`],
    ["an error handler that throws", `"uncaughtException", () => { throw 1 }`],
  ]
) {
  test(`fileSink() loses nothing to ${ending}`, async () => {
    await using child = start(`
      process.on(${script}); ${OPEN}
      setTimeout(() => { throw new Error("boom") });`);
    await child.finished();
    assertText(read(child.join("app.log")), numbered(500));
  });
}

test("fileSink() keeps its buffer through a stack overflow", async () => {
  await using child = start(`
    const sink = fileSink("app.log", HELD);
    // Each level flushes on the way back, the first ones with no room to do it.
    function dive() {
      try { dive(); } finally { sink.flush(); }
    }
    log(sink); sink.flush(); log(sink, 499);
    try { dive(); } catch (error) { say(error.name); }`);
  assert.equal((await child.finished()).stdout, "RangeError\n");
  // A write that overflows just after the system call is made again.
  const lines = new Set(read(child.join("app.log")).split("\n"));
  assertText([...lines].filter(Boolean).join("\n") + "\n", numbered(500));
});

for (const exit of ["process.exit()", "(globalThis.Deno ?? process).exit()"]) {
  test(`fileSink() works if it is created during ${exit}`, async () => {
    await using child = start(`
      const last = () => log(fileSink("app.log", HELD), 3);
      if (globalThis.Deno) addEventListener("unload", last);
      else process.on("exit", last);
      ${exit}`);
    await child.finished();
    assertText(read(child.join("app.log")), numbered(3));
  });
}

test("fileSink() writes what is logged about an uncaught error", async () => {
  await using child = start(`${OPEN}
    if (globalThis.Deno) addEventListener("error", () => log(sink));
    else process.on("uncaughtExceptionMonitor", () => log(sink));
    setTimeout(() => { throw new Error("boom") });`);
  assert.equal((await child.finished()).code, 1);
  assertText(read(child.join("app.log")), numbered(501));
});

test("fileSink() buffers again after an error that the app handles", async () => {
  await using child = start(`${OPEN}
    process.on("uncaughtException", async () => {
      await until(() => {
        sink.flush();
        const before = fs.statSync("app.log").size;
        log(sink);
        return fs.statSync("app.log").size === before;
      });
      say(counts.r + 1);
    });
    setTimeout(() => { throw new Error("boom") });`);
  const { code, stdout } = await child.finished();
  assert.equal(code, 0);
  assertText(read(child.join("app.log")), numbered(Number(stdout)));
});

for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"] as const) {
  test(`fileSink() flushes on ${signal}, which still ends the process`, async () => {
    await using child = start(`${OPEN} say("ready"); stay();`, {
      flags: ["--allow-write"],
    });
    await child.said("ready");
    child.process.kill(signal);
    assert.equal((await child.finished()).signal, signal);
    assertText(read(child.join("app.log")), numbered(500));
  });

  test(`fileSink() by default lets ${signal} end a busy loop, with all on disk`, async () => {
    await using child = start(`
      const sink = fileSink("app.log");
      log(sink, 20); await sleep(1); log(sink, 20); say("ready"); for (;;);`);
    await child.said("ready");
    child.process.kill(signal);
    assert.equal((await child.finished()).signal, signal);
    assertText(read(child.join("app.log")), numbered(40));
  });
}

test("fileSink() flushes on a signal that the script's last line sends", async () => {
  await using child = start(`${OPEN}
    for (const end = Date.now() + 50; Date.now() < end;);
    process.kill(process.pid, "SIGTERM");`);
  assert.equal((await child.finished()).signal, "SIGTERM");
  assertText(read(child.join("app.log")), numbered(500));
});

for (const earlier of ["", "await sleep(100);"]) {
  const title = earlier ? "a long script" : "a script that wraps setTimeout";
  test(`fileSink() keeps a signal that comes in the last task of ${title}`, async () => {
    const wrap = `const { setTimeout: set } = globalThis;
      globalThis.setTimeout = (...args) => set(...args);`;
    await using child = start(`${earlier ? "" : wrap} ${OPEN} ${earlier}
      say("ready"); while (!fs.existsSync("go"));
      for (const end = Date.now() + 200; Date.now() < end;);`);
    await child.said("ready");
    child.process.kill("SIGTERM");
    Deno.writeTextFileSync(child.join("go"), "");
    assert.equal((await child.finished()).signal, "SIGTERM");
    assertText(read(child.join("app.log")), numbered(500));
  });
}

test("fileSink() gives the app's listener of beforeExit no second call", async () => {
  await using child = start(`
    process.on("beforeExit", () => say("last")); ${OPEN} await sleep(100);`);
  assert.equal((await child.finished()).stdout, "last\n");
});

test("fileSink() by default lets a handler log and then raise the signal again", async () => {
  await using child = start(`
    const sink = fileSink("app.log");
    process.on("SIGTERM", async () => {
      await sleep(100);
      log(sink, 500, "s");
      process.removeAllListeners("SIGTERM");
      process.kill(process.pid, "SIGTERM");
    });
    performance.now = () => 0;
    log(sink, 500); say("ready"); stay();`);
  await child.said("ready");
  child.process.kill("SIGTERM");
  assert.equal((await child.finished()).signal, "SIGTERM");
  assertText(read(child.join("app.log")), numbered(500) + numbered(500, "s"));
});

test(
  "fileSink() loses nothing when the app removes all listeners and raises the signal",
  async () => {
    await using child = start(`${OPEN}
      process.removeAllListeners("SIGTERM");
      process.kill(process.pid, "SIGTERM"); stay();`);
    assert.equal((await child.finished()).signal, "SIGTERM");
    assertText(read(child.join("app.log")), numbered(500));
  },
  { ignore: ON_BUN },
);

for (const next of ["", "await sink.close(); stay();"]) {
  const title = next ? "closes the sink" : "ends";
  test(`fileSink() keeps a signal for a busy loop that then ${title}`, async () => {
    await using child = start(`${OPEN} say("ready");
      while (!fs.existsSync("go"));
      log(sink, 500); ${next}`);
    await child.said("ready");
    child.process.kill("SIGTERM");
    Deno.writeTextFileSync(child.join("go"), "");
    assert.equal((await child.finished()).signal, "SIGTERM");
    assertText(read(child.join("app.log")), numbered(1000));
  });
}

test("fileSink() lets Ctrl-C end a loop that logs and never yields", async () => {
  await using child = start(`
    const sink = fileSink("app.log", { bufferBytes: 1000 });
    const nap = new Int32Array(new SharedArrayBuffer(4));
    for (;; Atomics.wait(nap, 0, 0, 10)) {
      log(sink, 100);
      if (!listening("SIGINT")) say("ready");
    }`);
  await child.said("ready");
  child.process.kill("SIGINT");
  assert.equal((await child.finished()).signal, "SIGINT");
  assert.ok(countNumbered(read(child.join("app.log"))) > 0);
});

test("fileSink() leaves signals alone again once it is idle", async () => {
  await using child = start(`
    log(fileSink("app.log", { flushIntervalMs: 1 }), 5);
    say(listening("SIGTERM"));
    await until(() => !listening("SIGTERM"));
    say("ready"); for (;;);`);
  await child.said("true\nready");
  child.process.kill("SIGTERM");
  assert.equal((await child.finished()).signal, "SIGTERM");
  assertText(read(child.join("app.log")), numbered(5));
});

for (const how of ["sink.flush()", 'log(sink, 1, "r", 8)']) {
  test(`fileSink() leaves signals alone once ${how} has emptied it`, async () => {
    await using child = start(`${OPEN}
      say(listening("SIGHUP")); ${how};
      await until(() => !["SIGTERM", "SIGINT", "SIGHUP"].some(listening));`);
    const { code, stdout } = await child.finished();
    assert.deepEqual([code, stdout], [0, "true\n"]);
  });
}

test("fileSink() by default holds on under steady load, and not after it", async () => {
  await using child = start(`
    let now = 0;
    performance.now = () => now;
    const sink = fileSink("app.log");
    const isHeld = () => {
      const before = fs.statSync("app.log").size;
      log(sink);
      return fs.statSync("app.log").size === before;
    };
    log(sink, 2000); now += 1000; sink.flush(); say(isHeld());
    now += 1000; sink.flush(); say(isHeld());`);
  assert.equal((await child.finished()).stdout, "true\nfalse\n");
});

test("fileSink() by default writes what it holds under fake timers", async () => {
  await using child = start(`
    const real = { setTimeout, clearTimeout };
    globalThis.setTimeout = globalThis.clearTimeout = () => ({});
    performance.now = () => 0;
    log(fileSink("app.log"), 150);
    Object.assign(globalThis, real);
    say("ready"); stay();`);
  await child.said("ready");
  await until(() => read(child.join("app.log")) === numbered(150));
});

test("fileSink() by default holds nothing in a test run, which may end with no event", async () => {
  await using child = start(
    `performance.now = () => 0; log(fileSink("app.log"), 150);
    process.kill(process.pid, "SIGKILL"); for (;;);`,
    { shell: "export NODE_ENV=test" },
  );
  await child.finished();
  assertText(read(child.join("app.log")), numbered(150));
});

// Node gives every signal its default action as it starts.
test("fileSink() lets a program under nohup outlive SIGHUP", async () => {
  await using child = start(
    `${OPEN} process.kill(process.pid, "SIGHUP"); await sleep(50);
    await sink.close(); process.kill(process.pid, "SIGHUP"); await sleep(50);`,
    { shell: "trap '' HUP" },
  );
  assert.equal((await child.finished()).code, 0);
}, { ignore: Deno.build.os !== "linux" || !(ON_DENO || ON_BUN) });

const HANDLERS = [
  `process.on("SIGTERM", handler);`,
  `process.once("SIGTERM", handler);`,
  ...ON_BUN ? [] : [`process.prependOnceListener("SIGTERM", handler);`],
  ...ON_DENO ? [`Deno.addSignalListener("SIGTERM", handler);`] : [],
];

for (const order of ["before", "after"]) {
  const withSink = (add: string) =>
    order === "before" ? add + OPEN : OPEN + add;

  for (const add of HANDLERS) {
    test(`fileSink() leaves the ending to ${add.split("(")[0]}() called ${order} it`, async () => {
      await using child = start(`
        async function handler() {
          say("handled"); log(sink);
          await until(() => fs.existsSync("go"));
          log(sink); process.exit(7);
        }
        ${withSink(add)} say("ready"); stay();`);
      await child.said("ready");
      child.process.kill("SIGTERM");
      await child.said("handled");
      Deno.writeTextFileSync(child.join("go"), "");
      const { code, stdout } = await child.finished();
      assert.deepEqual([code, stdout], [7, "ready\nhandled\n"]);
      assertText(read(child.join("app.log")), numbered(502));
    });
  }

  test(`fileSink() works with a handler, added ${order} it, that re-raises if alone`, async () => {
    await using child = start(`
      function handler() {
        if (process.listenerCount("SIGTERM") > 1) return;
        log(sink);
        process.off("SIGTERM", handler);
        process.kill(process.pid, "SIGTERM");
      }
      ${withSink(HANDLERS[0])} say("ready"); stay();`);
    await child.said("ready");
    child.process.kill("SIGTERM");
    assert.equal((await child.finished()).signal, "SIGTERM");
    assertText(read(child.join("app.log")), numbered(501));
  });
}

test("fileSink() ends the process after the app has removed its handler", async () => {
  await using child = start(`
    const handler = () => {};
    process.on("SIGTERM", handler);
    ${OPEN}
    process.off("SIGTERM", handler);
    // On Deno the guard learns of it when it next adds its listener anew.
    const { added } = signals;
    await until(() => !globalThis.Deno || signals.added > added);
    say("ready"); stay();`);
  await child.said("ready");
  child.process.kill("SIGTERM");
  assert.equal((await child.finished()).signal, "SIGTERM");
  assertText(read(child.join("app.log")), numbered(500));
});

test("fileSink() flushes two copies of the library on one signal", async () => {
  using copy = tempDir();
  await using child = start(`
    const other = await import("${copyLibrary(copy.path)}");
    say(other.fileSink === fileSink);
    ${OPEN} log(other.fileSink("other.log", HELD), 9, "o"); say("ready"); stay();`);
  await child.said("false\nready");
  child.process.kill("SIGTERM");
  assert.equal((await child.finished()).signal, "SIGTERM");
  assertText(read(child.join("app.log")), numbered(500));
  assertText(read(child.join("other.log")), numbered(9, "o"));
});

test("fileSink() loses nothing to a signal under steady load", async () => {
  await using child = start(`
    const sink = fileSink("app.log", { flushIntervalMs: 20 });
    for (let n = 300;; n += 300) { log(sink, 300); say(n); await sleep(1); }`);
  await child.said("9000");
  child.process.kill("SIGTERM");
  const { signal, stdout } = await child.finished();
  assert.equal(signal, "SIGTERM");
  const logged = Number(stdout.trim().split("\n").at(-1));
  assertText(read(child.join("app.log")), numbered(logged));
});

test("fileSink() flushes one record during a long idle", async () => {
  await using child = start(`
    log(fileSink("app.log", { flushIntervalMs: 50 })); say("ready"); stay();`);
  await child.said("ready");
  await until(() => read(child.join("app.log")) === numbered(1));
});

test("fileSink() loses only its buffer to SIGKILL", async () => {
  await using child = start(`
    log(fileSink("app.log", { ...HELD, bufferBytes: 1000 }), 500);
    say("ready"); stay();`);
  await child.said("ready");
  child.process.kill("SIGKILL");
  await child.finished();
  const kept = countNumbered(read(child.join("app.log")));
  const lost = numbered(500).slice(numbered(kept).length);
  assert.ok(lost && new TextEncoder().encode(lost).length <= 1000);
});

test("fatal() leaves every record in a buffered, rotating file", async () => {
  using dir = tempDir();
  const { code } = await runScript(
    `
    import { createLogger, fileSink } from "@surekit/core/slogx";
    const sink = fileSink("app.log", { maxBytes: 100_000, compress: true });
    const log = createLogger({ sink, source: false });
    for (let i = 0; i < 5000; i++) log.info("step", { i });
    log.fatal("stop", { i: 5000 });`,
    { cwd: dir.path, flags: ["-RW"] },
  );
  assert.equal(code, 1);
  const lines = readEach(dir.path).join("").trimEnd().split("\n");
  assert.equal(lines.length, 5001);
  assert.ok(lines.every((line, i) => JSON.parse(line).i === i));
});
