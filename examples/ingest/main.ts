// Copies a paged list of orders into SQLite. Kill it at any time: the next run
// goes on from the last page that was stored.
//
//   deno run --allow-net --allow-read --allow-write examples/ingest/main.ts URL orders.db
import { DatabaseSync } from "node:sqlite";
import { createTables, repo, sqliteDriver } from "@surekit/core/columns";
import { Detective } from "@surekit/core/oops";
import { andThen, unwrap } from "@surekit/core/rese";
import { LOG } from "@surekit/core/slogx";
import { CursorColumns as c, OrderColumns as o } from "./columns.gen.ts";
import type { Order } from "./models.ts";

const [list, path] = Deno.args;
if (!list || !path) throw new Error("Usage: main.ts URL DATABASE");

const db = sqliteDriver(new DatabaseSync(path));
unwrap(await createTables(db, [o, c]));
const [orders, cursors] = [repo(o, db), repo(c, db)];

const api = new Detective({
  rate: { count: 10, perMs: 1000 },
  timeoutMs: 10_000,
  defaultWaitMs: 100,
  retry: { attempts: 5 },
});

const cursor = unwrap(await cursors.first({ where: c.list.eq(list) }));
for await (const page of api.pages<Order[]>(cursor?.next ?? list)) {
  const { body, next = null } = unwrap(page);
  // A page and its cursor are stored together, or not at all.
  const stored = await orders.transaction(() =>
    andThen(
      orders.createMany(body, { onConflict: { update: [o.status, o.cents] } }),
      () => cursors.save({ list, next }),
    )
  );
  unwrap(stored);
  LOG.info("page stored", { orders: body.length });
}
