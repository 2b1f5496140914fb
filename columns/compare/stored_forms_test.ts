// Rows that plain SQL wrote, in the forms that other programs use. Each value
// that is read must match its own row, sort in order, and be saved unchanged.
import assert from "node:assert/strict";
import { forSeeds } from "../../_testing/random.ts";
import { unwrap } from "../../rese/mod.ts";
import { repo, select, sql } from "../mod.ts";
import { dbTest, exec, tableOf } from "../testdata/databases.ts";

/** Near each other, and either side of a midnight. */
const instant = (random) =>
  Date.UTC(2024, 0, 15) + random.pick([0, -1000, 3_600_000, -86_400_000, 5e8]) +
  random.pick([0, 0, 1, 123, 999]);
const iso = (ms) => new Date(ms).toISOString();
const micros = (random) => random.pick(["", "001", "499", "500", "999"]);
const wall = (random) =>
  `'${iso(instant(random)).replace("T", " ").slice(0, -1)}${micros(random)}'`;
const day = (random) => `'${iso(instant(random)).slice(0, 10)}'`;

function anyDateText(random) {
  const ms = instant(random);
  const [minutes, zone] = random.pick([
    [0, "Z"],
    [0, ""],
    [0, " +00:00"],
    [840, "+14:00"],
    [-690, "-11:30"],
  ]);
  const text = iso(ms + minutes * 60_000).replace("T", random.pick(["T", " "]));
  return `'${
    random.pick([
      iso(ms),
      text.slice(0, 10),
      text.slice(0, 16) + zone,
      text.slice(0, 19) + zone,
      text.slice(0, 21) + zone,
      text.slice(0, 23) + micros(random) + zone,
    ])
  }'`;
}

const oneOf = (...literals) => (random) => random.pick(literals);
const wideDecimal = (random) =>
  `${random.pick(["1", "10", "9", "-1"])}.00000000000000000${random.int(0, 3)}`;
const longFraction = (random) =>
  `${random.pick(["0", "3", "-3"])}.333333333333333${random.int(100, 999)}`;
const wideInteger = (random) => `${2n ** 60n + BigInt(random.int(0, 3))}`;
const seconds = (random) => `${Math.floor(instant(random) / 1000)}`;
const fraction = (random) =>
  `${(instant(random) / 1000).toFixed(3)}${micros(random)}`;
const DOCUMENTS = oneOf(
  `'{"a":1,"b":[true,null]}'`,
  `'{ "b": [true, null], "a": 1.0 }'`,
  `'{"a":1,"b":[null,true]}'`,
  `'{"a":"1","b":[true,null]}'`,
  `'{"é": "é/"}'`,
  String.raw`'{"\u00e9": "\u00e9/"}'`,
  `'{"é": "É/"}'`,
  `'[]'`,
  `'{}'`,
  `'[[]]'`,
  `'"a"'`,
  `'1e2'`,
  `'100'`,
  `'null'`,
);

/** A decimal with 18 places, as a bigint. */
const FIXED = {
  encode: (units) =>
    `${units < 0n ? "-" : ""}${
      `${units < 0n ? -units : units}`.padStart(19, "0").replace(
        /\d{18}$/,
        ".$&",
      )
    }`,
  decode: (text) => BigInt(text.replace(".", "")),
};

const date = { kind: "date" };
const [unix, unixMs, local] = ["unix", "unix_ms", "local"].map((form) => ({
  kind: "date",
  date: form,
}));
const [string, number, bigint, boolean, json] = [
  "string",
  "number",
  "bigint",
  "boolean",
  "json",
].map((kind) => ({ kind }));

/** [column type, spec, a random literal, what a value is sorted by]. */
const EVERYWHERE = [
  ["BIGINT", unix, seconds],
  ["BIGINT", unixMs, (random) => `${instant(random)}`],
  ["DOUBLE PRECISION", unix, fraction],
  ["BIGINT", bigint, wideInteger],
  ["BIGINT", string, wideInteger, BigInt],
  ["BIGINT", number, oneOf("1152921504606846976", "1152921504606847232", "7")],
  ["DOUBLE PRECISION", number, oneOf("0.1", "1e300", "-2.5", "1e20")],
  ["DECIMAL(9, 2)", number, oneOf("0.10", "9.99", "10", "-3")],
  ["VARCHAR(9)", number, oneOf("'9'", "'10'", "'10.0'", "'-1.5'")],
  ["SMALLINT", boolean, oneOf("0", "1")],
  ["SMALLINT", boolean, oneOf("0", "1", "2", "-1")],
  ["VARCHAR(9)", boolean, oneOf("'0'", "'1'")],
  ["VARCHAR(9)", string, oneOf("'1'", "'1.0'", "'01'", "''", "'a'")],
  ["DATE", date, day],
  ["DATE", local, day],
  ["JSON", json, DOCUMENTS],
];
const SERVERS = [
  ["DECIMAL(36, 18)", string, wideDecimal, FIXED.decode],
  ["DECIMAL(36, 18)", { kind: "string", codec: FIXED }, wideDecimal],
  ["DECIMAL(36, 18)", number, wideDecimal],
  ["DECIMAL(36, 18)", number, longFraction],
  ["VARCHAR(40)", number, (random) => `'${longFraction(random)}'`],
  ["DECIMAL(20, 6)", unix, fraction],
];
const FORMS = {
  sqlite: [
    ["DATETIME", date, anyDateText],
    ["TEXT", date, anyDateText],
    ["TEXT", local, wall],
    ["DATETIME", unixMs, (random) => `${instant(random)}`],
    ["TEXT", unix, seconds],
    ["", string, oneOf("5", "'5'", "10", "'a'", "x'61'")],
    ["", number, oneOf("5", "'5'", "10", "2.5")],
    ["TEXT", json, DOCUMENTS],
  ],
  postgres: [
    ...SERVERS,
    ["timestamp", date, wall],
    ["timestamp", local, wall],
    ["timestamptz", date, anyDateText],
    ["text", date, (random) => `'${iso(instant(random))}'`],
    ["real", number, oneOf("0.1", "0.3", "16777216")],
    ["boolean", string, oneOf("TRUE", "FALSE")],
    ["bytea", string, oneOf("'A'", "'\\x5c783431'", "'\\x5c'")],
    ["jsonb", json, DOCUMENTS],
    ["interval", string, oneOf("'1 day'", "'2 days'"), parseInt],
  ],
  mysql: [
    ...SERVERS,
    ["DATETIME(6)", date, wall],
    ["DATETIME(6)", local, wall],
    ["DATETIME", date, wall],
    ["TIMESTAMP(6) NULL", date, wall],
    ["FLOAT", number, oneOf("0.1", "0.3", "16777216")],
    [
      "BIT(12)",
      { kind: "bytes" },
      oneOf("0", "5", "49", "300"),
      (it) => it[0] * 256 + it[1],
    ],
    ["JSON", string, oneOf("'[1]'", "'[10]'", "'true'", "'1'")],
    ["LONGTEXT", json, DOCUMENTS],
    ["BLOB", json, DOCUMENTS],
    ["BIT(1)", boolean, oneOf("0", "1")],
  ],
};

const TESTS = {
  gt: (x, y) => x > y,
  gte: (x, y) => x >= y,
  lt: (x, y) => x < y,
  lte: (x, y) => x <= y,
};

function sortKeys(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(sortKeys);
  return {
    pairs: Object.keys(value).sort().map((k) => [k, sortKeys(value[k])]),
  };
}

async function checkForm(driver, random, form, isIndexed) {
  const [type, spec, literal, toRank = (value) => value.valueOf()] = form;
  const isJson = spec.kind === "json";
  const rank = isJson ? (value) => JSON.stringify(sortKeys(value)) : toRank;
  const values = Array.from({ length: 14 }, (_, id) => {
    const text = id === 3 ? "NULL" : literal(random);
    return `(${id}, ${
      driver.dialect === "mysql" ? text.replaceAll("\\", "\\\\") : text
    })`;
  });
  await exec(driver, "DROP TABLE IF EXISTS t");
  await exec(driver, `CREATE TABLE t (id INT PRIMARY KEY, x ${type})`);
  if (isIndexed && !isJson && type !== "JSON") {
    await exec(driver, "CREATE INDEX t_x ON t (x)");
  }
  await exec(driver, `INSERT INTO t VALUES ${values}`);
  const stored = () => exec(driver, "SELECT id, x FROM t ORDER BY id");
  const before = await stored();

  const t = tableOf("t", { x: { ...spec, nullable: true } });
  const table = repo(t, driver);
  const all = unwrap(await table.find({ orderBy: t.id.asc() }));
  const rows = all.filter(({ x }) => x !== null);
  const matches = async (name, where, test) => {
    const found = unwrap(await table.find({ where, orderBy: t.id.asc() }));
    assert.deepEqual(found, rows.filter(({ x }) => test(rank(x))), name);
  };
  const nulls = unwrap(await table.count(t.x.eq(null)));
  assert.equal(nulls, all.length - rows.length);

  for (const { x } of rows.slice(0, 4)) {
    const y = random.pick(rows).x;
    const [a, b] = [rank(x), rank(y)];
    const known = (where) => where.and(t.x.ne(null));
    await matches("eq", t.x.eq(x), (it) => it === a);
    await matches("ne", known(t.x.ne(x)), (it) => it !== a);
    await matches("in", t.x.in([x, y]), (it) => it === a || it === b);
    await matches(
      "notIn",
      t.x.notIn([x, y, null]),
      (it) => it !== a && it !== b,
    );
    if (isJson) continue;
    for (const [name, test] of Object.entries(TESTS)) {
      await matches(name, t.x[name](x), (it) => test(it, a));
    }
    await matches("between", t.x.between(x, y), (it) => it >= a && it <= b);
    await matches("notBetween", t.x.notBetween(x, y), (it) => it < a || it > b);
  }

  if (spec.kind === "date") {
    const between = new Date(instant(random) + 7_200_500);
    await matches("lt another", t.x.lt(between), (it) => it < between);
    await matches("gte another", t.x.gte(between), (it) => it >= between);
  }
  const hasMin = driver.dialect !== "postgres" ||
    spec.kind !== "boolean" && !/^(boolean|bytea)/.test(type);
  if (!isJson) await checkOrder(table, t, rows, rank, random, hasMin);
  for (const row of all) assert.deepEqual(unwrap(await table.save(row)), row);
  assert.deepEqual(await stored(), before);
}

async function checkOrder(table, t, rows, rank, random, hasMin) {
  const ranks = rows.map(({ x }) => rank(x))
    .sort((a, b) => a < b ? -1 : a > b ? 1 : 0);
  for (const direction of ["asc", "desc"]) {
    const nulls = random.pick(["first", "last"]);
    const [limit, offset] = [random.int(1, 14), random.int(0, 3)];
    const orderBy = t.x.order(direction, { nulls });
    const page = unwrap(await table.find({ orderBy, limit, offset }));
    const sorted = direction === "asc" ? ranks : ranks.toReversed();
    assert.deepEqual(
      page.map(({ x }) => x === null ? null : rank(x)),
      (nulls === "first" ? [null, ...sorted] : [...sorted, null])
        .slice(offset, offset + limit),
    );
  }
  if (!hasMin) return;
  const ends = select({ min: t.x.min(), max: t.x.max() }, sql`FROM ${t}`);
  const [{ min, max }] = unwrap(await table.query(ends));
  assert.deepEqual([rank(min), rank(max)], [ranks[0], ranks.at(-1)]);
}

dbTest(
  "a value that plain SQL wrote matches its row, sorts in order and is saved unchanged",
  async ({ driver, dialect }) => {
    for (const form of [...EVERYWHERE, ...FORMS[dialect]]) {
      let count = 0;
      await forSeeds(
        dialect === "sqlite" ? 6 : 2,
        (random) => checkForm(driver, random, form, count++ % 2 === 0),
      ).catch((cause) => {
        throw new Error(`${JSON.stringify(form[1])} on ${form[0]}`, { cause });
      });
    }
  },
);
