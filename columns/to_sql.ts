import { asDialect, asNode, compile } from "./syntax/fragment.ts";
import type { Dialect, Sql, Statement } from "./statement.ts";

/**
 * Writes a piece of SQL for any database client. Values become parameters, and
 * names are quoted. Where the piece uses several tables, each column is written
 * with its table's name.
 *
 * For PostgreSQL, a boolean is the literal `'1'` or `'0'`, since postgres.js
 * would send the parameter 1 as false. So number any parameters of your own from
 * `params.length + 1`.
 *
 * @example
 * ```ts
 * import { sql, toSql } from "@surekit/core/columns";
 *
 * toSql(sql`SELECT * FROM users WHERE name = ${"O'Neil"}`, "postgres");
 * // { text: "SELECT * FROM users WHERE name = $1", params: ["O'Neil"] }
 * ```
 *
 * @throws A `RangeError` if there are more values than the database takes.
 */
export function toSql(fragment: Sql, dialect: Dialect): Statement {
  asDialect(dialect);
  const { text, params } = compile(asNode(fragment, "write SQL"), dialect);
  return { text, params };
}
