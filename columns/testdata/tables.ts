// These tables are in the form that generated files have. Those files must
// keep working, so this form must keep compiling and running as it stands.
import { type Column, defineTable, type Table } from "@surekit/core/columns";
import type { Account, Awkward, Order, Sample } from "./models.ts";

/** The columns of `accounts`. */
export const AccountColumns:
  & Table<
    Pick<Account, "id" | "username" | "role" | "balance" | "isActive" | "note">,
    "accounts",
    "id"
  >
  & {
    /** Column `id`. */
    readonly id: Column<Account["id"], "accounts">;
    /** What the person signs in with. Column `user_name`. */
    readonly username: Column<Account["username"], "accounts">;
    /** What the person signs in with. Column `user_name`. */
    readonly V名称: Column<Account["username"], "accounts">;
    /** Column `role`. */
    readonly role: Column<Account["role"], "accounts">;
    /** Column `balance`. */
    readonly balance: Column<Account["balance"], "accounts">;
    /** Column `is_active`. */
    readonly isActive: Column<Account["isActive"], "accounts">;
    /** Column `note`. */
    readonly note: Column<Account["note"], "accounts">;
  } = defineTable("accounts", [
    { field: "id", column: "id", kind: "number", primaryKey: true },
    {
      field: "username",
      column: "user_name",
      kind: "string",
      names: ["username", "V名称"],
    },
    { field: "role", column: "role", kind: "string" },
    { field: "balance", column: "balance", kind: "number" },
    { field: "isActive", column: "is_active", kind: "boolean" },
    { field: "note", column: "note", kind: "string", nullable: true },
  ]);

/** The columns of `orders`. */
export const OrderColumns:
  & Table<
    Pick<Order, "id" | "accountId" | "cents" | "placedAt" | "shipTo">,
    "orders",
    "id"
  >
  & {
    /** Column `id`. */
    readonly id: Column<Order["id"], "orders">;
    /** Column `account_id`. */
    readonly accountId: Column<Order["accountId"], "orders">;
    /** Column `cents`. */
    readonly cents: Column<Order["cents"], "orders">;
    /** Column `placed_at`. */
    readonly placedAt: Column<Order["placedAt"], "orders">;
    /** Embedded. */
    readonly shipTo: {
      /** Column `ship_to_city`. */
      readonly city: Column<
        NonNullable<Order["shipTo"]>["city"] | null,
        "orders"
      >;
      /** Column `ship_to_zip`. */
      readonly zip: Column<
        NonNullable<Order["shipTo"]>["zip"] | null,
        "orders"
      >;
    };
  } = defineTable("orders", [
    { field: "id", column: "id", kind: "number", primaryKey: true },
    { field: "accountId", column: "account_id", kind: "number" },
    { field: "cents", column: "cents", kind: "bigint" },
    { field: "placedAt", column: "placed_at", kind: "date" },
    {
      field: "shipTo",
      nullable: true,
      fields: [
        { field: "city", column: "ship_to_city", kind: "string" },
        { field: "zip", column: "ship_to_zip", kind: "string", optional: true },
      ],
    },
  ]);

/** The columns of `samples`. */
export const SampleColumns:
  & Table<
    Pick<
      Sample,
      | "id"
      | "text"
      | "real"
      | "big"
      | "flag"
      | "at"
      | "instant"
      | "bytes"
      | "data"
      | "extra"
    >,
    "samples",
    "id"
  >
  & {
    /** Column `id`. */
    readonly id: Column<Sample["id"], "samples">;
    /** Column `text`. */
    readonly text: Column<Sample["text"], "samples">;
    /** Column `real`. */
    readonly real: Column<Sample["real"], "samples">;
    /** Column `big`. */
    readonly big: Column<Sample["big"], "samples">;
    /** Column `flag`. */
    readonly flag: Column<Sample["flag"], "samples">;
    /** In a column with no time zone. Column `at`. */
    readonly at: Column<Sample["at"], "samples">;
    /** In a column that holds an instant. Column `instant`. */
    readonly instant: Column<Sample["instant"], "samples">;
    /** Column `bytes`. */
    readonly bytes: Column<Sample["bytes"], "samples">;
    /** Column `data`. */
    readonly data: Column<Sample["data"], "samples">;
    /** Column `extra`. */
    readonly extra: Column<Sample["extra"], "samples">;
  } = defineTable("samples", [
    { field: "id", column: "id", kind: "number", primaryKey: true },
    { field: "text", column: "text", kind: "string", nullable: true },
    { field: "real", column: "real", kind: "number", nullable: true },
    { field: "big", column: "big", kind: "bigint", nullable: true },
    { field: "flag", column: "flag", kind: "boolean", nullable: true },
    { field: "at", column: "at", kind: "date", nullable: true },
    { field: "instant", column: "instant", kind: "date", nullable: true },
    { field: "bytes", column: "bytes", kind: "bytes", nullable: true },
    { field: "data", column: "data", kind: "json", nullable: true },
    { field: "extra", column: "extra", kind: "string", optional: true },
  ]);

/** The columns of a table with an awkward name. */
export const AwkwardColumns:
  & Table<
    Pick<
      Awkward,
      "table" | "name" | "as" | "then" | "constructor" | "__proto__"
    >,
    'order "by" `x`?',
    never
  >
  & {
    /** Column `table`. */
    readonly table: Column<Awkward["table"], 'order "by" `x`?'>;
    /** Column `name`. */
    readonly name: Column<Awkward["name"], 'order "by" `x`?'>;
    /** Column `select`. */
    readonly as: Column<Awkward["as"], 'order "by" `x`?'>;
    /** A column whose name has every kind of quote. */
    readonly then: Column<Awkward["then"], 'order "by" `x`?'>;
    /** Column `constructor`. */
    readonly constructor: Column<Awkward["constructor"], 'order "by" `x`?'>;
    /** Column `proto`. */
    readonly __proto__: Column<Awkward["__proto__"], 'order "by" `x`?'>;
  } = defineTable('order "by" `x`?', [
    { field: "table", column: "table", kind: "string", primaryKey: true },
    { field: "name", column: "name", kind: "string", primaryKey: true },
    { field: "as", column: "select", kind: "string" },
    { field: "then", column: "a\"b`c'd; -- $1 ?", kind: "string" },
    {
      field: "constructor",
      column: "constructor",
      kind: "string",
      nullable: true,
    },
    { field: "__proto__", column: "proto", kind: "string", nullable: true },
  ]);
