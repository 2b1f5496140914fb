// Whatever goes wrong and whenever, a Result says whether its write was stored.
import assert from "node:assert/strict";
import { unwrap } from "../../rese/mod.ts";
import { repo, sql } from "../mod.ts";
import {
  account,
  dbTest,
  exec,
  fails,
  gives,
  open,
  tableOf,
  until,
  URLS,
} from "../testdata/databases.ts";
import { faultyProxy } from "../testdata/faulty_proxy.ts";
import { AccountColumns as a } from "../testdata/tables.ts";

const SERVERS = { only: ["postgres", "mysql"] };

/** Each kind of write, and a text in each of the statements that it sends. */
const WRITES = [
  [(it, row, options) => it.create(row, options), "BEGIN", "INSERT", "COMMIT"],
  [
    (it, row, options) => it.save({ ...row, id: 99 }, options),
    "SELECT",
    "INSERT",
  ],
  [
    (it, { username }, options) =>
      it.query(
        sql`INSERT INTO ${a} VALUES (98, ${username}, '', 0, TRUE, '')`,
        options,
      ),
    "INSERT",
  ],
  [
    (it, row, options) =>
      it.transaction(
        async (tx) => unwrap(await tx.transaction(() => tx.create(row))),
        options,
      ),
    "BEGIN",
    "SAVEPOINT",
    "INSERT",
    "RELEASE",
    "COMMIT",
  ],
];

/** Runs each write with a fault at each step, then one more write. */
async function eachStep({ accounts, engine, schema }, settings, breakIt) {
  await using proxy = await faultyProxy(URLS[engine]);
  for (const single of [false, true]) {
    for (const [write, ...steps] of WRITES) {
      for (const step of steps) {
        const { url } = proxy;
        const db = await open(engine, { schema, url, single, settings });
        if (single) db.client.on("error", () => {});
        const through = repo(a, db.driver);
        const start = (options) => write(through, account("first"), options);
        const first = await breakIt(proxy, step, start);
        const second = await through.create(account("second"));
        await db.close();

        const label = `${step} of ${write}, single: ${single}: ${first.error}`;
        const count = async (name) =>
          unwrap(await accounts.count(a.username.eq(name)));
        if (first.error?.name === "CommitUnknownError") {
          assert.equal(step, "COMMIT", label);
        } else assert.equal(await count("first"), Number(first.ok), label);
        assert.equal(await count("second"), Number(second.ok), label);
        // A pool replaces a connection that was lost.
        assert(
          second.ok || single || settings.query_timeout,
          `${label}, then ${second.error}`,
        );
        unwrap(await accounts.delete(sql`TRUE`));
      }
    }
  }
}

for (const fault of ["drop statement", "drop answer"]) {
  dbTest(
    `a Result is true after the network fails: ${fault}`,
    (context) =>
      eachStep(context, {}, async (proxy, step, start) => {
        proxy.failAt(step, fault);
        const result = await start();
        assert(!result.ok);
        assert.equal(
          result.error.name === "CommitUnknownError",
          step === "COMMIT",
        );
        return result;
      }),
    SERVERS,
  );
}

dbTest(
  "an update or a delete whose answer is lost is not stored",
  async ({ accounts, engine, schema }) => {
    const row = unwrap(await accounts.create(account("a")));
    await using proxy = await faultyProxy(URLS[engine]);
    const { driver, close } = await open(engine, { schema, url: proxy.url });
    const through = repo(a, driver);
    proxy.failAt("UPDATE", "drop answer");
    const updated = await through.update(sql`TRUE`, { balance: 1 });
    proxy.failAt("DELETE", "drop answer");
    const deleted = await through.delete(sql`TRUE`);
    await close();
    assert.deepEqual([updated.ok, deleted.ok], [false, false]);
    await gives(accounts.find(), [row]);
  },
  SERVERS,
);

dbTest(
  "a Result is true after an abort at any step",
  (context) =>
    eachStep(context, {}, async (proxy, step, start) => {
      const controller = new AbortController();
      const reached = proxy.failAt(step, "delay statement");
      const pending = start({ signal: controller.signal });
      await reached;
      controller.abort();
      proxy.resume();
      const result = await pending;
      assert.equal(
        result.error,
        step === "COMMIT" ? undefined : controller.signal.reason,
      );
      return result;
    }),
  SERVERS,
);

dbTest(
  "a Result is true after pg's query_timeout at any step",
  (context) =>
    eachStep(context, { query_timeout: 150 }, async (proxy, step, start) => {
      const reached = proxy.failAt(step, "delay statement");
      const pending = start();
      await Promise.race([reached, pending]);
      // A COMMIT is waited for past the timeout.
      if (step === "COMMIT") await new Promise((r) => setTimeout(r, 300));
      else await pending;
      proxy.resume();
      return pending;
    }),
  { only: ["postgres"] },
);

dbTest(
  "a write whose row cannot be read back is not stored",
  async ({ driver }) => {
    await exec(driver, "CREATE TABLE t (id INT PRIMARY KEY, x INT)");
    const table = repo(tableOf("t", { x: { kind: "number" } }), driver);
    await fails(table.create({ id: 1 }), /neither nullable nor optional/);
    await fails(table.save({ id: 1 }), /neither nullable nor optional/);
    await gives(table.count(), 0);
  },
);

dbTest(
  "a COMMIT that the server turns into a rollback is an error",
  async ({ accounts, client }) => {
    await fails(
      accounts.transaction(async (tx) => {
        await tx.create(account("a"));
        await client.query("SELECT 1 / 0").catch(() => {});
      }),
      /an earlier statement in the transaction failed/,
    );
  },
  { only: ["postgres"], single: true },
);

dbTest(
  "a connection that a failed rollback left in a transaction is refused",
  async ({ accounts, client }) => {
    const { prepare } = client;
    client.prepare = (text) => {
      if (text === "ROLLBACK") throw new Error("disk I/O error");
      return prepare.call(client, text);
    };
    await fails(accounts.createMany([account("a"), account("a")]), /UNIQUE/);
    await fails(accounts.create(account("b")), /a failed rollback/);
    client.exec("ROLLBACK");
    unwrap(await accounts.create(account("b")));
  },
  { only: ["sqlite"] },
);

dbTest(
  "the owner's transaction is found on a pg that does not report it",
  async ({ accounts, client }) => {
    client.getTransactionStatus = undefined;
    unwrap(await accounts.create(account("kept")));
    await client.query("BEGIN");
    unwrap(await accounts.create(account("undone")));
    await client.query("ROLLBACK");
    await gives(accounts.count(), 1);
  },
  { only: ["postgres"], single: true },
);

dbTest(
  "a pool survives the loss of an idle connection",
  async ({ accounts, client, driver, dialect, engine }) => {
    const isPg = dialect === "postgres";
    const [[id]] = await exec(
      driver,
      isPg ? "SELECT pg_backend_pid()" : "SELECT CONNECTION_ID()",
    );
    const other = await open(engine, { single: true });
    await exec(
      other.driver,
      isPg ? `SELECT pg_terminate_backend(${id})` : `KILL ${id}`,
    );
    await other.close();
    await until(() =>
      (isPg ? client.totalCount : client.pool._allConnections.length) === 0
    );
    await gives(accounts.count(), 0);
  },
  SERVERS,
);

dbTest(
  "a lost connection gives the client's own error, also for a long statement",
  async ({ engine }) => {
    await using proxy = await faultyProxy(URLS[engine]);
    const { driver, close } = await open(engine, { url: proxy.url });
    proxy.failAt("SELECT", "drop answer");
    const long = sql`SELECT 1 IN (${Array(2000).fill(1)})`;
    const { error } = await repo(a, driver).query(long);
    await close();
    assert.equal(error.code, "PROTOCOL_CONNECTION_LOST");
  },
  { only: ["mysql"] },
);

dbTest(
  "SQL that ends a transaction early cannot falsify its Result",
  async ({ accounts, dialect }) => {
    const after = (statement) =>
      accounts.transaction(async (tx) => {
        await tx.create(account("a"));
        unwrap(await tx.query(statement));
        throw new Error("undo");
      });
    await fails(
      after(sql`/* now */ commit`),
      /commits or rolls back by itself/,
    );
    await fails(after(sql`CREATE TEMPORARY TABLE u (id INT)`), /^undo/);
    await gives(accounts.count(), 0);
    const { error } = await after(sql`CREATE TABLE t (id INT)`);
    assert.equal(
      error.name,
      dialect === "mysql" ? "CommitUnknownError" : "Error",
    );
    await gives(accounts.count(), dialect === "mysql" ? 1 : 0);
  },
);
