import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { unwrap } from "../../rese/mod.ts";
import { sql } from "../mod.ts";
import {
  account,
  dbTest,
  exec,
  fails,
  gives,
  open,
  until,
} from "../testdata/databases.ts";
import { AccountColumns as a } from "../testdata/tables.ts";

const everyCall = (accounts, options) => [
  accounts.find(options),
  accounts.find(a.id.eq(1), options),
  accounts.first(options),
  accounts.exists(options),
  accounts.count(options),
  accounts.findPageAndCount(options),
  accounts.query(sql`SELECT 1`, options),
  accounts.create(account("a"), options),
  accounts.createMany([account("b")], options),
  accounts.save(account("c"), options),
  accounts.update(a.id.eq(0), { balance: 1 }, options),
  accounts.delete(a.id.eq(0), options),
  accounts.transaction((tx) => tx.create(account("d")), options),
  accounts.verify(options),
];

dbTest(
  "every call takes a signal, and leaves no listener on it",
  async ({ accounts }) => {
    const aborted = AbortSignal.abort();
    for (const call of everyCall(accounts, { signal: aborted })) {
      assert.equal((await call).error, aborted.reason);
    }
    await gives(accounts.count(), 0);
    const { signal } = new AbortController();
    (await Promise.all(everyCall(accounts, { signal }))).forEach(unwrap);
    await gives(accounts.count(), 4);
    assert.deepEqual(getEventListeners(signal, "abort"), []);

    assert.throws(() => accounts.find({ signal: 1 }), /an AbortSignal/);
    assert.throws(() => accounts.create({}, signal), /as \{ signal \}/);
    assert.throws(() => accounts.create({}, { timeout: 1 }), /not an option/);
  },
);

async function cancelsInTheServer({ accounts, dialect, engine }) {
  const mark = `m${crypto.randomUUID().slice(0, 8)}`;
  const [pause, list] = dialect === "postgres"
    ? [
      "pg_sleep(60)::text",
      "pg_stat_activity WHERE state = 'active' AND query",
    ]
    : ["SLEEP(60)", "information_schema.processlist WHERE info"];
  const slow = sql(Object.assign([`${pause} <> '${mark}'`], { raw: [] }));
  const watcher = await open(engine, { single: true });
  const isRunning = async () =>
    (await exec(
      watcher.driver,
      `SELECT 1 FROM ${list} LIKE CONCAT('%m', '${mark.slice(1)}%')`,
    ))
      .length > 0;
  await accounts.create(account("a"));
  for (
    const call of [
      (options) => accounts.find(slow, options),
      (options) => accounts.delete(slow, options),
      (options) =>
        accounts.transaction(async () => {
          await accounts.create(account("b"));
          await accounts.count(slow);
        }, options),
    ]
  ) {
    const controller = new AbortController();
    const pending = call({ signal: controller.signal });
    await until(isRunning);
    controller.abort();
    assert.equal((await pending).error, controller.signal.reason);
    await until(async () => !await isRunning());
    await gives(accounts.count(), 1);
  }
  await watcher.close();
}

for (
  const [dialect, size] of [["postgres", "max"], ["mysql", "connectionLimit"]]
) {
  dbTest(
    "a signal cancels the statement when the pool is full",
    cancelsInTheServer,
    {
      only: [dialect],
      settings: { [size]: 1 },
    },
  );
}
dbTest(
  "a signal cancels the statement of a single connection",
  cancelsInTheServer,
  {
    only: ["postgres", "mysql"],
    single: true,
  },
);

dbTest("a signal ends the wait for a connection", async ({ accounts }) => {
  const { promise: finish, resolve } = Promise.withResolvers();
  const holder = accounts.transaction(() => finish);
  const controller = new AbortController();
  const waiting = accounts.create(account("a"), { signal: controller.signal });
  controller.abort(new Error("enough"));
  await fails(waiting, /enough/);
  resolve();
  unwrap(await holder);
  await gives(accounts.count(), 0);
}, { single: true });

dbTest(
  "an aborted transaction rolls back at once, and its work can store nothing",
  async ({ accounts }) => {
    const controller = new AbortController();
    const [resume, late] = [Promise.withResolvers(), Promise.withResolvers()];
    const aborted = accounts.transaction(async () => {
      await accounts.create(account("a"));
      controller.abort(new Error("enough"));
      await resume.promise;
      late.resolve(await accounts.create(account("b")));
    }, { signal: controller.signal });
    await fails(aborted, /enough/);
    resume.resolve();
    await fails(late.promise, /enough/);
    await gives(accounts.count(), 0);
  },
  { single: true },
);
