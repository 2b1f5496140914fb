import assert from "node:assert/strict";
import { forSeeds } from "../_testing/random.ts";
import { unwrap } from "../rese/mod.ts";
import { and, not, or, sql, toSql } from "./mod.ts";
import { dbTest } from "./testdata/databases.ts";
import { SampleColumns as s } from "./testdata/tables.ts";

// Few values, so that conditions often match. No capitals: whether LIKE minds
// letter case is up to the database.
const text = (random) =>
  random.array(3, () => random.pick([..."ab%_!\\' é"])).join("");
const MAKERS = {
  text,
  extra: text,
  real: (random) => random.int(-4, 4) / 2,
  big: (random) => 2n ** 62n + BigInt(random.int(0, 4)),
  flag: (random) => random.chance(0.5),
  at: (random) => new Date(1.7e12 + random.int(0, 4) * 500),
  instant: (random) => new Date(1.7e12 + random.int(0, 4) * 500),
};
const TWINS = { text: "extra", extra: "text" };

// SQL's logic, in which null is "unknown".
const all = (xs) =>
  xs.includes(false) ? false : xs.includes(null) ? null : true;
const any = (xs) => xs.includes(true) ? true : xs.includes(null) ? null : false;
const negate = (x) => x === null ? null : !x;
const known = (test) => (...xs) => xs.includes(null) ? null : test(...xs);

const COMPARISONS = {
  eq: known((x, y) => x <= y && x >= y),
  ne: known((x, y) => x < y || x > y),
  gt: known((x, y) => x > y),
  gte: known((x, y) => x >= y),
  lt: known((x, y) => x < y),
  lte: known((x, y) => x <= y),
};
const equals = (x, y) => y === null ? x === null : COMPARISONS.eq(x, y);

/** One test of one field, as [method, arguments, what it should answer]. */
function leaf(random, field) {
  const value = () => MAKERS[field](random);
  const valueOrNull = () => random.chance(0.2) ? null : value();
  const [x, y, maybe] = [value(), value(), valueOrNull()];
  const list = random.array(3, valueOrNull);
  const [name, compare] = random.pick(Object.entries(COMPARISONS));
  const within = known((cell) => cell >= x && cell <= y);
  const among = (cell) => any(list.map((item) => equals(cell, item)));
  const cases = [
    [name, [x], (cell) => compare(cell, x)],
    ["eq", [maybe], (cell) => equals(cell, maybe)],
    ["ne", [maybe], (cell) => negate(equals(cell, maybe))],
    ["between", [x, y], within],
    ["notBetween", [x, y], (cell) => negate(within(cell))],
    ["in", [list], among],
    ["notIn", [list], (cell) => negate(among(cell))],
    ["isNull", [], (cell) => cell === null],
    ["isNotNull", [], (cell) => cell !== null],
  ];
  if (field === "flag") {
    cases.push(["isTrue", [], (cell) => cell === true], [
      "isFalse",
      [],
      (cell) => cell === false,
    ]);
  }
  if (field in TWINS) {
    const pieces = random.array(
      3,
      () =>
        random.pick([["%", ".*"], ["_", "."], ["a", "a"], ["\\%", "%"], [
          "!",
          "!",
        ]]),
    );
    const pattern = pieces.map(([like]) => like).join("");
    const regExp = new RegExp(
      `^${pieces.map(([, source]) => source).join("")}$`,
    );
    cases.push(
      [
        name,
        [s[TWINS[field]]],
        (cell, row) => compare(cell, row[TWINS[field]]),
      ],
      ["contains", [x], known((cell) => cell.includes(x))],
      ["startsWith", [x], known((cell) => cell.startsWith(x))],
      ["endsWith", [x], known((cell) => cell.endsWith(x))],
      ["like", [pattern], known((cell) => regExp.test(cell))],
      ["notLike", [pattern], known((cell) => !regExp.test(cell))],
    );
  }
  return random.pick(cases);
}

/** A random condition, and the same as a function of a row. */
function tree(random, depth) {
  if (depth === 0 || random.chance(0.2)) {
    const field = random.pick(Object.keys(MAKERS));
    const [method, args, test] = leaf(random, field);
    return [s[field][method](...args), (row) => test(row[field], row)];
  }
  const [first, testFirst] = tree(random, depth - 1);
  const children = random.array(2, () => tree(random, depth - 1));
  const rest = children.map(([condition]) => condition);
  const answers = (row) => children.map(([, test]) => test(row));
  return random.pick([
    [not(first), (row) => negate(testFirst(row))],
    [and(...rest), (row) => all(answers(row))],
    [or(...rest), (row) => any(answers(row))],
    [first.and(...rest), (row) => all([testFirst(row), ...answers(row)])],
    [first.or(...rest), (row) => any([testFirst(row), ...answers(row)])],
    [
      sql`${first} OR ${and(...rest)}`,
      (row) => any([testFirst(row), all(answers(row))]),
    ],
  ]);
}

dbTest(
  "random conditions match the rows that a plain filter does",
  async ({ samples, dialect }) => {
    let selective = 0;
    await forSeeds(20, async (random) => {
      const rows = Array.from({ length: 40 }, (_, i) => ({
        id: i + 1,
        ...Object.fromEntries(
          Object.entries(MAKERS).map((
            [field, make],
          ) => [field, random.chance(0.2) ? null : make(random)]),
        ),
      }));
      unwrap(await samples.delete(sql`TRUE`));
      unwrap(await samples.createMany(rows));
      for (let i = 0; i < 50; i++) {
        const [where, test] = tree(random, i % 4);
        const expected = rows.filter(test).map(({ id }) => id);
        const found = unwrap(
          await samples.find({ where, orderBy: s.id.asc() }),
        );
        assert.deepEqual(
          found.map(({ id }) => id),
          expected,
          toSql(where, dialect).text,
        );
        if (expected.length % rows.length > 0) selective++;
      }
    });
    assert(selective > 500, `Only ${selective} conditions told rows apart`);
  },
);
