import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { runScript } from "../../_testing/process.ts";
import { unwrap } from "../../rese/mod.ts";
import {
  defineTable,
  mysqlDriver,
  postgresDriver,
  repo,
  sql,
  sqliteDriver,
  toSql,
} from "../mod.ts";
import { account, dbTest, exec, fails, gives } from "../testdata/databases.ts";
import { AccountColumns as a } from "../testdata/tables.ts";

const FACTORIES = {
  sqlite: sqliteDriver,
  postgres: postgresDriver,
  mysql: mysqlDriver,
};
const TEXT_KEY = defineTable("t", [{
  field: "id",
  column: "id",
  kind: "string",
  primaryKey: true,
}]);

Deno.test("the module needs no permission", async () => {
  const { stdout, stderr } = await runScript(`
    import { DatabaseSync } from "node:sqlite";
    import { repo, sql, sqliteDriver } from "@surekit/core/columns";
    import { AccountColumns } from "${
    import.meta.resolve("../testdata/tables.ts")
  }";
    const accounts = repo(AccountColumns, sqliteDriver(new DatabaseSync(":memory:")));
    console.log(JSON.stringify(await accounts.transaction(() => accounts.query(sql\`SELECT 1 AS n\`))));
  `);
  assert.equal(stdout, '{"ok":true,"value":[{"n":1}]}\n', stderr);
});

dbTest(
  "a client has one driver, and a wrong client is refused",
  ({ client, driver, dialect }) => {
    assert.equal(FACTORIES[dialect](client), driver);
    for (const factory of Object.values(FACTORIES)) {
      assert.throws(
        () => factory("a connection string"),
        /Cannot create driver/,
      );
      if (factory !== FACTORIES[dialect]) {
        assert.throws(
          () => factory(client),
          /Cannot create driver/,
        );
      }
    }
    if (dialect === "mysql") {
      assert.throws(
        () => mysqlDriver(client.pool),
        /mysql2\/promise/,
      );
    }
    assert.throws(() => repo(a, client), /must be wrapped by/);
    assert.throws(() => repo({ ...a }, driver), /generated columns/);
  },
);

dbTest(
  "toSql() works with the bare client",
  async ({ accounts, client, dialect }) => {
    await accounts.createMany([account("a%"), account("ab")]);
    const where = a.username.contains("%").and(a.isActive.eq(true));
    const { text, params } = toSql(
      sql`SELECT ${a.id} FROM ${a} WHERE ${where}`,
      dialect,
    );
    const rows = dialect === "sqlite"
      ? client.prepare(text).all(...params)
      : dialect === "postgres"
      ? (await client.query(text, params)).rows
      : (await client.execute(text, params))[0];
    assert.deepEqual(rows.map(({ id }) => id), [1]);
  },
);

dbTest(
  "create() reads back a key from the column's default",
  async ({ driver }) => {
    await exec(
      driver,
      "CREATE TABLE t (id VARCHAR(9) DEFAULT 'made' PRIMARY KEY)",
    );
    await gives(repo(TEXT_KEY, driver).create({}), { id: "made" });
  },
  { only: ["sqlite", "postgres", "mariadb"] },
);

dbTest(
  "create() leaves no row whose key nobody assigned",
  async ({ driver }) => {
    await exec(driver, "CREATE TABLE t (id VARCHAR(9) PRIMARY KEY)");
    await fails(repo(TEXT_KEY, driver).create({}), /id/);
    await gives(repo(TEXT_KEY, driver).count(), 0);
  },
);

dbTest(
  "create() reads the row back on a server with no RETURNING",
  async ({ driver }) => {
    const accounts = repo(a, driver);
    for (const [id, stored] of [[undefined, 1], [0, 2], [9, 9]]) {
      const row = account(`u${stored}`, { id });
      await gives(accounts.create(row), { ...row, id: stored, note: "new" });
    }
    await exec(
      driver,
      "CREATE TABLE t (id VARCHAR(9) DEFAULT 'made' PRIMARY KEY)",
    );
    await gives(repo(TEXT_KEY, driver).create({ id: "x" }), {
      id: "x",
    });
    await fails(repo(TEXT_KEY, driver).create({}), /Cannot read back/);
  },
  { only: ["mysql8"] },
);

dbTest(
  "mysqlDriver() bounds its prepared statements, and keeps the session's zone",
  async ({ accounts, client }) => {
    const ask = async (text) =>
      (await client.query({ sql: text, rowsAsArray: true }))[0][0].at(-1);
    const zone = await ask("SELECT @@global.time_zone");
    for (let n = 1; n <= 300; n++) {
      unwrap(await accounts.count(a.id.in(Array(n).fill(1))));
    }
    const status = (name) => ask(`SHOW SESSION STATUS LIKE 'Com_stmt_${name}'`);
    assert.equal(await status("prepare") - await status("close"), 100);
    assert.equal(await ask("SELECT @@time_zone"), zone);
  },
  { only: ["mysql"], single: true },
);

dbTest(
  "text stays text in a statement that has run with a number",
  async ({ accounts }) => {
    await accounts.createMany([account("7"), account("07"), account("x")]);
    const count = (name) => accounts.count(sql`user_name = ${name}`);
    unwrap(await count(7));
    await gives(count("07"), 1);
  },
  { only: ["mysql"], single: true },
);

dbTest(
  "query() gives the rows of a procedure",
  async ({ accounts, driver }) => {
    await exec(driver, "CREATE PROCEDURE p(x INT) SELECT x AS n");
    await gives(accounts.query(sql`CALL p(${4})`), [{ n: 4 }]);
  },
  { only: ["mysql"] },
);

Deno.test("sqliteDriver() keeps statements, but never a stale one", async () => {
  const db = new DatabaseSync(":memory:");
  const rows = repo(TEXT_KEY, sqliteDriver(db));
  const all = sql`SELECT * FROM t`;
  for (const id of ["first", "after reopening"]) {
    db.exec("CREATE TABLE t (id TEXT PRIMARY KEY)");
    await gives(rows.create({ id }), { id });
    await fails(rows.create({ id }), /UNIQUE/);
    await gives(rows.find(), [{ id }]);
    await gives(rows.query(all), [{ id }]);
    db.exec("ALTER TABLE t ADD n DEFAULT 1");
    await gives(rows.query(all), [{ id, n: 1 }]);
    db.exec("DROP TABLE t");
    await fails(rows.count(), /no such table/);
    db.close();
    await fails(rows.find(), /not open/);
    db.open();
  }
  db.exec("CREATE TABLE t (id TEXT PRIMARY KEY)");
  unwrap(await rows.create({ id: "a" }));
  db.prepare = () => assert.fail("It compiled a statement again");
  await gives(rows.create({ id: "b" }), { id: "b" });
  db.close();
});

Deno.test("a client that a driver cannot use is refused at once", async () => {
  const { default: pg } = await import("pg");
  const { default: mysql } = await import("mysql2");
  assert.throws(
    () => postgresDriver(new pg.Pool({ binary: true })),
    /"binary"/,
  );
  assert.throws(() => postgresDriver(pg.Pool), /a Pool or a Client/);
  assert.throws(
    () => mysqlDriver(mysql.createPoolCluster()),
    /mysql2\/promise/,
  );
  await fails(
    repo(a, postgresDriver(new pg.Client())).count(),
    /not connected/,
  );

  const db = new DatabaseSync(":memory:", { open: false });
  const accounts = repo(a, sqliteDriver(db));
  db.open();
  await gives(accounts.query(sql`SELECT 1 AS n`), [{ n: 1 }]);
  db.close();
  // Before Node 22.16, a statement could not give its rows as arrays.
  const old = { prepare: () => ({ setReadBigInts() {} }) };
  assert.throws(() => sqliteDriver(old), /Node 22\.16/);
});
