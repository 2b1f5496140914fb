// Uses each generated file, and prints what it gave.
import { toSql } from "@surekit/core/columns";
import { SaleColumns as c } from "./columns.gen.ts";
import { parsePrice } from "./shop_must.gen.ts";
import { fetchPrice } from "./shop_soft.gen.ts";
import { Till } from "./shop.ts";
import { add } from "./till.gen.ts";
import { SoftTill } from "./till_soft.gen.ts";

const price: number = parsePrice("7");
const fetched: number | undefined = await fetchPrice("8");
const total: number | undefined = new SoftTill(new Till()).add("9");
const sql = toSql(
  c.V名称.eq("tea").and(c.isPaid.isTrue(), c.soldAt.lt(new Date(0))),
  "sqlite",
);
// @ts-expect-error: a column keeps its field's type.
void (() => c.id.eq("7"));
console.log(JSON.stringify([price, fetched, total, add("10"), sql]));
