import { hooks } from "../../_internal/hooks.ts";
import { err, isResult, ok, type Result, toError } from "../../rese/mod.ts";
import type { Driver } from "../drivers/driver.ts";
import { settlesFirst, throwIfAborted } from "./abort.ts";
import { borrow, commitUnknown, type Loan } from "./loan.ts";
import { OpenTransaction } from "./open_transaction.ts";
import { inSpan } from "./span.ts";

/**
 * What a call does to the database. A `"write"` runs in a transaction if the
 * driver can tell that the client's owner has none open, and `"atomic"` always
 * does. `"other"` is SQL that may not run in one, such as VACUUM.
 */
export type Effect = "read" | "write" | "atomic" | "other";

/**
 * Does one repo call on a connection. Without a transaction, a write would be
 * stored even after a timeout or a lost connection had failed its call.
 */
export function withConnection<T>(
  driver: Driver,
  effect: Effect,
  signal: AbortSignal | undefined,
  work: (loan: Loan) => Promise<T>,
): Promise<Result<T>> {
  return borrow(driver, signal, async (loan) => {
    const run = async () => ok(await work(loan));
    // In a transaction, a failure already rolls everything back.
    if (effect === "read" || loan.source instanceof OpenTransaction) {
      return await run();
    }
    const canBegin = effect === "write" && loan.connection.inTransaction;
    if (effect === "atomic" || canBegin) {
      return await bracket(loan, 0, effect, run);
    }
    loan.final = true;
    return await run();
  }) as Promise<Result<T>>;
}

/** Runs the user's work in a transaction, or a savepoint if inside one. */
export function transact(
  driver: Driver,
  signal: AbortSignal | undefined,
  work: (tx: Driver) => unknown,
): Promise<Result<unknown, unknown>> {
  let opened: OpenTransaction | undefined;
  const answer = borrow(driver, signal, (loan) => {
    const tx = opened = new OpenTransaction(
      loan.source,
      loan.connection,
      loan.signals,
    );
    const start = async () => {
      try {
        const value = await tx.enter(() => work(tx));
        return isResult(value) ? value : ok(value);
      } catch (thrown) {
        return err(toError(thrown));
      } finally {
        // Until then even aborted work stays inside, where its calls fail.
        tx.open = false;
      }
    };
    return bracket(loan, tx.depth, "transaction", async () => {
      const working = start();
      await settlesFirst(working, loan.signals);
      // Calls that nobody awaited finish first.
      (await tx.connect()).release(false);
      // A throw would also fail the transaction around this one.
      const aborted = loan.signals.find((signal) => signal.aborted);
      if (aborted) return err(toError(aborted.reason));
      const result = await working;
      return result.ok && tx.failure ? err(tx.failure) : result;
    });
  });
  return answer.then((result) =>
    result.ok || !opened?.isCommitted ? result : err(
      commitUnknown(
        result.error,
        "the server commits at a statement such as CREATE TABLE",
      ),
    )
  );
}

/** Begins, then commits if the work succeeds and rolls back if not. */
async function bracket<T>(
  loan: Loan,
  depth: number,
  purpose: Effect | "transaction",
  work: () => Promise<Result<T, unknown>>,
): Promise<Result<T, unknown>> {
  const { source, connection, dialect, signals } = loan;
  const run = async (text: string) => {
    const statement = { text, params: [] };
    // A lone write is one span, without the statements around it.
    await (purpose === "transaction" && hooks.startSpan
      ? inSpan(statement, dialect, () => connection.run(statement))
      : connection.run(statement));
  };
  const nested = depth > 0 ||
    await connection.inTransaction?.(purpose !== "transaction");
  const savepoint = `SAVEPOINT surekit_${depth}`;
  const rollBack = async () => {
    try {
      await run(nested ? `ROLLBACK TO ${savepoint}` : "ROLLBACK");
      if (nested) await run(`RELEASE ${savepoint}`);
    } catch (thrown) {
      // The database has dropped the connection or the whole transaction.
      loan.broken = true;
      if (source instanceof OpenTransaction) source.failure ??= toError(thrown);
    }
  };

  throwIfAborted(signals);
  // The client's owner could commit before a late rollback of ours.
  loan.awaitsRollback = !!nested && depth === 0;
  // SQLite's plain BEGIN fails at once if it later finds another writer.
  const begin = dialect === "sqlite" ? "BEGIN IMMEDIATE" : "BEGIN";
  await run(nested ? savepoint : begin).catch(async (error) => {
    // A BEGIN that timed out may yet reach the server.
    if (!nested && dialect !== "sqlite") await rollBack();
    throw error;
  });
  let isCommitting = false;
  try {
    throwIfAborted(signals);
    const result = await work();
    if (result.ok) {
      throwIfAborted(signals);
      loan.final = isCommitting = true;
      await run(nested ? `RELEASE ${savepoint}` : "COMMIT");
    } else await rollBack();
    return result;
  } catch (thrown) {
    await rollBack();
    const wasSent = isCommitting && !nested && dialect !== "sqlite";
    throw wasSent && (loan.broken || isTimeout(thrown))
      ? commitUnknown(thrown)
      : thrown;
  }
}

/** Whether the client gave up. An error from the server has a SQLSTATE. */
function isTimeout(thrown: unknown): boolean {
  const error = toError(thrown) as Error & Record<string, unknown>;
  return /time[d ]*out/i.test(`${error.name} ${error.message}`) &&
    !/^\d\w{4}$|^HY/.test(`${error.sqlState ?? error.code}`);
}
