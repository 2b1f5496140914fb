import assert from "node:assert/strict";
import { defineTable, repo } from "../mod.ts";
import { dbTest, exec, fails, gives, tableOf } from "../testdata/databases.ts";

async function assertMismatches(table, driver, patterns) {
  const { error } = await repo(table, driver).verify();
  assert.equal(error.name, "MismatchError", error.message);
  assert.equal(error.mismatches.length, patterns.length, error.message);
  patterns.forEach((pattern, i) => {
    assert.match(error.mismatches[i], pattern);
    assert(error.message.includes(error.mismatches[i]));
  });
}

dbTest(
  "verify() passes a model that fits",
  async ({ accounts, orders, samples, driver }) => {
    for (const table of [accounts, orders, samples]) {
      await gives(
        table.verify(),
        undefined,
      );
    }
    await exec(
      driver,
      "CREATE VIEW v AS SELECT id, balance + 1 AS n FROM accounts",
    );
    const n = { kind: "bigint", readonly: false };
    await gives(repo(tableOf("v", { n }), driver).verify(), undefined);
    const byName = [{
      field: "name",
      column: "user_name",
      kind: "string",
      primaryKey: true,
    }];
    await exec(
      driver,
      "CREATE TABLE t (id {KEY}, user_name VARCHAR(9) NOT NULL UNIQUE)",
    );
    await gives(repo(defineTable("t", byName), driver).verify(), undefined);
  },
);

dbTest("verify() names each mismatch and its remedy", async ({ driver }) => {
  await exec(
    driver,
    `CREATE TABLE t (id INT, part INT NOT NULL, at BIGINT NOT NULL, note {TEXT},
      n INT NOT NULL, twice INT GENERATED ALWAYS AS (n * 2) STORED, PRIMARY KEY (id, part))`,
  );
  await exec(
    driver,
    "INSERT INTO t (id, part, at, n) VALUES (1, 1, 1704067200000, 1)",
  );
  const table = tableOf("t", {
    nick: { kind: "string" },
    at: { kind: "date" },
    note: { kind: "string" },
    n: { kind: "number", nullable: true },
    twice: { kind: "number", nullable: true },
  });
  await assertMismatches(table, driver, [
    /^t\.nick: the column does not exist/,
    /^t\.at: .*@date unix_ms/,
    /^t\.note: it may be NULL/,
    /^t\.n: it is NOT NULL/,
    /^t\.twice: .*@readonly/,
    /^t\.part: .*add a field/,
    /^t: .*primary key is \(id, part\)/,
  ]);
  await assertMismatches(tableOf("nowhere", {}), driver, [
    /the table does not exist/,
  ]);
});

dbTest(
  "verify() tells an empty table's types from a model's",
  async ({ driver }) => {
    await exec(
      driver,
      "CREATE TABLE t (id serial PRIMARY KEY, a int[], b text, c numeric(30, 9), d timestamptz, e boolean)",
    );
    const specs = {
      a: { kind: "number" },
      b: { kind: "string", array: true },
      c: { kind: "number" },
      d: { kind: "date", date: "local" },
      e: { kind: "number" },
    };
    for (const spec of Object.values(specs)) spec.nullable = true;
    await assertMismatches(tableOf("t", specs), driver, [
      /integer\[\]: tag the field @array/,
      /text: remove @array/,
      /more digits than a number holds/,
      /remove @date local/,
      /boolean: change the field's type/,
    ]);
  },
  { only: ["postgres"] },
);

dbTest(
  "a table in a named schema is found, and one that changes is read again",
  async ({ driver, schema = "main" }) => {
    await exec(driver, "CREATE TABLE t (at BIGINT)");
    await exec(driver, "INSERT INTO t VALUES (1)");
    const t = defineTable([schema, "t"], [{
      field: "at",
      column: "at",
      kind: "date",
      nullable: true,
    }]);
    await fails(repo(t, driver).count(t.at.lt(new Date())), /@date unix/);
    await exec(driver, "DROP TABLE t");
    await exec(driver, "CREATE TABLE t (at {INSTANT})");
    await gives(repo(t, driver).count(t.at.lt(new Date())), 0);
    await gives(repo(t, driver).verify(), undefined);
  },
);
