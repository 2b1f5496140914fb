import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { err, unwrap } from "../../rese/mod.ts";
import { sql } from "../mod.ts";
import {
  account,
  dbTest,
  exec,
  fails,
  furnish,
  gives,
  open,
} from "../testdata/databases.ts";
import { AccountColumns as a, SampleColumns as s } from "../testdata/tables.ts";

const names = async (accounts) =>
  unwrap(await accounts.find({ orderBy: a.username.asc() })).map((row) =>
    row.username
  ).join("");

dbTest(
  "transaction() commits, and gives the work's value",
  async ({ accounts, samples }) => {
    await gives(
      accounts.transaction(async (tx) => {
        await tx.repo(s).create({});
        return tx.createMany([account("a")]);
      }),
      1,
    );
    await gives(accounts.transaction(() => "plain"), "plain");
    assert.equal(await names(accounts), "a");
    await gives(samples.count(), 1);
  },
);

dbTest(
  "transaction() rolls back whole on a throw or an error Result",
  async ({ accounts, samples }) => {
    const error = new Error("no");
    for (const fail of [() => Promise.reject(error), () => err(error)]) {
      const result = await accounts.transaction(async (tx) => {
        await tx.create(account("a"));
        await tx.repo(s).create({});
        return fail();
      });
      assert.equal(result.error, error);
    }
    assert.deepEqual(
      await accounts.transaction(() => err("poor")),
      err("poor"),
    );
    await gives(accounts.count(), 0);
    await gives(samples.count(), 0);
  },
);

dbTest(
  "a failed call dooms its transaction, even if nobody looks",
  async ({ accounts }) => {
    for (
      const [bad, message] of [[account("a"), /unique|duplicate/i], [
        account(1),
        /must be a string/,
      ]]
    ) {
      let later;
      await fails(
        accounts.transaction(async (tx) => {
          await tx.create(account("a"));
          tx.create(bad);
          later = tx.create(account("b"));
        }),
        message,
      );
      await fails(later, /its transaction has failed/);
    }
    await gives(accounts.count(), 0);
  },
);

dbTest("a nested transaction fails alone", async ({ accounts }) => {
  unwrap(
    await accounts.transaction(async (tx) => {
      await tx.create(account("a"));
      const results = await Promise.all(
        [["b", "a"], ["c", "d"], ["e", "e"]].map((pair) =>
          tx.transaction(async () => {
            for (const name of pair) await tx.create(account(name));
          })
        ),
      );
      assert.deepEqual(results.map(({ ok }) => ok), [false, true, false]);
      await tx.create(account("f"));
    }),
  );
  assert.equal(await names(accounts), "acdf");
});

dbTest(
  "a repo from outside joins its caller's transaction",
  async ({ accounts, samples }) => {
    const other = await open("sqlite");
    const { accounts: elsewhere } = await furnish(other.driver);
    await fails(
      accounts.transaction(async () => {
        unwrap(await samples.create({}));
        unwrap(
          await elsewhere.transaction(async () => {
            await elsewhere.create(account("x"));
            return accounts.create(account("a"));
          }),
        );
        throw new Error("undo");
      }),
      /undo/,
    );
    await gives(samples.count(), 0);
    assert.deepEqual([await names(accounts), await names(elsewhere)], [
      "",
      "x",
    ]);
    await other.close();
  },
);

dbTest(
  "a transaction's repo is refused once it has ended",
  async ({ accounts }) => {
    const { promise: ended, resolve } = Promise.withResolvers();
    let late;
    const tx = unwrap(
      await accounts.transaction((tx) => {
        late = ended.then(() => accounts.create(account("a")));
        return tx;
      }),
    );
    resolve();
    await fails(tx.create(account("b")), /has ended/);
    unwrap(await late);
    assert.equal(await names(accounts), "a");
  },
);

async function concurrently({ accounts }) {
  const letters = [..."abcdefghijkl"];
  await Promise.all(letters.flatMap((name, i) => [
    accounts.transaction(async (tx) => {
      await tx.create(account(name));
      await sleep(i % 3);
      await accounts.create(account(`${name}!`));
      if (i % 2) throw new Error("undo");
    }),
    sleep(i).then(() => accounts.create(account(`${i}`))),
  ]));
  assert.equal(await names(accounts), "01101123456789aa!cc!ee!gg!ii!kk!");
}

dbTest("concurrent transactions and plain calls do not mix", concurrently);
dbTest("they do not mix on a single connection either", concurrently, {
  single: true,
  only: ["postgres", "mysql"],
});

dbTest(
  "others never see a transaction's rows before it commits",
  async ({ accounts }) => {
    const { promise: written, resolve } = Promise.withResolvers();
    const undone = accounts.transaction(async (tx) => {
      resolve(await tx.create(account("a")));
      await sleep(30);
      return err("undo");
    });
    await written;
    await gives(accounts.count(), 0);
    await undone;
  },
);

dbTest(
  "a failed commit rolls back, and frees the connection",
  async ({ accounts, driver }) => {
    await exec(
      driver,
      "CREATE TABLE pets (owner INT REFERENCES accounts (id) DEFERRABLE INITIALLY DEFERRED)",
    );
    await fails(
      accounts.transaction(async (tx) => {
        await tx.create(account("a"));
        unwrap(await tx.query(sql`INSERT INTO pets VALUES (9)`));
      }),
      /foreign key/i,
    );
    await gives(accounts.transaction((tx) => tx.count()), 0);
  },
  { only: ["sqlite", "postgres"], single: true },
);

dbTest(
  "nothing commits after the database has itself rolled back",
  async ({ accounts }) => {
    await fails(
      accounts.transaction(async (tx) => {
        await tx.create(account("a"));
        await tx.transaction(() =>
          tx.query(sql`INSERT OR ROLLBACK INTO ${a} SELECT * FROM ${a}`)
        );
        await tx.create(account("b"));
      }),
      /savepoint/,
    );
    await gives(accounts.count(), 0);
  },
  { only: ["sqlite"] },
);

dbTest(
  "a transaction that the client's owner opened stays theirs",
  async ({ accounts, driver }) => {
    await exec(driver, "BEGIN");
    unwrap(await accounts.transaction((tx) => tx.create(account("a"))));
    unwrap(await accounts.create(account("b")));
    await exec(driver, "ROLLBACK");
    await gives(accounts.count(), 0);
  },
  { single: true },
);

dbTest(
  "a connection lost in a transaction is an error, and the pool goes on",
  async ({ accounts, dialect }) => {
    const hangUp = dialect === "postgres"
      ? sql`SELECT pg_terminate_backend(pg_backend_pid())`
      : sql`KILL CONNECTION_ID()`;
    for (let i = 0; i < 5; i++) {
      await fails(
        accounts.transaction(async (tx) => {
          await tx.create(account("a"));
          await tx.query(hangUp);
          await sleep(10);
        }),
        /terminat|killed|lost|interrupted/i,
      );
    }
    await accounts.query(hangUp);
    await gives(accounts.count(), 0);
  },
  { only: ["postgres", "mysql"] },
);
