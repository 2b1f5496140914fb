// Picks an expression's comparator, and what stands for it where it is compared.
import type { ColumnFacts } from "../values/column_facts.ts";
import { typeMismatch } from "../schema/mismatch.ts";
import type { Node, Writer } from "../syntax/fragment.ts";
import { dateComparator } from "./dates.ts";
import {
  type Comparator,
  incomparable,
  type Purpose,
  type Subject,
  text,
} from "./comparator.ts";
import { jsonComparator } from "./json.ts";
import {
  booleanComparator,
  hasLongFractions,
  numberComparator,
} from "./numbers.ts";
import { stringComparator } from "./strings.ts";

/**
 * The comparator of an expression's values, or undefined if plain SQL compares them
 * rightly. It throws if the column is known not to fit its field.
 */
export function comparatorOf(
  subject: Subject,
  purpose: Purpose,
  out: Writer,
): Comparator | undefined {
  const { type, origin } = subject;
  const { dialect } = out;
  const facts = origin && out.target?.factsOf(origin);
  const mismatch = facts && typeMismatch(type, facts, dialect);
  if (mismatch) throw incomparable(subject, mismatch);
  if (type.array) return arrayComparator(subject, facts);
  // These are read as bytes or text, but compared as a number and as JSON.
  const isOpaque = dialect === "mysql" &&
    /^(?:bit|json)/.test(facts?.type ?? "");
  if (isOpaque && (type.kind === "bytes" || type.kind === "string")) {
    return { key: (cell) => text`CAST(${cell} AS BINARY)` };
  }
  switch (type.kind) {
    case "string":
      return stringComparator(subject, purpose, dialect, facts);
    case "number":
    case "bigint":
      return numberComparator(subject, purpose, dialect, facts);
    case "boolean":
      return booleanComparator(subject, dialect, facts);
    case "date":
      return dateComparator(subject, out, facts);
    case "json":
      return purpose === "order"
        ? undefined
        : jsonComparator(subject, dialect, facts);
  }
}

function arrayComparator(
  subject: Subject,
  facts?: ColumnFacts,
): Comparator | undefined {
  if (facts?.type === "json[]") {
    return { key: (cell) => text`CAST(${cell} AS jsonb[])` };
  }
  if (subject.type.kind === "number" && facts && hasLongFractions(facts)) {
    return { key: (cell) => text`CAST(${cell} AS double precision[])` };
  }
  // A Date has no microseconds, and a range cannot stand in for an element.
  if (!/^timestamp(?!\([0-3]\))/.test(facts?.type ?? "")) return undefined;
  if (subject.type.kind !== "date") return undefined;
  throw incomparable(
    subject,
    "its elements may have microseconds: make the field a string[], or tag it @codec",
  );
}

/** The SQL that compares as the expression's values do. */
export function keyOf(subject: Subject, purpose: Purpose, out: Writer): Node {
  return comparatorOf(subject, purpose, out)?.key?.(subject) ?? subject;
}

/** For ORDER BY. */
export function sortKey(subject: Subject, out: Writer): Node {
  return keyOf(subject, "order", out);
}

/** For DISTINCT. */
export function groupKey(subject: Subject, out: Writer): Node {
  return keyOf(subject, "equality", out);
}

/** For MIN and MAX, whose result is read as a value. A local time has no Z. */
export function extremeKey(subject: Subject, out: Writer): Node {
  const key = sortKey(subject, out);
  const endsInZ = out.dialect === "sqlite" && subject.type.date === "local";
  return endsInZ ? text`rtrim(${key}, 'Z')` : key;
}

/** For IS TRUE. Only PostgreSQL needs the key, but all refuse a column of words. */
export function truthKey(subject: Subject, out: Writer): Node {
  const key = groupKey(subject, out);
  return out.dialect === "postgres" ? key : subject;
}
