/**
 * Building SQL against Kysely and Drizzle, and reading rows against the bare
 * client. Under `deno task test:db task bench columns` it reads from PostgreSQL
 * and MariaDB too.
 *
 * @module
 */
import assert from "node:assert/strict";
import { select, sql, toSql } from "@surekit/core/columns";
import { unwrap } from "@surekit/core/rese";
import { and, eq, gte, like } from "drizzle-orm";
import {
  integer,
  QueryBuilder,
  sqliteTable,
  text,
} from "drizzle-orm/sqlite-core";
import {
  DummyDriver,
  Kysely,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from "kysely";
import {
  type Database,
  DIALECTS,
  furnish,
  open,
} from "../columns/testdata/databases.ts";
import { AccountColumns as c } from "../columns/testdata/tables.ts";
import { compare, selected } from "./_harness.ts";

const kysely = new Kysely<
  { accounts: { id: number; user_name: string; role: string; balance: number } }
>({
  dialect: {
    createAdapter: () => new SqliteAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (db) => new SqliteIntrospector(db),
    createQueryCompiler: () => new SqliteQueryCompiler(),
  },
});
const table = sqliteTable("accounts", {
  id: integer("id"),
  username: text("user_name"),
  role: text("role"),
  balance: integer("balance"),
});
const drizzle = new QueryBuilder();

const builders: Record<string, (i: number) => readonly unknown[]> = {
  surekit: (i) =>
    toSql(
      select(
        { id: c.id, username: c.username, balance: c.balance },
        sql`FROM ${c} WHERE ${
          c.role.eq("admin").and(c.balance.gte(i), c.username.like("a%"))
        }`,
      ),
      "sqlite",
    ).params,
  kysely: (i) =>
    kysely.selectFrom("accounts")
      .select(["id", "user_name as username", "balance"])
      .where("role", "=", "admin").where("balance", ">=", i)
      .where("user_name", "like", "a%").compile().parameters,
  drizzle: (i) =>
    drizzle
      .select({
        id: table.id,
        username: table.username,
        balance: table.balance,
      })
      .from(table)
      .where(
        and(
          eq(table.role, "admin"),
          gte(table.balance, i),
          like(table.username, "a%"),
        ),
      )
      .toSQL().params,
};

const SELECTS = 10_000;
await compare({
  title: "Build and compile a three-condition select",
  operations: SELECTS,
  contenders: Object.fromEntries(
    Object.entries(builders).map(([name, build]) => {
      assert.deepEqual(build(7), ["admin", 7, "a%"]);
      return [name, () => {
        for (let i = 0; i < SELECTS; i++) build(i);
      }];
    }),
  ),
  targets: [{ peer: "kysely", atLeast: 3 }, { peer: "drizzle", atLeast: 3 }],
});

/** Reads with the client alone, as objects: the way that it is normally used. */
async function bare({ client, driver }: Database, query: string) {
  if (driver.dialect === "sqlite") {
    return (client as { prepare(text: string): { all(): unknown[] } }).prepare(
      query,
    ).all();
  }
  const answer = await (client as { query(text: string): Promise<never> })
    .query(query);
  return answer[driver.dialect === "postgres" ? "rows" : 0] as unknown[];
}

const ROWS = 100_000;
for (const dialect of DIALECTS) {
  const title = `Read 100,000 rows from ${dialect}`;
  if (!selected(title)) continue;
  const database = await open(dialect);
  const { accounts, orders } = await furnish(database.driver);
  const ids = Array.from({ length: ROWS }, (_, i) => i + 1);
  unwrap(
    await accounts.createMany(ids.map((id) => ({
      username: `user${id}`,
      role: "member",
      balance: id * 3,
      isActive: id % 2 === 0,
      note: id % 3 ? null : "A short note",
    }))),
  );
  unwrap(
    await orders.createMany(ids.map((id) => ({
      accountId: id as never,
      cents: BigInt(id * 100),
      placedAt: new Date(1.7e12 + id * 1_234_567),
      shipTo: { city: "Oslo", zip: "0150" },
    }))),
  );
  for (
    const [name, rows, holding] of [
      ["accounts", accounts, "text, numbers and a boolean"],
      ["orders", orders, "a Date, a bigint and an embedded object"],
    ] as const
  ) {
    await compare({
      title: `${title}, with ${holding}`,
      operations: 1,
      rounds: 9,
      contenders: {
        surekit: async () =>
          assert.equal(unwrap(await rows.find()).length, ROWS),
        "bare client": async () =>
          assert.equal(
            (await bare(database, `SELECT * FROM ${name}`)).length,
            ROWS,
          ),
      },
      targets: [{ peer: "bare client", atLeast: 1 / 1.3 }],
    });
  }
  await database.close();
}
