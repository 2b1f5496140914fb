import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { runScript, tempDir } from "../_testing/process.ts";
import { forSeeds } from "../_testing/random.ts";
import { err, unwrap } from "../rese/mod.ts";
import { createTables, defineTable, repo, sqliteDriver, toDdl } from "./mod.ts";
import {
  dbTest,
  exec,
  fails,
  gives,
  open,
  tableOf,
} from "./testdata/databases.ts";

const text = (random) => random.text().replaceAll("\0", "");
const number = (random) =>
  random.pick([
    () => random.int(-9, 9),
    () => (random.float() - 0.5) / 3,
    () => (random.float() - 0.5) * 10 ** random.int(-300, 300),
    () => (random.float() - 0.5) * 10 ** random.int(10, 70),
    () => random.pick([2 ** 53, -(2 ** 63), Number.MAX_VALUE, 5e-324, 0.1]),
  ])();
const json = (random, depth = 0) =>
  random.pick([
    text,
    number,
    () => random.chance(0.5),
    () => depth > 0 ? null : 0,
    () => random.array(3 - depth, () => json(random, depth + 1)),
    () =>
      Object.fromEntries(
        random.array(3 - depth, () => [text(random), json(random, depth + 1)]),
      ),
  ])(random);
const date = (random) =>
  random.chance(0.2)
    ? new Date(
      random.pick(["0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999Z"]),
    )
    : new Date(random.int(-4e9, 8e9) * 1000 + random.int(0, 999));

const KINDS = [
  [{ kind: "string" }, text],
  [{ kind: "string" }, (it) => it.pick(["007", "1e3", "1.0", "", " ", "null"])],
  [{ kind: "number" }, number],
  [
    { kind: "bigint" },
    (it) => it.pick([0n, -(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n]),
  ],
  [{ kind: "boolean" }, (it) => it.chance(0.5)],
  [{ kind: "date" }, date],
  [{ kind: "date", date: "unix_ms" }, date],
  [
    { kind: "date", date: "unix" },
    (it) => new Date(it.int(-4e9, 8e9) * 1000),
  ],
  [
    { kind: "date", date: "local" },
    (it) => new Date(it.int(1980, 2100), 5, 9, 12, 0, 0, it.int(0, 999)),
  ],
  [
    { kind: "bytes" },
    (it) => Uint8Array.from(it.array(9, () => it.int(0, 255))),
  ],
  [{ kind: "json" }, json],
  [
    { kind: "string", codec: { encode: String, decode: BigInt } },
    (it) => BigInt(it.int(-99, 99)) ** 41n,
  ],
];

dbTest(
  "a created table passes verify(), and returns every value unchanged",
  ({ driver, dialect }) => {
    let tables = 0;
    return forSeeds(Number(Deno.env.get("SEEDS") ?? 10), async (random) => {
      const fields = KINDS.map(([spec, make], i) => {
        const array = dialect === "postgres" && random.chance(0.3);
        const nullable = random.chance(0.4);
        const index = spec.kind !== "json" && random.chance(0.3);
        const column = `${i}${
          text(random).slice(0, 5).replace(/[^ -~]/g, "")
        }_`;
        const value = () =>
          array ? random.array(3, () => make(random)) : make(random);
        return {
          spec: { ...spec, field: `f${i}`, column, array, nullable, index },
          make: () => nullable && random.chance(0.3) ? null : value(),
        };
      });
      const kind = random.pick(["number", "bigint", "string"]);
      const toId = { number: Number, bigint: BigInt, string: String }[kind];
      const c = defineTable(`table "${tables++}`, [
        { field: "id", column: "id", kind, primaryKey: true },
        ...fields.map(({ spec }) => spec),
      ]);
      const rows = Array.from({ length: 9 }, (_, i) => ({
        id: toId(i + 1),
        ...Object.fromEntries(fields.map((it) => [it.spec.field, it.make()])),
      }));
      const all = repo(c, driver);
      await gives(createTables(driver, [c]), undefined);
      await gives(all.verify(), undefined);
      await gives(all.create(rows[0]), rows[0]);
      await gives(all.createMany(rows.slice(1)), 8);
      await gives(all.find({ orderBy: c.id.asc() }), rows);
      await gives(all.verify(), undefined);
    });
  },
);

dbTest("a created table holds embedded and optional fields", async (db) => {
  const city = { field: "city", column: "city", kind: "string", index: true };
  const c = defineTable("t", [
    {
      field: "id",
      column: "id",
      kind: "bigint",
      primaryKey: true,
      optional: true,
    },
    { field: "data", column: "data", kind: "json" },
    { field: "home", nullable: true, fields: [city] },
  ]);
  unwrap(await createTables(db.driver, [c]));
  const t = repo(c, db.driver);
  for (const [id, home] of [[1n, null], [2n, { city: "Oslo" }]]) {
    await gives(t.create({ data: null, home }), { id, data: null, home });
  }
  unwrap(await t.create({ data: { a: 1, b: "é" } }));
  await gives(t.count(c.data.eq({ b: "é", a: 1 })), 1);
  await gives(t.verify(), undefined);
});

dbTest("a field that is left out with no default is named", async (db) => {
  const c = tableOf("t", { isPaid: { kind: "boolean", column: "is_paid" } });
  unwrap(await createTables(db.driver, [c]));
  const t = repo(c, db.driver);
  const message = /give "isPaid" a value, or its column a DEFAULT/;
  await fails(t.create({}), message);
  await fails(t.save({ id: 1 }), message);
  await fails(t.createMany([{ isPaid: true }, {}]), message);
  await fails(t.createMany([{}], { onConflict: "ignore" }), message);
  await gives(t.count(), 0);
});

dbTest("a created table holds long values", async ({ driver }) => {
  const c = tableOf("t", {
    key: { kind: "string", unique: true },
    text: { kind: "string" },
    bytes: { kind: "bytes" },
  });
  unwrap(await createTables(driver, [c]));
  const row = {
    key: "😀".repeat(768),
    text: "é".repeat(100_000),
    bytes: new Uint8Array(100_000).fill(255),
  };
  await gives(repo(c, driver).create(row), { id: 1, ...row });
});

dbTest("a created key tells all different values apart", async ({ driver }) => {
  const c = tableOf("t", {
    id: { kind: "string", primaryKey: true },
    part: { kind: "bytes", primaryKey: true },
    day: { kind: "date", primaryKey: true },
    code: { kind: "string", unique: true },
  });
  unwrap(await createTables(driver, [c]));
  const t = repo(c, driver);
  const row = (id, code = id) => ({
    id,
    part: new Uint8Array(1),
    day: new Date(0),
    code,
  });
  await gives(
    t.createMany(["a", "A", "á", "a ", "😀", "😁"].map((id) => row(id))),
    6,
  );
  await gives(t.count(c.code.eq("a")), 1);
  await fails(t.create(row("a", "b")), /unique|duplicate/i);
  await fails(t.create(row("b", "a")), /unique|duplicate/i);
  await gives(t.verify(), undefined);
});

const INDEXED = {
  sqlite: `SELECT i.name FROM pragma_index_list('t') l,
    pragma_index_info(l.name) i`,
  postgres: `SELECT attname::text FROM pg_index JOIN pg_attribute
    ON attrelid = indrelid AND attnum = indkey[0]
    WHERE indrelid = 't'::regclass AND NOT indisprimary`,
  mysql: `SELECT column_name FROM information_schema.statistics WHERE
    table_schema = database() AND table_name = 't' AND index_name <> 'PRIMARY'`,
};
const SPECS = {
  a: { kind: "string", index: true },
  b: { kind: "number", unique: true, index: true },
};

async function indexed(driver) {
  return (await exec(driver, INDEXED[driver.dialect])).flat().sort();
}

dbTest("createTables() leaves a table that exists as it is", async (db) => {
  const c = tableOf("t", SPECS);
  unwrap(await createTables(db.driver, [c, c]));
  unwrap(await repo(c, db.driver).create({ a: "x", b: 1 }));
  const other = tableOf("t", {
    a: { kind: "json", index: true },
    added: { kind: "number", index: true },
  });
  await gives(createTables(db.driver, [other, c]), undefined);
  await gives(repo(c, db.driver).find(), [{ id: 1, a: "x", b: 1 }]);
  assert.deepEqual(await indexed(db.driver), ["a", "b"]);
});

dbTest("several clients may create the same tables at once", async (db) => {
  const others = await Promise.all(
    [1, 2, 3].map(() => open(db.engine, { schema: db.schema })),
  );
  try {
    const tables = ["t", "u", "v"].map((name) => tableOf(name, SPECS));
    await Promise.all(
      others.map(({ driver }, i) =>
        gives(createTables(driver, i ? tables : tables.toReversed()), undefined)
      ),
    );
    assert.deepEqual(await indexed(db.driver), ["a", "b"]);
  } finally {
    await Promise.all(others.map((it) => it.close()));
  }
}, { only: ["postgres", "mysql"] });

Deno.test("several processes may create the tables of one SQLite file", async () => {
  using dir = tempDir();
  const script = `
    import { DatabaseSync } from "node:sqlite";
    import * as db from "@surekit/core/columns";
    const driver = db.sqliteDriver(new DatabaseSync(${
    JSON.stringify(dir.join("db"))
  }));
    const tables = Array.from({ length: 30 }, (_, i) =>
      db.defineTable("t" + i, [{ field: "a", column: "a", kind: "string", index: true }]));
    console.log(await db.createTables(driver, tables));`;
  const runs = [1, 2, 3].map(() => runScript(script, { flags: ["-RW"] }));
  for (const { stdout, stderr } of await Promise.all(runs)) {
    assert.equal(stdout + stderr, "{ ok: true, value: undefined }\n");
  }
  using db = new DatabaseSync(dir.join("db"));
  assert.equal(db.prepare("SELECT * FROM sqlite_master").all().length, 60);
});

Deno.test("createTables() waits for a SQLite lock, until its signal aborts", async () => {
  using dir = tempDir();
  using holder = new DatabaseSync(dir.join("db"));
  using waiter = new DatabaseSync(dir.join("db"));
  const [driver, c] = [sqliteDriver(waiter), tableOf("t", SPECS)];
  holder.exec("BEGIN EXCLUSIVE");
  const waiting = createTables(driver, [c]);
  const signal = AbortSignal.timeout(50);
  await fails(createTables(driver, [c], { signal }), /timed out|timeout/);
  holder.exec("COMMIT");
  await gives(waiting, undefined);
});

dbTest("createTables() never commits a transaction around it", async (db) => {
  const c = tableOf("t", SPECS);
  const result = await db.samples.transaction(async (tx) => {
    unwrap(await tx.create({}));
    unwrap(await createTables(db.driver, [c]));
    return err(new Error("undone"));
  });
  await fails(result, db.dialect === "mysql" ? /would commit/ : /^undone$/);
  await gives(db.samples.count(), 0);
  await fails(repo(c, db.driver).verify(), /does not exist/);
});

dbTest("a table in a named schema gets its indexes there", async (db) => {
  if (!db.schema) await exec(db.driver, "ATTACH ':memory:' AS other");
  const c = tableOf([db.schema ?? "other", "t"], SPECS);
  await gives(createTables(db.driver, [c]), undefined);
  await gives(repo(c, db.driver).verify(), undefined);
  assert.deepEqual(await indexed(db.driver), ["a", "b"]);
});

dbTest("a field with no safe column type is refused by name", async (db) => {
  const long = "é".repeat(32);
  for (
    const [name, spec, reason] of [
      ["a", { kind: "json", unique: true }, "equal JSON"],
      ["a", { kind: "string", primaryKey: true, nullable: true }, "a primary"],
      db.dialect === "postgres"
        ? [long, { kind: "string" }, "PostgreSQL takes names"]
        : ["a", { kind: "string", array: true }, "only PostgreSQL"],
    ]
  ) {
    const c = tableOf("t", { [name]: spec });
    const message = new RegExp(`Cannot create t.${name} as ${reason}`);
    assert.throws(() => toDdl(c, db.dialect), message);
    await fails(createTables(db.driver, [c]), message);
  }
  await fails(repo(tableOf("t", {}), db.driver).verify(), /does not exist/);
});

dbTest("toDdl() gives a script that makes the same table", async (db) => {
  const c = tableOf("t", SPECS);
  const run = db.dialect === "sqlite" ? "exec" : "query";
  await db.client[run](toDdl(c, db.dialect));
  await gives(repo(c, db.driver).verify(), undefined);
  assert.deepEqual(await indexed(db.driver), ["a", "b"]);
});

Deno.test("createTables() and toDdl() throw for a malformed call", () => {
  using db = new DatabaseSync(":memory:");
  const [driver, c] = [sqliteDriver(db), tableOf("t", {})];
  assert.throws(() => createTables(db, [c]), /wrapped by sqliteDriver/);
  assert.throws(() => createTables(driver, c), /must be in an array/);
  assert.throws(() => createTables(driver, [c.id]), /generated columns/);
  assert.throws(() => createTables(driver, [], { drop: true }), /"drop"/);
  assert.throws(() => toDdl(c, "mariadb"), /the dialect must be/);
});
