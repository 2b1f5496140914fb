/**
 * `createMany` with `onConflict` against plain `createMany`. Under `deno task
 * test:db task bench columns_upsert` it writes to the servers too.
 *
 * @module
 */
import assert from "node:assert/strict";
import {
  type Column,
  type CreateManyOptions,
  createTables,
  defineTable,
  repo,
  type Table,
} from "@surekit/core/columns";
import { unwrap } from "@surekit/core/rese";
import { ENGINES, open } from "../columns/testdata/databases.ts";
import { compare, selected } from "./_harness.ts";

interface Order {
  number: string;
  total: number;
  status: string;
}

function tableOf(
  name: string,
): Table<Order> & Record<keyof Order, Column<never>> {
  return defineTable(name, [
    { field: "number", column: "number", kind: "string", primaryKey: true },
    { field: "total", column: "total", kind: "number" },
    { field: "status", column: "status", kind: "string" },
  ]);
}

const ROWS = 100_000;
const rows = Array.from({ length: ROWS }, (_, i) => ({
  number: `order-${1e6 + i}`,
  total: i,
  status: "new",
}));

type Orders = ReturnType<typeof tableOf>;
const MODES: Record<string, (c: Orders) => CreateManyOptions> = {
  ignore: () => ({ onConflict: "ignore" }),
  update: (c) => ({ onConflict: { update: [c.total] } }),
};

for (const engine of ENGINES) {
  const { driver, close } = await open(engine);
  let tables = 0;
  /** Each run fills a table of its own, so that none pays for emptying one. */
  const fill = async (options?: (c: Orders) => CreateManyOptions) => {
    const c = tableOf(`orders_${tables++}`);
    unwrap(await createTables(driver, [c]));
    const count = await repo(c, driver).createMany(rows, options?.(c));
    assert.equal(unwrap(count), ROWS);
  };
  for (const [mode, options] of Object.entries(MODES)) {
    const title = `Write 100,000 rows to ${engine}, with onConflict: ${mode}`;
    if (!selected(title)) continue;
    await compare({
      title,
      operations: 1,
      rounds: 3,
      contenders: {
        surekit: () => fill(options),
        "plain createMany": () => fill(),
      },
      targets: [{ peer: "plain createMany", atLeast: 1 / 1.5 }],
    });
  }
  await close();
}
