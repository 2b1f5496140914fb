// A real shop and bank, over HTTP and SQLite, as the viewer draws their logs.
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { memoryLogger } from "../../../_testing/logs.ts";
import { repo, sqliteDriver } from "../../../columns/mod.ts";
import { batch } from "../../../egobatch/mod.ts";
import { AccountColumns as a } from "../../../examples/columns/columns.gen.ts";
import { Detective } from "../../../oops/mod.ts";
import { err, unwrap } from "../../../rese/mod.ts";
import { logRequests } from "../../http.ts";
import {
  createLogger,
  memorySink,
  traceHeaders,
  withFields,
  withSpan,
} from "../../mod.ts";
import { printed } from "../../testdata/viewer.ts";

const OUTPUTS = [
  { format: "json" },
  { format: "text" },
  { format: "line", utc: true },
  { format: "pretty", utc: true, colors: false },
  { format: "pretty", utc: true, colors: true },
  { style: "pino", isoTime: true },
  ...["pino", "gcp", "ecs", "datadog"].map((style) => ({ style })),
];

/** Orders 1233 and 1235 go well. Gives the shop's log in each of the outputs. */
async function runShop(): Promise<string[]> {
  const sinks = OUTPUTS.map(() => memorySink());
  const log = createLogger({
    app: "shop",
    source: false,
    debugOnFailure: true,
    outputs: OUTPUTS.map((output, i) => ({ ...output, sink: sinks[i] })),
  });
  const db = new DatabaseSync(":memory:");
  db.exec(`CREATE TABLE accounts (id INTEGER PRIMARY KEY, user_name TEXT,
    role TEXT, balance INTEGER, is_active BOOLEAN, note TEXT)`);
  const accounts = repo(a, sqliteDriver(db));
  const loopback = { hostname: "127.0.0.1", port: 0, onListen() {} };
  const refusal = {
    code: "network_down",
    message: "The card network does not answer",
  };
  await using bank = Deno.serve(
    loopback,
    ({ url }) =>
      url.endsWith("/1234")
        ? Response.json(refusal, { status: 503 })
        : Response.json({}),
  );
  const api = new Detective({
    baseUrl: `http://127.0.0.1:${bank.addr.port}/`,
    headers: traceHeaders,
    retry: { attempts: 3 },
    defaultWaitMs: 5,
  });
  const shop = logRequests((request) => {
    const orderId = Number(request.url.slice(-4));
    return withFields({ orderId }, async () => {
      unwrap(await accounts.count(a.id.eq(7)));
      log.debug("cart priced", { total: 42 });
      unwrap(await withSpan("charge", () => api.json(`charges/${orderId}`)));
      return new Response("paid");
    });
  }, { log });
  for (const id of [1233, 1234, 1235]) {
    const request = new Request(`http://shop/orders?id=${id}`, {
      method: "POST",
    });
    await Promise.resolve(shop(request)).then((it) => it.text(), () => {});
  }
  await log.close();
  db.close();
  return sinks.map((sink) => sink.text());
}

/** The words of a waterfall, without its times and bars, or the bank's port. */
function words(drawn: string): string {
  const lines = drawn.split("\n").slice(1);
  const margin = lines[0].search(/(?<=s {2})\S/);
  return lines.map((line) => line.slice(margin)).join("\n").replace(
    /:\d{4,5}\//g,
    ":PORT/",
  );
}

Deno.test("a failed order's waterfall tells its story, alike from every format and style", async () => {
  const logs = await runShop();
  const args = ["--tree", "--width", "100", "--where", "orderId=1234"];
  const drawn = await printed(args, logs[0]);
  assert.equal(
    words(drawn),
    `POST /orders 500  shop  orderId=1234
├─ SELECT accounts  SELECT COUNT(*) FROM "accounts" WHERE "id" = ?
├─ DEBUG cart priced total=42
└─ charge failed
   ├─ GET 127.0.0.1:PORT/charges/1234 503  attempt 1
   │    network_down: The card network does not answer
   ├─ GET 127.0.0.1:PORT/charges/1234 503  attempt 2
   │    network_down: The card network does not answer
   └─ GET 127.0.0.1:PORT/charges/1234 503  attempt 3
        network_down: The card network does not answer
`,
  );
  assert.ok(drawn.split("\n").every((line) => line.length <= 100));
  for (const [index, log] of logs.entries()) {
    const name = JSON.stringify(OUTPUTS[index]);
    assert.equal(await printed(args, log), drawn, name);
    for (const filter of ["--failed", "-wstatus>=500", "-werror.message~503"]) {
      const picked = await printed([...args.slice(0, 3), filter], log);
      assert.equal(picked, drawn, `${name} ${filter}`);
    }
    const flat = await printed(["--where", "status=200"], log);
    assert.match(
      flat,
      /^(.* request completed method=POST path=\/orders (fields\.)?status=200 .*\n){2}$/,
    );
    assert.doesNotMatch(flat, /http\.|httpRequest|span_kind/);
  }
});

Deno.test("--failed picks a batch's trace if one task failed, and names that task", async () => {
  const { log, sink } = memoryLogger({ spans: true });
  void await withSpan("import", () =>
    batch([1, 2], (n) => {
      if (n === 2) throw new RangeError("no such row");
    }, { name: "load row", limit: 1 }));
  await withSpan("export", () => {});
  await log.close();
  assert.equal(
    words(await printed(["--tree", "--failed"], sink.text())),
    `import
├─ load row  index=0
└─ load row failed  index=1  RangeError: no such row
`,
  );
});

Deno.test("an attempt's row says what the status does not, and no more", async () => {
  const { log, sink } = memoryLogger({ spans: true });
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      new Response("<html>", { status: url.endsWith("a") ? 404 : 200 }),
  );
  const api = new Detective({
    baseUrl: `http://127.0.0.1:${server.addr.port}/`,
  });
  void await withSpan("sync", async () => {
    assert.ok(!(await api.json("a")).ok);
    const read = await api.json("b");
    return read.ok
      ? read
      : err(new RangeError("no list", { cause: read.error }));
  });
  await Promise.all([server.shutdown(), log.close()]);
  const [top, ...attempts] = words(await printed(["--tree"], sink.text()))
    .split("\n");
  assert.equal(top, "sync failed  RangeError: no list");
  assert.equal(attempts[0], "├─ GET 127.0.0.1:PORT/a 404  attempt 1");
  assert.match(
    attempts[1],
    /^└─ GET 127.0.0.1:PORT\/b 200 {2}attempt 1 {2}(?!Oops).*JSON/,
  );
});

Deno.test("the viewer reads back a pretty record of a logger that writes spans", async () => {
  const outputs = ["pretty", "json"].map((format) => ({
    format,
    sink: memorySink(),
    utc: true,
  }));
  const log = createLogger({ app: "shop", spans: true, outputs });
  withSpan("a=b is no field", { tags: ["x y", 1], "a b": 'say "hi"' }, () => {
    log.warn("", { user: { id: 7 }, note: "two  (spaces)" });
    log.error(
      "it's 5\" long",
      new Error("no", { cause: new RangeError("far") }),
    );
  });
  await log.close();
  const [pretty, json] = outputs.map(({ sink }) => sink.text());
  assert.equal(await printed([], pretty), await printed([], json));
  assert.equal(
    await printed(["--tree"], pretty),
    await printed(["--tree"], json),
  );
});
