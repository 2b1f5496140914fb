import assert from "node:assert/strict";
import { unwrap } from "../../rese/mod.ts";
import { createTables, defineTable, repo } from "../mod.ts";
import { dbTest, exec, fails, gives, tableOf } from "../testdata/databases.ts";

dbTest(
  "a read-only value is left out only if the database has one",
  async (db) => {
    await exec(
      db.driver,
      `CREATE TABLE t (id {KEY}, author VARCHAR(9) NOT NULL, editor VARCHAR(9)
      DEFAULT NULL, state VARCHAR(9) NOT NULL DEFAULT 'new', n INTEGER,
      twice INTEGER GENERATED ALWAYS AS (n * 2) STORED)`,
    );
    const fixed = { readonly: true, nullable: true };
    const c = tableOf("t", {
      author: { kind: "string", readonly: true },
      editor: { kind: "string", ...fixed },
      state: { kind: "string", readonly: true },
      n: { kind: "number", nullable: true },
      twice: { kind: "number", ...fixed },
    });
    const t = repo(c, db.driver);
    const given = {
      author: "ann",
      editor: "ed",
      state: "old",
      n: 1,
      twice: "?",
    };
    const stored = { ...given, state: "new", twice: 2 };
    await gives(t.create(given), { id: 1, ...stored });
    await gives(t.save(given), { id: 2, ...stored });
    await gives(t.save({ id: 3, ...given }), { id: 3, ...stored });
    await gives(t.createMany([{ id: 4, ...given }]), 1);
    await gives(
      t.createMany([{ id: 5, ...given }], { onConflict: "ignore" }),
      1,
    );
    await gives(t.save({ id: 5, author: "bob" }), { id: 5, ...stored });
    await gives(
      t.find({ orderBy: c.id.asc() }),
      [1, 2, 3, 4, 5].map((id) => ({ id, ...stored })),
    );
    await gives(t.verify(), undefined);
    await fails(
      t.create({ author: 7 }),
      /t.author as the value must be a string/,
    );
    await fails(t.update(c.id.eq(1), { author: "bob" }), /read-only/);
    assert.throws(
      () => t.createMany([], { onConflict: { update: [c.author] } }),
      /read-only/,
    );
  },
);

dbTest("a read-only value is left out of a write to a view", async (db) => {
  await exec(
    db.driver,
    `CREATE TABLE t (id INTEGER, state VARCHAR(9) DEFAULT 'new', author VARCHAR(9),
      twice INTEGER GENERATED ALWAYS AS (id * 2) STORED)`,
  );
  await exec(db.driver, "CREATE VIEW v AS SELECT * FROM t");
  if (db.dialect === "sqlite") {
    await exec(
      db.driver,
      `CREATE TRIGGER i INSTEAD OF INSERT ON v BEGIN
        INSERT INTO t (id, author) VALUES (new.id, new.author); END`,
    );
  }
  const specs = {
    state: { kind: "string", readonly: true },
    author: { kind: "string", readonly: true, nullable: true },
    twice: { kind: "number", readonly: true },
  };
  const [v, t] = ["v", "t"].map((name) => tableOf(name, specs));
  const given = { state: "old", author: "ann", twice: 9 };
  unwrap(await repo(v, db.driver).createMany([{ id: 1, ...given }]));
  unwrap(await repo(t, db.driver).createMany([{ id: 2, ...given }]));
  await gives(repo(t, db.driver).find({ orderBy: t.id.asc() }), [
    { id: 1, state: "new", author: null, twice: 2 },
    { id: 2, state: "new", author: "ann", twice: 4 },
  ]);
});

dbTest(
  "a read-only key that the database does not assign is stored",
  async (db) => {
    const c = tableOf("t", {
      id: { kind: "string", primaryKey: true, readonly: true },
    });
    unwrap(await createTables(db.driver, [c]));
    await gives(repo(c, db.driver).create({ id: "a" }), { id: "a" });
    await gives(repo(c, db.driver).save({ id: "b" }), { id: "b" });
  },
);

dbTest("create() and save() give what a later trigger wrote", async (db) => {
  await exec(db.driver, "CREATE TABLE t (id {KEY}, n INTEGER, slug TEXT)");
  const fill = "UPDATE t SET slug = id || '-' || n WHERE id = new.id;";
  for (
    const text of db.dialect === "sqlite"
      ? [
        `CREATE TEMP TRIGGER a AFTER INSERT ON T BEGIN ${fill} END`,
        `CREATE TEMP TRIGGER b AFTER UPDATE OF n ON T BEGIN ${fill} END`,
      ]
      : [
        `CREATE FUNCTION fill() RETURNS trigger LANGUAGE plpgsql
          AS $$ BEGIN ${fill} RETURN NULL; END $$`,
        `CREATE TRIGGER a AFTER INSERT OR UPDATE OF n ON t
          FOR EACH ROW EXECUTE FUNCTION fill()`,
      ]
  ) await exec(db.driver, text);
  const slug = { kind: "string", nullable: true };
  const t = repo(tableOf("t", { n: { kind: "number" }, slug }), db.driver);
  await gives(t.create({ n: 5 }), { id: 1, n: 5, slug: "1-5" });
  await gives(t.save({ id: 1, n: 6 }), { id: 1, n: 6, slug: "1-6" });
  await gives(t.save({ id: 9, n: 7 }), { id: 9, n: 7, slug: "9-7" });
}, { only: ["sqlite", "postgres"] });

dbTest("automatic times follow each way to write a row", async ({ driver }) => {
  const c = tableOf("t", {
    n: { kind: "number" },
    made: { kind: "date", autoCreateTime: true },
    seen: { kind: "date", autoUpdateTime: true, date: "unix_ms" },
    own: {
      kind: "date",
      autoUpdateTime: true,
      readonly: true,
      codec: { encode: (ms) => new Date(ms), decode: Number },
    },
  });
  unwrap(await createTables(driver, [c]));
  const t = repo(c, driver);
  const [start, old] = [Date.now(), new Date(1000)];
  const aged = (id) => ({ id, n: 0, made: old, seen: old, own: +old });
  /** The fields of a row that hold the current time. */
  const fresh = async (id) => {
    const row = unwrap(await t.first(c.id.eq(id)));
    return ["made", "seen", "own"]
      .filter((it) => +row[it] >= start && +row[it] <= Date.now()).join();
  };
  const onConflict = { update: [c.n] };

  unwrap(await t.create({ id: 1, n: 0 }));
  unwrap(await t.save({ id: 2, n: 0 }));
  unwrap(await t.createMany([{ id: 3, n: 0 }]));
  unwrap(await t.createMany([{ id: 4, n: 0 }], { onConflict }));
  for (const id of [1, 2, 3, 4]) assert.equal(await fresh(id), "made,seen,own");

  unwrap(await t.createMany([5, 6, 7, 8, 9].map(aged)));
  unwrap(await t.update(c.id.eq(5), c.n.add(1)));
  unwrap(await t.save({ ...aged(6), n: 1 }));
  unwrap(await t.createMany([{ id: 7, n: 1 }], { onConflict }));
  for (const id of [5, 6, 7]) assert.equal(await fresh(id), "seen,own");

  unwrap(await t.update(c.id.eq(8), { seen: old }));
  assert.equal(await fresh(8), "own");
  await gives(t.save({ ...aged(9), seen: new Date(0) }), aged(9));
  unwrap(await t.createMany([{ id: 9, n: 1 }], { onConflict: "ignore" }));
  assert.equal(await fresh(9), "");
  await fails(t.update(c.id.eq(9), {}), /no changes/);
});

Deno.test("an automatic time needs a date that every row has", () => {
  const at = { field: "at", column: "at", kind: "date", autoCreateTime: true };
  for (
    const spec of [
      { ...at, kind: "number" },
      { ...at, array: true },
      { field: "audit", optional: true, fields: [at] },
    ]
  ) assert.throws(() => defineTable("t", [spec]), /Cannot define t.at as only/);
});

dbTest("divide() gives one result on every database", async ({ driver }) => {
  await exec(
    driver,
    `CREATE TABLE t (id {KEY}, whole INTEGER, big BIGINT,
      ratio DOUBLE PRECISION, price DECIMAL(9, 2), parts INTEGER)`,
  );
  const number = { kind: "number", nullable: true };
  const c = tableOf("t", {
    whole: number,
    big: { kind: "bigint", nullable: true },
    ratio: number,
    price: number,
    parts: number,
  });
  const t = repo(c, driver);
  const { id } = unwrap(await t.create({}));
  for (
    const [field, value, divisor, quotient, parts = 2] of [
      ["whole", 7, 2, 3],
      ["whole", -7, 2, -3],
      ["whole", 7, c.parts, 3],
      ["whole", 7, c.parts, null, 0],
      ["whole", null, 2, null],
      ["big", 2n ** 63n - 1n, 1n, 2n ** 63n - 1n],
      ["big", 2n ** 63n - 1n, 2n ** 62n, 1n],
      ["big", 2n ** 62n + 3n, c.parts, 2n ** 61n + 1n],
      ["ratio", 7, 2, 3.5],
      ["ratio", 1, 3, 1 / 3],
      ["ratio", 7, 0.07, 7 / 0.07],
      ["ratio", 7, c.parts, 3.5],
      ["price", 7, 2, 3.5],
      ["price", 7, c.parts, 3.5],
    ]
  ) {
    unwrap(await t.update(c.id.eq(id), { [field]: value, parts }));
    await gives(t.update(c.id.eq(id), c[field].divide(divisor)), 1);
    assert.equal(unwrap(await t.first())[field], quotient);
  }
  await fails(t.update(c.id.eq(id), c.whole.divide(0.5)), /a whole divisor/);
  assert.throws(() => c.ratio.divide(-0), RangeError);
  assert.throws(() => c.big.divide(0n), /must not be zero/);
});

dbTest(
  "concat() and replace() give one result on every database",
  async (db) => {
    const text = { kind: "string", nullable: true };
    const c = tableOf("t", {
      a: text,
      b: text,
      n: { kind: "number", nullable: true },
    });
    unwrap(await createTables(db.driver, [c]));
    const t = repo(c, db.driver);
    const { id } = unwrap(await t.create({ b: "é" }));
    for (
      const [before, change, after] of [
        ["1", c.a.concat("2"), "12"],
        ["a ", c.a.concat("'😀\\ "), "a '😀\\ "],
        ["a", c.a.concat(c.b), "aé"],
        [null, c.a.concat("x"), null],
        ["aAáa", c.a.replace("a", "$&"), "$&Aá$&"],
        ["5% a_b", c.a.replace("%", ""), "5 a_b"],
        ["aaa", c.a.replace("aa", "a"), "aa"],
        ["ab", c.a.replace("", "x"), "ab"],
        ["née", c.a.replace(c.b, "e"), "nee"],
        [null, c.a.replace("a", "b"), null],
      ]
    ) {
      unwrap(await t.update(c.id.eq(id), { a: before }));
      await gives(t.update(c.id.eq(id), change), 1);
      assert.equal(unwrap(await t.first()).a, after);
    }
    assert.throws(() => c.n.concat("1"), /not a plain string/);
    assert.throws(() => c.a.replace(/a/g, "b"), /must be a string/);
    assert.throws(() => c.a.concat(null), /must be a string/);
  },
);
