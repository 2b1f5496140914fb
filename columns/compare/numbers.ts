// Numbers and booleans, which a column may hold as text or as any integer.
import type { ColumnFacts } from "../values/column_facts.ts";
import { cellMismatch } from "../schema/mismatch.ts";
import type { Dialect } from "../statement.ts";
import { list, type Node, Param, type Writer } from "../syntax/fragment.ts";
import {
  anyOf,
  type Comparator,
  incomparable,
  type Operator,
  type Purpose,
  type Subject,
  text,
} from "./comparator.ts";

const NUMERIC: Record<Dialect, string> = {
  sqlite: "NUMERIC",
  postgres: "numeric",
  mysql: "DECIMAL(65, 30)",
};

/** The comparator of numbers. As text, 10 would come before 9. */
export function numberComparator(
  subject: Subject,
  purpose: Purpose,
  dialect: Dialect,
  facts: ColumnFacts | undefined,
): Comparator | undefined {
  if (facts === undefined) return undefined;
  const texts = facts.cells.filter((cell) => typeof cell === "string");
  const isText = facts.family === "text" ||
    facts.family === "any" && texts.length > 0;
  // In a column of numbers, other text equals none of them, but sorts after all.
  const mismatch = (isText || purpose === "order") &&
    cellMismatch(subject.type, texts);
  if (mismatch) throw incomparable(subject, mismatch);
  const exact: Comparator | undefined = isText
    ? { key: (cell) => toNumber(cell, dialect) }
    : dialect === "mysql" && facts.family === "decimal"
    ? AS_DECIMAL
    : undefined;
  const mayRound = subject.type.kind === "number" && dialect !== "sqlite" &&
    (isText || hasLongFractions(facts));
  return mayRound ? asDoubles(subject, exact, dialect) : exact;
}

/** Whether a column may hold a fraction with more digits than a number has. */
export function hasLongFractions({ family, type }: ColumnFacts): boolean {
  const [, digits, scale] = /\((\d+),(-?\d+)/.exec(type) ?? [];
  return family === "decimal" &&
    (digits === undefined || Number(digits) > 15 && Number(scale) > 0);
}

/** Up to this length, an index serves each item of a list. */
const MAX_RANGES = 1000;

/** A number stands for each decimal that is read as it, such as an average. */
function asDoubles(
  subject: Subject,
  exact: Comparator | undefined,
  dialect: Dialect,
): Comparator {
  const cell = exact?.key?.(subject) ?? subject;
  const double = text`CAST(${cell} AS ${
    dialect === "mysql" ? "DOUBLE" : "double precision"
  })`;
  // A larger integer is never rounded when it is read.
  const isSafe = (value: unknown) =>
    Math.abs(value as number) <= Number.MAX_SAFE_INTEGER;
  const test = (operator: Operator, value: unknown) => {
    const param = new Param(value);
    if (!isSafe(value)) {
      const digits = toNumber(new Param(`${BigInt(value as number)}`), dialect);
      const fits = Math.abs(value as number) < 1e35;
      return text`${cell} ${operator} ${fits ? digits : param}`;
    }
    // These bounds change no answer, but an index can serve them.
    const slack = Math.abs(value as number) * 1e-14;
    const bound = (test: string, by: number) =>
      text` AND ${cell} ${test} ${new Param(value as number + by)}`;
    const from = operator.startsWith("<") ? "" : bound(">=", -slack);
    const to = operator.startsWith(">") ? "" : bound("<=", slack);
    return text`(${double} ${operator} ${param}${from}${to})`;
  };
  return {
    ...exact,
    test,
    among: (values) =>
      values.length > MAX_RANGES && values.every(isSafe)
        ? text`${double} IN (${list(values.map((it) => new Param(it)))})`
        : anyOf(values.map((value) => test("=", value))),
  };
}

/** MariaDB compares a decimal with a double as doubles, which joins neighbours. */
const AS_DECIMAL: Comparator = {
  operand(other) {
    const size = Math.abs(Number((other as Param).value));
    // Outside this range, the cast would change the number.
    const fits = size === 0 || size > 1e-13 && size <= Number.MAX_SAFE_INTEGER;
    return fits ? toNumber(other, "mysql") : other;
  },
};

/** Casts text to an exact number. */
export function toNumber(node: Node, dialect: Dialect): Node {
  return text`CAST(${node} AS ${NUMERIC[dialect]})`;
}

/** The other side of `+`, `-` or `*`, which must not make the result a double. */
export function exactAmount(amount: Node, { dialect, target }: Writer): Node {
  const { value } = amount as Param;
  if (dialect === "sqlite" && target && Number.isSafeInteger(value)) {
    return new Param(BigInt(value as number));
  }
  const isText = dialect === "mysql" && typeof value === "string";
  return isText ? toNumber(amount, dialect) : amount;
}

/** The comparator of booleans. Any number but 0 is read as true. */
export function booleanComparator(
  subject: Subject,
  dialect: Dialect,
  facts: ColumnFacts | undefined,
): Comparator | undefined {
  if (facts === undefined || facts.family === "boolean") return undefined;
  const { family, indexed, cells } = facts;
  // A column of another type may be a domain over boolean.
  if (family === "other") return undefined;
  const mismatch = cellMismatch(subject.type, cells);
  if (mismatch) throw incomparable(subject, mismatch);
  const asNumber = numberComparator(subject, "equality", dialect, facts)?.key;
  const isPlain = (cell: unknown) => Number(cell) === 0 || Number(cell) === 1;
  // The cells include the least and the greatest, so there is no other number.
  if (!asNumber && indexed && cells.length > 0 && cells.every(isPlain)) {
    return undefined;
  }
  const number = asNumber ?? ((cell: Node) => cell);
  return {
    key: (cell) => text`(${number(cell)} <> 0)`,
    test: (operator, value) =>
      operator !== "="
        ? undefined
        : text`${number(subject)} ${value ? "<>" : "="} ${new Param(false)}`,
  };
}
