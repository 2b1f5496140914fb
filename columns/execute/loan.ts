import { hooks } from "../../_internal/hooks.ts";
import { err, type Result, toError } from "../../rese/mod.ts";
import type { Connection, Driver, Outcome } from "../drivers/driver.ts";
import { COMMIT_WAIT_MS, settlesWithin } from "../drivers/lend.ts";
import type { Dialect, Statement } from "../statement.ts";
import {
  cancelOnAbort,
  settlesFirst,
  type Signals,
  throwIfAborted,
} from "./abort.ts";
import { current, OpenTransaction } from "./open_transaction.ts";
import { inSpan } from "./span.ts";

/** How long an aborted call waits for its statement to stop. */
const STOP_WAIT_MS = 1000;

/** A connection that one call has borrowed. */
export class Loan {
  readonly dialect: Dialect;
  readonly source: Driver;
  readonly connection: Connection;
  readonly signals: Signals;
  /** The connection is unfit to be lent again. */
  broken = false;
  /** What is sent from now on may be stored, so only its answer can tell. */
  final = false;
  /** What it writes may be stored by others, until it has rolled back. */
  awaitsRollback = false;

  constructor(source: Driver, connection: Connection, signals: Signals) {
    this.dialect = source.dialect;
    this.source = source;
    this.connection = connection;
    this.signals = signals;
  }

  /** Sends a statement that the caller asked for, as a span. */
  run(statement: Statement, asText?: readonly string[]): Promise<Outcome> {
    return hooks.startSpan
      ? inSpan(statement, this.dialect, () => this.send(statement, asText))
      : this.send(statement, asText);
  }

  /** Sends a statement, and stops it if the call is aborted. */
  async send(
    statement: Statement,
    asText?: readonly string[],
  ): Promise<Outcome> {
    const { connection, signals } = this;
    if (signals.length === 0) return await connection.run(statement, asText);
    if (!this.final) throwIfAborted(signals);
    const running = Promise.resolve(connection.run(statement, asText));
    const outcome = await cancelOnAbort(running, connection, signals);
    if (!this.final) throwIfAborted(signals);
    return outcome;
  }
}

/** Does work on a connection of the driver, or of the caller's transaction. */
export async function borrow<T>(
  driver: Driver,
  signal: AbortSignal | undefined,
  work: (loan: Loan) => Promise<Result<T, unknown>>,
): Promise<Result<T, unknown>> {
  const source = current(driver);
  const tx = source instanceof OpenTransaction ? source : undefined;
  if (tx?.open === false) {
    return err(new Error("Cannot run SQL as its transaction has ended"));
  }
  const signals = [...tx?.signals ?? [], ...signal ? [signal] : []];
  // PostgreSQL dooms a transaction at its first failure. The others would
  // carry on, even after a deadlock has undone the earlier statements.
  const fail = (thrown: unknown) => {
    const error = toError(thrown);
    if (tx) tx.failure ??= error;
    return err(error);
  };
  let loan: Loan | undefined;
  const done = (async () => {
    try {
      throwIfAborted(signals);
      loan = new Loan(source, await source.connect(), signals);
      throwIfAborted(signals);
      if (tx?.failure) {
        throw new Error(
          `Cannot run SQL as its transaction has failed: ${tx.failure.message}`,
          { cause: tx.failure },
        );
      }
      return await work(loan);
    } catch (thrown) {
      return fail(thrown);
    } finally {
      loan?.connection.release(loan.broken);
    }
  })();
  if (signals.length === 0 || await settlesFirst(done, signals)) return done;
  // Past the wait, the work still rolls back and releases its connection.
  const isFinal = loan?.final || loan?.awaitsRollback;
  const waitMs = isFinal ? COMMIT_WAIT_MS : STOP_WAIT_MS;
  if (loan && await settlesWithin(done, waitMs)) return done;
  const { reason } = signals.find(({ aborted }) => aborted)!;
  return fail(isFinal ? commitUnknown(reason) : reason);
}

/** The error for a write that the database may have stored. */
export function commitUnknown(
  cause: unknown,
  reason = "the database did not answer",
): Error {
  const error = new Error(
    `Cannot tell whether the write was committed as ${reason}: ${
      toError(cause).message
    }`,
    { cause },
  );
  error.name = "CommitUnknownError";
  return error;
}
