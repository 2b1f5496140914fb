import { asNode, compile, MAX_PARAMS } from "./_fragment.ts";
import { refusal } from "./_refuse.ts";

/** A flavour of SQL. `"mysql"` is for MariaDB too. */
export type Dialect = "sqlite" | "postgres" | "mysql";

/** Any piece of SQL: a column, a condition, an order, a whole statement. */
export interface Sql {
  /** For the compiler alone: it is not there at run time. */
  readonly "~sql": true;
}

/** SQL text and the values of its placeholders. */
export interface Statement {
  /** The SQL, with `?` placeholders, or `$1`, `$2`… for PostgreSQL. */
  text: string;
  /** The values, in the form that the dialect stores. */
  params: Parameter[];
}

/** A value that a database client can send. */
export type Parameter = string | number | bigint | Uint8Array | null;

/**
 * Writes a piece of SQL for any database client. Values become parameters, and
 * names are quoted. Where the piece uses several tables, each column is written
 * with its table's name.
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
  if (!Object.hasOwn(MAX_PARAMS, dialect)) {
    const rule = 'the dialect must be "sqlite", "postgres" or "mysql"';
    throw refusal("write SQL", rule, dialect, RangeError);
  }
  const { text, params } = compile(asNode(fragment, "write SQL"), dialect);
  return { text, params };
}
