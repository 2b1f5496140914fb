import { refusal } from "../_internal/misuse.ts";
import { ExpressionNode, named } from "./expressions/expression.ts";
import { asNode, dotted } from "./syntax/fragment.ts";
import { RawNode, SelectNode } from "./expressions/template.ts";
import { TYPES } from "./values/value_type.ts";
import type { Condition } from "./condition.ts";
import type { Expression, Operand, Order, Query } from "./expression.ts";
import type { Kind, Kinds } from "./field_spec.ts";
import type { Parameter, Sql } from "./statement.ts";
import type { Table } from "./table.ts";

/** SQL from the {@linkcode sql} tag. It fits as a condition, value or order. */
export interface RawSql
  extends Condition<never>, Operand<never, never>, Order<never> {
  /** Says what kind of value the SQL gives, which adds a column's methods. */
  typed<K extends Kind>(kind: K): Expression<Kinds[K], never>;
}

/** What may stand in the {@linkcode sql} tag, alone or in an array. */
export type SqlValue = Sql | Table | Parameter | boolean | Date;

/**
 * The template tag for any SQL. A value becomes a parameter, a table or column
 * its quoted name, and an array a list with commas. No string that is put in
 * can become SQL text.
 *
 * @example
 * ```ts
 * import { sql, toSql } from "@surekit/core/columns";
 *
 * const recent = sql`year IN (${[2025, 2026]})`;
 * toSql(sql`SELECT * FROM films WHERE ${recent}`, "mysql");
 * // { text: "SELECT * FROM films WHERE year IN (?, ?)", params: [2025, 2026] }
 * ```
 *
 * @throws A `TypeError` for `undefined` or an object, and a `RangeError` for an
 * empty array.
 */
export function sql(
  texts: TemplateStringsArray,
  ...values: (SqlValue | readonly SqlValue[])[]
): RawSql {
  if (!Array.isArray(texts) || !Array.isArray(texts.raw)) {
    throw refusal("make SQL", "sql must be used as a template tag", texts);
  }
  return new RawNode(texts, values) as never;
}

/**
 * Quotes a name that is known only at run time. Several names are joined with
 * dots; a dot inside a name is part of it.
 *
 * @example
 * ```ts
 * import { identifier, sql, toSql } from "@surekit/core/columns";
 *
 * toSql(sql`DROP TABLE ${identifier("logs", "2026-01")}`, "postgres").text;
 * // DROP TABLE "logs"."2026-01"
 * ```
 */
export function identifier(...names: [string, ...string[]]): Sql {
  return dotted(names) as never;
}

/**
 * `COUNT(*)`: how many rows there are.
 *
 * @example
 * ```ts
 * import { count, sql } from "@surekit/core/columns";
 *
 * const repeated = sql`GROUP BY email HAVING ${count().gt(1)}`;
 * ```
 */
export function count(): Expression<number, never> {
  return new ExpressionNode(["COUNT(*)"], TYPES.number, "COUNT(*)") as never;
}

/**
 * Makes a SELECT with typed rows, for joins and aggregates: each key of `shape`
 * names one result, and `rest` is the SQL from FROM on. Run it with a repo's
 * `query`, or use it as a subquery.
 *
 * @example
 * ```ts
 * import { count, select, sql } from "@surekit/core/columns";
 *
 * const year = sql`year`.typed("number");
 * const perYear = select(
 *   { year, films: count() },
 *   sql`FROM films GROUP BY ${year}`,
 * ); // Query<{ year: number; films: number }>
 * ```
 */
export function select<Shape extends Record<string, Operand>>(
  shape: Shape,
  rest: Sql,
): Query<
  {
    -readonly [K in keyof Shape]: Shape[K] extends RawSql ? unknown
      : Shape[K]["~operand"]["value"];
  }
> {
  const results = Object.keys(shape ?? {}).map((name) =>
    named(name, asNode(shape[name], "select"))
  );
  if (results.length === 0) {
    throw refusal("select", "the shape must name a result", shape);
  }
  return new SelectNode(results, asNode(rest, "select")) as never;
}
