import assert from "node:assert/strict";
import { forSeeds } from "../../_testing/random.ts";
import { unwrap } from "../../rese/mod.ts";
import { createTables, repo, sql } from "../mod.ts";
import { dbTest, exec, fails, gives, tableOf } from "../testdata/databases.ts";
import { SampleColumns } from "../testdata/tables.ts";

const c = tableOf("t", {
  code: { kind: "string", unique: true, nullable: true },
  total: { kind: "number" },
  note: { kind: "string", nullable: true },
});
const ORDER = { orderBy: c.id.asc() };
const STORED = [
  { id: 1, code: "a", total: 1, note: "paid" },
  { id: 2, code: "b", total: 2, note: null },
];

async function filled(driver) {
  unwrap(await createTables(driver, [c]));
  unwrap(await repo(c, driver).createMany(STORED));
  return repo(c, driver);
}

dbTest("onConflict acts as if the rows were written in turn", async (db) => {
  const KEYS = {
    name: [{ kind: "string" }, (it) => it.pick(["a", "A", "a ", "1:a"])],
    day: [{ kind: "date" }, (it) => new Date(it.int(0, 2))],
    big: [{ kind: "bigint" }, (it) => 2n ** 62n + BigInt(it.int(1, 3))],
    hash: [{ kind: "bytes" }, (it) => new Uint8Array(it.int(0, 2))],
  };
  const shapes = [["name"], ["big"], ["hash"], ["day", "name"]].map((keys) => {
    const c = tableOf(keys.join("_"), {
      id: { kind: "number" },
      ...Object.fromEntries(
        keys.map((it) => [it, { ...KEYS[it][0], primaryKey: true }]),
      ),
      x: { kind: "number", nullable: true },
      y: { kind: "number", nullable: true },
    });
    return { keys, c, stored: new Map(), t: repo(c, db.driver) };
  });
  unwrap(await createTables(db.driver, shapes.map((it) => it.c)));
  let id = 0;
  await forSeeds(60, async (random) => {
    const { keys, c, stored, t } = random.pick(shapes);
    if (random.chance(0.3)) {
      unwrap(await t.delete(sql`TRUE`));
      stored.clear();
    }
    const rows = random.array(8, () => ({
      id: ++id,
      ...Object.fromEntries(keys.map((it) => [it, KEYS[it][1](random)])),
      x: random.pick([undefined, null, 1, 2]),
      y: random.pick([undefined, null, 1, 2]),
    }));
    const update = random.pick([[], [], ["x"], ["x", "y"]]);
    let count = 0;
    for (const row of rows) {
      const key = keys.map((it) => `${row[it].toJSON?.() ?? row[it]}`).join();
      const old = stored.get(key);
      if (!old) stored.set(key, { ...row, x: row.x ?? null, y: row.y ?? null });
      for (const it of old ? update : []) {
        if (row[it] !== undefined) old[it] = row[it];
      }
      if (!old || update.length > 0) count++;
    }
    const onConflict = update.length === 0 && random.chance(0.5)
      ? "ignore"
      : { update: update.map((it) => c[it]) };
    await gives(t.createMany(rows, { onConflict }), count);
    await gives(t.find({ orderBy: c.id.asc() }), [...stored.values()]);
  });
});

dbTest('"ignore" skips a conflict on any unique key', async ({ driver }) => {
  const t = await filled(driver);
  const fresh = [
    { id: 4, code: null, total: 4, note: null },
    { id: 5, code: null, total: 5, note: null },
  ];
  const taken = [{ id: 1, code: "z", total: 9 }, {
    id: 3,
    code: "b",
    total: 9,
  }];
  await gives(t.createMany([...taken, ...fresh], { onConflict: "ignore" }), 2);
  await gives(t.createMany([STORED[0]], { onConflict: "ignore" }), 0);
  await gives(t.find(ORDER), [...STORED, ...fresh]);
});

dbTest('"ignore" never passes over a bad value', async ({ driver }) => {
  await exec(
    driver,
    `CREATE TABLE t (id {KEY}, code VARCHAR(3) CHECK (length(code) <= 3),
      total INTEGER NOT NULL CHECK (total >= 0), note VARCHAR(99),
      FOREIGN KEY (note) REFERENCES accounts (user_name))`,
  );
  const t = repo(c, driver);
  for (
    const bad of [{ total: undefined }, { total: -1 }, { code: "long" }, {
      note: "nobody",
    }]
  ) {
    const rows = [{ id: 1, total: 1 }, { id: 2, total: 1, ...bad }];
    await fails(
      t.createMany(rows, { onConflict: "ignore" }),
      /null|default|constraint|too long/i,
    );
    await gives(t.count(), 0);
  }
});

dbTest("onConflict updates only the listed columns", async ({ driver }) => {
  const t = await filled(driver);
  const onConflict = { on: [c.code], update: [c.total] };
  const rows = [
    { id: 7, code: "a", total: 10, note: "new" },
    { id: 8, code: "c", total: 30, note: "new" },
    { id: 9, code: "c", total: 31, note: "newer" },
  ];
  for (let replay = 0; replay < 2; replay++) {
    await gives(t.createMany(rows, { onConflict }), 3);
    await gives(t.find(ORDER), [
      { ...STORED[0], total: 10 },
      STORED[1],
      { ...rows[1], total: 31 },
    ]);
  }
});

dbTest("a key may repeat among rows whose ids are assigned", async (db) => {
  unwrap(await createTables(db.driver, [c]));
  const t = repo(c, db.driver);
  const twice = (code) => [1, 2].map((total) => ({ code, total }));
  const onConflict = { on: [c.code], update: [c.total] };
  await gives(t.createMany(twice("a"), { onConflict }), 2);
  await gives(t.createMany(twice("b"), { onConflict: "ignore" }), 1);
  const rows = unwrap(await t.find(ORDER));
  assert.deepEqual(rows.map((it) => it.code + it.total), ["a2", "b1"]);
});

dbTest("a bad row fails the call, though another has its key", async (db) => {
  const t = await filled(db.driver);
  const rows = [{ id: 3, total: 3 }, { id: 3 }];
  for (const pair of [rows, rows.toReversed()]) {
    const written = t.createMany(pair, { onConflict: { update: [c.total] } });
    await fails(written, /null|default/i);
  }
  await gives(t.find(ORDER), STORED);
});

dbTest("a conflict on another key fails the whole call", async ({ driver }) => {
  const t = await filled(driver);
  const rows = Array.from(
    { length: 30 },
    (_, i) => ({ id: i + 1, total: 9, note: "x".repeat(50_000) }),
  );
  rows.push({ id: 99, code: "b", total: 9 });
  for (const update of [[c.total], []]) {
    await fails(
      t.createMany(rows, { onConflict: { update } }),
      /unique|duplicate/i,
    );
    await gives(t.find(ORDER), STORED);
  }
});

dbTest("a row without an id is never taken for a stored one", async (db) => {
  const t = await filled(db.driver);
  const write = (onConflict) => t.createMany([{ total: 9 }], { onConflict });
  if (db.dialect === "postgres") {
    await fails(write("ignore"), /sequence is behind/);
    await fails(write({ update: [c.total] }), /duplicate key/);
    await exec(db.driver, "SELECT setval('t_id_seq', 2)");
  }
  await gives(write("ignore"), 1);
  await gives(write({ update: [c.total] }), 1);
  const rows = unwrap(await t.find(ORDER));
  assert.deepEqual(rows.map(({ total }) => total), [1, 2, 9, 9]);
});

dbTest("a key that the database would replace is refused", async (db) => {
  const t = await filled(db.driver);
  const zero = t.createMany([{ id: 0, total: 1 }], { onConflict: "ignore" });
  await (db.dialect === "mysql" ? fails(zero, /a key of 0/) : gives(zero, 1));
  const id = { kind: "number", primaryKey: true, readonly: true };
  const fixed = repo(
    tableOf("t", { id, total: { kind: "number" } }),
    db.driver,
  );
  await fails(
    fixed.createMany([{ id: 1, total: 1 }], { onConflict: "ignore" }),
    /Cannot match rows by t.id as the database replaces a read-only key/,
  );
});

dbTest("concurrent calls each count their own rows", async ({ driver }) => {
  const t = await filled(driver);
  const rows = Array.from({ length: 50 }, (_, i) => ({ id: i + 1, total: i }));
  const counts = await Promise.all(
    [1, 2, 3].map(() => unwrap(t.createMany(rows, { onConflict: "ignore" }))),
  );
  assert.deepEqual(counts.sort(), [0, 0, 48]);
});

dbTest("`on` may be a computed column", async ({ driver }) => {
  await exec(
    driver,
    `CREATE TABLE t (id {KEY}, code VARCHAR(9), total INTEGER,
      low VARCHAR(9) GENERATED ALWAYS AS (lower(code)) STORED UNIQUE)`,
  );
  const c = tableOf("t", {
    code: { kind: "string" },
    total: { kind: "number" },
    low: { kind: "string", readonly: true },
  });
  const onConflict = { on: [c.low], update: [c.total] };
  for (const row of [{ code: "a", total: 1 }, { code: "A", total: 2 }]) {
    await gives(repo(c, driver).createMany([row], { onConflict }), 1);
  }
  await gives(repo(c, driver).find(), [{
    id: 1,
    code: "a",
    total: 2,
    low: "a",
  }]);
});

dbTest(
  "two spellings of one key are written in turn, or refused",
  async (db) => {
    await exec(
      db.driver,
      "CREATE TABLE t (id DECIMAL(9, 2) PRIMARY KEY, total INTEGER)",
    );
    const c = tableOf("t", {
      id: { kind: "string", primaryKey: true },
      total: { kind: "number" },
    });
    const t = repo(c, db.driver);
    const rows = ["1.5", "1.50", "2", "1.5"].map((id, total) => ({
      id,
      total,
    }));
    const written = t.createMany(rows, { onConflict: { update: [c.total] } });
    if (db.dialect === "postgres") return await fails(written, /a second time/);
    await gives(written, 4);
    const stored = unwrap(await t.find({ orderBy: c.total.asc() }));
    assert.deepEqual(stored.map(({ total }) => total), [2, 3]);
  },
);

dbTest("an `on` that is not a unique key is refused", async ({ driver }) => {
  const t = await filled(driver);
  await exec(driver, "CREATE INDEX by_total ON t (total)");
  for (const on of [[c.total], [c.code, c.total]]) {
    await fails(
      t.createMany([{ id: 9, total: 1 }], {
        onConflict: { on, update: [c.total] },
      }),
      /no unique key has exactly the columns of "on", \((code,)?total\)/,
    );
  }
  await gives(t.find(ORDER), STORED);
});

dbTest("onConflict throws for a malformed option", async ({ driver }) => {
  const t = repo(c, driver);
  for (
    const [onConflict, message] of [
      ["update", /must be "ignore", or an object/],
      [null, /must be "ignore", or an object/],
      [{ on: [c.code] }, /lists the columns to "update"/],
      [
        { update: ["total"] },
        /"onConflict.update" must be an array of columns/,
      ],
      [{ update: [], on: [SampleColumns.id] }, /"onConflict.on" must be/],
      [{ update: [], on: [] }, /has no key/],
      [{ update: [], where: 1 }, /"onConflict.where" is not an option/],
    ]
  ) assert.throws(() => t.createMany([], { onConflict }), message);
  assert.throws(() => t.create({}, { onConflict: "ignore" }), /not an option/);
  await gives(t.createMany([], { onConflict: "ignore" }), 0);
}, { only: ["sqlite"] });
