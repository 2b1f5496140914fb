import type { Condition } from "./condition.ts";
import type { Sql } from "./statement.ts";

/** A field's type as SQL sees it: undefined is null. */
export type Stored<T> = undefined extends T ? Exclude<T, undefined> | null : T;

/**
 * `T` without its literals and brands.
 *
 * @internal
 */
export type Widened<T> = T extends string ? string
  : T extends number ? number
  : T extends bigint ? bigint
  : T extends boolean ? boolean
  : T;

/** SQL that gives a `T` from the tables named by `Of`. */
export interface Operand<T = unknown, Of extends string = string> extends Sql {
  /** For the compiler alone: it is not there at run time. */
  readonly "~operand": { value: T; of: Of };
}

/**
 * What a `T` is compared with: a value, or a column of a like type.
 *
 * @internal
 */
export type Comparand<T, Of extends string> =
  | NonNullable<T>
  | Operand<Widened<T> | null, Of>;

/** One step of a sort order. */
export interface Order<Of extends string = string> extends Sql {
  /** For the compiler alone: it is not there at run time. */
  readonly "~order": { of: Of };
}

/** Options for a sort order. */
export interface OrderOptions {
  /** Where NULL goes. Without it, each database follows its own habit. */
  nulls?: "first" | "last" | undefined;
}

/** A change to one column, for an update. */
export interface Assignment<Of extends string = string> extends Sql {
  /** For the compiler alone: it is not there at run time. */
  readonly "~assignment": { of: Of };
}

/**
 * A column, an aggregate or typed SQL. A value of the wrong type, or
 * `undefined`, fails to compile, and throws a `TypeError` at run time.
 */
export interface Expression<T, Of extends string = string>
  extends Operand<T, Of> {
  /** `=`, or `IS NULL` for null. */
  eq<O extends string = never>(
    value: T | Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** `<>`, or `IS NOT NULL` for null. As in SQL, a NULL cell never matches. */
  ne<O extends string = never>(
    value: T | Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** `>` */
  gt<O extends string = never>(
    value: Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** `>=` */
  gte<O extends string = never>(
    value: Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** `<` */
  lt<O extends string = never>(
    value: Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** `<=` */
  lte<O extends string = never>(
    value: Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** From `low` to `high`, both included. */
  between<O extends string = never>(
    low: Comparand<T, O>,
    high: Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** Below `low` or above `high`. */
  notBetween<O extends string = never>(
    low: Comparand<T, O>,
    high: Comparand<T, O>,
  ): Condition<Of | NoInfer<O>>;
  /** Equal to any of the values, or of a subquery's. Empty matches nothing. */
  in(values: Candidates<T>): Condition<Of>;
  /** Equal to none of the values, or of a subquery's. Empty matches all. */
  notIn(values: Candidates<T>): Condition<Of>;
  /** Matches a pattern: `%` is any text, `_` one character, `\` escapes. */
  like(this: Operand<string | null>, pattern: string): Condition<Of>;
  /** Does not match a pattern. */
  notLike(this: Operand<string | null>, pattern: string): Condition<Of>;
  /** Holds the text, in which `%` and `_` are ordinary characters. */
  contains(this: Operand<string | null>, text: string): Condition<Of>;
  /** Starts with the text, in which `%` and `_` are ordinary characters. */
  startsWith(this: Operand<string | null>, text: string): Condition<Of>;
  /** Ends with the text, in which `%` and `_` are ordinary characters. */
  endsWith(this: Operand<string | null>, text: string): Condition<Of>;
  /** `IS NULL` */
  isNull(): Condition<Of>;
  /** `IS NOT NULL` */
  isNotNull(): Condition<Of>;
  /** `IS TRUE`. Its opposite matches both false and NULL. */
  isTrue(this: Operand<boolean | null>): Condition<Of>;
  /** `IS FALSE`. Its opposite matches both true and NULL. */
  isFalse(this: Operand<boolean | null>): Condition<Of>;

  /** Smallest first. */
  asc(options?: OrderOptions): Order<Of>;
  /** Largest first. */
  desc(options?: OrderOptions): Order<Of>;
  /**
   * Sorts in a direction that may come from a request.
   *
   * @throws A `RangeError` unless it is `asc` or `desc`, in any letter case.
   */
  order(direction: string, options?: OrderOptions): Order<Of>;

  /** How many values are not NULL. */
  count(): Expression<number, Of>;
  /** How many different values there are, NULL aside. */
  countDistinct(): Expression<number, Of>;
  /** The total, or null for no rows. */
  sum(this: Operand<number | bigint | null>): Expression<Widened<T> | null, Of>;
  /** The mean, or null for no rows. */
  avg(this: Operand<number | bigint | null>): Expression<number | null, Of>;
  /** The smallest value, or null for no rows. */
  min(): Expression<T | null, Of>;
  /** The largest value, or null for no rows. */
  max(): Expression<T | null, Of>;
  /** This, or the fallback where this is NULL. */
  coalesce<O extends string = never>(
    fallback: NonNullable<T> | Operand<NonNullable<T>, O>,
  ): Expression<NonNullable<T>, Of | NoInfer<O>>;
  /** The same, typed as nullable: for the outer side of a join. */
  orNull(): Expression<T | null, Of>;
  /** `… AS name`, for a select list. A repo's `query` reads it as its kind. */
  as(name: string): Sql;
}

/**
 * What `in` and `notIn` take: values, or a subquery of one column.
 *
 * @internal
 */
export type Candidates<T> =
  | readonly T[]
  | ReadonlySet<T>
  | Query<Record<string, Widened<T> | null>>
  | Operand<never, never>;

/** A column that the database sets, such as a computed column. */
export interface ReadonlyColumn<T, Of extends string = string>
  extends Expression<Stored<T>, Of> {
  /** The column's name in the database, unquoted. */
  readonly name: string;
  /** Gives the column's name. */
  toString(): string;
}

/** A table's column, for a model's field of type `T`. */
export interface Column<T, Of extends string = string>
  extends ReadonlyColumn<T, Of> {
  /** Sets the column to a value, another column, or SQL. */
  set(value: Stored<T> | Operand<Stored<T>, Of>): Assignment<Of>;
  /** Adds to the column, in the database, so that no concurrent change is lost. */
  add(
    this: Operand<number | bigint | null>,
    amount: Comparand<Widened<T>, Of>,
  ): Assignment<Of>;
  /** Subtracts from the column, in the database. */
  subtract(
    this: Operand<number | bigint | null>,
    amount: Comparand<Widened<T>, Of>,
  ): Assignment<Of>;
  /** Multiplies the column, in the database. */
  multiply(
    this: Operand<number | bigint | null>,
    factor: Comparand<Widened<T>, Of>,
  ): Assignment<Of>;
  /**
   * Divides the column, in the database. An integer column needs a whole divisor,
   * and rounds towards zero. If the divisor is another column, a 0 gives NULL.
   *
   * @throws A `RangeError` if the divisor is 0.
   */
  divide(
    this: Operand<number | bigint | null>,
    divisor: Comparand<Widened<T>, Of>,
  ): Assignment<Of>;
  /** Appends to the column's text, in the database. NULL stays NULL. */
  concat(
    this: Operand<string | null>,
    suffix: string | Operand<string, Of>,
  ): Assignment<Of>;
  /** Replaces each `search` in the column's text. Letter case must match. */
  replace(
    this: Operand<string | null>,
    search: string | Operand<string, Of>,
    replacement: string | Operand<string, Of>,
  ): Assignment<Of>;
}

/** A statement from {@linkcode select}, whose rows are `Row`. */
export interface Query<Row> extends Sql {
  /** For the compiler alone: it is not there at run time. */
  readonly "~query": { row: Row };
}
