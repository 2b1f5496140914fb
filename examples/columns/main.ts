// deno task generate --config examples/columns/codegen.json
// deno run examples/columns/main.ts
import { DatabaseSync } from "node:sqlite";
import { repo, select, sql, sqliteDriver } from "@surekit/core/columns";
import { unwrap } from "@surekit/core/rese";
import { AccountColumns as a, OrderColumns as o } from "./columns.gen.ts";

const db = new DatabaseSync(":memory:");
db.exec(`
  CREATE TABLE accounts (id INTEGER PRIMARY KEY, user_name TEXT, role TEXT,
    balance INTEGER, is_active BOOLEAN, note TEXT);
  CREATE TABLE orders (id INTEGER PRIMARY KEY, account_id INTEGER,
    cents INTEGER, placed_at TEXT DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ')),
    ship_to_city TEXT, ship_to_zip TEXT)`);
const accounts = repo(a, sqliteDriver(db));
const orders = accounts.repo(o);

const alice = await unwrap(accounts.create({
  username: "alice",
  role: "member",
  balance: 0,
  isActive: true,
}));
await unwrap(orders.createMany([
  { accountId: alice.id, cents: 1250n, shipTo: { city: "Oslo" } },
  { accountId: alice.id, cents: 300n },
]));

const shipped = await unwrap(orders.count(o.shipTo.city.eq("Oslo")));
console.log("shipped to Oslo:", shipped);

const totals = await unwrap(orders.query(select(
  { name: a.username, cents: o.cents.sum() },
  sql`FROM ${a} JOIN ${o} ON ${o.accountId.eq(a.id)} GROUP BY ${a.username}`,
)));
console.log("totals:", totals);
db.close();
