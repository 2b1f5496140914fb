// A string field may stand for a column of any type.
import { refusal } from "../../_internal/misuse.ts";
import { show } from "../../_internal/show.ts";
import { attempt } from "../../rese/mod.ts";
import { type ColumnFacts, isNumeric } from "../values/column_facts.ts";
import type { Dialect } from "../statement.ts";
import { list, type Node, Param, type Writer } from "../syntax/fragment.ts";
import { DECIMAL, readString } from "../values/scalars.ts";
import {
  anyOf,
  type Comparator,
  incomparable,
  type Purpose,
  type Subject,
  text,
} from "./comparator.ts";
import { toNumber } from "./numbers.ts";

const AS_TEXT: Comparator = { key: (cell) => text`CAST(${cell} AS text)` };

/** Bytes are read as UTF-8, but as a bytea, text would have its escapes undone. */
const AS_UTF8: Comparator = {
  operand: (other) =>
    other instanceof Param ? text`convert_to(${other}, 'UTF8')` : other,
};

/** PostgreSQL's types that have no `=`, or one that compares sizes. */
const WITHOUT_EQUALITY =
  /^(?:json|jsonpath|xml|point|line|lseg|box|path|polygon|circle)(?:\[\])?$/;

/** The comparator of strings. */
export function stringComparator(
  subject: Subject,
  purpose: Purpose,
  dialect: Dialect,
  facts: ColumnFacts | undefined,
): Comparator | undefined {
  if (facts === undefined) {
    return dialect === "mysql" ? maybeDecimals(subject) : undefined;
  }
  const { family, type, cells } = facts;
  if (subject.type.codec && (family === "text" || family === "any")) {
    checkEncodedText(subject, purpose, cells);
  }
  if (dialect === "postgres") {
    if (type === "bytea") return AS_UTF8;
    return WITHOUT_EQUALITY.test(type) ? AS_TEXT : undefined;
  }
  if (dialect === "mysql") {
    return isNumeric(family) ? decimals(subject) : undefined;
  }
  return sqliteStrings(subject, facts);
}

/** SQLite turns text into a number for a numeric column, and in no other case. */
function sqliteStrings(
  subject: Subject,
  { family, cells }: ColumnFacts,
): Comparator | undefined {
  const isNumber = (cell: unknown) =>
    typeof cell === "number" || typeof cell === "bigint";
  if (cells.some((cell) => cell instanceof Uint8Array)) return AS_TEXT;
  if (!cells.some(isNumber)) return undefined;
  if (family === "any") return AS_TEXT;
  // A function of the column, such as MAX, is not a numeric column.
  if (subject.name !== undefined || !cells.every(isNumber)) return undefined;
  return { key: (cell) => toNumber(cell, "sqlite") };
}

/** What LIKE is applied to. PostgreSQL has it for text and bytea alone. */
export function searchable(subject: Subject, out: Writer): Node {
  if (out.dialect !== "postgres" || !subject.origin) return subject;
  const facts = out.target?.columnOf(subject.origin);
  const isText = !facts || facts.type === "bytea" ||
    facts.family === "text" && !facts.type.endsWith("]");
  return isText ? subject : AS_TEXT.key!(subject);
}

/** Refuses text that does not compare as what its codec reads it as. */
function checkEncodedText(
  subject: Subject,
  purpose: Purpose,
  cells: readonly unknown[],
): void {
  const { type } = subject;
  const texts = cells.map((cell) => readString(cell) ?? "");
  if (purpose === "order" && texts.length > 0 && texts.every(isDecimal)) {
    throw incomparable(
      subject,
      "it holds decimals as text, where 10 comes before 9: use a numeric column, or cast it with the sql tag",
    );
  }
  for (const cell of texts) {
    const again = attempt(() => type.write(type.read(cell)));
    if (!again.ok || again.value === cell) continue;
    throw incomparable(
      subject,
      `it holds ${show(cell)}, which its @codec encodes as ${
        show(again.value)
      }: make encode give the stored text`,
    );
  }
}

function isDecimal(value: unknown): boolean {
  return DECIMAL.test(value as string);
}

// MariaDB's `=` and `<` compare a number with text exactly, but its IN and
// BETWEEN round both to doubles. So these turn BETWEEN into two tests.

function eachEqual(subject: Node, values: unknown[]): Node {
  return anyOf(values.map((value) => text`${subject} = ${new Param(value)}`));
}

function maybeDecimals(subject: Subject): Comparator {
  return {
    among: (values) =>
      values.some(isDecimal)
        ? eachEqual(subject, values)
        : text`${subject} IN (${list(values.map((it) => new Param(it)))})`,
  };
}

function decimals(subject: Subject): Comparator {
  // COALESCE of a number and text is text.
  const key = subject.name === undefined ? toNumber(subject, "mysql") : subject;
  // The server would read "7x" as 7, and "x" as 0.
  const parse = (value: unknown) => {
    const match = DECIMAL.exec(value as string);
    if (match !== null) return match;
    const rule = "the column holds numbers";
    throw refusal(`compare ${subject.label}`, rule, value);
  };
  const cast = (value: unknown) => {
    const [, whole = "", fraction = "", exponent] = parse(value);
    if (exponent || whole.length > 35 || fraction.length > 30) return undefined;
    return toNumber(new Param(value), "mysql");
  };
  return {
    key: () => key,
    test(operator, value) {
      const exact = cast(value);
      return exact && text`${key} ${operator} ${exact}`;
    },
    among(values) {
      const casts = values.map(cast);
      return casts.includes(undefined)
        ? eachEqual(key, values)
        : text`${key} IN (${list(casts as Node[])})`;
    },
  };
}
