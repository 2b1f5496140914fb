// Each kind of field against column types that are not its own, and `toSql`
// against a client that converts its parameters.
import assert from "node:assert/strict";
import { runScript } from "../../_testing/process.ts";
import { unwrap } from "../../rese/mod.ts";
import { repo, select, sql, toSql } from "../mod.ts";
import {
  dbTest,
  exec,
  fails,
  gives,
  tableOf,
  URLS,
} from "../testdata/databases.ts";

const DAY = new Date("2026-01-02");
/** [spec, value, the text that other clients store for it]. */
const FIELDS = {
  one: [{ kind: "number" }, 1, "1"],
  half: [{ kind: "number" }, 0.5, "0.5"],
  wide: [{ kind: "number" }, 2 ** 53 - 1, "9007199254740991"],
  big: [{ kind: "bigint" }, 2n, "2"],
  yes: [{ kind: "boolean" }, true, "1"],
  no: [{ kind: "boolean" }, false, "0"],
  digits: [{ kind: "string" }, "2", "2"],
  slash: [{ kind: "string" }, "\\x41", "\\x41"],
  unix: [{ kind: "date", date: "unix" }, DAY, "1767312000"],
  json: [{ kind: "json" }, ["\\"], '["\\\\"]'],
};
const ALL = Object.keys(FIELDS).join(" ");
const DIGITS = "one big yes no digits";
const INTEGERS = `${DIGITS} wide unix`;
/** Column types, and the fields that fit each. */
const COLUMNS = {
  sqlite: { "TEXT": ALL, "": ALL, "BLOB": ALL, "INTEGER": ALL, "NUMERIC": ALL },
  postgres: {
    "text": ALL,
    "bigint": INTEGERS,
    "numeric": `${INTEGERS} half`,
    "double precision": `${DIGITS} half unix`,
    "bytea": "digits slash json",
    "json": "digits json",
    "bit(1)": "one yes no",
  },
  mysql: {
    "VARCHAR(20)": ALL,
    "BIGINT": INTEGERS,
    "DOUBLE": `${DIGITS} half unix`,
    "BLOB": "digits slash json",
    "JSON": "digits json",
    "ENUM('2', '1', '0')": DIGITS,
    "SET('2', '1', '0')": DIGITS,
  },
};

dbTest(
  "a value is stored as other clients store it, and read back by any query",
  async ({ driver, dialect }) => {
    for (const [index, entry] of Object.entries(COLUMNS[dialect]).entries()) {
      const [name, [type, fields]] = [`t${index}`, entry];
      await exec(
        driver,
        `CREATE TABLE ${name} (id INT PRIMARY KEY, x ${type})`,
      );
      const asText = type === "bytea"
        ? "convert_from(x, 'UTF8')"
        : `CAST(x AS ${dialect === "mysql" ? "CHAR" : "text"})`;
      for (const field of fields.split(" ")) {
        const [spec, x, text] = FIELDS[field];
        const t = tableOf(name, { x: { ...spec, nullable: true } });
        const rows = repo(t, driver);
        const label = `${field} in ${type}`;
        unwrap(await rows.delete(sql`TRUE`));
        assert.deepEqual(unwrap(await rows.create({ id: 1, x })).x, x, label);
        unwrap(await rows.createMany([{ id: 2, x }, { id: 3 }, { id: 4 }]));
        unwrap(await rows.update(t.id.eq(3), { x }));
        unwrap(await rows.save({ id: 4, x }));
        const stored = await exec(driver, `SELECT ${asText} FROM ${name}`);
        assert.deepEqual(stored.flat(), Array(4).fill(text), label);
        for (
          const found of [
            await rows.find(),
            await rows.query(select({ x: t.x }, sql`FROM ${t}`)),
            await rows.query(sql`select * from ${t}`),
          ]
        ) {
          const values = unwrap(found).map((row) => row.x);
          assert.deepEqual(values, Array(4).fill(x), label);
        }
      }
    }
  },
);

dbTest("arithmetic leaves an integer an integer", async ({ driver }) => {
  await exec(driver, "CREATE TABLE t (id INT PRIMARY KEY, x TEXT, y)");
  const t = tableOf("t", { x: { kind: "number" }, y: { kind: "number" } });
  unwrap(await repo(t, driver).create({ id: 1, x: 1, y: 1 }));
  unwrap(await repo(t, driver).update(t.id.eq(1), [t.x.add(1), t.y.add(1)]));
  assert.deepEqual(await exec(driver, "SELECT x, y FROM t"), [["2", 2n]]);
}, { only: ["sqlite"] });

dbTest("text that holds 1 as 1.0 stays in that form", async (context) => {
  const { client, driver } = context;
  await exec(driver, "CREATE TABLE t (id TEXT PRIMARY KEY, x TEXT)");
  client.prepare("INSERT INTO t VALUES (?, ?)").run(1, 1);
  const t = tableOf("t", { x: { kind: "boolean" } });
  const rows = repo(t, driver);
  await fails(rows.create({ id: 1, x: true }), /UNIQUE/);
  unwrap(await rows.createMany([{ id: 2, x: true }, { id: 2.5, x: false }]));
  await gives(rows.count(sql`x = ${true}`), 2);
  await exec(driver, "INSERT INTO t VALUES (3, 1)");
  await gives(rows.count(t.x.eq(true).and(t.id.in([1, 2, 3]))), 3);
  assert.deepEqual(
    (await exec(driver, "SELECT id FROM t ORDER BY id")).flat(),
    ["1.0", "2.0", "2.5", "3"],
  );
}, { only: ["sqlite"] });

dbTest("a process in UTC may put a local date in a TIMESTAMP", async (db) => {
  await exec(db.driver, "CREATE TABLE t (id INT PRIMARY KEY, x {INSTANT})");
  const { stderr } = await runScript(
    `import { repo } from "@surekit/core/columns";
    import { open, tableOf } from "${
      import.meta.resolve("../testdata/databases.ts")
    }";
    const { driver, close } = await open("${db.engine}", { schema: "${db.schema}" });
    const t = tableOf("t", { x: { kind: "date", date: "local" } });
    console.error(await repo(t, driver).create({ id: 1, x: new Date(${+DAY}) }));
    await close();`,
    { flags: ["-A"], env: { TZ: "UTC" } },
  );
  const stored = await exec(db.driver, "SELECT UNIX_TIMESTAMP(x) FROM t");
  assert.deepEqual(stored.map(Number), [DAY / 1000], stderr);
}, { only: ["mysql"] });

dbTest("a FLOAT is the same number in any query", async ({ driver }) => {
  await exec(driver, "CREATE TABLE t (id INT PRIMARY KEY, x FLOAT)");
  const rows = repo(tableOf("t", { x: { kind: "number" } }), driver);
  const row = unwrap(await rows.create({ id: 1, x: 1234.5678 }));
  for (
    const query of [
      sql`select * from t`,
      sql` /* all */ SELECT\n* FROM t`,
      sql`WITH q AS (SELECT * FROM t) SELECT * FROM q`,
    ]
  ) await gives(rows.query(query), [row]);
}, { only: ["mysql"] });

dbTest(
  "a value that its column would change is refused",
  async ({ driver, dialect }) => {
    const refused = [
      ["{INSTANT}", { kind: "date", date: "local" }, DAY, /remove @date local/],
      ["DATE", { kind: "number" }, 20260102, /its type is date/],
      ["ENUM('N', 'Y')", { kind: "boolean" }, true, /has no label "1"/],
      ["ENUM('0', '5')", { kind: "number" }, 2, /has no label "2"/],
    ].slice(0, dialect === "mysql" ? 4 : 2);
    for (const [index, [type, spec, x, reason]] of refused.entries()) {
      await exec(driver, `CREATE TABLE t${index} (id {KEY}, x ${type})`);
      const t = tableOf(`t${index}`, { x: spec });
      await fails(repo(t, driver).createMany([{ x }]), reason);
      await fails(repo(t, driver).update(t.id.eq(1), { x }), reason);
    }
  },
  { only: ["postgres", "mysql"] },
);

dbTest("a custom driver's casts follow the column's type", async (db) => {
  for (
    const [index, [type, spec, x]] of [
      ["text", { kind: "date", date: "local" }, DAY],
      ["text", { kind: "json" }, { a: 1 }],
      ["bytea", { kind: "json" }, { a: 1 }],
    ].entries()
  ) {
    await exec(db.driver, `CREATE TABLE t${index} (id INT, x ${type})`);
    const t = tableOf(`t${index}`, { x: spec });
    const rows = repo(t, { ...db.driver });
    await gives(rows.create({ id: 1, x }), { id: 1, x });
    await gives(rows.count(t.x.eq(x)), 1);
  }
}, { only: ["postgres"] });

const POSTGRES_JS = {
  3: () => import("postgres3"),
  4: () => import("postgres"),
};

for (const [version, load] of Object.entries(POSTGRES_JS)) {
  dbTest(
    `toSql() works with postgres.js ${version}`,
    async ({ driver, schema }) => {
      const { default: postgres } = await load();
      const db = postgres(URLS.postgres, {
        connection: { search_path: schema },
      });
      const send = (fragment) => {
        const { text, params } = toSql(fragment, "postgres");
        return db.unsafe(text, params);
      };
      const at = new Date("2026-01-02T03:04:05.678Z");
      const later = new Date(+at + 1);
      const [date, json] = [{ kind: "date" }, { kind: "json" }];
      const forms = [
        ["boolean", { kind: "boolean" }, true, false],
        ["smallint", { kind: "boolean" }, true, false],
        ["boolean[]", { kind: "boolean", array: true }, [true], [false]],
        ["jsonb", json, { a: 1 }, '{"a":1}'],
        ["json", json, [1], 1],
        ["text", json, { a: 1 }, "a"],
        ["jsonb[]", { ...json, array: true }, [{ a: 1 }], ["a"]],
        ["text[]", { kind: "string", array: true }, ["a,b"], []],
        ["bytea[]", { kind: "bytes", array: true }, [Uint8Array.of(1)], []],
        ["date[]", { ...date, array: true }, [DAY], []],
        ["timestamptz", date, at, later],
        ["timestamp", date, at, later],
        ["timestamp", { ...date, date: "local" }, at, later],
        ["date", date, DAY, new Date("2026-01-03")],
        ["bigint", { kind: "bigint" }, 2n ** 60n + 1n, 2n ** 60n],
        ["numeric", { kind: "string" }, "0.10000000000000000001", "0.1"],
        ["bytea", { kind: "bytes" }, Uint8Array.of(92), Uint8Array.of(0)],
      ];
      try {
        for (const [index, [type, spec, x, y]] of forms.entries()) {
          const name = `t${index}`;
          await exec(driver, `CREATE TABLE ${name} (id INT, x ${type})`);
          await exec(driver, `INSERT INTO ${name} (id) VALUES (0), (1)`);
          const t = tableOf(name, { x: spec });
          for (const [id, value] of [x, y].entries()) {
            await send(sql`UPDATE ${t} SET ${t.x.set(value)} WHERE id = ${id}`);
            await gives(repo(t, driver).first(t.id.eq(id)), { id, x: value });
          }
          const tests = [[t.x.eq(x), 0], [t.x.ne(x), 1], [t.x.in([y]), 1]];
          if (type.startsWith("timestamp")) {
            await exec(driver, `UPDATE ${name} SET x = x + interval '500 us'`);
            tests.push([t.x.gt(x), 1], [t.x.lte(x), 0], [t.x.lt(y), 0]);
          }
          for (const [where, id] of tests) {
            const found = await send(sql`SELECT id FROM ${t} WHERE ${where}`);
            assert.deepEqual(found.map((row) => row.id), [id], type);
          }
        }
        const bare = await send(sql`SELECT 1 WHERE TRUE = ${true}`);
        assert.equal(bare.length, 1);
      } finally {
        await db.end();
      }
    },
    { only: ["postgres"] },
  );
}
