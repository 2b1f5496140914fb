import { ok, type Result } from "../../rese/mod.ts";
import type { Driver } from "../drivers/driver.ts";
import type { TableNode } from "../expressions/table.ts";
import { createStatements } from "../rows/ddl.ts";
import { readCatalog } from "../schema/catalog.ts";
import type { Loan } from "./loan.ts";
import { OpenTransaction } from "./open_transaction.ts";
import { transact, withConnection } from "./transaction.ts";

const SQLITE_BUSY = 5;
const BUSY_WAIT_MS = 10_000;
const BUSY_PAUSE_MS = 20;

/** Creates a table unless it exists. */
export async function createTable(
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
