import assert from "node:assert/strict";
import { runScript } from "../../_testing/process.ts";
import { unwrap } from "../../rese/mod.ts";
import { parseDate } from "./parse_date.ts";
import { defineTable, repo, select, sql } from "../mod.ts";
import {
  dbTest,
  ENGINES,
  exec,
  fails,
  gives,
  tableOf,
} from "../testdata/databases.ts";
import { SampleColumns as s } from "../testdata/tables.ts";

const dates = (...texts) => texts.map((text) => new Date(text));
const VALUES = {
  text: ["", " 中😀\u2028 ", "\ufeffx", "\\'\"\r\n", "123", "null"],
  real: [0, -1.5, 0.1 + 0.2, 1e300, 1e-300, 2 ** 53 - 1, 2 ** 60],
  big: [0n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  flag: [true, false],
  at: dates(
    "0001-01-01",
    "0099-03-01",
    "1969-12-31T23:59:59.999Z",
    "2026-03-08T02:30:00.050Z",
    "9999-12-31T23:59:59.999Z",
  ),
  instant: dates(
    "1970-01-02",
    "2026-03-08T02:30:00.001Z",
    "2026-11-01T03:45Z",
    "2026-11-01T04:45Z",
  ),
  bytes: [
    new Uint8Array(),
    Uint8Array.from({ length: 256 }, (_, i) => i),
    Uint8Array.of(1, 2, 3).subarray(1),
  ],
  data: [
    { a: [1, null, { "中": "\n" }] },
    [],
    [1],
    "text",
    "123",
    '{"a":1}',
    1.5,
    false,
  ],
  extra: ["x"],
};
const { extra: _, ...NULLS } = Object.fromEntries(
  Object.keys(VALUES).map((key) => [key, null]),
);

async function roundTrip({ samples }) {
  let id = 0;
  for (const [field, values] of Object.entries(VALUES)) {
    const rows = values.map((value) => ({
      ...NULLS,
      id: ++id,
      [field]: value,
    }));
    for (const row of rows) await gives(samples.create(row), row);
    for (const row of rows) {
      await gives(samples.find(s[field].eq(row[field])), [row]);
    }
  }
  await gives(samples.create({ ...NULLS, id: ++id }), { ...NULLS, id });
}

dbTest(
  "every kind of value comes back equal, and finds its own row",
  roundTrip,
);

dbTest("a pool's own settings do not change what is read", roundTrip, {
  only: ["mysql"],
  settings: {
    timezone: "-09:00",
    nestTables: true,
    namedPlaceholders: true,
    bigNumberStrings: true,
    typeCast: false,
  },
});

dbTest("bigints stay exact in lists and in sums", async ({ samples }) => {
  const big = 2n ** 62n;
  await samples.createMany([{ big }, { big: big + 1n }]);
  await gives(samples.count(s.big.in([big + 1n, 5n])), 1);
  await gives(
    samples.update(s.big.between(big + 1n, big + 2n), s.big.add(2n)),
    1,
  );
  await gives(samples.query(select({ max: s.big.max() }, sql`FROM ${s}`)), [{
    max: big + 3n,
  }]);
});

dbTest(
  "the database and the repo agree on the instant",
  async ({ samples, dialect }) => {
    const instant = new Date("2026-07-01T12:00:00Z");
    await samples.create({ instant });
    const seconds = {
      sqlite: sql`unixepoch(instant)`,
      postgres: sql`EXTRACT(EPOCH FROM instant)`,
      mysql: sql`UNIX_TIMESTAMP(instant)`,
    }[dialect].typed("number");
    await gives(samples.query(select({ seconds }, sql`FROM ${s}`)), [{
      seconds: instant / 1000,
    }]);
    await samples.update(sql`TRUE`, s.instant.set(sql`CURRENT_TIMESTAMP`));
    assert(
      Math.abs(unwrap(await samples.first()).instant - Date.now()) < 600_000,
    );
  },
);

dbTest(
  "old and far instants survive the session's zone",
  async ({ samples, driver }) => {
    for (const zone of ["America/St_Johns", "Pacific/Kiritimati"]) {
      await exec(driver, `SET TIME ZONE '${zone}'`);
      for (const instant of VALUES.at) {
        assert.deepEqual(
          unwrap(await samples.create({ instant })).instant,
          instant,
        );
      }
    }
  },
  { only: ["postgres"], single: true },
);

Deno.test("dates come back equal in any process time zone", async () => {
  const source = `
    import { ENGINES, exec, furnish, open } from "${
    import.meta.resolve("../testdata/databases.ts")
  }";
    for (const engine of ENGINES) {
      const { driver, close } = await open(engine);
      const { samples } = await furnish(driver);
      await exec(driver, "INSERT INTO samples (at) VALUES ('2026-03-08 02:30:00')");
      const { value: { at } } = await samples.first();
      const { value: row } = await samples.create({ at, instant: at });
      console.log(row.at.toJSON(), row.instant.toJSON());
      await close();
    }`;
  // In Los Angeles, that wall time does not exist.
  for (const TZ of ["America/Los_Angeles", "Asia/Kathmandu"]) {
    const { stdout, stderr } = await runScript(source, {
      flags: ["-A"],
      env: { TZ },
    });
    const line = "2026-03-08T02:30:00.000Z 2026-03-08T02:30:00.000Z\n";
    assert.equal(stdout, line.repeat(ENGINES.length), stderr);
  }
});

Deno.test("parseDate() reads the forms that databases write, and no others", () => {
  for (
    const [text, iso] of Object.entries({
      "2026-01-02": "2026-01-02T00:00:00.000Z",
      "2028-02-29 23:59:59+00": "2028-02-29T23:59:59.000Z",
      "2026-01-02 03:04": "2026-01-02T03:04:00.000Z",
      "2026-01-02 03:04:05.5": "2026-01-02T03:04:05.500Z",
      "2026-01-02T03:04:05.12Z": "2026-01-02T03:04:05.120Z",
      "2026-01-02 03:04:05.123456+05:45": "2026-01-01T21:19:05.123Z",
      "2026-01-02 03:04:05.1-03": "2026-01-02T06:04:05.100Z",
      "0001-12-31 20:29:08-03:30:52 BC": "0001-01-01T00:00:00.000Z",
    })
  ) assert.equal(parseDate(text)?.toISOString(), iso, text);
  for (
    const text of [
      "0000-00-00 00:00:00",
      "0000-00-00 00:00:00.000",
      "infinity",
      "1",
      "2026-02-30",
      "2026-02-29 00:00:00",
    ]
  ) {
    assert.equal(parseDate(text), undefined, text);
  }
});

dbTest(
  "a value that cannot be stored whole is refused",
  async ({ samples }) => {
    const cycle = [];
    cycle.push(cycle);
    for (const data of [cycle, { n: 1n }, [new Map()], { x: NaN }, () => {}]) {
      await fails(samples.create({ data }), /samples\.data .* must be JSON/);
    }
    await fails(samples.create({ real: Infinity }), /finite number/);
    await fails(samples.create({ big: 2n ** 63n }), /range|too large/i);
    await gives(samples.count(), 0);
  },
);

dbTest(
  "a cell is read as the model says, or refused by name",
  async ({ driver }) => {
    await exec(
      driver,
      "CREATE TABLE t (big BIGINT, price DECIMAL(9, 2), day DATE, word {TEXT}, nil INT, doc JSON)",
    );
    await exec(
      driver,
      "INSERT INTO t VALUES (9007199254740993, 1.25, '2026-01-02', 'x', NULL, '12')",
    );
    const read = (column, kind) =>
      repo(defineTable("t", [{ field: "x", column, kind }]), driver).first();
    await gives(read("big", "string"), { x: "9007199254740993" });
    await gives(read("price", "number"), { x: 1.25 });
    await gives(read("price", "string"), { x: "1.25" });
    await gives(read("day", "string"), { x: "2026-01-02" });
    await gives(read("day", "date"), { x: new Date("2026-01-02") });
    await gives(read("doc", "json"), { x: 12 });
    await fails(read("big", "number"), /t\.big .*9007199254740993/);
    await fails(read("price", "bigint"), /t\.price .*bigint/);
    await fails(
      read("nil", "number"),
      /t\.nil .*neither nullable nor optional/,
    );
    for (const kind of ["number", "boolean", "date", "bytes", "json"]) {
      await fails(read("word", kind), /t\.word .*current value is "x"/);
    }
  },
);

dbTest(
  "null in a JSON field that is not nullable is JSON's null",
  async ({ driver }) => {
    await exec(driver, "CREATE TABLE t (id {KEY}, doc {JSON} NOT NULL)");
    const t = tableOf("t", { doc: { kind: "json" } });
    await gives(repo(t, driver).create({ doc: null }), { id: 1, doc: null });
    await gives(repo(t, driver).count(t.doc.isNull()), 0);
  },
);
