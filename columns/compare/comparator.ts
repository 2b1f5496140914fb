import {
  Fragment,
  type Node,
  type Origin,
  type Part,
} from "../syntax/fragment.ts";
import type { ValueType } from "../values/value_type.ts";

/** A column or another expression, as the left side of a comparison. */
export interface Subject extends Node {
  readonly type: ValueType;
  readonly label: string;
  /** The column whose values it gives, if there is one. */
  readonly origin: Origin | undefined;
  /** The column's name, if it is that column and not a function of it. */
  readonly name?: string;
}

/** The tests that all others are made of. */
export type Operator = "=" | "<" | "<=" | ">" | ">=";

/** Whether values are only told apart, or put in order too. */
export type Purpose = "equality" | "order";

/**
 * How to compare cells that are stored in some form, so that the answer is the
 * one for the values that they are read as. What it leaves out is plain SQL.
 */
export interface Comparator {
  /** Turns a cell into what sorts and compares as its value does. */
  key?(cell: Node): Node;
  /** The same for the other side, if that is a value or untyped SQL. */
  operand?(other: Node): Node;
  /**
   * A whole test against one value, or undefined to compare the key. With this
   * or `among`, BETWEEN is written as two tests.
   */
  test?(operator: Operator, value: unknown): Node | undefined;
  /** A whole test against a list of values. Without it, `test` is used on each. */
  among?(values: unknown[]): Node;
}

/** A tag for this module's own SQL, in which a string is SQL text too. */
export function text(texts: TemplateStringsArray, ...parts: Part[]): Fragment {
  const all: Part[] = [texts[0]!];
  for (let i = 0; i < parts.length; i++) all.push(parts[i]!, texts[i + 1]!);
  return new Fragment(all);
}

/** Joins tests with OR, in a tree: SQLite takes a chain of only 1,000. */
export function anyOf(tests: Node[]): Node {
  if (tests.length === 1) return tests[0]!;
  const half = tests.length >> 1;
  return text`(${anyOf(tests.slice(0, half))} OR ${anyOf(tests.slice(half))})`;
}

/** The error for a column that cannot be compared. `reason` is a clause. */
export function incomparable({ label }: Subject, reason: string): Error {
  return new TypeError(`Cannot compare or sort ${label} as ${reason}`);
}
