/**
 * Building SQL against Kysely and Drizzle, and reading and writing rows against
 * the bare client. Under `deno task test:db task bench columns` it uses
 * PostgreSQL, MariaDB and MySQL too.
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
  ENGINES,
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

/** The part of each client that runs a statement. */
interface Client {
  release(): void;
  prepare(text: string): {
    setReturnArrays(on: boolean): void;
    all(...params: unknown[]): unknown[];
  };
  query(
    config: object | string,
    values?: unknown[],
  ): Promise<{ rows: unknown[] }>;
  execute(options: object | string, values?: unknown[]): Promise<[unknown[]]>;
}

/** Reads with the client alone, by the same kind of call as the repo makes. */
async function bare(database: Database, text: string, asArrays: boolean) {
  const client = database.client as Client;
  switch (database.driver.dialect) {
    case "sqlite": {
      const statement = client.prepare(text);
      statement.setReturnArrays(asArrays);
      return statement.all();
    }
    case "postgres":
      return (await client.query({
        text,
        rowMode: asArrays ? "array" : undefined,
      })).rows;
    case "mysql":
      return (await client.execute({ sql: text, rowsAsArray: asArrays }))[0];
  }
}

const ROWS = 100_000;
for (const engine of ENGINES) {
  const title = `Read 100,000 rows from ${engine}`;
  if (!selected(title)) continue;
  const database = await open(engine);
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
    const read = (asArrays: boolean) => async () =>
      assert.equal(
        (await bare(database, `SELECT * FROM ${name}`, asArrays)).length,
        ROWS,
      );
    await compare({
      title: `${title}, with ${holding}`,
      operations: 1,
      rounds: 7,
      contenders: {
        surekit: async () =>
          assert.equal(unwrap(await rows.find()).length, ROWS),
        // The target is against objects, since that is what the repo gives.
        "bare client": read(false),
        "bare client, as arrays": read(true),
      },
      targets: [{ peer: "bare client", atLeast: 1 / 1.3 }],
    });
  }
  await database.close();
}

// A write on a server is three round trips: BEGIN, the statement and COMMIT.
// Without them, one that had timed out or been aborted could still be stored.
// COMMIT must wait for the statement's answer, and two round trips alone take
// nearly twice the time of one. Neither pg nor mysql2 can send BEGIN and the
// statement together, so that the statement runs only if BEGIN did.
// So there the target is against a client that does the same, and against a bare
// statement for writes that share a transaction.
for (const engine of ENGINES) {
  if (!selected(`A lone create or update on ${engine}`)) continue;
  const isSqlite = engine === "sqlite";
  const database = await open(engine);
  const { accounts } = await furnish(database.driver);
  const pool = database.client as
    & Client
    & Record<string, () => Promise<Client>>;
  const client = isSqlite
    ? pool
    : await pool[engine === "postgres" ? "connect" : "getConnection"]!();
  const send = (text: string, ...values: unknown[]) => {
    if (isSqlite) return client.prepare(text).all(...values);
    if (engine !== "postgres" && values.length > 0) {
      return client.execute(text, values);
    }
    return client.query(text, values);
  };
  const numbered = (text: string, n = 0) =>
    engine === "postgres" ? text.replaceAll("?", () => `$${++n}`) : text;
  const insert = numbered(
    "INSERT INTO accounts (user_name, role, balance, is_active) VALUES (?, ?, ?, ?)",
  );
  const update = numbered("UPDATE accounts SET balance = ? WHERE id = ?");
  let n = 0;
  const writes = {
    create: [
      () =>
        accounts.create({
          username: `u${n++}`,
          role: "member",
          balance: 0,
          isActive: true,
        }),
      async () => {
        const values = [`u${n++}`, "member", 0, 1];
        if (engine !== "mysql8") {
          return await send(`${insert} RETURNING *`, ...values);
        }
        await send(insert, ...values);
        await send("SELECT * FROM accounts WHERE user_name = ?", values[0]);
      },
    ],
    update: [
      () => accounts.update(c.id.eq(1), { balance: n++ }),
      () => send(update, n++, 1),
    ],
  } as const;
  const operations = isSqlite ? 2000 : 200;
  const repeat = (write: () => unknown) => async () => {
    for (let i = 0; i < operations; i++) await write();
  };
  const inTransaction = (work: () => unknown) => async () => {
    await send("BEGIN");
    await work();
    await send("COMMIT");
  };
  for (const [name, [write, bareWrite]] of Object.entries(writes)) {
    const ours = repeat(async () => assert((await write()).ok));
    const title = `A lone create or update on ${engine}: ${name}`;
    await compare({
      title,
      operations,
      contenders: {
        surekit: ours,
        "bare client": repeat(bareWrite),
        // The floor: a write is committed only once its answer has been read.
        "with BEGIN and COMMIT": repeat(inTransaction(bareWrite)),
      },
      targets: [{ peer: "bare client", atLeast: 1 / 1.5 }],
    });
    await compare({
      title: `${title}, many in one transaction`,
      operations,
      contenders: {
        surekit: async () => unwrap(await accounts.transaction(ours)),
        "bare client": inTransaction(repeat(bareWrite)),
      },
      targets: [{ peer: "bare client", atLeast: 1 / 1.5 }],
    });
  }
  if (!isSqlite) client.release();
  await database.close();
}
