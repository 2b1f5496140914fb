import { asyncStorage, type Storage } from "../../_internal/async_context.ts";
import type { Connection, Driver } from "../drivers/driver.ts";
import { lendInTurn } from "../drivers/lend.ts";
import type { Dialect } from "../statement.ts";
import type { Signals } from "./abort.ts";

/** An open transaction or savepoint: a driver that lends its one connection. */
export class OpenTransaction implements Driver {
  readonly dialect: Dialect;
  readonly connect: Driver["connect"];
  readonly parent: Driver;
  /** The transaction that the caller was in, which may be another database's. */
  readonly outer: OpenTransaction | undefined;
  readonly depth: number;
  /** They apply to every call in the transaction. */
  readonly signals: Signals;
  open = true;
  /** The first failure. After it, the transaction can only roll back. */
  failure: Error | undefined;
  /** The server has committed it early, so a rollback undoes nothing. */
  isCommitted = false;

  constructor(parent: Driver, connection: Connection, signals: Signals) {
    this.dialect = parent.dialect;
    this.connect = lendInTurn({
      run: (statement, asText) => connection.run(statement, asText),
      cancel: connection.cancel?.bind(connection),
    });
    this.parent = parent;
    // Ended transactions are dropped, or a job that reschedules itself would keep all.
    let outer = ambient()?.getStore();
    while (outer?.open === false) outer = outer.outer;
    this.outer = outer;
    this.depth = parent instanceof OpenTransaction ? parent.depth + 1 : 0;
    this.signals = signals;
  }

  isInside(driver: Driver): boolean {
    return this.parent === driver ||
      this.parent instanceof OpenTransaction && this.parent.isInside(driver);
  }

  /** Runs work so that the repos which it calls find this transaction. */
  enter<T>(work: () => T): T {
    return storage ? storage.run(this, work) : work();
  }
}

let storage: Storage<OpenTransaction> | undefined;

/** Follows a transaction through `await`, where the runtime can. */
function ambient(): Storage<OpenTransaction> | undefined {
  return storage ??= asyncStorage();
}

/**
 * The caller's innermost transaction on this driver, else the driver. A repo
 * from outside a transaction thus joins it, where it would otherwise escape the
 * rollback, or wait for ever for the connection that its own caller holds.
 */
export function current(driver: Driver): Driver {
  for (let tx = storage?.getStore(); tx; tx = tx.outer) {
    if (tx.open && tx.isInside(driver)) return tx;
  }
  return driver;
}

/** The driver that a transaction, however deep, was opened on. */
export function rootOf(driver: Driver): Driver {
  return driver instanceof OpenTransaction ? rootOf(driver.parent) : driver;
}
