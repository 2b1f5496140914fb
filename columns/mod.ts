/**
 * Typed SQL columns for SQLite, PostgreSQL, MariaDB and MySQL. The generator
 * turns a model into a table of columns; they make conditions, and a repo runs
 * them.
 *
 * ```ts ignore
 * import { repo, sqliteDriver } from "@surekit/core/columns";
 * import { AccountColumns as c } from "./columns.gen.ts";
 *
 * const accounts = repo(c, sqliteDriver(db));
 * const found = await accounts.find({
 *   where: c.isActive.isTrue().and(c.username.startsWith("a")),
 *   orderBy: [c.createdAt.desc()],
 *   limit: 20,
 * });
 * ```
 *
 * @module
 */
export { and, type Condition, not, or } from "./condition.ts";
export { createTables, toDdl } from "./create_tables.ts";
export type { Connection, Driver, Outcome } from "./drivers/driver.ts";
export type {
  Assignment,
  Column,
  Expression,
  Operand,
  Order,
  OrderOptions,
  Query,
  ReadonlyColumn,
  Stored,
} from "./expression.ts";
export { mysqlDriver } from "./drivers/mysql.ts";
export { postgresDriver } from "./drivers/postgres.ts";
export {
  type CallOptions,
  type Changes,
  type CreateManyOptions,
  type FindOptions,
  type MismatchError,
  type NewRow,
  type Page,
  type Repo,
  repo,
} from "./repo.ts";
export {
  count,
  identifier,
  type RawSql,
  select,
  sql,
  type SqlValue,
} from "./sql.ts";
export { sqliteDriver } from "./drivers/sqlite.ts";
export { defineTable, qualified, type Table } from "./table.ts";
export type {
  Codec,
  ColumnSpec,
  EmbeddedSpec,
  FieldSpec,
  Kind,
} from "./field_spec.ts";
export { toSql } from "./to_sql.ts";
export type { Dialect, Parameter, Sql, Statement } from "./statement.ts";
