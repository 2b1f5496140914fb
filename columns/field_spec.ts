/**
 * The type of each kind of value that a column can hold.
 *
 * @internal
 */
export interface Kinds {
  /** Text, or an exact decimal or a date that should stay text. */
  string: string;
  /** An integer or a float. */
  number: number;
  /** An integer that may pass 2⁵³. */
  bigint: bigint;
  /** A boolean, or 1 and 0. */
  boolean: boolean;
  /** An instant, to the millisecond. */
  date: Date;
  /** Binary data. */
  bytes: Uint8Array;
  /** Anything that JSON can hold. */
  json: unknown;
}

/**
 * How a column's values are stored and read: `"string"`, `"number"`,
 * `"bigint"`, `"boolean"`, `"date"`, `"bytes"` or `"json"`.
 */
export type Kind = keyof Kinds;

/**
 * What every field of a model tells {@linkcode defineTable}.
 *
 * @internal
 */
export interface BaseSpec {
  /** The field's name in a row. */
  field: string;
  /** Its names among the table's columns. @default {[field]} */
  names?: readonly string[] | undefined;
  /** The field may be null. */
  nullable?: boolean | undefined;
  /** The field may be absent. Unless it is nullable too, NULL reads as absent. */
  optional?: boolean | undefined;
}

/** A field that is stored in one column. */
export interface ColumnSpec extends BaseSpec {
  /** The column's name in the database. */
  column: string;
  /** How its values are stored and read. */
  kind: Kind;
  /** The column is the primary key, or a part of it. */
  primaryKey?: boolean | undefined;
  /**
   * `update` refuses the column, and `save` leaves it as it is. A new row's value
   * is left out if the database supplies one, as for a computed column, an
   * identity column or one with a default.
   */
  readonly?: boolean | undefined;
  /** {@linkcode createTables} gives the column a unique index. */
  unique?: boolean | undefined;
  /** {@linkcode createTables} gives the column an index. */
  index?: boolean | undefined;
  /** A new row that leaves this `"date"` out gets the current time. */
  autoCreateTime?: boolean | undefined;
  /** As `autoCreateTime`, and each update of the row sets it again. */
  autoUpdateTime?: boolean | undefined;
  /** The column is a PostgreSQL array, and `kind` is that of its elements. */
  array?: boolean | undefined;
  /**
   * How a `"date"` is stored: as seconds or milliseconds since 1970, or as the
   * local time of this process with no zone. Without it, a date with no zone
   * is in UTC.
   */
  date?: "unix" | "unix_ms" | "local" | undefined;
  /** Converts a type of your own to and from a value of `kind`. */
  codec?: Codec<unknown, unknown> | undefined;
}

/**
 * Converts a field of your own type, such as a decimal, to and from the value
 * that its column holds. Neither function is called for NULL.
 *
 * @example
 * ```ts
 * import type { Codec } from "@surekit/core/columns";
 *
 * export const url: Codec<URL> = {
 *   encode: (value) => value.href,
 *   decode: (text) => new URL(text),
 * };
 * ```
 *
 * @typeParam T The field's type.
 * @typeParam Encoded The type of the column's kind.
 */
export interface Codec<T, Encoded = string> {
  /** Gives the value to store, or to compare the column with. */
  encode(value: T): Encoded;
  /** Gives the field's value. If it throws, the read gives an error Result. */
  decode(stored: Encoded): T;
}

/**
 * An object whose fields are stored in columns of the same table. If it is
 * nullable or optional, it reads as null or absent when all of them are NULL.
 */
export interface EmbeddedSpec extends BaseSpec {
  /** The object's own fields. */
  fields: readonly FieldSpec[];
}

/** One field of a model. */
export type FieldSpec = ColumnSpec | EmbeddedSpec;
