import type { Dialect, Statement } from "../statement.ts";

/**
 * How a repo reaches a database. `sqliteDriver`, `postgresDriver` and
 * `mysqlDriver` make one; any other client needs just this much.
 */
export interface Driver {
  /** The SQL that the database speaks. */
  readonly dialect: Dialect;
  /** Lends a connection, which nobody else may get until it is released. */
  connect(): Promise<Connection>;
}

/** A connection on loan from a {@linkcode Driver}. */
export interface Connection {
  /**
   * Runs one statement, and throws or rejects if it fails. `asText` names the
   * results that should stay PostgreSQL's own text, whatever their type.
   */
  run(
    statement: Statement,
    asText?: readonly string[],
  ): Outcome | Promise<Outcome>;
  /**
   * Whether the client's owner has a transaction open. With this method, each
   * write runs in a transaction or a savepoint, and is undone if its call fails.
   * With `orImplicit`, it is also true if a write would begin a transaction that
   * the owner must commit, as when autocommit is off.
   */
  inTransaction?(orImplicit?: boolean): boolean | Promise<boolean>;
  /** Asks the server to stop the running statement, and waits until it has been asked. */
  cancel?: (() => Promise<void>) | undefined;
  /** The next loan may be of another connection, so `query` refuses BEGIN and ROLLBACK. */
  readonly isPooled?: boolean | undefined;
  /** Ends the loan. A `broken` connection may be stuck in a transaction. */
  release(broken: boolean): void;
}

/** What a statement gave. */
export interface Outcome {
  /** The names of the results, in order; empty if it returns no rows. */
  names: string[];
  /** Each row's cells. Dates and JSON are text, and integers are exact. */
  rows: unknown[][];
  /** How many rows an INSERT, UPDATE or DELETE matched. */
  count: number;
  /** The key that MySQL assigned to an inserted row. */
  insertId?: number | bigint | string | undefined;
}
