import { refusal } from "../_internal/misuse.ts";
import { ok, type Result } from "../rese/mod.ts";
import type { Driver } from "./drivers/driver.ts";
import type { Loan } from "./execute/loan.ts";
import { OpenTransaction } from "./execute/open_transaction.ts";
import { asDriver, signalOf } from "./execute/table_repo.ts";
import { transact, withConnection } from "./execute/transaction.ts";
import { asTable, type TableNode } from "./expressions/table.ts";
import type { CallOptions } from "./repo.ts";
import { createStatements } from "./rows/ddl.ts";
import { readCatalog } from "./schema/catalog.ts";
import type { Dialect } from "./statement.ts";
import { asDialect } from "./syntax/fragment.ts";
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
  return createStatements(asTable(table, "write SQL"), asDialect(dialect))
    .map((text) => `${text};`).join("\n");
}

const SQLITE_BUSY = 5;
const BUSY_WAIT_MS = 10_000;
const BUSY_PAUSE_MS = 20;

/** Creates a table unless it exists. */
async function createTable(
  driver: Driver,
  table: TableNode,
  signal: AbortSignal | undefined,
): Promise<Result<unknown>> {
  const deadline = Date.now() + BUSY_WAIT_MS;
  while (true) {
    const result = await tryToCreate(driver, table, signal);
    // By default, node:sqlite does not wait for another process's lock.
    const isBusy = !result.ok &&
      ((result.error as { errcode?: number }).errcode! & 0xff) === SQLITE_BUSY;
    if (!isBusy || Date.now() > deadline) return result;
    await new Promise((resolve) =>
      setTimeout(resolve, BUSY_PAUSE_MS * (1 + Math.random()))
    );
  }
}

/**
 * IF NOT EXISTS would not do: it needs the right to create, it races on
 * PostgreSQL, and it does not tell whether the indexes are still to be made.
 */
async function tryToCreate(
  driver: Driver,
  table: TableNode,
  signal: AbortSignal | undefined,
): Promise<Result<unknown>> {
  const exists = () =>
    withConnection(
      driver,
      "read",
      signal,
      async (loan) => (await readCatalog(loan, table.path)).length > 0,
    );
  const before = await exists();
  if (!before.ok || before.value) return before;
  const create = (driver: Driver) =>
    withConnection(driver, "other", signal, (loan) => run(loan, table));
  const created = driver.dialect === "mysql"
    ? await create(driver)
    : await transact(driver, signal, create) as Result<void>;
  if (created.ok) return created;
  // Another process may have been first.
  const after = await exists();
  return after.ok && after.value ? ok(undefined) : created;
}

async function run(loan: Loan, table: TableNode): Promise<void> {
  const statements = createStatements(table, loan.dialect);
  if (
    loan.dialect === "mysql" &&
    (loan.source instanceof OpenTransaction ||
      await loan.connection.inTransaction?.())
  ) {
    throw new Error(
      `Cannot create ${table.label} as that would commit the open transaction: call createTables before it`,
    );
  }
  for (const text of statements) await loan.run({ text, params: [] });
}
