import assert from "node:assert/strict";
import process from "node:process";
import { PassThrough } from "node:stream";
import { captureLog, memoryLogger } from "../../_testing/logs.ts";
import { runScript, tempDir } from "../../_testing/process.ts";
import {
  createLogger,
  lazy,
  LOG,
  Logger,
  memorySink,
  parseLine,
  setLog,
  SUG,
  withFields,
  withSpan,
  withTrace,
} from "../mod.ts";

Deno.test("levels print by name, and those between as an offset", () => {
  const { log, records } = memoryLogger({ level: -8 });
  for (const name of ["debug", "info", "warn", "error"]) log[name]("m");
  for (const level of [-6, 2, 7, 12, 20, "INFO+2", " Warning\r", "fatal"]) {
    log.log(level, "m");
  }
  assert.equal(
    records().map(({ level }) => level).join(" "),
    "DEBUG INFO WARN ERROR DEBUG-2 INFO+2 WARN+3 FATAL FATAL+8 INFO+2 WARN FATAL",
  );
});

Deno.test("log() keeps a record whose level is unknown", () => {
  const { log, records } = memoryLogger();
  log.log("loud", "m", "a", 1);
  const [{ level, a, "!BADLEVEL": bad }] = records();
  assert.deepEqual([level, a, bad], ["ERROR", 1, "loud"]);
});

Deno.test("setLevel() reaches children, and methods work unbound", () => {
  const { log, records } = memoryLogger();
  const { debug, warn, enabled } = log.with("a", 1).withGroup("g").skip(0);
  const { setLevel } = log;
  debug("no");
  setLevel("debug");
  debug("yes");
  assert.equal(enabled("debug"), true);
  setLevel("error");
  warn("no");
  assert.equal(enabled("warn"), false);
  assert.deepEqual(records().map(({ msg }) => msg), ["yes"]);
});

Deno.test("fields come as objects, pairs and Errors, and a stray one is kept", () => {
  const { log, fields } = memoryLogger();
  log.info(
    "m",
    { a: 1 },
    "b",
    2,
    new (class {
      c = 3;
    })(),
    "lone",
  );
  assert.deepEqual(fields(), { a: 1, b: 2, c: 3, "!BADKEY": "lone" });
  log.info("m", 7, [8], null, new Date(0));
  assert.deepEqual(fields(), {
    "!BADKEY": [7, [8], null, "1970-01-01T00:00:00.000Z"],
  });
  log.info("m", new Error("one"), new Error("two"));
  assert.deepEqual([fields().error.message, fields()["!BADKEY"].message], [
    "one",
    "two",
  ]);
  log.info("m", { hidden: 1, toJSON: () => "shown" });
  assert.deepEqual(fields(), { "!BADKEY": "shown" });
});

Deno.test("a call that starts with an Error or with fields loses nothing", () => {
  const { log, records } = memoryLogger();
  log.error(new Error("no route"));
  log.info({ id: 7 }, "as in pino");
  log.info(42);
  const [first, second, third] = records();
  assert.deepEqual([first.msg, first.error.name], ["no route", "Error"]);
  assert.deepEqual([second.msg, second.id, third.msg], ["as in pino", 7, "42"]);
});

Deno.test("a lazy value is computed once for a written record, and else never", () => {
  let calls = 0;
  const count = lazy(() => ++calls);
  const sinks = [memorySink(), memorySink()];
  const log = createLogger({ outputs: sinks.map((sink) => ({ sink })) });
  const child = log.with({ deep: { count } });
  child.debug("m", { count });
  assert.equal(calls, 0);
  child.info("m");
  child.info("m");
  assert.equal(calls, 2);
  for (const sink of sinks) {
    assert.match(sink.text(), /"count":1.*\n.*"count":2/);
  }
});

Deno.test("with() takes its fields as they are at that moment", () => {
  const { log, fields } = memoryLogger();
  const user = { name: "ann" };
  const child = log.with({ user });
  user.name = "bob";
  child.info("m");
  assert.deepEqual(fields(), { user: { name: "ann" } });
});

Deno.test("each output has its own levels and format", () => {
  const [low, high, seen] = [memorySink(), memorySink(), []];
  const log = createLogger({
    source: false,
    format: "text",
    outputs: [
      { sink: low, level: "debug", below: "error" },
      { sink: high, level: "error", format: "json" },
      { handler: { handle: ({ fields }) => seen.push(fields) }, level: "warn" },
    ],
  }).with("a", 1);
  for (const name of ["debug", "warn", "error"]) log[name](name);
  assert.deepEqual(low.text().match(/msg=.*/g), [
    "msg=debug a=1",
    "msg=warn a=1",
  ]);
  assert.equal(JSON.parse(high.text()).msg, "error");
  assert.deepEqual(seen, [{ a: 1 }, { a: 1 }]);
});

Deno.test("flush() and close() reach every output, even after one fails", async () => {
  const calls = [];
  const sink = (name) => ({
    write() {},
    flush: () => void calls.push(`flush ${name}`),
    close() {
      calls.push(`close ${name}`);
      throw new Error(name);
    },
  });
  const log = createLogger({
    outputs: [{ sink: sink("a") }, { sink: sink("b") }],
  });
  await log.with("k", 1).flush();
  await assert.rejects(log.close(), { message: "a" });
  assert.deepEqual(calls, ["flush a", "flush b", "close a", "close b"]);
});

Deno.test("sugar joins its arguments as Go does", () => {
  const { log, records } = memoryLogger({ level: "debug", redact: ["pin"] });
  const sugar = log.sugar();
  for (const name of ["debug", "info", "warn", "error"]) {
    sugar[name]("1", 2, 3, 4, "5", 6);
    sugar[`${name}ln`]("1", 2, 3, 4, "5", 6);
    assert.deepEqual(
      records().slice(-2).map(({ level, msg }) => `${level} ${msg}`),
      ["12 3 456", "1 2 3 4 5 6"].map((msg) => `${name.toUpperCase()} ${msg}`),
    );
  }
  sugar.with("a", 1).info(
    { pin: 1 },
    null,
    new RangeError("no"),
    Symbol("s"),
    1n,
  );
  const { msg, a } = records().at(-1);
  assert.deepEqual([msg, a], [
    '{"pin":"[Redacted]"} null RangeError: no Symbol(s) 1',
    1,
  ]);
});

Deno.test("LOG, SUG and their children follow setLog()", () => {
  const { debug } = LOG;
  const child = LOG.with("a", 1).withGroup("g");
  using first = captureLog();
  debug("one");
  child.info("two", "b", 2);
  {
    using second = captureLog();
    LOG.setLevel("warn");
    child.info("dropped");
    SUG.warn("three");
    assert.deepEqual(second.records().map(({ msg }) => msg), ["three"]);
  }
  setLog(LOG.with("c", 3));
  debug("four");
  assert.deepEqual(
    first.records().map(({ msg, a, g, c }) => [msg, a, g?.b, c].join()),
    ["one,,,", "two,1,2,", "four,,,3"],
  );
});

Deno.test("misuse throws at once, naming the option and what is allowed", () => {
  const { log } = memoryLogger();
  for (
    const [act, message] of [
      [
        () => createLogger({ level: "loud" }),
        /"level" must be trace, debug, .*"loud"/,
      ],
      [
        () => createLogger({ format: "xml" }),
        /json, text, pretty or line: .*"xml"/,
      ],
      [() => createLogger({ sink: "app.log" }), /"sink" must .*fileSink/],
      [() => createLogger({ redact: "pin" }), /"redact" must be an array/],
      [() => createLogger({ source: "no" }), /"source" must be true or false/],
      [() => createLogger({ outputs: [] }), /"outputs" must/],
      [() => createLogger({ timeFormat: "YYYY-MM-DD" }), /a Go layout/],
      [() => new Logger({}), /"handler" must/],
      [() => log.setLevel(1.5), /current value is 1.5/],
      [() => log.skip(-1), /from 0 to 100: current value is -1/],
      [() => setLog(console), /must be a Logger/],
      [() => lazy(1), /must be a function/],
    ]
  ) assert.throws(act, message);
});

Deno.test("an unknown option throws, wherever it is given", () => {
  const handler = { handle() {} };
  const work = () => assert.fail("must not run");
  for (
    const [act, message] of [
      [
        () => createLogger({ redacts: ["pin"] }),
        /"redacts" is not an option: .*redact/,
      ],
      [() => createLogger({ handler }), /"handler" is not an option/],
      [() => createLogger("debug"), /"options" must be an object: .*"debug"/],
      [() => createLogger({ utc: "false" }), /"utc" must be true or false/],
      [
        () => new Logger(handler, { redact: ["pin"] }),
        /"redact" is not an option/,
      ],
      [
        () => createLogger({ outputs: [{ levl: 8 }] }),
        /"levl" is not an option/,
      ],
      [() => createLogger({ outputs: [memorySink()] }), /such as \{ sink \}/],
      [
        () => createLogger({ outputs: [createLogger().handler] }),
        /or \{ handler \}/,
      ],
      [() => createLogger({ outputs: [null] }), /"outputs" must be .*null/],
      [
        () => withTrace(work, { traceParent: "" }),
        /"traceParent" is not an option/,
      ],
      [() => withSpan(work, { traceId: "" }), /"traceId" is not an option/],
      [() => withSpan("name"), /"fn" must be a function/],
      [() => withFields({}), /"fn" must be a function/],
      [
        () => createLogger().withContext("4bf92f35"),
        /"trace" must be an object/,
      ],
      [() => parseLine(), /"line" must be a string/],
    ]
  ) assert.throws(act, { name: "TypeError", message });
});

Deno.test("an output's undefined option leaves the logger's in force", () => {
  const sink = memorySink();
  createLogger({ format: "text", outputs: [{ sink, format: undefined }] }).info(
    "m",
  );
  assert.match(sink.text(), /^time=/);
});

Deno.test("a stream is refused as a sink, since it would garble the records", () => {
  for (const sink of [process.stdout, Deno.stdout, new PassThrough()]) {
    assert.throws(() => createLogger({ sink }), /"sink" must .* not a stream/);
  }
});

const IMPORT = `import * as slogx from "@surekit/core/slogx";`;

Deno.test("the defaults write JSON with a source to stderr, with no permission", async () => {
  const { code, stdout, stderr } = await runScript(`${IMPORT}
    const log = slogx.createLogger();
    log.debug("no");
    log.info("a");
    slogx.LOG.debug("b");
    slogx.SUG.debug("c");`);
  assert.deepEqual([code, stdout], [0, ""]);
  assert.deepEqual(
    stderr.trim().split("\n").map((line) => JSON.parse(line))
      .map(({ msg, source }) => msg + source.line),
    ["a4", "b5", "c6"],
  );
});

Deno.test("a failing handler or sink is reported once, and the app goes on", async () => {
  const { code, stdout, stderr } = await runScript(`${IMPORT}
    const fail = (text) => () => { throw new Error(text); };
    const loggers = [
      new slogx.Logger({ handle: fail("sync") }),
      new slogx.Logger({ handle: () => Promise.reject(new Error("async")) }),
      slogx.createLogger({ outputs: [
        { sink: { write: fail("sink") } },
        { sink: { write: () => console.log("still written") } },
      ] }),
    ];
    for (const log of [...loggers, ...loggers]) log.info("m");`);
  assert.deepEqual([code, stdout], [0, "still written\n".repeat(2)]);
  assert.deepEqual(stderr.match(/(?<=lost a record: Error: ).*/g), [
    "sync",
    "sink",
    "async",
  ]);
});

Deno.test("fatal() flushes, then exits with 1 before the next statement", async () => {
  for (const call of [`log.fatal("last")`, `log.sugar().fatalln("last")`]) {
    using dir = tempDir();
    const { code, stdout } = await runScript(
      `${IMPORT}
      const log = slogx.createLogger({ sink: slogx.fileSink("app.log") });
      log.info("first");
      ${call};
      console.log("too late");`,
      { cwd: dir.path, flags: ["-RW"] },
    );
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(
      Deno.readTextFileSync(dir.join("app.log")),
      /first.*\n.*FATAL.*last/,
    );
  }
});

Deno.test("fatal() waits for a handler that flushes later", async () => {
  const { code, stdout } = await runScript(`${IMPORT}
    await new slogx.Logger({
      handle() {},
      flush: () => new Promise((done) => setTimeout(done, 20)).then(() => console.log("sent")),
    }).fatal("m");
    console.log("too late");`);
  assert.deepEqual([code, stdout], [1, "sent\n"]);
});

Deno.test("a sink whose write rejects is reported, and the process goes on", async () => {
  const { code, stdout, stderr } = await runScript(`${IMPORT}
    const sink = { write: () => Promise.reject(new Error("down")) };
    slogx.createLogger({ sink }).info("m");
    setTimeout(() => console.log("alive"));`);
  assert.deepEqual([code, stdout], [0, "alive\n"]);
  assert.equal(stderr, "slogx lost a record: Error: down\n");
});
