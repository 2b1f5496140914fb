import assert from "node:assert/strict";
import { unwrap } from "../rese/mod.ts";
import { identifier, repo, sql, toSql } from "./mod.ts";
import { account, dbTest, fails, gives } from "./testdata/databases.ts";
import {
  AccountColumns as a,
  AwkwardColumns as w,
  SampleColumns as s,
} from "./testdata/tables.ts";

const range = (length) => Array.from({ length }, (_, i) => i + 1);

dbTest(
  "an empty list matches nothing, and null means IS NULL",
  async ({ accounts }) => {
    await accounts.createMany([
      account("a", { note: null }),
      account("b"),
      account("c"),
    ]);
    await gives(accounts.count(a.note.in([])), 0);
    await gives(accounts.count(a.note.notIn([])), 3);
    await gives(accounts.count(a.note.eq(null)), 1);
    await gives(accounts.count(a.note.ne(null)), 2);
    await gives(accounts.count(a.note.in([null, "x"])), 1);
    await gives(accounts.count(a.note.notIn([null, "x"])), 2);
  },
);

dbTest(
  "% and _ stay text in contains(), startsWith() and endsWith()",
  async ({ accounts }) => {
    const texts = ["5%", "a_", "\\", "!", "!%", "'; --", "50", "ab"];
    await accounts.createMany(texts.map((text) => account(`<${text}>`)));
    for (const text of [...texts, "%", "_"]) {
      const holders = texts.filter((other) => other.includes(text)).length;
      await gives(accounts.count(a.username.contains(text)), holders);
    }
    await gives(accounts.count(a.username.startsWith("<5%")), 1);
    await gives(accounts.count(a.username.endsWith("_>")), 1);
    await gives(accounts.count(a.username.like("<5%")), 2);
    await gives(accounts.count(a.username.like("<5\\%>")), 1);
  },
);

dbTest("quotes and keywords work as names", async ({ driver }) => {
  const awkward = repo(w, driver);
  const columns = Object.values(w).map(({ name }) =>
    sql`${identifier(name)} VARCHAR(20)`
  );
  unwrap(
    await awkward.query(
      sql`CREATE TABLE ${w} (${columns}, PRIMARY KEY (${[w.table, w.name]}))`,
    ),
  );
  const given = { table: "t", name: "n", as: "a", then: "?" };
  await gives(awkward.create(given), {
    ...given,
    constructor: null,
    ["__proto__"]: null,
  });
  const full = { ...given, then: "$1", constructor: "c", ["__proto__"]: "p" };
  await gives(awkward.save(full), full);
  await gives(awkward.find({ where: w.then.eq("$1"), orderBy: w.as.asc() }), [
    full,
  ]);
  await gives(awkward.query(sql`SELECT ${w.as.as('"`?')} FROM ${w}`), [{
    '"`?': "a",
  }]);
});

dbTest(
  "a limit or an order from a request cannot become SQL",
  async ({ accounts }) => {
    await accounts.create(account("al"));
    for (
      const value of [
        "1; DROP TABLE accounts",
        "1",
        -1,
        1.5,
        NaN,
        Infinity,
        null,
        [1],
        {},
      ]
    ) {
      assert.throws(
        () => accounts.find({ limit: value }),
        /"limit" must be a non-negative integer/,
      );
      assert.throws(
        () => accounts.findPageAndCount({ offset: value }),
        /"offset" must be/,
      );
      assert.throws(
        () => accounts.find({ orderBy: value }),
        /"orderBy" must come from/,
      );
      assert.throws(
        () => accounts.count({ where: value }),
        /a condition must come from/,
      );
    }
    assert.throws(() => accounts.first({ id: 7 }), /the options are .*"id"/);
    // With no keys of their own, these would pass for empty options.
    for (
      const search of [
        7,
        [],
        new URLSearchParams("id=7"),
        Promise.resolve(a.id.eq(7)),
      ]
    ) {
      assert.throws(
        () => accounts.first(search),
        /a condition or an options object/,
      );
    }
    assert.throws(
      () => accounts.query("DROP TABLE accounts"),
      /must come from/,
    );
    await gives(accounts.count(), 1);
  },
);

dbTest(
  "createMany() splits past the parameter limit, in one transaction",
  async ({ accounts }) => {
    const rows = range(17_000).map((i) => account(`u${i}`));
    await fails(
      accounts.createMany([...rows, account("u1")]),
      /unique|duplicate/i,
    );
    await gives(accounts.count(), 0);
    await gives(accounts.createMany(rows), rows.length);
    await gives(accounts.count(), rows.length);
  },
);

dbTest(
  "createMany() splits rows that would overflow a packet",
  async ({ samples }) => {
    const text = "中".repeat(300_000);
    await gives(samples.createMany(range(20).map(() => ({ text }))), 20);
    await gives(samples.count(s.text.eq(text)), 20);
  },
);

dbTest(
  "a list works up to the parameter limit, then gives a clear error",
  async ({ accounts, dialect }) => {
    await accounts.create(account("al"));
    const limit = dialect === "sqlite" ? 32_766 : 65_535;
    await gives(accounts.count(a.id.in(range(limit))), 1);
    const tooMany = a.id.in(range(limit + 1));
    await fails(
      accounts.find(tooMany),
      new RegExp(`at most ${limit} parameters`),
    );
    assert.throws(() => toSql(tooMany, dialect), RangeError);
  },
);

dbTest("text with a NUL is never cut short", async ({ accounts, dialect }) => {
  await accounts.create(account("admin"));
  for (const where of [a.username.eq("admin\0x"), a.username.contains("\0")]) {
    if (dialect === "mysql") await gives(accounts.count(where), 0);
    else await fails(accounts.count(where), /NUL character/);
  }
});

dbTest(
  "a comment at the end of a fragment hides nothing that follows it",
  async ({ accounts, dialect }) => {
    await gives(
      accounts.createMany(["a", "b", "c"].map((it) => account(it))),
      3,
    );
    const where = dialect === "mysql"
      ? sql`id > ${1} # not the first`
      : sql`id > ${1} -- not the first`;
    const { value: rows } = await accounts.find({
      where,
      orderBy: a.id.desc(),
    });
    assert.deepEqual(rows.map(({ id }) => id), [3, 2]);
    await gives(accounts.count(where.and(a.id.lt(3))), 1);
    const table = sql`${a} -- the table`;
    await gives(accounts.query(sql`DELETE FROM ${table} WHERE id = 1`), []);
    await gives(accounts.count(), 2);
  },
);
