import assert from "node:assert/strict";
import { inspect } from "node:util";
import { hooks } from "../../_internal/hooks.ts";
import { unwrap } from "../../rese/mod.ts";
import { repo, sql } from "../mod.ts";
import { withoutLiterals } from "../drivers/sql_text.ts";
import { account, dbTest, exec, gives } from "../testdata/databases.ts";
import { AccountColumns as a, OrderColumns as o } from "../testdata/tables.ts";

/** The spans that end during some work. */
async function spansOf(work) {
  const spans = [];
  const before = hooks.startSpan;
  hooks.startSpan = (start) => ({
    run: (send) => send(),
    end: (outcome) => spans.push({ ...start, ...outcome }),
  });
  try {
    await work();
  } finally {
    hooks.startSpan = before;
  }
  return spans;
}

dbTest(
  "each statement that a caller asks for is a span",
  async ({ accounts, dialect }) => {
    const spans = await spansOf(async () => {
      await accounts.createMany([account("alice")]);
      await accounts.count(a.username.eq("alice"));
      await accounts.transaction(async (tx) => {
        await tx.update(a.id.eq(1), a.balance.add(1));
        await tx.delete(a.id.eq(1));
      });
      await accounts.query(
        sql`/* all */ select (SELECT MAX(id) FROM ${a}) AS n FROM orders`,
      );
    });
    assert.deepEqual(spans.map(({ name }) => name), [
      "INSERT accounts",
      "SELECT accounts",
      "BEGIN",
      "UPDATE accounts",
      "DELETE accounts",
      "COMMIT",
      "SELECT orders",
    ]);
    const { fields, ...rest } = spans[1];
    assert.deepEqual(rest, {
      logger: "surekit.sql",
      name: "SELECT accounts",
      kind: "client",
      ok: true,
    });
    assert.equal(fields.db, dialect);
    assert.match(fields.sql, /^SELECT COUNT\(\*\) FROM .accounts. WHERE .user/);
  },
);

dbTest("a span's text is short, and holds no value", async ({ orders }) => {
  const spans = await spansOf(async () => {
    unwrap(await orders.find(o.placedAt.gt(new Date("2031-05-06"))));
    unwrap(await orders.find(sql`ship_to_city = 'it''s secret' -- secret`));
    unwrap(await orders.find(o.id.in(Array(20_000).fill(2031))));
  });
  assert.equal(spans.length, 3);
  for (const { fields } of spans) {
    assert.doesNotMatch(fields.sql, /2031|secret/);
    assert(fields.sql.length < 4200);
  }
});

dbTest("a boolean in a custom driver's text is masked", async ({ driver }) => {
  const accounts = repo(a, { ...driver });
  const [{ fields }] = await spansOf(() => accounts.count(a.isActive.eq(true)));
  assert.match(fields.sql, /"is_active" = '\?'$/);
}, { only: ["postgres"] });

Deno.test("withoutLiterals() knows each database's strings", () => {
  for (
    const [dialect, text, masked] of [
      ["sqlite", `"it's" ESCAPE '\\' AND 'x`, `"it's" ESCAPE '?' AND '?'`],
      ["postgres", `$1, E'\\'x', $a$ ' $a$, $2`, `$1, '?', '?', $2`],
      ["mysql", "`'`, '\\'x', \"x\" # it's", "`'`, '?', '?'  "],
    ]
  ) assert.equal(withoutLiterals(text, dialect), masked);
});

dbTest(
  "a span's error says what failed, and the caller's has the values",
  async ({ accounts, dialect, driver }) => {
    const name = `hush' for key 'hush" hush`;
    unwrap(await accounts.create(account(name)));
    unwrap(await accounts.create(account("b")));
    const errors = [];
    const spans = await spansOf(async () => {
      for (
        const result of [
          await accounts.create(account(name)),
          await accounts.create(account("hush", { role: sql`NULL` })),
          // The value in this error is a stored one.
          await accounts.query(
            sql`INSERT INTO ${a} (user_name, role, balance, is_active)
              SELECT user_name, role, balance, is_active FROM ${a} WHERE id = 1`,
          ),
          await accounts.query(sql`SELECT nothing_here FROM ${a}`),
        ]
      ) errors.push(result.error);
    });
    assert.deepEqual(spans.map(({ ok }) => ok), [false, false, false, false]);
    assert.doesNotMatch(inspect(spans, { depth: 9 }), /hush/);
    [/user_name/, /role/, /user_name/, /nothing_here/].forEach((cause, i) => {
      assert.match(spans[i].error.message, cause);
      assert.equal(spans[i].error.code, errors[i].code);
    });
    if (dialect !== "sqlite") assert.match(inspect(errors[0]), /hush/);
    if (dialect !== "postgres") return;

    await exec(
      driver,
      "CREATE FUNCTION f(x text) RETURNS int AS 'BEGIN RAISE ''no %'', x; END' LANGUAGE plpgsql",
    );
    const raised = await spansOf(async () => {
      await accounts.query(sql`SELECT f(${"hush"})`);
      await accounts.query(sql`SELECT CAST(user_name AS int) FROM ${a}`);
    });
    assert.deepEqual(raised.map(({ error }) => error.message), [
      "no ?",
      'invalid input syntax for type integer: "?"',
    ]);
  },
);

dbTest("a listener may decline a span", async ({ accounts }) => {
  await spansOf(() => {
    hooks.startSpan = () => undefined;
    return gives(accounts.count(), 0);
  });
});
