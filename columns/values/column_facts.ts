/**
 * A group of column types that compare alike. `"any"` is a SQLite column that
 * keeps each value as it was given.
 */
export type Family =
  | "integer"
  | "float"
  | "decimal"
  | "boolean"
  | "text"
  | "enum"
  | "time"
  | "bytes"
  | "json"
  | "any"
  | "other";

/** What the database's catalog says about a column. */
export interface LiveColumn {
  name: string;
  /** Its type in lower case, such as `decimal(9,2)` or `text[]`. */
  type: string;
  /** For an array, the family of its elements. */
  family: Family;
  /** It may hold NULL. A view does not say, so this is false there. */
  nullable: boolean;
  /** An INSERT must give it a value. */
  required: boolean;
  /** No statement may give it a value. */
  generated: boolean;
  /** It has a default, or is an identity or a computed column. A view's may be any of these. */
  supplied: boolean;
  /** Its table may have a trigger. MySQL is not asked. */
  hasTrigger: boolean;
  /** The server writes the time to it, by default or on update. Only MySQL is asked. */
  isStamped: boolean;
  primaryKey: boolean;
  /** It is a part of a unique index. */
  unique: boolean;
  /** An index starts with it, so its least and greatest values are cheap. */
  indexed: boolean;
}

/** What decides how a column is compared. */
export interface ColumnFacts extends LiveColumn {
  /** Some of its values, where its type does not tell their form. */
  cells: readonly unknown[];
}

/** Whether a family's values are numbers. */
export function isNumeric(family: Family): boolean {
  return family === "integer" || family === "float" || family === "decimal";
}
