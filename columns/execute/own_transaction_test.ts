import assert from "node:assert/strict";
import { unwrap } from "../../rese/mod.ts";
import { repo, sql } from "../mod.ts";
import {
  account,
  dbTest,
  fails,
  gives,
  tableOf,
} from "../testdata/databases.ts";

const POOL_OF_ONE = { postgres: { max: 1 }, mysql: { connectionLimit: 1 } };

for (const [dialect, settings] of Object.entries(POOL_OF_ONE)) {
  dbTest(
    "writes join a transaction that the owner of a pool of one began",
    async ({ accounts, client }) => {
      await client.query("BEGIN");
      unwrap(await accounts.create(account("alice")));
      await gives(accounts.count(), 1);
      await client.query("ROLLBACK");
      await gives(accounts.count(), 0);

      unwrap(await accounts.query(sql`START TRANSACTION`));
      unwrap(await accounts.create(account("bob")));
      assert(!(await accounts.create(account("bob"))).ok);
      unwrap(await accounts.query(sql`COMMIT`));
      await gives(accounts.count(), 1);
    },
    { only: [dialect], settings },
  );
}

dbTest(
  "BEGIN on a larger pool is refused, as the next write would commit it",
  async ({ accounts }) => {
    await fails(accounts.query(sql`BEGIN`), /use transaction\(\)/);
    unwrap(await accounts.create(account("alice")));
    await gives(accounts.count(), 1);
  },
  { only: ["postgres", "mysql"] },
);

dbTest(
  "ROLLBACK on a larger pool is refused, as it would undo nothing",
  async ({ accounts }) => {
    for (const undo of [sql`ROLLBACK`, sql`/* dry run */ rollback work`]) {
      await fails(accounts.query(undo), /use transaction\(\)/);
    }
  },
  { only: ["postgres", "mysql"] },
);

dbTest(
  "with autocommit off, the owner commits a write, and transaction() commits itself",
  async ({ accounts, client }) => {
    await client.query("SET autocommit = 0");
    unwrap(await accounts.create(account("alice")));
    unwrap(
      await accounts.createMany([account("al")], { onConflict: "ignore" }),
    );
    await client.query("ROLLBACK");
    unwrap(await accounts.transaction((tx) => tx.create(account("bob"))));
    await client.query("ROLLBACK");
    unwrap(await accounts.create(account("carol")));
    await client.query("COMMIT");
    const names = unwrap(await accounts.find()).map((it) => it.username);
    assert.deepEqual(names.sort(), ["bob", "carol"]);
  },
  { only: ["mysql"], single: true },
);

dbTest(
  "a transaction goes on after a nested one is aborted",
  async ({ accounts }) => {
    const controller = new AbortController();
    unwrap(
      await accounts.transaction(async (tx) => {
        const nested = tx.transaction(async (inner) => {
          unwrap(await inner.create(account("alice")));
          controller.abort(new Error("too slow"));
        }, { signal: controller.signal });
        await fails(nested, /too slow/);
        unwrap(await tx.create(account("bob")));
      }),
    );
    const names = unwrap(await accounts.find()).map((it) => it.username);
    assert.deepEqual(names, ["bob"]);
  },
);

Deno.test("a name that MariaDB will not describe is compared as it is", async () => {
  const run = ({ text }) => {
    if (!text.startsWith("SHOW ")) return { names: ["n"], rows: [[1]] };
    throw Object.assign(new Error("SELECT command denied"), { errno: 1142 });
  };
  const connect = () => Promise.resolve({ run, release() {} });
  const t = tableOf("recent", {});
  await gives(repo(t, { dialect: "mysql", connect }).count(t.id.eq(1)), 1);
});
