import assert from "node:assert/strict";
import { unwrap } from "../rese/mod.ts";
import {
  and,
  count,
  defineTable,
  identifier,
  not,
  or,
  qualified,
  repo,
  select,
  sql,
} from "./mod.ts";
import { account, dbTest, exec, fails, gives } from "./testdata/databases.ts";
import { Order } from "./testdata/models.ts";
import {
  AccountColumns as a,
  OrderColumns as o,
  SampleColumns as s,
} from "./testdata/tables.ts";

const placedAt = new Date("2026-01-02T03:04:05.678Z");
const names = async (call) => unwrap(await call).map((row) => row.username);

dbTest(
  "create() gives the row with its key and defaults",
  async ({ accounts, samples }) => {
    const al = { ...account("al"), id: 1, note: "new" };
    await gives(accounts.create(account("al", { session: "ignored" })), al);
    await gives(accounts.first(a.V名称.eq("al")), al);
    await gives(accounts.first({ where: a.id.eq(2) }), undefined);
    await fails(accounts.create(account("al")), /unique|duplicate/i);
    assert.equal(unwrap(await samples.create({})).id, 1);
  },
);

dbTest(
  "createMany() keeps the order and each row's defaults",
  async ({ accounts, samples }) => {
    const rows = [account("a"), account("b", { note: null }), account("c")];
    await gives(accounts.createMany(new Set(rows)), 3);
    await gives(
      accounts.find({ orderBy: a.id.asc() }),
      rows.map((row, i) => ({ note: "new", ...row, id: i + 1 })),
    );
    await gives(accounts.createMany([]), 0);
    await gives(samples.createMany([{}, {}]), 2);
    await fails(
      accounts.createMany([account("d"), account("e", { balance: "1" })]),
      /accounts\.balance .* "1" \(row at index 1\)/,
    );
    await gives(accounts.count(), 3);
  },
);

dbTest(
  "save() inserts, or updates the row with that key",
  async ({ accounts }) => {
    const al = unwrap(await accounts.save(account("al", { note: "kept" })));
    await gives(accounts.save(al), al);
    await gives(
      accounts.save(account("Al", { id: al.id, balance: 5 })),
      { ...al, username: "Al", balance: 5 },
    );
    const bo = account("bo", { id: 7, note: null });
    await gives(accounts.save(bo), bo);
    await gives(accounts.count(), 2);
  },
);

dbTest(
  "save() never overwrites a row that shares only a unique value",
  async ({ accounts }) => {
    const al = unwrap(await accounts.create(account("al")));
    for (const id of [7, 0, undefined]) {
      await fails(
        accounts.save(account("al", { id, balance: 9 })),
        /unique|duplicate/i,
      );
    }
    await gives(accounts.find(), [al]);
  },
);

dbTest(
  "save() takes a row of keys alone, and needs a key",
  async ({ driver }) => {
    await exec(driver, "CREATE TABLE tags (id INTEGER PRIMARY KEY)");
    const id = { field: "id", column: "id", kind: "number" };
    const tags = repo(
      defineTable("tags", [{ ...id, primaryKey: true }]),
      driver,
    );
    await gives(tags.save({ id: 0 }), { id: 0 });
    await gives(tags.save({ id: 0 }), { id: 0 });
    assert.throws(
      () => repo(defineTable("tags", [id]), driver).save({ id: 1 }),
      /no primary key/,
    );
  },
);

dbTest("find() sorts and pages", async ({ accounts }) => {
  const notes = { a: "y", b: null, c: "x", d: "x" };
  await accounts.createMany(
    Object.entries(notes).map(([name, note]) => account(name, { note })),
  );
  const find = async (options) =>
    (await names(accounts.find(options))).join("");
  const orderBy = [a.id.desc()];
  assert.equal(await find({ orderBy, limit: 2, offset: 1 }), "cb");
  assert.equal(await find({ orderBy, offset: 3 }), "a");
  assert.equal(await find({ orderBy, limit: 0 }), "");
  assert.equal(
    await find({ orderBy: [a.note.asc({ nulls: "last" }), a.id.desc()] }),
    "dcab",
  );
  assert.equal(
    await find({ orderBy: [a.note.desc({ nulls: "first" }), a.id.asc()] }),
    "bacd",
  );
  await gives(accounts.exists(a.note.isNull()), true);
  await gives(accounts.exists({ where: a.note.eq("z") }), false);
  await gives(accounts.count(a.note.eq("x")), 2);
});

dbTest(
  "findPageAndCount() shows each row once, even when all tie",
  async ({ accounts }) => {
    const ids = [5, 3, 9, 1, 7, 2, 8];
    await accounts.createMany(ids.map((id) => account(`u${id}`, { id })));
    const pages = [];
    for (let offset = 0; offset < 12; offset += 3) {
      const { rows, count } = unwrap(
        await accounts.findPageAndCount({
          where: a.id.ne(9),
          orderBy: [a.role.asc()],
          limit: 3,
          offset,
        }),
      );
      assert.equal(count, 6);
      pages.push(rows.map(({ id }) => id));
    }
    assert.deepEqual(pages, [[1, 2, 3], [5, 7, 8], [], []]);
  },
);

dbTest(
  "update() takes fields or assignments, and counts matches",
  async ({ accounts }) => {
    await accounts.createMany([account("al", { balance: 10 }), account("bo")]);
    const al = a.id.eq(1);
    await gives(accounts.update(al, { note: null, role: undefined }), 1);
    await gives(accounts.update(al, { note: null }), 1);
    await gives(
      accounts.update(al, [a.balance.add(5), a.note.set(a.username)]),
      1,
    );
    await gives(accounts.update(al, a.balance.subtract(a.id)), 1);
    await gives(accounts.update(al, a.balance.multiply(sql`1 + 1`)), 1);
    await gives(
      accounts.first(al),
      account("al", { id: 1, balance: 28, note: "al" }),
    );
    await gives(accounts.update(a.id.eq(3), { balance: 1 }), 0);
    await fails(accounts.update(al, { note: undefined }), /no changes/);
    await fails(
      accounts.update(al, { balance: 1, nick: "x" }),
      /stored field.*"nick"/,
    );
    await fails(accounts.update(al, { username: null }), /must be a string/);
    await fails(accounts.update(al, [o.id.set(4)]), /"orders\.id"/);
    await fails(
      accounts.update(al, [a.id.set(4), a.id.set(5)]),
      /different column/,
    );
    await fails(accounts.update(al, ["id = 4"]), /such as set/);
    await gives(accounts.delete(al), 1);
    assert.deepEqual(await names(accounts.find()), ["bo"]);
  },
);

dbTest(
  "update() and delete() refuse a missing condition",
  async ({ accounts }) => {
    await accounts.create(account("al"));
    for (
      const where of [
        undefined,
        null,
        {},
        "1 = 1",
        and(),
        and(undefined),
        not(or()),
        a.id.eq(9).or(and()),
      ]
    ) {
      assert.throws(() => accounts.delete(where), TypeError);
      assert.throws(() => accounts.update(where, { balance: 1 }), TypeError);
    }
    await fails(accounts.delete(o.id.eq(1)), /orders/);
    await gives(accounts.delete(or()), 0);
    await gives(accounts.delete(sql`TRUE`), 1);
  },
);

dbTest(
  "embedded objects and class models are stored as columns",
  async ({ orders }) => {
    const order = Object.assign(new Order(), { id: 1, placedAt });
    await gives(orders.create(order), { ...order });
    for (const shipTo of [{ city: "Oslo" }, { city: "Rome", zip: "1" }, null]) {
      await gives(orders.update(o.id.eq(1), { shipTo }), 1);
      await gives(orders.find(o.shipTo.city.eq(shipTo?.city ?? null)), [{
        ...order,
        shipTo,
      }]);
    }
    await fails(
      orders.create({ ...order, shipTo: "Oslo" }),
      /"shipTo" must be an object/,
    );
    await fails(orders.create(null), /a row must be an object/);
  },
);

dbTest(
  "select() reads joins and aggregates as their kinds",
  async ({ accounts, orders }) => {
    await accounts.createMany([account("al"), account("bo")]);
    const big = 2n ** 60n;
    await orders.createMany(
      [big, 1n].map((cents) => ({ accountId: 1, cents, placedAt })),
    );
    const shape = {
      name: a.username,
      rows: count(),
      orders: o.id.count(),
      days: o.placedAt.countDistinct(),
      total: o.cents.sum().coalesce(0n),
      mean: o.id.avg(),
      least: o.cents.min(),
      last: o.placedAt.max(),
      upper: sql`UPPER(${a.username})`,
    };
    const from = sql`FROM ${a} LEFT JOIN ${o} ON ${
      o.accountId.eq(a.id)
    } GROUP BY ${a.username}`;
    await gives(
      accounts.query(
        select(shape, sql`${from} ORDER BY ${identifier("name")}`),
      ),
      [
        {
          name: "al",
          rows: 2,
          orders: 2,
          days: 1,
          total: big + 1n,
          mean: 1.5,
          least: 1n,
          last: placedAt,
          upper: "AL",
        },
        {
          name: "bo",
          rows: 1,
          orders: 0,
          days: 0,
          total: 0n,
          mean: null,
          least: null,
          last: null,
          upper: "BO",
        },
      ],
    );
    await gives(
      accounts.query(
        select({ name: a.username }, sql`${from} HAVING ${count().gt(1)}`),
      ),
      [{ name: "al" }],
    );
  },
);

dbTest(
  "subqueries and self-joins find the right table's columns",
  async ({ accounts, orders }) => {
    await accounts.createMany([account("al"), account("bo")]);
    await orders.create({ accountId: 2, cents: 1n, placedAt });
    const buyers = select({ id: o.accountId }, sql`FROM ${o}`);
    assert.deepEqual(await names(accounts.find(a.id.notIn(buyers))), ["al"]);
    const hasOrder = sql`EXISTS (SELECT 1 FROM ${o} WHERE ${
      o.accountId.eq(a.id)
    })`;
    await gives(accounts.update(hasOrder, a.balance.add(1)), 1);
    const b = qualified(a, "b");
    await gives(
      accounts.query(
        select(
          { poor: a.username, rich: b.username },
          sql`FROM ${a} JOIN ${b} ON ${a.balance.lt(b.balance)}`,
        ),
      ),
      [{ poor: "al", rich: "bo" }],
    );
    const isLong = sql`LENGTH(${a.username})`.typed("number").gt(1);
    await gives(accounts.delete(hasOrder.and(isLong)), 1);
  },
);

dbTest(
  "query() reads the table's columns as fields, and aliases by kind",
  async ({ accounts, orders }) => {
    const al = unwrap(await accounts.create(account("al")));
    const order = unwrap(
      await orders.create({
        accountId: 1,
        cents: 1n,
        placedAt,
        shipTo: { city: "Oslo" },
      }),
    );
    await gives(accounts.query(sql`SELECT * FROM ${a}`), [al]);
    await gives(orders.query(sql`SELECT * FROM ${o}`), [order]);
    await gives(
      accounts.query(
        sql`SELECT is_active, ${
          o.placedAt.as("note")
        }, (SELECT COUNT(*) FROM ${s}) AS n FROM ${a}, ${o}; -- end`,
      ),
      [{ isActive: true, note: placedAt, n: 0 }],
    );
    await fails(
      accounts.query(sql`SELECT * FROM ${a}, ${o}`),
      /share a name.*"id"/,
    );
    await fails(
      accounts.query(sql`SELECT 1; DELETE FROM ${a}`),
      /one statement|multiple|syntax/,
    );
    await gives(accounts.query(sql`UPDATE ${a} SET ${a.balance.add(2)}`), []);
    await gives(accounts.find(), [{ ...al, balance: 2 }]);
  },
);

dbTest(
  "a column that the database lacks is an error, not text",
  async ({ driver }) => {
    const stale = defineTable("accounts", [{
      field: "nick",
      column: "nick",
      kind: "string",
    }]);
    await fails(repo(stale, driver).find(), /nick/);
  },
);
