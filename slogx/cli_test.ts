import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { memoryLogger } from "../_testing/logs.ts";
import { deno, ROOT, runScript, tempDir } from "../_testing/process.ts";
import { Random } from "../_testing/random.ts";
import { traceHeaders, withTrace } from "./mod.ts";
import { MAX_LINE_LENGTH } from "./viewer/lines.ts";

const COMMAND = ["run", "-q", `${ROOT}slogx/cli.ts`];
const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";

/** Runs the viewer in a folder of these files, which is all that it may read. */
async function logs(args, files = {}, options = {}) {
  using dir = tempDir(files);
  const command = COMMAND.toSpliced(2, 0, "--allow-read=.");
  const short = ["--utc", "--time-format", "05.000"];
  return await deno([...command, ...short, ...args], {
    cwd: dir.path,
    ...options,
  });
}

/** A JSON record, so many milliseconds into a minute. */
function json(ms, msg, rest = {}) {
  const time = new Date(Date.UTC(2026, 0, 2, 3, 4, 0, ms));
  return `${JSON.stringify({ time, level: "INFO", msg, ...rest })}\n`;
}

function inSpan(span_id, parent_span_id, rest = {}) {
  return { trace_id: TRACE, span_id, parent_span_id, ...rest };
}

function spawn() {
  return new Deno.Command(Deno.execPath(), {
    args: COMMAND,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

Deno.test("the viewer prints any record as the pretty format would have", async () => {
  const random = new Random(1);
  const [a, b, pretty] = [
    { format: "json" },
    { format: "line", utc: true },
    { format: "pretty", utc: true, timeFormat: "05.000", colors: false },
  ].map((options) => memoryLogger(options));
  for (let i = 0; i < 300; i++) {
    const record = {
      time: 1.7e12 + i,
      level: random.int(-6, 14),
      message: random.text(),
      app: random.pick([undefined, "shop"]),
      source: { function: "pay", file: "/src/main.ts", line: i },
      trace: random.pick([undefined, { traceId: TRACE, spanId: "1" }]),
      fields: {
        [`k${random.text()}`]: random.text(),
        nested: { n: random.float(), list: [random.text(), null] },
        error: random.pick([undefined, new Error(random.text())]),
      },
    };
    for (const { log } of [a, b, pretty]) log.handler.handle(record);
  }
  for (const { sink } of [a, b]) {
    const { stdout, code } = await logs([], {}, { stdin: sink.text() });
    assert.equal(stdout, pretty.sink.text());
    assert.equal(code, 0);
  }
});

Deno.test("the viewer passes through what is no record", async () => {
  const other = [
    "  plain\ttext C:\\dir \x1b[31m",
    "",
    '{"level":3,"msg":"another scale"}',
    '{"status":"error","message":"an answer of an API"}',
    "level=INFO msg=then some words",
    "web-1  | starting",
    '{"level":"INFO","msg":"cut',
    "[1]",
    "a|b|c",
  ].join("\n");
  const files = { "a.log": `${json(1, "one")}${other}` };
  assert.equal(
    (await logs(["-l", "warn", "a.log"], files)).stdout,
    `${other}\n`,
  );
  assert.equal(
    (await logs(["--only-records", "a.log"], files)).stdout,
    "00.001 INFO  one\n",
  );
  const { stdout } = await logs(["--color", "a.log"], files);
  assert.ok(stdout.includes("  plain\ttext C:\\dir \\u001b[31m\n"));
  assert.ok(stdout.includes("\x1b[32mINFO "));
});

Deno.test("the viewer keeps the odd values of other writers", async () => {
  const stdin = [
    '{"time":5,"level":"warning","msg":"a","source":"db","id":9007199254740993}',
    '{"time":"2026-01-02T05:04:07.123456+02:00","level":"INFO","msg":"b"}',
    "\0\0Jan  2 3:04PM\\u001b|INFO|||||||||c|",
    `{"level":"INFO","msg":"d","x":${"[".repeat(50_000)}${"]".repeat(50_000)}}`,
  ].join("\n");
  const lines = (await logs(["-s"], {}, { stdin })).stdout.split("\n");
  assert.deepEqual(lines.slice(0, 3), [
    "WARN  a time=5 source=db id=9007199254740993",
    "07.123 INFO  b",
    "Jan  2 3:04PM\\u001b INFO  c",
  ]);
  assert.match(lines[3], /^INFO {2}d x=.*Truncated/);
});

Deno.test("the viewer reads each encoding, gzipped or not, whatever the name", async () => {
  const text = `${json(1, "中😀".repeat(20_000))}plain é\n`;
  const crlf = text.replaceAll("\n", "\r\n");
  const little = Buffer.from(`\ufeff${crlf}`, "utf16le");
  const big = Buffer.from(little).swap16();
  const plain = [`\ufeff${crlf}`, little, big, little.slice(2), big.slice(2)];
  const bytes = Buffer.from(text);
  const members = [gzipSync(bytes.subarray(0, 99)), gzipSync(bytes.slice(99))];
  const all = [
    ...plain,
    ...plain.map((content) => gzipSync(content)),
    Buffer.concat(members),
    Buffer.concat([...members, Buffer.alloc(100_000)]),
  ];
  const files = { ...all, empty: "", "empty.gz": gzipSync("") };
  const { stdout, stderr } = await logs(Object.keys(files), files);
  const expected = `00.001 INFO  ${"中😀".repeat(20_000)}\nplain é\n`;
  assert.equal(stderr, "");
  assert.ok(stdout === expected.repeat(all.length));
  assert.ok((await logs([], {}, { stdin: all[6] })).stdout === expected);
});

Deno.test("the viewer takes LF, CRLF and CR, wherever a chunk ends", async () => {
  // The first line's ending starts at the last byte of the first 64 KiB.
  const long = "x".repeat(65_535);
  const text = `${long}\n${json(1, "one")}\n${json(2, "two")}`;
  const files = ["\n", "\r\n", "\r"].map((end) => text.replaceAll("\n", end));
  const { stdout } = await logs(["--no-merge", "0", "1", "2"], { ...files });
  assert.ok(
    stdout === `${long}\n00.001 INFO  one\n\n00.002 INFO  two\n`.repeat(3),
  );
});

Deno.test("the viewer says where it found no record, or no trace to draw", async () => {
  const files = { good: json(1, "one"), other: "<xml/>\n", empty: "" };
  const said = async (...args) => {
    const { code, stderr } = await logs(args, files);
    assert.equal(code, 0);
    return stderr;
  };
  assert.equal(
    await said("--only-records", "good", "other", "empty"),
    "Found no log record in other: see --help for the formats that are read\n",
  );
  assert.equal(
    await said(),
    "Found no log record in standard input: it is empty\n",
  );
  assert.match(await said("--tree", "good"), /^Found no trace to draw/);
  assert.equal(await said("--level", "error", "good"), "");
});

Deno.test("the viewer follows a free-text trace id into the next service", async () => {
  const [shop, bank] = ["shop", "bank"].map((app) => memoryLogger({ app }));
  const headers = withTrace(() => {
    shop.log.info("pay");
    return traceHeaders();
  }, { traceId: "order/7: ann" });
  withTrace(() => bank.log.info("charge"), headers);
  withTrace(() => bank.log.info("another"));
  const stdin = bank.sink.text() + shop.sink.text();
  const { stdout } = await logs(["--tree", "-t", "order/7: ann"], {}, {
    stdin,
  });
  assert.match(
    stdout,
    /^trace order\/7: ann .*\n└─ span \w+ {2}shop .*\n(.*pay\n)? {3}.─ span \w+ {2}bank .*\n.*charge\n(.*pay\n)?$/,
  );
});

Deno.test("the viewer shows what a broken gzip has, and goes on", async () => {
  const whole = gzipSync(`${json(1, "kept")}half a li`);
  const { stdout, stderr, code } = await logs(["a", "b", "c", "d", "e"], {
    a: whole.subarray(0, -8),
    b: Buffer.concat([gzipSync(json(2, "b")), Buffer.from("\0\0more")]),
    c: Buffer.from([0x1f, 0x8b, 1, 2, 3, 4]),
    e: json(3, "e"),
  });
  assert.equal(
    stdout,
    "00.001 INFO  kept\nhalf a li\n00.002 INFO  b\n00.003 INFO  e\n",
  );
  assert.match(stderr, /Cannot read a: its gzip data is cut off/);
  assert.match(stderr, /Cannot read b: other data follows/);
  assert.match(stderr, /Cannot read c: its gzip data is damaged/);
  assert.match(stderr, /Cannot read d: there is no such file/);
  assert.equal(code, 1);
});

Deno.test("the viewer passes a line past its bound through whole", async () => {
  const long = json(1, "x".repeat(MAX_LINE_LENGTH * 2));
  const files = { a: long + json(3, "after"), b: json(2, "between") };
  const { stdout } = await logs(["b", "a"], files);
  assert.ok(stdout === `${long}00.002 INFO  between\n00.003 INFO  after\n`);
});

Deno.test("the viewer merges a folder's files by time", async () => {
  const times = Array.from({ length: 6000 }, (_, ms) => ms);
  const part = (rest) =>
    times.filter((ms) => ms % 3 === rest).map((ms) => json(ms, `${ms}`))
      .join("");
  const files = {
    "log/a.log": part(2),
    "log/a.error.log": part(1),
    "log/a-old.log.gz": gzipSync(part(0)),
    "log/notes.txt": "not a log",
  };
  const order = async (...args) =>
    (await logs(args, files)).stdout.match(/\S+$/gm).map(Number);
  assert.deepEqual(await order("log"), times);
  assert.deepEqual(
    await order("--no-merge", "log"),
    times.toSorted((a, b) => a % 3 - b % 3),
  );
});

Deno.test("the viewer filters by level and by the start of a trace id", async () => {
  const stdin = json(1, "info", inSpan("a")) +
    json(2, "warn", inSpan("a", undefined, { level: "WARN" })) +
    json(3, "other", { level: "ERROR", trace_id: `00${TRACE.slice(0, 30)}` }) +
    json(4, "none", { level: "ERROR" });
  const shown = async (...args) =>
    (await logs(args, {}, { stdin })).stdout.match(/(?<=^.{13})\w+/gm);
  assert.deepEqual(await shown("--level=Warning"), ["warn", "other", "none"]);
  assert.deepEqual(await shown("-t", "4BF92F35-77b3"), ["info", "warn"]);
  assert.deepEqual(await shown("-t4b", "-t00", "-lwarn"), ["warn", "other"]);
});

Deno.test("--stacks unfolds each stack below its record", async () => {
  const error = (message, cause) => ({
    name: "Error",
    message,
    stack: `Error: ${message}\n    at pay (/src/main.ts:4:2)`,
    cause,
  });
  const stdin = json(1, "failed", { err: error("a", error("\x1b")) });
  assert.equal(
    (await logs(["--stacks"], {}, { stdin })).stdout,
    `00.001 INFO  failed err="Error: a" err.cause="Error: \\u001b"
    err: Error: a
        at pay (/src/main.ts:4:2)
    err.cause: Error: \\u001b
        at pay (/src/main.ts:4:2)
`,
  );
});

Deno.test("--tree draws a trace across files and formats", async () => {
  const shop = { app: "shop" };
  const files = {
    shop: json(0, "checkout", inSpan("aa", undefined, shop)) +
      json(5, "elsewhere", { trace_id: "ff", span_id: "aa" }) +
      json(30, "stock", inSpan("cc", "aa", shop)) +
      json(1500, "done", inSpan("aa", undefined, shop)),
    bank: [10, 25].map((ms, i) =>
      `[2026-01-02 03:04:00.0${ms}]|${
        i ? "ERROR" : "INFO"
      }|bank|${TRACE}|bb|aa|||||charge|\n`
    ).join(""),
  };
  const args = ["--tree", "-t", "4bf9", "bank", "shop"];
  assert.equal(
    (await logs(args, files)).stdout,
    `trace ${TRACE}  1.5 s
└─ span aa  shop  at +0 ms for 1.5 s
   ├─ 00.000 INFO  checkout
   ├─ span bb  bank  at +10 ms for 15 ms
   │  ├─ 00.010 INFO  charge
   │  └─ 00.025 ERROR charge
   ├─ span cc  shop  at +30 ms for 0 ms
   │  └─ 00.030 INFO  stock
   └─ 01.500 INFO  done
`,
  );
  assert.equal(
    (await logs(["--tree", "-l", "error", "bank", "shop"], files)).stdout,
    `trace ${TRACE}  1.5 s
└─ span aa  shop  at +0 ms for 1.5 s
   └─ span bb  bank  at +10 ms for 15 ms
      └─ 00.025 ERROR charge
`,
  );
});

Deno.test("--tree loses no record to a missing parent, a loop or depth", async () => {
  const deep = Array.from(
    { length: 15_000 },
    (_, i) => json(9, "record", inSpan(`d${i + 1}`, `d${i}`)),
  );
  const stdin = [["a", "b"], ["b", "a"], ["c", "c"], [undefined, "x"]]
    .map((ids) => json(1, "record", inSpan(...ids))).concat(deep).join("");
  const { stdout, code } = await logs(["--tree"], {}, { stdin });
  assert.equal(stdout.match(/INFO {2}record/g).length, 15_004);
  assert.match(stdout, /^└─ span d0 .*\(no records of its own\)$/m);
  assert.ok(stdout.split("\n").every((line) => line.length < 200));
  assert.equal(code, 0);
});

Deno.test("--tree draws what fits, and says that there was more", async () => {
  const stdin = json(1, "record", inSpan("a")).repeat(100_001);
  const { stdout, stderr, code } = await logs(["--tree"], {}, { stdin });
  assert.equal(stdout.match(/record/g).length, 100_000);
  assert.match(stderr, /at most 100,000 records.*--trace/);
  assert.equal(code, 1);
});

Deno.test("the viewer shows live input at once, and ends with its reader", async () => {
  const child = spawn();
  const timer = setTimeout(() => child.kill(), 60_000);
  const input = child.stdin.getWriter();
  const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  for (const word of ["one", "two"]) {
    await input.write(Buffer.from(`{"level":"INFO","msg":"${word}"}\n`));
    assert.equal((await output.read()).value, `INFO  ${word}\n`);
  }
  await output.cancel();
  // The input stays open, as that of `tail -f` does.
  const ticker = setInterval(
    () => input.write(Buffer.from("more\n")).catch(() => {}),
    200,
  );
  assert.equal(await new Response(child.stderr).text(), "");
  assert.equal((await child.status).code, 0);
  clearInterval(ticker);
  clearTimeout(timer);
  await input.close().catch(() => {});
});

Deno.test("the viewer explains its use, a bad option and a missing flag", async () => {
  const help = await deno(["task", "-q", "logs", "--help"], { cwd: ROOT });
  assert.match(help.stdout, /Usage: surekit logs/);
  for (const args of [["--level", "loud"], ["--trace", ""], ["--folow"]]) {
    const { stderr, code } = await logs(args);
    assert.ok(stderr.includes(args[0]) && stderr.includes("--help"), stderr);
    assert.equal(code, 2);
  }
  const denied = await deno([...COMMAND, "app.log"]);
  assert.match(denied.stderr, /run with --allow-read=app\.log/);
  assert.equal(denied.code, 1);
});

Deno.test("importing the viewer does not start it", async () => {
  const { stdout, code } = await runScript(
    'import { main } from "@surekit/core/slogx/cli"; console.log(typeof main);',
    { stdin: "a line\n" },
  );
  assert.deepEqual([stdout, code], ["function\n", 0]);
});
