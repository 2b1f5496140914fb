import assert from "node:assert/strict";
import { runScript } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { unwrap } from "../../rese/mod.ts";
import { repo, select, sql } from "../mod.ts";
import {
  dbTest,
  ENGINES,
  exec,
  fails,
  gives,
  tableOf,
} from "../testdata/databases.ts";

const POSTGRES = { only: ["postgres"] };
const url = { encode: (value) => value.href, decode: (text) => new URL(text) };

async function tableWith(driver, type, spec) {
  await exec(driver, "DROP TABLE IF EXISTS t");
  await exec(driver, `CREATE TABLE t (id {KEY}, x ${type})`);
  const t = tableOf("t", { x: spec });
  return [repo(t, driver), t];
}

dbTest(
  "arrays of every kind come back equal, and find their row",
  async ({ driver }) => {
    await exec(driver, "CREATE TYPE mood AS ENUM ('ok', 'so so')");
    const at = new Date("2026-01-02T03:04:05.678Z");
    for (
      const [type, spec, x] of [
        ["text", { kind: "string" }, ["NULL", null, "", "{a,b}"]],
        ["mood", { kind: "string" }, ["so so"]],
        ["numeric", { kind: "string" }, ["1.000000000000000001"]],
        ["int", { kind: "number" }, [[1, 2], [null, 4]]],
        ["bigint", { kind: "bigint" }, [2n ** 60n + 1n]],
        ["boolean", { kind: "boolean" }, [true, false]],
        ["timestamptz(3)", { kind: "date" }, [at]],
        ["bigint", { kind: "date", date: "unix_ms" }, [at]],
        ["bytea", { kind: "bytes" }, [
          Uint8Array.of(0, 92, 255),
          new Uint8Array(),
        ]],
        ["json", { kind: "json" }, [{ a: '"' }, [1, [2]], "x"]],
        ["text", { kind: "string", codec: url }, [new URL("a:b"), null]],
      ]
    ) {
      const [table, t] = await tableWith(driver, `${type}[]`, {
        ...spec,
        array: true,
      });
      await gives(table.create({ x }), { id: 1, x });
      await gives(table.create({ x: [] }), { id: 2, x: [] });
      await gives(table.find(t.x.eq(x)), [{ id: 1, x }]);
      await gives(
        table.query(sql`SELECT * FROM ${t} WHERE ${t.x.notIn([[]])}`),
        [{ id: 1, x }],
      );
      await gives(table.save({ id: 2, x }), { id: 2, x });
      await fails(table.create({ x: "a" }), /must be an array/);
    }
  },
  POSTGRES,
);

dbTest("any text stays text in an array", async ({ driver, client }) => {
  const [table] = await tableWith(driver, "text[]", {
    kind: "string",
    array: true,
  });
  await forSeeds(40, async (random) => {
    const x = random.array(4, () => random.text().replaceAll("\0", ""));
    const { id } = unwrap(await table.create({ x }));
    assert.deepEqual(
      (await client.query(`SELECT x FROM t WHERE id = ${id}`)).rows,
      [{ x }],
    );
    await gives(table.first(sql`id = ${id}`), { id, x });
  });
  await exec(driver, "UPDATE t SET x = '[0:0]={a}'");
  await fails(table.first(), /t\.x .*\[0:0\]/);
}, POSTGRES);

dbTest(
  "an array is refused where the database has none",
  async ({ driver }) => {
    const [table] = await tableWith(driver, "{TEXT}", {
      kind: "string",
      array: true,
    });
    await fails(table.create({ x: ["a"] }), /only PostgreSQL .*@json/);
  },
  { only: ["sqlite", "mysql"] },
);

dbTest(
  "a column of any other type is read, compared and searched as text",
  async ({ driver }) => {
    await exec(driver, "CREATE TYPE mood AS ENUM ('ok', 'so so')");
    for (
      const [type, x, other] of [
        ["mood", "so so", "ok"],
        ["uuid", crypto.randomUUID(), crypto.randomUUID()],
        ["interval", "1 day 02:00:00", "3 mons"],
        ["point", "(1,2)", "(2,1)"],
        ["box", "(1,2),(0,0)", "(2,1),(0,0)"],
        ["inet", "127.0.0.0/8", "::1"],
        ["int4range", "[1,5)", "empty"],
        ["tsvector", "'a':1", "'b'"],
        ["json", '{"a": 1}', "[]"],
        ["int[]", "{1,2}", "{}"],
      ]
    ) {
      const [table, t] = await tableWith(driver, type, { kind: "string" });
      await gives(table.createMany([{ x }, { x: other }]), 2);
      for (
        const where of [t.x.eq(x), t.x.notIn([other]), t.x.contains(x.slice(1))]
      ) {
        await gives(table.find(where), [{ id: 1, x }]);
      }
      await gives(
        table.query(select({ y: t.x }, sql`FROM ${t} WHERE id = 1`)),
        [{ y: x }],
      );
    }
  },
  POSTGRES,
);

dbTest(
  "a result of no known type is still parsed by pg",
  async ({ accounts }) => {
    await gives(
      accounts.query(sql`SELECT ARRAY[1, 2] AS list, point(1, 2) AS at`),
      [
        { list: [1, 2], at: { x: 1, y: 2 } },
      ],
    );
  },
  POSTGRES,
);

dbTest(
  "a codec converts values both ways, and is not called for NULL",
  async ({ driver }) => {
    const spec = { kind: "string", codec: url, nullable: true };
    const [table, t] = await tableWith(driver, "{TEXT}", spec);
    const x = new URL("https://example.com/a");
    await gives(table.create({ x }), { id: 1, x });
    await gives(table.create({ x: null }), { id: 2, x: null });
    await gives(table.find(t.x.in([x])), [{ id: 1, x }]);
    await gives(table.count(t.x.contains("example")), 1);
    assert.throws(() => t.x.eq(undefined), /current value is undefined/);
    await fails(table.create({ x: "a:b" }), /its codec stores as a string/);
    await exec(driver, "UPDATE t SET x = 'no URL'");
    await fails(
      table.find(),
      /Cannot decode a value of t\.x as its codec failed/,
    );
  },
);

Deno.test("defineTable() refuses options that make no sense", () => {
  for (
    const [x, message] of [
      [{ kind: "date", date: "epoch" }, /unix, unix_ms or local/],
      [{ kind: "number", date: "unix" }, /"kind" must be "date"/],
      [{ kind: "string", codec: { encode: String } }, /encode and decode/],
      [{ kind: "string", codec: null }, /encode and decode/],
    ]
  ) assert.throws(() => tableOf("t", { x }), message);
});

Deno.test("a local date is the time on the process's clock", async () => {
  const source = `
    import { repo } from "@surekit/core/columns";
    import { ENGINES, exec, open, tableOf } from "${
    import.meta.resolve("../testdata/databases.ts")
  }";
    for (const engine of ENGINES) {
      const { driver, close } = await open(engine);
      await exec(driver, "CREATE TABLE t (id INT PRIMARY KEY, x {WALL})");
      const t = tableOf("t", { x: { kind: "date", date: "local" } });
      const { value: { x } } = await repo(t, driver).create({ id: 1, x: new Date("2026-07-01T12:00Z") });
      const [[cell]] = await exec(driver, "SELECT x FROM t");
      await exec(driver, "UPDATE t SET x = '2026-03-08 02:30:00'");
      const { error } = await repo(t, driver).first();
      console.log(x.toJSON(), cell.slice(0, 19), /does not exist/.test(error));
      await close();
    }`;
  const { stdout, stderr } = await runScript(source, {
    flags: ["-A"],
    env: { TZ: "America/Los_Angeles" },
  });
  const line = "2026-07-01T12:00:00.000Z 2026-07-01 05:00:00 true\n";
  assert.equal(stdout, line.repeat(ENGINES.length), stderr);
});
