import assert from "node:assert/strict";
import { runInThisContext } from "node:vm";
import { here, memoryLogger } from "../../_testing/logs.ts";
import { CONFIG, deno, runScript, tempDir } from "../../_testing/process.ts";

function located() {
  const { log, records } = memoryLogger({ source: true });
  return { log, sources: () => records().map(({ source }) => source) };
}

Deno.test("source is the caller's function, file and line, for each kind of call", async () => {
  const { log, sources } = located();
  const first = here() + 2;
  async function pay() {
    log.info("m");
    log.with("a", 1).withGroup("g").log("warn", "m");
    log.sugar().errorln("m");
    await Promise.resolve();
    log.error("m");
  }
  await pay();
  assert.deepEqual(
    sources(),
    [0, 1, 2, 4].map((n) => ({
      function: "pay",
      file: import.meta.filename,
      line: first + n,
    })),
  );
});

Deno.test("skip() names a wrapper's caller; with() keeps it, and skips add up", async () => {
  const { log, sources } = located();
  const once = () => log.skip(1).with("a", 1).info("m");
  const inner = () => log.skip(1).withCallerSkip(1).sugar().info("m");
  const twice = () => inner();
  async function later() {
    await Promise.resolve();
    log.sugar().skip(1).info("m");
  }
  const first = here() + 1;
  once();
  twice();
  await later();
  assert.deepEqual(sources().map(({ line }) => line - first), [0, 1, 2]);
});

Deno.test("pinSource() keeps a place for later", async () => {
  const { log, sources } = located();
  const line = here() + 1;
  const pinned = log.pinSource().with("a", 1);
  await new Promise((resolve) => setTimeout(() => resolve(pinned.info("m"))));
  assert.equal(sources()[0].line, line);
});

Deno.test("a call with no caller in user code has no source rather than a wrong one", async () => {
  const { log, sources } = located();
  await Promise.reject(new Error("no"))
    .catch(log.error);
  ["m"].forEach(log.info);
  setTimeout(log.info, 0, "m");
  await new Promise((resolve) => setTimeout(resolve, 1));
  log.skip(99).info("m");
  assert.deepEqual(sources(), Array(4).fill(undefined));
});

Deno.test("finding the source leaves the stack trace settings as they were", () => {
  const { stackTraceLimit, prepareStackTrace } = Error;
  located().log.info("m");
  assert.deepEqual([Error.stackTraceLimit, Error.prepareStackTrace], [
    stackTraceLimit,
    prepareStackTrace,
  ]);
  assert.equal(typeof new Error().stack, "string");
});

Deno.test("source is the TypeScript line, also in a path with odd characters", async () => {
  const name = "my app (v2) 100% é/main.ts";
  using dir = tempDir({
    [name]: `import { LOG } from "@surekit/core/slogx";
      interface Erased {
        by: "the compiler";
      }
      enum Grown { A, B, C }
      LOG.info("m", { value: Grown.A satisfies unknown as Erased | number });`,
  });
  const { stderr } = await deno([
    "run",
    "-q",
    "--config",
    CONFIG,
    dir.join(name),
  ]);
  assert.deepEqual(JSON.parse(stderr).source, {
    function: "",
    file: dir.join(name),
    line: 6,
  });
});

Deno.test("a frozen Error costs the source, not the record", async () => {
  const { stderr } = await runScript(`
    import { LOG } from "@surekit/core/slogx";
    LOG.info("first");
    Object.freeze(Error);
    LOG.info("m");`);
  assert.deepEqual(Object.keys(JSON.parse(stderr.split("\n")[1])), [
    "time",
    "level",
    "msg",
  ]);
});

Deno.test("a capture that fails, as on a full stack, leaves Error as it was", () => {
  const { log, sources } = located();
  const { captureStackTrace, prepareStackTrace, stackTraceLimit } = Error;
  const overflow = () => {
    throw new RangeError("Maximum call stack size exceeded");
  };
  const whenRead = (holder) =>
    Object.defineProperty(holder, "stack", { get: overflow });
  for (const failing of [overflow, whenRead]) {
    Error.captureStackTrace = failing;
    log.info("m");
    Error.captureStackTrace = captureStackTrace;
    assert.equal(Error.prepareStackTrace, prepareStackTrace);
    assert.equal(Error.stackTraceLimit, stackTraceLimit);
  }
  assert.deepEqual(sources(), [undefined, undefined]);
});

Deno.test("an anonymous callback is not named after the code around it", () => {
  const { log, sources } = located();
  const run = (fn) => fn();
  run(() => {
    log.info("m");
  }, { app: "shop" });
  const shop = {};
  shop.pay = function () {
    log.info("m");
  };
  shop.pay();
  assert.deepEqual(sources().map((it) => it.function), ["", "shop.pay"]);
});

Deno.test("two calls on one line keep their own functions", () => {
  const { log, sources } = located();
  const both = { a: () => log.info("m"), b: () => log.info("m") };
  for (const name of "abab") both[name]();
  assert.equal(sources().map((it) => it.function).join(""), "abab");
});

Deno.test("a call site that is known keeps its source, at each level", () => {
  const { log, sources } = located();
  log.setLevel("trace");
  const line = here() + 1;
  const pay = (level) => log[level]("m");
  const levels = ["trace", "debug", "info", "warn", "error"];
  // Enough calls for the engine to compile them all into one.
  for (let i = 0; i < 20_000; i++) pay(levels[i % 5]);
  const source = { function: "pay", file: import.meta.filename, line };
  assert.deepEqual(sources(), Array(20_000).fill(source));
});

Deno.test("a known call site lends its line to no other caller", async () => {
  const { log, sources } = located();
  const inPackage = runInThisContext("(log) => (text) => log.info(text)", {
    filename: "file:///app/node_modules/a/index.js",
  })(log);
  const later = (text) => Promise.reject(text).catch(log.error);
  const helper = (text) => log.skip(1).info(text);
  const line = here() + 1;
  const call = (fn) => fn("m");
  for (let round = 0; round < 2; round++) {
    for (const fn of [log.info, inPackage, later, helper]) await call(fn);
  }
  const round = [line, 1, undefined, line];
  assert.deepEqual(sources().map((it) => it?.line), [...round, ...round]);
});

for (
  const [title, change, captures] of [
    ["is found once on Deno", "", 1],
    ["is found each time if Deno shows no call sites", "undefined", 3],
    [
      "is found each time if Deno shows wrong call sites",
      "() => ({ fileName: import.meta.url, lineNumber: 1, columnNumber: 1 })",
      3,
    ],
  ]
) {
  Deno.test(`a source ${title}`, async () => {
    const { stdout, stderr } = await runScript(`interface Erased {
      }
      const { core } = Deno[Deno.internal];
      ${
      change &&
      `Deno[Deno.internal].core = { ...core, currentUserCallSite: ${change} };`
    }
      const { LOG } = await import("@surekit/core/slogx");
      LOG.enabled("info");
      const { captureStackTrace } = Error;
      let count = 0;
      Error.captureStackTrace = (...args) => (count++, captureStackTrace(...args));
      for (let i = 0; i < 3; i++) LOG.info("m");
      console.log(count);`);
    assert.deepEqual(stderr.match(/"line":\d+/g), Array(3).fill('"line":10'));
    assert.equal(stdout, `${captures}\n`);
  });
}
