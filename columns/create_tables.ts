import { refusal } from "../_internal/misuse.ts";
import { ok, type Result } from "../rese/mod.ts";
import type { Driver } from "./drivers/driver.ts";
import { createTable } from "./execute/create_table.ts";
import { asDriver, signalOf } from "./execute/table_repo.ts";
import { asTable } from "./expressions/table.ts";
import type { CallOptions } from "./repo.ts";
import { createStatements } from "./rows/ddl.ts";
import type { Dialect } from "./statement.ts";
import { MAX_PARAMS } from "./syntax/fragment.ts";
import type { Table } from "./table.ts";

/**
 * Creates those of the tables that do not exist, with their indexes. It never
 * alters or drops anything: use a repo's `verify` to check a table that exists.
 * Several processes may call it at once.
 *
 * It stops at the first table that fails, and those before it stay. On MariaDB
 * and MySQL it creates nothing inside a transaction, which that would commit.
 * On SQLite it waits up to 10 seconds for another process's lock.
 *
 * @example
 * ```ts
 * import { DatabaseSync } from "node:sqlite";
 * import * as db from "@surekit/core/columns";
 * import { unwrap } from "@surekit/core/rese";
 *
 * const tags = db.defineTable("tags", [
 *   { field: "id", column: "id", kind: "number", primaryKey: true },
 *   { field: "label", column: "label", kind: "string", unique: true },
 * ]);
 * const driver = db.sqliteDriver(new DatabaseSync(":memory:"));
 * unwrap(await db.createTables(driver, [tags]));
 * ```
 */
export function createTables(
  driver: Driver,
  tables: readonly Table[],
  options?: CallOptions,
): Promise<Result<void>> {
  const action = "create tables";
  asDriver(driver, action);
  if (!Array.isArray(tables)) {
    throw refusal(action, "the tables must be in an array", tables);
  }
  const nodes = tables.map((table) => asTable(table, action));
  const signal = signalOf(options, action);
  return (async () => {
    for (const table of nodes) {
      const created = await createTable(driver, table, signal);
      if (!created.ok) return created;
    }
    return ok(undefined);
  })();
}

/**
 * Gives the SQL that {@linkcode createTables} runs for a table, for a migration
 * file: `CREATE TABLE` and any `CREATE INDEX`, each ending in a semicolon.
 *
 * @example
 * ```ts
 * import { defineTable, toDdl } from "@surekit/core/columns";
 *
 * const tags = defineTable("tags", [
 *   { field: "label", column: "label", kind: "string", unique: true },
 * ]);
 * toDdl(tags, "postgres");
 * // CREATE TABLE "tags" (
 * //   "label" text NOT NULL UNIQUE
 * // );
 * ```
 *
 * @throws A `TypeError` that names a field which has no safe column type.
 */
export function toDdl(table: Table, dialect: Dialect): string {
  if (!Object.hasOwn(MAX_PARAMS, dialect)) {
    const rule = 'the dialect must be "sqlite", "postgres" or "mysql"';
    throw refusal("write SQL", rule, dialect, RangeError);
  }
  return createStatements(asTable(table, "write SQL"), dialect)
    .map((text) => `${text};`).join("\n");
}
