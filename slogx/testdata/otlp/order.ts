// One failed request, with a span of each kind.
import { DatabaseSync } from "node:sqlite";
import { defineTable, repo, sqliteDriver } from "../../../columns/mod.ts";
import { Detective } from "../../../oops/mod.ts";
import { logRequests } from "../../http.ts";
import { createLogger, withSpan } from "../../mod.ts";
import { otlpHandler, type OtlpOptions } from "../../otlp.ts";

/** Serves the request, exports it to `endpoint`, and gives the bank's port. */
export async function serveOrder(
  endpoint: string,
  options: OtlpOptions = {},
): Promise<number> {
  await using bank = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => Response.json({ message: "bank is down" }, { status: 503 }),
  );
  const db = new DatabaseSync(":memory:");
  db.exec(
    "CREATE TABLE orders (id INTEGER PRIMARY KEY); INSERT INTO orders VALUES (1)",
  );
  const o = defineTable<{ id: number }>("orders", [{
    field: "id",
    column: "id",
    kind: "number",
  }]);
  const orders = repo(o, sqliteDriver(db));
  const api = new Detective({ retry: { attempts: 2 }, defaultWaitMs: 0 });
  const handler = otlpHandler({ endpoint, env: {}, spans: true, ...options });
  const log = createLogger({
    app: "shop",
    redact: ["card"],
    outputs: [{ handler }],
  });
  const serve = logRequests(async () => {
    await orders.find(o.id.eq(1));
    await orders.create({ id: 1 });
    void await withSpan(
      "charge",
      { orderId: 1234, card: "s3cret" },
      () => api.json(`http://127.0.0.1:${bank.addr.port}/charges?key=s3cret`),
    );
    return new Response(null, { status: 502 });
  }, { log });
  await serve(
    new Request("http://shop.test/orders?key=s3cret", { method: "POST" }),
  );
  await log.close();
  db.close();
  return bank.addr.port;
}
