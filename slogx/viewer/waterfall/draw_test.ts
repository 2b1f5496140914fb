import assert from "node:assert/strict";
import { forSeeds } from "../../../_testing/random.ts";
import { json, printed, TRACE } from "../../testdata/viewer.ts";
import { toRecord } from "../entry.ts";
import { toTree } from "./tree.ts";
import { clip, wrap } from "./width.ts";

/** `ids` is a span's id, and then its parent's. */
function record(ms: number, msg: string, ids: string, rest = {}): string {
  const [span_id, parent_span_id] = ids.split("<");
  return json(ms, msg, { trace_id: TRACE, span_id, parent_span_id, ...rest });
}

function span(from: number, to: number, name: string, ids: string, rest = {}) {
  const durationMs = to - from;
  return record(to, name, ids, { span_kind: "internal", durationMs, ...rest });
}

/** A request's closing record, as a logger that hears no spans writes it. */
function request(from: number, to: number, ids: string, rest = {}) {
  const fields = {
    method: "POST",
    path: "/pay",
    status: 200,
    durationMs: to - from,
  };
  return record(to, "request completed", ids, { ...fields, ...rest });
}

async function drawn(args: string[], ...logs: string[]): Promise<string> {
  return (await printed(["--tree", ...args], ...logs)).replace(/.*/, "");
}

Deno.test("a waterfall has each span's true start, duration and bar", async () => {
  const log = span(100, 300, "load", "b<a") +
    record(350, "loaded", "a", { rows: 2 }) +
    record(500, "step", "c<a") + record(600, "step", "c<a") +
    span(975, 1000, "save", "d<a") + span(0, 1000, "job", "a");
  assert.equal(
    await printed(["--tree"], log),
    `trace ${TRACE}  00.000
  +0 ms ━━━━━━━━━━━━━━━━━━━━     1 s  job
+100 ms   ━━━━                200 ms  ├─ load
+350 ms        ·                      ├─ INFO  loaded rows=2
+500 ms           ╌╌         ≥100 ms  ├─ span c
+500 ms           ·                   │  ├─ INFO  step
+600 ms             ·                 │  └─ INFO  step
+975 ms                    ╺   25 ms  └─ save
`,
  );
});

Deno.test("a request that only has its closing record lasts its durationMs", async () => {
  assert.equal(
    await drawn([], record(701, "paid", "a") + request(0, 703, "a")),
    `
  +0 ms ━━━━━━━━━━━━━━━━━━━━ 703 ms  POST /pay 200
+701 ms                    ·         └─ INFO  paid
`,
  );
});

Deno.test("another service's spans are drawn inside their parent, whatever its clock", async () => {
  const shop = request(0, 1000, "a", { app: "shop" });
  for (const [skew, said] of [[5000, "+5 s"], [-600, "-600 ms"]] as const) {
    const bank = request(100 + skew, 200 + skew, "b<a", { app: "bank" }) +
      record(850 + skew, "again", "c<a", { app: "bank" }) +
      request(800 + skew, 900 + skew, "c<a", { app: "bank" });
    assert.equal(
      await drawn([], shop, bank),
      `
  +0 ms ━━━━━━━━━━━━━━━━━━━━    1 s  POST /pay 200  shop
+100 ms   ━━                 100 ms  ├─ POST /pay 200  bank (clock ${said})
+800 ms                 ━━   100 ms  └─ POST /pay 200  bank (clock ${said})
+850 ms                  ·              └─ INFO  again
`,
    );
  }
});

Deno.test("in any chain of calls with any clocks, each span lies inside its parent", () =>
  forSeeds(300, (random) => {
    const clocks = [0, 1, 2].map(() => random.pick([0, 3, -40, 9000, -7e6]));
    const lines: string[] = [];
    const add = (
      id: string,
      parent: string,
      app: number,
      from: number,
      to: number,
      isCall: boolean,
    ) => {
      const rest = { app: `${app}`, span_kind: isCall ? "server" : "internal" };
      lines.push(
        span(from + clocks[app], to + clocks[app], id, `${id}<${parent}`, rest),
      );
      for (let i = id.length < 5 ? random.int(0, 3) : 0; i > 0; i--) {
        const start = random.int(from, to);
        const other = random.int(0, 2);
        add(id + i, id, other, start, random.int(start, to), other !== app);
      }
    };
    add("r", "", 0, 0, 1000, true);
    const records = lines.reverse().map((line) => toRecord(line, true)!);
    const [root, ...spans] = toTree(TRACE, records).spans;
    assert.equal(spans.length, lines.length);
    for (const { start, end, parent, closing } of spans) {
      assert.equal(end - start, closing!.durationMs);
      if (parent !== root) {
        assert.ok(start >= parent!.start && end <= parent!.end);
      }
    }
  }));

Deno.test("work that outlives its parent keeps its times", async () => {
  const log = span(0, 100, "call", "b<a", { span_kind: "client" }) +
    request(10, 400, "c<b", { app: "bank" }) +
    span(0, 100, "job", "a") + span(50, 200, "mail", "d<a");
  assert.equal(
    await drawn([], log),
    `
 +0 ms ━━━━━                100 ms  job
 +0 ms ━━━━━                100 ms  ├─ call
+10 ms ╺━━━━━━━━━━━━━━━━━━━ 390 ms  │  └─ POST /pay 200  bank
+50 ms   ╺━━━━━━━           150 ms  └─ mail
`,
  );
});

Deno.test("a closing record that was stamped late moves no child", async () => {
  const log = span(0, 80, "load", "b<a") + request(50, 150, "a");
  assert.equal(
    await drawn([], log),
    `
+0 ms ━━━━━━━━━━━━━━━━━━━━ 100 ms  POST /pay 200
+0 ms ━━━━━━━━━━━━━━━━      80 ms  └─ load
`,
  );
});

Deno.test("a request whose calling span was not written is still below its caller", async () => {
  const log = request(0, 100, "a", { app: "shop" }) +
    request(20, 70, "c<b", { app: "bank" });
  assert.match(
    await drawn([], log),
    /200 {2}shop\n.* 50 ms {2}└─ POST \/pay 200 {2}bank \(caller not logged\)\n$/,
  );
});

Deno.test("spans within one millisecond stay in the order in which they ran", async () => {
  const log = [0.1, 0.6, 0.2].map((durationMs, i) =>
    span(5, 5, `q${i}`, `${i}<a`, { durationMs })
  );
  const text = await drawn([], log.join("") + span(0, 9, "job", "a"));
  assert.deepEqual(text.match(/q\d/g), ["q0", "q1", "q2"]);
});

Deno.test("a clipped waterfall keeps the reason, and says a field and an error once", async () => {
  const error = {
    name: "Error",
    message: "the bank says no, ".repeat(4).trim(),
    stack: "",
  };
  const fields = { orderId: 7, error };
  const log =
    span(0, 9, "charge", "b<a", { ...fields, note: "中".repeat(40) }) +
    request(0, 9, "a", { ...fields, status: 502 });
  assert.equal(
    await drawn(["--width", "72"], log),
    `
+0 ms ━━━━━━━━━ 9 ms  POST /pay 502  orderId=7
+0 ms ━━━━━━━━━ 9 ms  └─ charge failed  note=${"中".repeat(13)}…
                           Error: the bank says no, the bank says no,
                           the bank says no, the bank says no,
`,
  );
  assert.match(await drawn([], log), /中{40} {2}Error: the bank.*no,\n$/);
});

Deno.test("a row has its own fields first, the telling part of its SQL, and no echo", async () => {
  const error = { name: "Busy", message: "try later", stack: "" };
  const log = span(0, 1, "SELECT orders", "q<a", {
    logger: "surekit.sql",
    sql: 'SELECT "id", "total", "note" FROM "orders" WHERE "id" = ?',
  }) +
    request(2, 8, "c<b", { app: "bank", status: 503, error }) +
    span(1, 9, "PUT https://bank/pay", "b<a", {
      ...{
        logger: "surekit.http",
        span_kind: "client",
        status: 503,
        attempt: 1,
      },
      ...{ serverCode: "Busy", serverMessage: "try later" },
    }) +
    record(9, "job", "a", {
      cents: 450,
      span_kind: "internal",
      durationMs: 9,
      orderId: 7,
    });
  assert.equal(
    await drawn(["--width", "76"], log),
    `
+0 ms ━━━━━━━━━━ 9 ms  job  orderId=7 cents=450
+0 ms ━          1 ms  ├─ SELECT orders  WHERE "id" = ?
+1 ms  ━━━━━━━━━ 8 ms  └─ PUT bank/pay 503  attempt 1  Busy: try later
+2 ms   ━━━━━━━  6 ms     └─ POST /pay 503  bank
`,
  );
  assert.match(await drawn([], log), /SELECT "id", "total", "note" FROM/);
});

Deno.test("--level keeps the spans above what it shows, and --stacks unfolds below them", async () => {
  const error = {
    name: "Error",
    message: "no",
    stack: "Error: no\n    at pay (a.ts:1:1)",
  };
  const log = span(0, 1, "load", "b<a") +
    record(5, "declined", "c<a", { level: "ERROR", error }) +
    span(4, 6, "charge", "c<a", { error }) + span(0, 10, "job", "a");
  assert.equal(
    await drawn(["-s", "-l", "error"], log),
    `
+0 ms ━━━━━━━━━━━━━━━━━━━━ 10 ms  job
+4 ms         ━━━━          2 ms  └─ charge failed
                                     │ error: Error: no
                                     │     at pay (a.ts:1:1)
+5 ms           ·                    └─ ERROR declined  Error: no
                                          error: Error: no
                                              at pay (a.ts:1:1)
`,
  );
});

Deno.test("no odd record breaks a waterfall, or steers the terminal", () =>
  forSeeds(60, async (random) => {
    const odd = () =>
      random.pick([
        undefined,
        null,
        -1,
        1e300,
        "x",
        { toString: 1 },
        [],
        random.text(),
        "\x1b[2J",
      ]);
    const id = () => random.pick(["a", "b", "c", "", "\x1b"]);
    const log = random.array(8, () =>
      span(
        0,
        random.int(0, 50),
        random.pick([random.text(), "request failed"]),
        `${id()}<${id()}`,
        {
          span_kind: random.pick(["server", "client", "internal"]),
          logger: random.pick(["surekit.http", "surekit.sql", odd()]),
          ...Object.fromEntries(random.array(5, () => [
            random.pick([
              "time",
              "app",
              "durationMs",
              "status",
              "error",
              "path",
              "attempt",
              "sql",
              "serverMessage",
            ]),
            odd(),
          ])),
        },
      )).join("") + span(0, 0, "job", "z");
    const text = await printed(["--tree", "--width", "60"], log);
    assert.match(text, /job/);
    assert.doesNotMatch(
      text,
      /[^\P{Cc}\n]|NaN|Infinity|undefined|\[object/u,
    );
    for (const line of text.split("\n")) {
      assert.equal(clip(line, 60), line);
    }
  }));

Deno.test("a waterfall of endless depth is drawn within the width", async () => {
  const log = Array.from(
    { length: 5000 },
    (_, i) => span(0, 9, "step", `${i + 1}<${i}`, { [`k${i}`]: i }),
  );
  const lines = (await drawn(["--width", "80"], log.join(""))).split("\n");
  assert.equal(
    lines.filter((it) => it.includes("step") && it.length <= 80).length,
    5000,
  );
});

Deno.test("clipping counts columns, not characters or colour codes", () => {
  assert.equal(clip("\x1b[31mabcde\x1b[0m", 5), "\x1b[31mabcde\x1b[0m");
  assert.equal(clip("\x1b[31mabcdef\x1b[0m", 5), "\x1b[31mabcd…\x1b[0m");
  assert.equal(clip("😀😀😀", 5), "😀😀…");
  assert.equal(clip("e\u0301".repeat(5), 5), "e\u0301".repeat(5));
  assert.deepEqual(wrap("abcdefghijklmnop", 5, 3), ["abcde", "fghij", "klmn…"]);
});

Deno.test("another service's job keeps its times, unless it seems to precede its parent", async () => {
  const shop = request(0, 100, "a", { app: "shop" });
  const job = (from) =>
    span(from, from + 100, "mail", "b<a", { app: "worker" });
  assert.match(await drawn([], shop, job(5000)), /\+5 s .* mail {2}worker\n$/);
  assert.match(
    await drawn([], shop, job(-5000)),
    /\+0 ms .* mail {2}worker \(clock -5 s\)\n$/,
  );
});

Deno.test("a long span stays after what ran just before it, though others ended between", async () => {
  const log = record(1, "first", "a") + span(5, 9, "third", "c<a") +
    span(0, 50, "second", "b<a", { durationMs: 49.4 }) +
    span(0, 60, "job", "a");
  assert.deepEqual((await drawn([], log)).match(/first|second|third/g), [
    "first",
    "second",
    "third",
  ]);
});

Deno.test("--tree counts the matching records that it cannot draw", async () => {
  const error = { name: "ZodError", message: "[\n  {}\n]", stack: "" };
  const log = span(0, 9, "job", "a", { error }) + json(10, "started") +
    json(11, "cannot read page", { level: "FATAL" });
  assert.match(
    await drawn(["--failed"], log),
    /job failed {2}ZodError: \[ \{\} \]\nMatching records without a trace: 1\./,
  );
});
