/**
 * Typed SQL columns for SQLite, PostgreSQL and MariaDB. The generator turns a
 * model into a table of columns; they make conditions, and a repo runs them.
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
export type { Connection, Driver, Outcome } from "./driver.ts";
export type {
  Assignment,
  Column,
  Expression,
  Kind,
  Operand,
  Order,
  OrderOptions,
  Stored,
} from "./expression.ts";
export { mysqlDriver } from "./mysql.ts";
export { postgresDriver } from "./postgres.ts";
export {
  type Changes,
  type FindOptions,
  type NewRow,
  type Page,
  type Repo,
  repo,
} from "./repo.ts";
export {
  count,
  identifier,
  type Query,
  type RawSql,
  select,
  sql,
  type SqlValue,
} from "./sql.ts";
export { sqliteDriver } from "./sqlite.ts";
export {
  type ColumnSpec,
  defineTable,
  type EmbeddedSpec,
  type FieldSpec,
  qualified,
  type Table,
} from "./table.ts";
export {
  type Dialect,
  type Parameter,
  type Sql,
  type Statement,
  toSql,
} from "./to_sql.ts";
