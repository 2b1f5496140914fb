// The test servers are at +05:45, and `client` is any other client of theirs.
import assert from "node:assert/strict";
import { unwrap } from "../../rese/mod.ts";
import { repo, select, sql } from "../mod.ts";
import {
  account,
  dbTest,
  exec,
  gives,
  tableOf,
} from "../testdata/databases.ts";
import { SampleColumns as sample } from "../testdata/tables.ts";

const MYSQL = { only: ["mysql"], single: true };
const STAMPED = "DATETIME(3) DEFAULT NOW(3) ON UPDATE NOW(3)";
const number = { kind: "number", nullable: true };
const date = { kind: "date", nullable: true };
const local = { ...date, date: "local" };
const text = { kind: "string", nullable: true };

async function ask(client, sql) {
  return (await client.query({ sql, rowsAsArray: true }))[0].flat();
}

/** How many quarter hours each value of a column is behind the session's clock. */
function lag(client, column, table = "t") {
  const seconds = `TIMESTAMPDIFF(SECOND, ${column}, NOW())`;
  return ask(client, `SELECT CAST(${seconds} / 900 AS SIGNED) FROM ${table}`);
}

for (
  const [name, columns, specs] of [
    ["a local date", "", { at: local }],
    ["a string", "", { at: text }],
    ["no field", "", {}],
    ["no field, beside a UTC date", ", due DATETIME", { due: date }],
    ["a local date, beside a TIMESTAMP", ", due TIMESTAMP NULL", {
      at: local,
      due: date,
    }],
  ]
) {
  dbTest(
    `NOW() is the session's time in a column that has ${name}`,
    async ({ client, driver }) => {
      await exec(
        driver,
        `CREATE TABLE t (id INT PRIMARY KEY, n INT, at ${STAMPED}${columns})`,
      );
      const t = tableOf("t", { n: number, ...specs });
      const rows = repo(t, driver);
      const due = specs.due && new Date("2026-01-02T03:04:05Z");
      const created = unwrap(await rows.create({ id: 1, due }));
      unwrap(await rows.createMany([{ id: 2, due }]));
      unwrap(await rows.save({ id: 3, due }));
      unwrap(await rows.createMany([{ id: 4, due }], { onConflict: "ignore" }));
      assert.deepEqual(await lag(client, "at"), [0, 0, 0, 0]);
      assert.deepEqual(created.due, due);
      await gives(rows.first(t.id.eq(1)), created);

      await client.query("UPDATE t SET at = '2020-01-01'");
      await gives(rows.update(t.due?.eq(due) ?? t.id.gt(0), { n: 1 }), 4);
      unwrap(await rows.save({ id: 3, n: 2 }));
      assert.deepEqual(await lag(client, "at"), [0, 0, 0, 0]);
    },
    MYSQL,
  );
}

dbTest(
  "triggers and the user's own SQL see the session's time",
  async ({ client, driver }) => {
    await exec(driver, `CREATE TABLE t (id INT PRIMARY KEY, at ${STAMPED})`);
    await exec(driver, "CREATE TABLE log (at DATETIME)");
    await client.query(
      "CREATE TRIGGER gone AFTER DELETE ON t FOR EACH ROW INSERT INTO log VALUES (NOW())",
    );
    const t = tableOf("t", { at: local });
    const rows = repo(t, driver);
    unwrap(await rows.query(sql`SET time_zone = '-08:00'`));
    assert.deepEqual(await ask(client, "SELECT @@time_zone"), ["-08:00"]);
    unwrap(await rows.query(sql`INSERT INTO t (id) VALUES (1)`));
    unwrap(await rows.create({ id: 2, at: sql`NOW()` }));
    assert.deepEqual(await lag(client, "at"), [0, 0]);
    const old = t.at.lt(sql`NOW() - INTERVAL 1 HOUR`);
    await gives(rows.count(old), 0);
    await gives(rows.query(sql`SELECT id FROM ${t} WHERE ${old}`), []);
    await gives(rows.delete(old), 0);
    await gives(rows.delete(t.id.eq(1)), 1);
    assert.deepEqual(await lag(client, "at", "log"), [0]);
  },
  MYSQL,
);

dbTest(
  "NOW() is in UTC where the model says that the column is",
  async ({ driver }) => {
    await exec(driver, `CREATE TABLE t (id INT PRIMARY KEY, at ${STAMPED})`);
    const t = tableOf("t", { at: date });
    const rows = repo(t, driver);
    const { at } = unwrap(await rows.create({ id: 1 }));
    assert(Math.abs(at - Date.now()) < 600_000);
    await gives(rows.delete(t.at.lt(sql`NOW() - INTERVAL 1 HOUR`)), 0);
  },
  MYSQL,
);

dbTest(
  "a UTC column keeps its zone beside a column on the session's clock",
  async ({ client, driver }) => {
    await exec(
      driver,
      `CREATE TABLE t (id INT PRIMARY KEY, at ${STAMPED}, seen ${STAMPED})`,
    );
    const hourAgo = sql`NOW() - INTERVAL 1 HOUR`;
    for (const specs of [{}, { seen: local }]) {
      const t = tableOf("t", { at: date, ...specs });
      const rows = repo(t, driver);
      const { at } = unwrap(await rows.create({ id: 1 }));
      assert(Math.abs(at - Date.now()) < 600_000);
      await gives(rows.count(t.at.lt(hourAgo)), 0);
      await gives(rows.delete(t.at.lt(hourAgo)), 0);
      if (t.seen) {
        await client.query("UPDATE t SET seen = NOW() - INTERVAL 2 HOUR");
        assert.equal(unwrap(await rows.find(t.seen.lt(hourAgo))).length, 1);
      }
      await gives(rows.delete(t.seen?.lt(hourAgo) ?? t.id.eq(1)), 1);
    }
  },
  MYSQL,
);

dbTest(
  "the user's SQL is in UTC where it names another table",
  async ({ client, driver }) => {
    await exec(driver, "CREATE TABLE t (id INT PRIMARY KEY)");
    await exec(driver, "CREATE TABLE t_log (at DATETIME)");
    const rows = repo(tableOf("t", {}), driver);
    unwrap(await rows.create({ id: 1 }));
    for (
      const write of [
        sql`INSERT INTO t_log VALUES (NOW())`,
        sql`INSERT INTO t_log SELECT NOW() FROM t`,
        sql`UPDATE t, t_log SET at = NOW()`,
        sql`UPDATE t JOIN t_log SET at = NOW()`,
      ]
    ) {
      unwrap(await rows.query(write));
      assert.deepEqual(await lag(client, "MAX(at)", "t_log"), [23]);
    }
  },
  MYSQL,
);

dbTest(
  "CONVERT_TZ mends a TIMESTAMP that was sent as UTC to a session elsewhere",
  async ({ client, driver }) => {
    await exec(driver, "CREATE TABLE t (id INT PRIMARY KEY, ts {INSTANT})");
    await client.query("INSERT INTO t VALUES (1, '2026-01-02 03:04:05.678')");
    await client.query(
      "UPDATE t SET ts = CONVERT_TZ(ts, '+00:00', @@time_zone)",
    );
    await gives(repo(tableOf("t", { ts: date }), driver).find(), [
      { id: 1, ts: new Date("2026-01-02T03:04:05.678Z") },
    ]);
  },
  { ...MYSQL, only: ["mysql8"] },
);

dbTest(
  "a subquery on another table's dates stays in UTC",
  async ({ accounts, samples }) => {
    const now = new Date();
    unwrap(await accounts.create(account("alice")));
    unwrap(await samples.create({ at: now, instant: now }));
    const before = new Date(now - 3_600_000);
    for (
      const [where, count] of [
        [sample.at.lt(sql`NOW() - INTERVAL 1 HOUR`), 0],
        [sql`instant = ${now}`, 1],
        [sample.instant.between(before, now), 1],
      ]
    ) {
      const exists = sql`EXISTS (SELECT 1 FROM ${sample} WHERE ${where})`;
      await gives(accounts.update(exists, { balance: 1 }), count);
    }
  },
  MYSQL,
);

dbTest(
  "a TIMESTAMP is the same instant for every client and in every query",
  async ({ client, driver }) => {
    await exec(
      driver,
      `CREATE TABLE t (id INT PRIMARY KEY, at ${STAMPED}, ts TIMESTAMP(3) NULL, s TIMESTAMP NULL)`,
    );
    const ts = new Date("2026-11-01T05:30:00.123Z");
    const s = "2026-11-01 05:30:00";
    for (const specs of [{}, { at: local }, { at: date }]) {
      for (const zone of ["+00:00", "-03:30", "+13:00"]) {
        await client.query(`SET time_zone = '${zone}'`);
        const t = tableOf("t", { ts: date, s: text, ...specs });
        const rows = repo(t, driver);
        const row = unwrap(await rows.create({ id: 1, ts, s }));
        assert.deepEqual([row.ts, row.s], [ts, s]);
        const stored = "SELECT UNIX_TIMESTAMP(ts), UNIX_TIMESTAMP(s) FROM t";
        assert.deepEqual((await ask(client, stored)).map(Number), [
          ts / 1000,
          Math.floor(ts / 1000),
        ]);
        await gives(rows.find(sql`NOW() > 0`.and(t.ts.in([ts]))), [row]);
        for (
          const query of [
            select({ ts: t.ts }, sql`FROM ${t} WHERE NOW() > 0`),
            sql`/* why */ select /*+ NO_ICP(t) */ ts from t where ts = ${ts}`,
            sql`WITH q AS (SELECT ts FROM t) SELECT * FROM q`,
            sql`(SELECT ts FROM t) UNION (SELECT ts FROM t)`,
          ]
        ) await gives(rows.query(query), [{ ts }]);
        await gives(rows.update(sql`ts = ${ts}`, { ts }), 1);
        await gives(rows.delete(t.ts.eq(ts).and(t.s.eq(s))), 1);
      }
    }
  },
  MYSQL,
);
