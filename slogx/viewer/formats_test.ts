// Each writer here is the real one, but for Go and the container runtimes.
import assert from "node:assert/strict";
import { Writable } from "node:stream";
import * as logTape from "@logtape/logtape";
import bunyan from "bunyan";
import pino from "pino";
import winston from "winston";
import { memoryLogger } from "../../_testing/logs.ts";
import { Random } from "../../_testing/random.ts";
import { ContainerLines } from "./containers.ts";
import { Display } from "./display.ts";
import { isLogRecord } from "./entry.ts";
import { MAX_LINE_LENGTH } from "./lines.ts";
import { parseOptions } from "./options.ts";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const LOOK = { utc: true, timeFormat: "05.000", colors: false };

function read(lines: string[]) {
  const container = new ContainerLines(true);
  return [...lines.map((line) => container.read(line)), ...container.rest()]
    .filter(Boolean);
}

function show(lines: string[]): string[] {
  const display = new Display({ ...parseOptions([]).value, ...LOOK });
  return read(lines).map((entry) =>
    (isLogRecord(entry) ? display.record(entry) : entry.text).slice(0, -1)
  );
}

/** Shows what a logger has just written, with "T" for a time that is near now. */
function showNew(lines: string[]): string[] {
  for (const { time } of read(lines)) {
    assert.ok(time === undefined || Math.abs(Date.now() - time) < 60_000);
  }
  return show(lines).map((line) => line.replace(/^\d\d\.\d{3}/, "T"));
}

function collector() {
  const lines: string[] = [];
  const stream = new Writable({
    write(chunk, _, done) {
      lines.push(String(chunk).trimEnd());
      done();
    },
  });
  return { lines, stream };
}

function failure(): Error {
  const stack = "TypeError: boom\n    at pay (/src/main.ts:4:2)";
  return Object.assign(new TypeError("boom"), { stack });
}
const failed = (key: string) =>
  `${key}="TypeError: boom" ${key}.stack="pay (main.ts:4:2)"`;

for (
  const options of [
    { format: "text" },
    ...["pino", "gcp", "ecs", "datadog"].map((style) => ({ style })),
  ]
) {
  Deno.test(`the viewer shows ${JSON.stringify(options)} as the pretty format would have`, () => {
    const random = new Random(2);
    const written = memoryLogger(options);
    const pretty = memoryLogger({ format: "pretty", ...LOOK });
    // Google Cloud has no level below debug.
    const levels = [options.style === "gcp" ? -4 : -8, -4, 0, 4, 8, 12];
    for (let i = 0; i < 300; i++) {
      const record = {
        time: 1.7e12 + i,
        level: random.pick(levels),
        message: random.text(),
        app: random.pick([undefined, "shop"]),
        source: { function: "pay", file: "C:/my src/main.ts", line: i },
        trace: random.pick(
          [undefined, TRACE, "req 7"].map((traceId) =>
            traceId && { traceId, spanId: "a", parentSpanId: "b" }
          ),
        ),
        fields: {
          logger: random.pick([undefined, "db.pool"]),
          [`k${random.text()}`]: random.text(),
          nested: { n: random.float(), list: [random.text(), null], none: {} },
          [options.style === "pino" ? "err" : "error"]: random.pick([
            undefined,
            failure(),
          ]),
        },
      };
      for (const { log } of [written, pretty]) log.handler.handle(record);
      assert.deepEqual(read(written.lines().slice(-1))[0].trace, record.trace);
    }
    assert.deepEqual(show(written.lines()), pretty.lines());
  });
}

Deno.test("the viewer takes no field for the level of another logger", () => {
  for (const style of [undefined, "pino", "gcp", "ecs", "datadog"]) {
    const { log, lines } = memoryLogger({ style });
    log.warn("real", {
      level: 30,
      severity: "error",
      status: "error",
      msg: "a",
      message: "b",
      timestamp: "c",
    });
    const [{ level, message, fields }] = read(lines());
    assert.deepEqual([level, message], [4, "real"]);
    assert.equal(Object.keys(fields).length, 6);
  }
});

Deno.test("the viewer keeps a field apart from the built-in key that it repeats", () => {
  const time = "2026-01-02T03:04:05.678Z";
  assert.deepEqual(
    show([
      `{"time":"${time}","level":"ERROR","msg":"real","level":"debug","msg":"b","time":7,"in":{"level":1}}`,
      `{"level":"ERROR","msg":"real \\"level\\":","level":{"a":1},"msg":"b"}`,
      `{"time":"${time}","severity":"ERROR","message":"real","severity":"low","message":"b"}`,
      `time=${time} level=ERROR source=a.go:1 msg=real level=debug msg=b time=7 source=db`,
    ]),
    [
      "05.678 ERROR real fields.level=debug fields.msg=b fields.time=7 in.level=1",
      'ERROR real "level": fields.level.a=1 fields.msg=b',
      "05.678 ERROR real fields.severity=low fields.message=b",
      "05.678 ERROR real fields.level=debug fields.msg=b fields.time=7 fields.source=db  (a.go:1)",
    ],
  );
  const { lines, stream } = collector();
  pino(stream).error({ level: "debug", time: 7, msg: "b" }, "real");
  assert.deepEqual(showNew(lines), [
    "T ERROR real fields.level=debug fields.time=7 fields.msg=b",
  ]);
});

Deno.test("the viewer reads pino", () => {
  const { lines, stream } = collector();
  const customLevels = { audit: 35 };
  const log = pino({ name: "shop", level: "trace", customLevels }, stream);
  log.trace({ id: 7, trace_id: TRACE }, "paid");
  log.error(failure());
  log.audit({ id: 7 });
  for (const timestamp of Object.values(pino.stdTimeFunctions)) {
    const formatters = { level: (level) => ({ level }) };
    pino({ timestamp, formatters, base: null }, stream).fatal("end");
  }
  pino({ messageKey: "message" }, stream).warn("renamed");
  const shown = showNew(lines);
  assert.deepEqual(shown.splice(0, 3), [
    "T TRACE paid id=7  (shop, trace 4bf92f35)",
    `T ERROR boom ${failed("err")}  (shop)`,
    "T INFO+2  id=7  (shop)",
  ]);
  assert.deepEqual(
    new Set(shown),
    new Set(["T FATAL end", "FATAL end", "T WARN  renamed"]),
  );
});

Deno.test("the viewer reads bunyan", () => {
  const { lines, stream } = collector();
  const log = bunyan.createLogger({ name: "shop", stream, src: true });
  log.child({ user: "ann" }).warn({ id: 7 }, "paid %d", 5);
  log.error(failure());
  assert.deepEqual(showNew(lines).map((it) => it.replace(/:\d+\)$/, ")")), [
    "T WARN  paid 5 user=ann id=7  (shop, formats_test.ts)",
    `T ERROR boom ${failed("err")}  (shop, formats_test.ts)`,
  ]);
});

Deno.test("the viewer reads winston", () => {
  const { lines, stream } = collector();
  const { combine, errors, json, timestamp } = winston.format;
  const create = (options) =>
    winston.createLogger({
      transports: [new winston.transports.Stream({ stream })],
      ...options,
    });
  const format = combine(timestamp(), errors({ stack: true }), json());
  const log = create({ level: "silly", format });
  for (const level of ["silly", "verbose", "http"]) log.log(level, "m");
  log.info("paid", { status: "error", trace_id: TRACE });
  log.info({ id: 7 });
  log.error(failure());
  create({}).warn("no time");
  create({ levels: winston.config.syslog.levels }).crit("syslog");
  assert.deepEqual(showNew(lines), [
    "T TRACE m",
    "T DEBUG+1 m",
    "T DEBUG+2 m",
    "T INFO  paid status=error  (trace 4bf92f35)",
    "T INFO   message.id=7",
    `T ERROR boom stack=${JSON.stringify(failure().stack)}`,
    "WARN  no time",
    "FATAL syslog",
  ]);
});

Deno.test("the viewer reads LogTape, with nested or flat properties", async () => {
  for (const properties of ["nest:properties", "flatten"]) {
    const lines = [];
    const format = logTape.getJsonLinesFormatter({ properties });
    await logTape.configure({
      sinks: { lines: (record) => lines.push(format(record).trimEnd()) },
      loggers: [
        { category: "shop", sinks: ["lines"], lowestLevel: "trace" },
        { category: ["logtape", "meta"], lowestLevel: "error" },
      ],
    });
    const log = logTape.getLogger(["shop", "db"]);
    log.warn("paid {id}", { id: 7, trace_id: TRACE });
    log.trace("failed", { error: failure() });
    await logTape.reset();
    assert.deepEqual(showNew(lines), [
      "T WARN  paid 7 logger=shop.db id=7  (trace 4bf92f35)",
      `T TRACE failed logger=shop.db ${failed("error")}`,
    ]);
  }
});

Deno.test("the viewer reads Go's text lines, and loses no value to a dotted key", () => {
  assert.deepEqual(
    show([
      String
        .raw`time=2026-01-02T05:04:07.123+02:00 level=WARN msg="a\x1b\U0001f600" n=007`,
      "level=INFO msg=m a=1 a.b=2 c.d=3 c=4 __proto__.x=5 empty=",
      'level=INFO msg="cut',
    ]),
    [
      String.raw`07.123 WARN  a\u001b😀 n=007`,
      'INFO  m a=1 a.b=2 c=4 c.d=3 __proto__.x=5 empty=""',
      'level=INFO msg="cut',
    ],
  );
});

const STAMP = "2026-01-02T03:04:09.123456789Z";

Deno.test("the viewer reads each format behind the prefixes of Docker and kubectl", () => {
  const prefixes = [
    ["web-1  | ", "web-1  | "],
    [`web_1 | ${STAMP} `, "web_1 | "],
    ["\x1b[36mweb-1  | \x1b[0m", "web-1  | "],
    ["\x1b[36mweb_1  |\x1b[0m ", "web_1  | "],
    ["web.1.x7@node-2    | ", "web.1.x7@node-2    | "],
    ["[pod/web-5d9/app] ", "[pod/web-5d9/app] "],
    [`[pod/web-5d9/app] ${STAMP} `, "[pod/web-5d9/app] "],
    [`${STAMP} `, ""],
    [`${STAMP} stderr F `, ""],
  ];
  for (const format of ["json", "text", "line"]) {
    const { log, lines } = memoryLogger({ format, utc: true });
    const fields = { id: 7 };
    log.handler.handle({ time: 1.7e12, level: 4, message: "a | b", fields });
    assert.deepEqual(
      show(prefixes.map(([prefix]) => prefix + lines()[0])),
      prefixes.map(([, kept]) => `${kept}20.000 WARN  a | b id=7`),
    );
  }
});

const WRAPPERS = {
  CRI: (stream, text, isLast) =>
    `${STAMP} ${stream} ${isLast ? "F" : "P"} ${text}`,
  "json-file": (stream, text, isLast) =>
    JSON.stringify({ log: isLast ? `${text}\n` : text, stream, time: STAMP }),
};

for (const [name, wrap] of Object.entries(WRAPPERS)) {
  Deno.test(`the viewer joins the split lines of ${name}, each stream apart`, () => {
    assert.deepEqual(
      show([
        wrap("stdout", '{"level":"info","message":"one ', false),
        wrap("stderr", "  at crash", false),
        wrap("stdout", " two ", false),
        wrap("stderr", " (main.ts)", true),
        wrap("stdout", 'three"}', true),
        wrap("stdout", "", true),
        wrap("stdout", "unfinished", false),
      ]),
      ["  at crash (main.ts)", "09.123 INFO  one  two three", "", "unfinished"],
    );
  });

  Deno.test(`the viewer passes on a line of ${name} that never ends`, () => {
    const piece = wrap("stdout", "x".repeat(16_384), false);
    const lengths = show(Array(300).fill(piece)).map((line) => line.length);
    assert.equal(lengths.reduce((a, b) => a + b), 300 * 16_384);
    assert.ok(Math.max(...lengths) <= MAX_LINE_LENGTH + 16_384);
  });
}
