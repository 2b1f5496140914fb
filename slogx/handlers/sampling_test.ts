import assert from "node:assert/strict";
import { here, memoryLogger } from "../../_testing/logs.ts";
import { runScript, tempDir } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { createLogger, lazy, Logger, memorySink, sampled } from "../mod.ts";

const SUMMARY = "records dropped by sampling";
const ONE = { count: 1, perMs: 1e6 };

/** Stops `Date.now` until the end of the `using` block. */
function stopClock() {
  const { now } = Date;
  const clock = { ms: now(), [Symbol.dispose]: () => void (Date.now = now) };
  Date.now = () => clock.ms;
  return clock;
}

Deno.test("sample lets 100 records of a line pass in a second, and counts the rest", async () => {
  using _clock = stopClock();
  const { log, records } = memoryLogger({
    sample: true,
    source: true,
    app: "shop",
  });
  for (let i = 0; i < 250; i++) log.warn(`order ${"abc"[i % 3]} failed`);
  const line = here() - 1;
  log.warn("order a failed");
  await log.flush();
  assert.equal(records().length, 102);
  assert.equal(records()[100].msg, "order a failed");
  const { time: _time, source, ...summary } = records()[101];
  assert.equal(source.line, line);
  assert.deepEqual(summary, {
    level: "WARN",
    msg: SUMMARY,
    app: "shop",
    dropped: 150,
    example: "order b failed",
  });
});

Deno.test("sample tells lines apart by level and message when there is no source", async () => {
  const { log, records } = memoryLogger({ sample: ONE });
  log.info("user 1 left");
  log.info("user 22 left");
  log.info(`user ${crypto.randomUUID()} left`);
  log.warn("user 3 left");
  log.info("user 3 came");
  await log.close();
  assert.deepEqual(
    records().map(({ msg, dropped }) => dropped ?? msg),
    ["user 1 left", "user 3 left", "user 3 came", 2],
  );
});

Deno.test("sample starts anew in each period, even in a loop that never yields", async () => {
  using clock = stopClock();
  const { log, records } = memoryLogger({ sample: { count: 1 } });
  for (const stepMs of [0, 999, 1, 0, 0, -60_000]) {
    clock.ms += stepMs;
    log.info("hot");
  }
  await log.close();
  assert.deepEqual(
    records().map(({ msg, dropped }) => dropped ?? msg),
    ["hot", 1, "hot", 2, "hot"],
  );
});

Deno.test("sample logs the count when the period ends, though nothing else is logged", async () => {
  const { log, records } = memoryLogger({ sample: { count: 1, perMs: 20 } });
  {
    using _clock = stopClock();
    for (let i = 0; i < 3; i++) log.info("hot");
  }
  await new Promise((resolve) => setTimeout(resolve, 40));
  assert.equal(records()[1].dropped, 2);
});

Deno.test("sample shares its counts between children, and a flush gives no new allowance", async () => {
  const { log, records } = memoryLogger({ sample: ONE });
  let computed = 0;
  for (let user = 0; user < 3; user++) {
    log.with({ user }).withGroup("db").info("hot", {
      n: lazy(() => ++computed),
    });
    await log.flush();
  }
  assert.deepEqual(
    records().map(({ user, db, dropped }) => [user, db, dropped]),
    [[0, { n: 1 }, undefined], [undefined, undefined, 1], [
      undefined,
      undefined,
      1,
    ]],
  );
  assert.equal(computed, 1);
});

Deno.test("sample spares the levels from `below` up, and FATAL by default", async () => {
  for (const [below, expected] of [[undefined, 4], ["error", 6]]) {
    const { log, records } = memoryLogger({ sample: { ...ONE, below } });
    for (const level of ["error", "fatal"]) {
      for (let i = 0; i < 3; i++) log.log(level, "hot");
    }
    assert.equal(records().length, expected);
    await log.close();
  }
});

Deno.test("sample sends a count to the outputs that its line went to", async () => {
  const [main, errors] = [memorySink(), memorySink()];
  const log = createLogger({
    sample: ONE,
    outputs: [{ sink: main, below: "error" }, { sink: errors, level: "error" }],
  });
  for (let i = 0; i < 3; i++) log.error("hot");
  await log.close();
  assert.equal(main.text(), "");
  assert.match(errors.text(), /"dropped":2/);
});

Deno.test("sample stays bounded when every message differs", async () => {
  const { log, records } = memoryLogger({ sample: { count: 2, perMs: 1e6 } });
  const word = (n: number) => `${n}`.replace(/\d/g, (d) => "abcdefghij"[+d]);
  for (let i = 0; i < 10_000; i++) log.info(word(i));
  log.error("rare");
  await log.close();
  assert.equal(records().length, 4096 + 2 + 1 + 1);
  assert.equal(records().at(-1).dropped, 10_000 - 4098);
});

Deno.test("sampled() either passes or counts each record", async () => {
  using clock = stopClock();
  await forSeeds(50, async (random) => {
    let seen = 0;
    const log = new Logger(
      sampled({ handle: ({ fields }) => void (seen += fields.dropped ?? 1) }, {
        count: random.int(1, 5),
        perMs: random.int(1, 100),
      }),
      { source: false },
    );
    for (let i = 0; i < 300; i++) {
      clock.ms += random.int(-1, 3);
      log.log(random.pick([0, 4]), random.pick(["a", "b", "c"]));
      if (random.chance(0.02)) await log.flush();
    }
    await log.close();
    assert.equal(seen, 300);
  });
});

Deno.test("sampled() thins one output, and passes enabled and close on", async () => {
  const seen: string[] = [];
  const handler = sampled({
    enabled: (level) => level > 0,
    handle: ({ message }) => void seen.push(message),
    close: () => void seen.push("closed"),
  }, ONE);
  const sink = memorySink();
  const log = createLogger({ outputs: [{ handler }, { sink }] });
  log.info("low");
  for (let i = 0; i < 3; i++) log.warn("hot");
  await log.close();
  assert.deepEqual(seen, ["hot", SUMMARY, "closed"]);
  assert.equal(sink.text().match(/hot/g).length, 3);
});

Deno.test("sample writes the count to a buffered file however the process ends", async () => {
  for (
    const end of ["", "Deno.exit(0)", "throw new Error()", "log.fatal('x')"]
  ) {
    using dir = tempDir();
    await runScript(
      `import { createLogger, fileSink } from "@surekit/core/slogx";
      const sink = fileSink("app.log");
      const log = createLogger({ sink, sample: { count: 1, perMs: 1e6 } });
      for (let i = 0; i < 10; i++) log.info("hot");
      ${end}`,
      { flags: ["-A"], cwd: dir.path },
    );
    const text = Deno.readTextFileSync(dir.join("app.log"));
    assert.deepEqual(text.match(/"dropped":\d+/g), ['"dropped":9'], end);
  }
});

Deno.test("sample refuses a bad option at once", () => {
  const cases = [
    [0.1, /TypeError.*"sample" must be a boolean, or an object/],
    [{ count: 0 }, /RangeError.*"count" must be a positive integer/],
    [{ perMs: NaN }, /RangeError.*"perMs"/],
    [{ below: "loud" }, /RangeError.*"below"/],
    [{ first: 5 }, /"first" is not an option/],
  ];
  for (const [sample, error] of cases) {
    assert.throws(() => createLogger({ sample }), error);
  }
  assert.throws(() => sampled(memorySink()), /"handler" must be/);
});

Deno.test("sample's example hides a secret that the dropped record would have hidden", async () => {
  const { log, records } = memoryLogger({ sample: ONE, redact: ["pin"] });
  const error = Object.assign(new Error("bad 483921"), { token: "483921" });
  for (let i = 0; i < 2; i++) {
    log.info("pin 483921", { pin: "483921" });
    log.error(error);
  }
  await log.flush();
  assert.deepEqual(records().slice(2).map(({ example }) => example), [
    "pin [Redacted]",
    "bad [Redacted]",
  ]);
});
