import type { DatabaseSync } from "node:sqlite";
import {
  and,
  type Condition,
  count,
  createTables,
  type Driver,
  not,
  or,
  type Page,
  qualified,
  type Repo,
  repo,
  select,
  sql,
  sqliteDriver,
  toDdl,
  toSql,
} from "@surekit/core/columns";
import {
  defineErrors,
  err,
  type ErrorIn,
  matchError,
  ok,
  type Result,
  unwrap,
} from "@surekit/core/rese";
import { exact } from "../../_testing/exact.ts";
import { type Account, type AccountId, Order } from "./models.ts";
import {
  AccountColumns as a,
  AwkwardColumns as w,
  OrderColumns as o,
  SampleColumns as s,
} from "./tables.ts";

declare const driver: Driver;
declare const db: DatabaseSync;
declare const maybe: string | undefined;
declare const accountId: AccountId;
declare const account: Account;
type Row = Omit<Account, "session">;

const accounts = repo(a, driver);
const orders = repo(o, sqliteDriver(db));
exact<Repo<Row, "accounts", "id">>()(accounts);

// Columns and values.
exact<Condition<"accounts">>()(a.username.eq("al").and(a.id.gte(18)));
exact<Condition<"accounts">>()(and(a.V名称.eq("al"), undefined, sql`TRUE`));
exact<Condition<"accounts" | "orders">>()(or(a.id.eq(1), not(o.id.eq(1))));
exact<Condition<"accounts" | "orders">>()(a.id.eq(o.accountId));
o.accountId.eq(a.id).and(o.accountId.eq(accountId), o.shipTo.city.eq(null));
a.note.eq(null).or(
  a.note.in(["x", null]),
  a.role.in(new Set(["admin"] as const)),
);
a.role.startsWith("ad").and(a.note.contains("x"), a.id.between(1, a.balance));
s.extra.eq(null).and(s.flag.isTrue(), s.at.gt(sql`CURRENT_TIMESTAMP`));
w.constructor.eq(w.name).and(w.table.eq(w.as), w.then.isNull());
// @ts-expect-error: no such column
a.userName;
// @ts-expect-error: an ignored field
a.session;
// @ts-expect-error: a method
o.isFree;
// @ts-expect-error: a wrong type
a.id.eq("1");
// @ts-expect-error: not in the union
a.role.eq("root");
// @ts-expect-error: not in the union
a.role.in(["admin", "root"]);
// @ts-expect-error: a string is no list
a.username.in("alice");
// @ts-expect-error: not branded
o.accountId.eq(1);
// @ts-expect-error: a number is no bigint
o.cents.gt(1);
// @ts-expect-error: never null
a.username.eq(null);
// @ts-expect-error: undefined, even for an optional field
s.extra.eq(maybe);
// @ts-expect-error: null has no order
a.note.gt(null);
// @ts-expect-error: columns of unlike types
a.id.eq(a.username);
// @ts-expect-error: not text
a.id.contains("1");
// @ts-expect-error: not a boolean
a.id.isTrue();
// @ts-expect-error: not a number
a.username.sum();
// @ts-expect-error: not a number
a.username.add("x");
// @ts-expect-error: the source may be null
a.username.set(a.note);
// @ts-expect-error: a string is no condition
and("1 = 1");
// @ts-expect-error: a string is no SQL
toSql("SELECT 1", "sqlite");
// @ts-expect-error: undefined
sql`${maybe}`;

// Reading.
exact<Result<Row[]>>()(await accounts.find({ orderBy: [a.id.desc(), sql`1`] }));
exact<Result<Row | undefined>>()(await accounts.first(a.id.eq(1)));
exact<Result<Page<Row>>>()(await accounts.findPageAndCount({ limit: 1 }));
export const models: Account[] = unwrap(await accounts.find());
// @ts-expect-error: rows are plain data
unwrap(await orders.find())[0]!.isFree();
// @ts-expect-error: another table's condition
void accounts.find({ where: o.id.eq(1) });
// @ts-expect-error: another table's condition
void accounts.find(o.id.eq(1));
// @ts-expect-error: another table's condition
void accounts.delete(a.id.eq(1).and(o.id.eq(1)));
// @ts-expect-error: another table's condition
void accounts.delete(and(a.id.eq(1), o.id.eq(1)));
// @ts-expect-error: another table's order
void accounts.find({ orderBy: o.id.asc() });
// @ts-expect-error: not a filter
void accounts.find({ id: 1 });
// @ts-expect-error: text is no limit
void accounts.find({ limit: "1" });

// Writing.
const fields = {
  username: "al",
  role: "admin",
  balance: 0,
  isActive: true,
} as const;
exact<Result<Row>>()(await accounts.create(fields));
void accounts.save(account);
void orders.createMany([new Order(), {
  accountId,
  cents: 1n,
  placedAt: new Date(),
}]);
void accounts.update(a.id.eq(1), { note: null, username: maybe });
void accounts.update(a.id.eq(1), [a.balance.add(a.id), a.note.set(a.username)]);
void repo(s, driver).update(sql`TRUE`, { extra: null });
// @ts-expect-error: a field is missing
void accounts.create({ username: "al" });
// @ts-expect-error: no such field
void accounts.create({ ...fields, nick: "al" });
// @ts-expect-error: a wrong type
void accounts.create({ ...fields, id: "1" });
// @ts-expect-error: never null
void accounts.update(a.id.eq(1), { username: null });
// @ts-expect-error: no such field
void accounts.update(a.id.eq(1), { nick: "al" });
// @ts-expect-error: another table's assignment
void accounts.update(a.id.eq(1), [o.id.set(1)]);
// @ts-expect-error: no condition
void accounts.delete(undefined);

// Joins and aggregates.
const report = select({
  name: qualified(a, "x").username,
  role: a.role.max(),
  total: o.cents.sum().coalesce(0n),
  mean: o.cents.avg(),
  placedAt: o.placedAt.orNull(),
  extra: s.extra,
  rows: count(),
  length: sql`LENGTH(${a.note})`.typed("number"),
  other: sql`1`,
}, sql`FROM ${a}`);
exact<{
  name: string;
  role: "admin" | "member" | null;
  total: bigint;
  mean: number | null;
  placedAt: Date | null;
  extra: string | null;
  rows: number;
  length: number;
  other: unknown;
}[]>()(unwrap(await accounts.query(report)));
exact<Result<Record<string, unknown>[]>>()(await accounts.query(sql`SELECT 1`));
exact<Result<Account[]>>()(
  await accounts.query<Account>(sql`SELECT * FROM ${a}`),
);
void accounts.find(a.id.in(select({ id: o.accountId }, sql`FROM ${o}`)));
void accounts.find(a.id.notIn(sql`SELECT 1`));
// @ts-expect-error: a subquery of another type
a.id.in(select({ at: o.placedAt }, sql`FROM ${o}`));

// Conflicts, and changes that are computed in the database.
void accounts.createMany([], { onConflict: "ignore" });
void accounts.createMany([], {
  onConflict: { on: [a.username], update: [a.balance, a.note] },
});
// @ts-expect-error: the columns to update must be listed
void accounts.createMany([], { onConflict: { on: [a.username] } });
// @ts-expect-error: another table's column
void accounts.createMany([], { onConflict: { update: [o.cents] } });
// @ts-expect-error: a key of another table
void accounts.createMany([], { onConflict: { on: [o.id], update: [] } });
void accounts.update(a.id.gt(0 as AccountId), [
  a.balance.divide(2),
  a.note.concat(a.username),
  a.username.replace("a", "b"),
]);
// @ts-expect-error: text cannot be divided
a.username.divide("2");
// @ts-expect-error: a number has no text
a.balance.concat("1");
// @ts-expect-error: NULL would erase the whole text
a.username.concat(a.note);
exact<Result<void>>()(await createTables(driver, [a, o]));
exact<string>()(toDdl(o, "mysql"));

// Transactions.
const Shop = defineErrors({
  Closed: { message: "closed" },
  SoldOut: { message: (data: { sku: string }) => data.sku },
});
const sold = await accounts.transaction(async (tx) => {
  const count = await tx.count();
  if (!count.ok) return count;
  if (maybe) return err(new Shop.SoldOut({ sku: maybe }));
  return tx.transaction(() => count.value ? ok(1) : err(new Shop.Closed()));
});
exact<Result<number, ErrorIn<typeof Shop> | Error>>()(sold);
if (!sold.ok) {
  matchError(sold.error, {
    SoldOut: ({ data }) => exact<string>()(data.sku),
    Closed: () => {},
    other: (error) => exact<Error>()(error),
  });
  // @ts-expect-error: the transaction keeps each error, so each needs a case
  matchError(sold.error, { SoldOut: () => 1, other: () => 2 });
}
exact<Result<number>>()(await accounts.transaction((tx) => tx.repo(o).count()));
exact<Result<string>>()(await accounts.transaction(() => String(1)));
exact<Result<number, Error | "poor">>()(
  await accounts.transaction(() => maybe ? err("poor") : ok(1)),
);
