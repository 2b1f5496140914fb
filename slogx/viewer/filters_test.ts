import assert from "node:assert/strict";
import { memoryLogger } from "../../_testing/logs.ts";
import { deno, ROOT } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { json, printed } from "../testdata/viewer.ts";
import { toW3cId } from "../trace/w3c.ts";
import { toRecord } from "./entry.ts";
import { IdFilter } from "./id_filter.ts";
import { parseOptions } from "./options.ts";
import { parsePeriod } from "./period.ts";
import { Slowest } from "./slowest.ts";
import { parseWhere } from "./where.ts";

Deno.test("--where compares a field with each operator", () => {
  const record = toRecord(
    json(0, "Order paid", {
      level: "WARN",
      app: "shop",
      status: 502,
      total: 9.5,
      code: "007",
      ok: false,
      none: null,
      blank: "",
      due: "2026-01-05T10:00:00Z",
      user: { id: 7, name: "Ann Lee" },
      "db.host": { port: 1 },
      "fields.time": "noon",
      tags: ["a", "b"],
      items: [{ sku: "x" }, { sku: "y" }],
      query: "a=b",
    }).replace("{", '{"big":9007199254740993,'),
    true,
  )!;
  const met =
    `status=502; status == 502; status!=200; status>=502; status>99; status<1e+3;
    status<=502; total=9.50; code=007; code<10; ok=false; none=null; blank=""; user.id=7;
    user.name='Ann Lee'; user.name~ann; user~LEE; db.host.port=1; tags=b; tags!=c; items.sku=y;
    items.0.sku=x; due>2026-01-05; due<2026-01-05T11:00:00Z; query=a=b; big=9007199254740993;
    msg~order; message=Order paid; level=warn; level>=info; level<error; app=shop; time=noon`;
  const unmet =
    `status=50; status!=502; status>502; status<502; code=7; ok=0; none=0; none<1;
    blank<1; user=7; user.name=ann lee; user.id.x=7; missing!=1; missing~undefined; tags!=a;
    items.1.sku=x; big=9007199254740992; level>warn; user.name>1; constructor~function; tags.length=2`;
  for (const [list, expected] of [[met, true], [unmet, false]] as const) {
    for (const text of list.split(";")) {
      assert.equal(parseWhere(text, true)(record), expected, text);
    }
  }
});

Deno.test("--since and --until take durations, times of day and dates", () => {
  const now = Date.parse("2026-01-02T09:00:00Z");
  for (
    const [since, until, from, to] of [
      ["15m", "now", "02T08:45:00", "02T09:00:00"],
      ["1h30m ago", " 1 hour ", "02T07:30:00", "02T08:00:00"],
      ["8:15", "14:30", "02T08:15:00", "02T14:30:00"],
      ["14:00", "14:30:05.5", "01T14:00:00", "01T14:30:05.5"],
      ["23:50", "00:10", "01T23:50:00", "02T00:10:00"],
      ["2026-01-01", "2026-01-01 14:30", "01T00:00:00", "01T14:30:00"],
      [
        "2026-01-01t02:00+02:00",
        "2026-01-03T00:00:01Z",
        "01T00:00:00",
        "03T00:00:01",
      ],
    ]
  ) {
    const isMet = parsePeriod(since, until, true, now);
    const [first, last] = [from, to].map((it) => Date.parse(`2026-01-${it}Z`));
    assert.deepEqual(
      [first - 1, first, last, last + 1, undefined].map((time) =>
        isMet({ time })
      ),
      [false, true, true, false, false],
      since,
    );
  }
});

Deno.test("a bad filter is refused with its cause", async () => {
  for (
    const [cause, ...args] of [
      [/an operator.*in quotes.*"status"/, "--where", "status"],
      [/a key/, "--where", "=5"],
      [/not =>/, "--where", "status=>500"],
      [/followed by a value/, "--where", "orderId="],
      [/a number or a date after >=/, "--where", "status>=5xx"],
      [/"--since" must be a duration.*"15"/, "--since", "15"],
      [/"--since" must be/, "--since", ""],
      [/"--since" must be/, "--since", "25:00"],
      [/"--until" must be/, "--until", "2026-02-30"],
      [/"--until" must be/, "--until", "2026-02-30 10:00"],
      [/no earlier than --since 1h/, "--since", "1h", "--until", "2h"],
      [/from 1 to 1000/, "--slowest", "0"],
      [/without --follow/, "--slowest", "5", "--follow"],
      [/at least 40/, "--width", "10"],
    ]
  ) assert.match(parseOptions(args).error.message, cause);
  const { code, stderr } = await deno([
    "run",
    `${ROOT}slogx/cli.ts`,
    "--since",
    "soon",
  ]);
  assert.match(stderr, /"--since" must be .* current value is "soon"/);
  assert.equal(code, 2);
});

/** Four requests: healthy, retried, failed, and slow. */
const REQUESTS = [
  ["1", 200, 10],
  ["2", 200, 30],
  ["3", 502, 20],
  ["4", 200, 900],
].map(([id, status, durationMs], i) => {
  const ids = { trace_id: `t${id}`, span_id: "a" };
  const call = {
    ...ids,
    span_id: "b",
    parent_span_id: "a",
    span_kind: "client",
  };
  return json(i * 1000 + 990, `cart${id}`, { ...ids, orderId: +id }) +
    json(i * 1000 + 995, `call${id}`, {
      ...call,
      durationMs: 1,
      status: id === "2" ? 503 : 200,
    }) +
    json(i * 1000 + 999, "request completed", {
      ...ids,
      path: `/p${id}`,
      status,
      durationMs,
    });
}).join("");

Deno.test("without --tree, the filters pick records", async () => {
  const shown = async (...args) =>
    (await printed(args, REQUESTS)).match(/(cart|call|\/p)\d/g)?.join(" ");
  assert.equal(await shown("-w", "orderId>2"), "cart3 cart4");
  assert.equal(await shown("-w", "orderId>2", "-w", "status=502"), undefined);
  assert.equal(await shown("--failed"), "call2 /p3");
  assert.equal(await shown("--slowest", "3"), "/p4 /p2 /p3");
  assert.equal(await shown("--since", "2026-01-02 03:04:03.995"), "call4 /p4");
});

Deno.test("with --tree, the filters pick whole traces, from a file or a stream", async () => {
  for (
    const [picked, ...args] of [
      ["3", "-w", "orderId>2", "-w", "status=502"],
      ["3", "--failed"],
      ["4 2", "--slowest", "2"],
      ["2", "--slowest", "1", "-w", "orderId<4"],
      ["1 2", "--until", "2026-01-02 03:04:01.990"],
    ]
  ) {
    const text = await printed(["--tree", ...args], REQUESTS);
    for (const part of [/(?<=trace t)\d/g, /(?<=cart)\d/g, /(?<=call)\d/g]) {
      assert.equal(text.match(part).join(" "), picked, `${args}`);
    }
    const { stdout } = await deno(
      [
        "run",
        `${ROOT}slogx/cli.ts`,
        "--utc",
        "--time-format=05.000",
        "--tree",
        ...args,
      ],
      { stdin: REQUESTS },
    );
    assert.equal(stdout, text);
  }
  assert.match(
    await printed(["--tree", "-w", "orderId=9"], REQUESTS),
    /none matches/,
  );
});

Deno.test("a trace whose records are far apart is whole from a file; a stream says what it lost", async () => {
  const pad = "x".repeat(100_000);
  const others = Array.from(
    { length: 700 },
    (_, i) => json(1, "other", { trace_id: `o${i}`, pad }),
  );
  const log = json(0, "first", { trace_id: "t" }) + others.join("") +
    json(2, "last", { trace_id: "t", orderId: 7 });
  const args = ["--tree", "-w", "orderId=7", "-w", "level=info"];
  assert.match(
    await printed(args, log),
    /^trace t .*\n.*first\n.*last orderId=7\n$/,
  );
  const piped = await deno(["run", `${ROOT}slogx/cli.ts`, ...args], {
    stdin: log,
  });
  assert.match(piped.stdout, /^trace t .*\n.*last orderId=7\n$/);
  assert.match(piped.stderr, /Trace t may lack its first records/);
  assert.equal(piped.code, 1);
});

Deno.test("reading ahead skips no record of a picked trace, in any format", () =>
  forSeeds(40, async (random) => {
    const hex = () => random.int(1, 4).toString().repeat(32);
    const values = [7, 7.5, "7", "Zoë 7", 'a"b/c', true, [7], random.text()];
    const loggers = [{}, { format: "text" }, { format: "line" }, {
      style: "ecs",
    }, { style: "gcp" }]
      .map((options) => memoryLogger({ utc: true, ...options }));
    for (let i = 0; i < 30; i++) {
      const traceId = random.pick([hex(), "req 7", toW3cId("req 7", 32)]);
      const decoy = `a|b|c|${hex()}| trace_id=${hex()} end`;
      random.pick(loggers).log.handler.handle({
        time: 1.7e12 + i,
        level: 0,
        message: random.pick(["m", decoy]),
        trace: { traceId, spanId: "a" },
        fields: {
          v: i % 9 ? undefined : random.pick(values),
          up: random.pick([undefined, { trace_id: hex() }]),
        },
      });
    }
    const log = loggers.map(({ sink }) => sink.text()).join("");
    const where = random.pick(["v=7", "v=7.50", "v~zoë", 'v=a"b/c', "v=true"]);
    // No word tells which lines meet `>`, so with it every line is parsed.
    const all = await printed(["--tree", "-w", "level>trace"], log);
    const picked = await printed(["--tree", "-w", where], log);
    const keys = new Set(
      log.split("\n").map((line) => toRecord(line, true))
        .filter((record) => record && parseWhere(where, true)(record))
        .map((record) => toW3cId(record.trace.traceId, 32)),
    );
    const expected = all.trimEnd().split("\n\n")
      .filter((tree) =>
        keys.has(toW3cId(/^trace (.*?) {2}/.exec(tree)[1], 32))
      );
    assert.equal(
      picked.replace(/^Found no.*/, "").trimEnd(),
      expected.join("\n\n"),
    );
  }));

Deno.test("Slowest keeps the same items as a sort would", () =>
  forSeeds(100, (random) => {
    const count = random.int(1, 6);
    const slowest = new Slowest<number>(count);
    const longest = new Map<number, number>();
    for (let i = 0; i < 60; i++) {
      const [item, ms] = [random.int(0, 20), random.float()];
      longest.set(item, Math.max(ms, longest.get(item) ?? 0));
      if (slowest.takes(ms)) slowest.add(item, ms);
    }
    const sorted = [...longest].sort((a, b) => b[1] - a[1]);
    assert.deepEqual(slowest.items(), sorted.slice(0, count).map(([it]) => it));
  }));

Deno.test("an IdFilter misses no id, and takes few others for its own", () => {
  const filter = new IdFilter();
  const ids = Array.from(
    { length: 100_000 },
    (_, i) => i.toString(16).padStart(32, "0"),
  );
  ids.slice(0, 50_000).forEach((id) => filter.add(id));
  assert.ok(ids.slice(0, 50_000).every((id) => filter.mayHave(id)));
  assert.ok(ids.slice(50_000).filter((id) => filter.mayHave(id)).length < 3);
});
