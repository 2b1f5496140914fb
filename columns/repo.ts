import type { ErrorOf, Result, ValueOf } from "../rese/mod.ts";
import { asDriver, TableRepo } from "./execute/table_repo.ts";
import { asTable } from "./expressions/table.ts";
import type { Condition } from "./condition.ts";
import type { Driver } from "./drivers/driver.ts";
import type {
  Assignment,
  Operand,
  Order,
  Query,
  Stored,
} from "./expression.ts";
import type { Sql } from "./statement.ts";
import type { Table } from "./table.ts";

/** Options that every repo call takes. */
export interface CallOptions {
  /**
   * Stops the call, which then gives the signal's reason as its error and stores
   * nothing. A server cancels the running statement, when asked on a new connection.
   */
  signal?: AbortSignal | undefined;
}

/** Options for {@linkcode Repo.createMany}. */
export interface CreateManyOptions<Of extends string = string>
  extends CallOptions {
  /**
   * What to do with a row whose key is taken, by a stored row or an earlier one of
   * this call. `"ignore"` skips a row that conflicts on any unique key, and an
   * object updates the stored row. Without it, the call fails.
   */
  onConflict?: "ignore" | {
    /**
     * The columns of one unique index: by default, the primary key. A conflict on
     * any other index fails the call. On PostgreSQL, so do two spellings of one key
     * in the same statement, such as a UUID in upper and in lower case. On MariaDB and
     * MySQL, so may a row that matches one row by `on` and a second by another key.
     */
    on?: readonly Operand<unknown, Of>[] | undefined;
    /**
     * The columns that take the new row's value, where it gives one. With an
     * empty list, the row is skipped. On MariaDB and MySQL with a text key, each
     * change in which of them the rows give takes another statement.
     */
    update: readonly (Operand<unknown, Of> & { set: unknown })[];
  } | undefined;
}

/** The error of {@linkcode Repo.verify} for a model that differs from its table. */
export interface MismatchError extends Error {
  /** Always the same. To narrow the type, test `"mismatches" in error`. */
  readonly name: "MismatchError";
  /** Each difference, with the column's name and what would mend it. */
  readonly mismatches: readonly string[];
}

/** Which rows to read. A wrong option or value throws at once. */
export interface FindOptions<Of extends string = string> extends CallOptions {
  /** The rows to match. Without it, all do. */
  where?: Condition<Of> | undefined;
  /** Their order. Without it, the database chooses. */
  orderBy?: Order<Of> | readonly Order<Of>[] | undefined;
  /** The most rows to give: an integer from 0. */
  limit?: number | undefined;
  /** How many rows to skip: an integer from 0. */
  offset?: number | undefined;
}

/** One page of rows, and the size of the whole. */
export interface Page<Row> {
  /** The rows of this page. */
  rows: Row[];
  /** How many rows match, on all pages together. */
  count: number;
}

/** A row to insert: it may leave out assigned, nullable and optional fields. */
export type NewRow<Row, Assigned extends PropertyKey = never> =
  & { [K in keyof Row]?: Row[K] | undefined }
  & {
    [
      K in keyof Row as K extends Assigned ? never
        : null extends Stored<Row[K]> ? never
        : K
    ]: Row[K];
  };

/** New values for some fields, or assignments such as `c.visits.add(1)`. */
export type Changes<
  Row,
  Of extends string = string,
  Fixed extends PropertyKey = never,
> =
  | (
    & { [K in keyof Row]?: Stored<Row[K]> | undefined }
    & ([Fixed] extends [never] ? unknown : { [K in Fixed]?: undefined })
  )
  | Assignment<Of>
  | readonly Assignment<Of>[];

/**
 * Reads and writes one table. Each call gives a Result, whose error is the
 * client's own if the database refused. A malformed call throws at once.
 */
export interface Repo<
  Row,
  Name extends string = string,
  Assigned extends PropertyKey = never,
  Fixed extends PropertyKey = never,
> {
  /**
   * Inserts a row, and gives it as stored, with its key and defaults. What a
   * trigger writes afterwards is included if the model has a primary key.
   */
  create(
    row: NewRow<Row, Assigned>,
    options?: CallOptions,
  ): Promise<Result<Row>>;
  /**
   * Inserts any number of rows, all or none, and gives their count. With
   * `onConflict`, a row that is skipped is not counted, and one that updates is.
   */
  createMany(
    rows: Iterable<NewRow<Row, Assigned>>,
    options?: CreateManyOptions<Name>,
  ): Promise<Result<number>>;
  /**
   * Inserts a row, or updates the one that has its primary key, and gives it as
   * stored. An update writes only the fields that differ from the stored row,
   * and a field that is left out stays as it is. An `autoUpdateTime` field gets
   * the current time if another field differs, whatever the row holds for it.
   */
  save(row: NewRow<Row, Assigned>, options?: CallOptions): Promise<Result<Row>>;
  /** The rows that match. */
  find(
    search?: Condition<Name> | FindOptions<Name>,
    options?: CallOptions,
  ): Promise<Result<Row[]>>;
  /** The first row that matches, or undefined. */
  first(
    search?: Condition<Name> | Omit<FindOptions<Name>, "limit">,
    options?: CallOptions,
  ): Promise<Result<Row | undefined>>;
  /** Whether any row matches. */
  exists(
    search?: Condition<Name> | Pick<FindOptions<Name>, "where" | "signal">,
    options?: CallOptions,
  ): Promise<Result<boolean>>;
  /** How many rows match. */
  count(
    search?: Condition<Name> | Pick<FindOptions<Name>, "where" | "signal">,
    options?: CallOptions,
  ): Promise<Result<number>>;
  /** A page of rows, with ties broken by the primary key, and the full count. */
  findPageAndCount(
    search: FindOptions<Name>,
    options?: CallOptions,
  ): Promise<Result<Page<Row>>>;
  /**
   * Changes the rows that match, and gives their count.
   *
   * @throws A `TypeError` if the condition is missing.
   */
  update(
    where: Condition<Name>,
    changes: Changes<Row, Name, Fixed>,
    options?: CallOptions,
  ): Promise<Result<number>>;
  /**
   * Deletes the rows that match, and gives their count.
   *
   * @throws A `TypeError` if the condition is missing.
   */
  delete(
    where: Condition<Name>,
    options?: CallOptions,
  ): Promise<Result<number>>;
  /**
   * Runs one statement, and gives its rows. Those of a `select` are typed. In
   * any other, a result named like one of this table's columns is read as that
   * field, and one named with `as` is read as its kind.
   */
  query<R = Record<string, unknown>>(
    fragment: Query<R> | Sql,
    options?: CallOptions,
  ): Promise<Result<R[]>>;
  /**
   * Runs work in a transaction, or in a savepoint if one is open. It commits
   * unless the work throws, returns an error Result, or makes a repo call that
   * fails. Every repo on the same client that the work calls takes part.
   */
  transaction<T>(
    work: (tx: Repo<Row, Name, Assigned, Fixed>) => T,
    options?: CallOptions,
  ): Promise<Result<ValueOf<Awaited<T>>, ErrorOf<Awaited<T>> | Error>>;
  /**
   * Compares the model with the live table: its columns, their types, NULLs, keys
   * and the values of its first rows. Any difference is a {@linkcode MismatchError}.
   */
  verify(options?: CallOptions): Promise<Result<void, MismatchError | Error>>;
  /** Another table's repo, on the same driver and in the same transaction. */
  repo<
    R,
    N extends string,
    A extends PropertyKey,
    F extends PropertyKey = never,
  >(
    table: Table<R, N, A, F>,
  ): Repo<R, N, A, F>;
}

/**
 * Makes the repo of a table. It holds no state, and opens nothing.
 *
 * @example
 * ```ts
 * import { DatabaseSync } from "node:sqlite";
 * import * as db from "@surekit/core/columns";
 *
 * const c: db.Table<{ id: number }, "tickets", "id"> = db.defineTable(
 *   "tickets",
 *   [{ field: "id", column: "id", kind: "number", primaryKey: true }],
 * );
 * const tickets = db.repo(c, db.sqliteDriver(new DatabaseSync(":memory:")));
 * await tickets.query(db.sql`CREATE TABLE ${c} (id INTEGER PRIMARY KEY)`);
 * await tickets.create({}); // { ok: true, value: { id: 1 } }
 * ```
 */
export function repo<
  Row,
  Name extends string,
  Assigned extends PropertyKey,
  Fixed extends PropertyKey = never,
>(
  table: Table<Row, Name, Assigned, Fixed>,
  driver: Driver,
): Repo<Row, Name, Assigned, Fixed> {
  asDriver(driver, "create repo");
  return new TableRepo(asTable(table, "create repo"), driver) as never;
}
