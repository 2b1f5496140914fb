// The shop. `POST /orders` takes an item from the stock, and charges for it.
import { DatabaseSync } from "node:sqlite";
import { createTables, repo, sqliteDriver } from "@surekit/core/columns";
import { Detective, problemResponse } from "@surekit/core/oops";
import { err, flow, step, unwrap } from "@surekit/core/rese";
import { traceHeaders, withSpan } from "@surekit/core/slogx";
import { addRequestFields } from "@surekit/core/slogx/http";
import { OrderColumns as o, ProductColumns as p } from "./columns.gen.ts";
import { ShopErrors } from "./errors.ts";
import { serve } from "./serve.ts";

const db = sqliteDriver(new DatabaseSync(":memory:"));
unwrap(await createTables(db, [p, o]));
const products = repo(p, db);
const orders = repo(o, db);
unwrap(await products.create({ sku: "tea", cents: 450, left: 10 }));

const payments = new Detective({
  baseUrl: Deno.args[0],
  headers: traceHeaders,
  errors: ShopErrors,
  defaultWaitMs: 50,
});

function charge(id: number, card: string, cents: number) {
  const json = { card, cents };
  return payments.json(`charges/${id}`, { method: "PUT", json });
}

const place = (id: number, sku: string, card: string) =>
  flow(async function* () {
    const item = p.sku.eq(sku);
    const product = yield* step(products.first({ where: item }));
    const inStock = item.and(p.left.gt(0));
    const taken = yield* step(products.update(inStock, p.left.subtract(1)));
    if (!product || taken === 0) return err(new ShopErrors.OutOfStock({ sku }));

    const { cents } = product;
    const paid = await withSpan("charge", () => charge(id, card, cents));
    if (paid.ok) return await orders.create({ id, sku, cents });
    yield* step(products.update(item, p.left.add(1)));
    return paid;
  });

serve("shop", async (request) => {
  const { id, sku, card } = await request.json();
  addRequestFields({ orderId: id });
  const order = await place(id, sku, card);
  return order.ok ? Response.json(order.value) : problemResponse(order.error);
});
