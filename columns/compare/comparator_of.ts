import type { ColumnFacts } from "../values/column_facts.ts";
import { typeMismatch } from "../schema/mismatch.ts";
import type { Writer } from "../syntax/fragment.ts";
import { dateForm } from "./dates.ts";
import {
  type Comparator,
  incomparable,
  type Purpose,
  type Subject,
  text,
} from "./comparator.ts";
import { jsonForm } from "./json.ts";
import { booleanForm, hasLongFractions, numberForm } from "./numbers.ts";
import { stringForm } from "./strings.ts";

/**
 * The form of an expression's values, or undefined if plain SQL compares them
 * rightly. It throws if the column is known not to fit its field.
 */
export function comparatorOf(
  subject: Subject,
  purpose: Purpose,
  out: Writer,
): Comparator | undefined {
  const { type, origin } = subject;
  const { dialect } = out;
  const facts = origin && out.factsOf?.(origin);
  const mismatch = facts && typeMismatch(type, facts, dialect);
  if (mismatch) throw incomparable(subject, mismatch);
  if (type.array) return arrayForm(subject, facts);
  // MariaDB reads a BIT as bytes, but compares it as a number.
  const isBits = dialect === "mysql" && facts?.type.startsWith("bit");
  if (isBits && (type.kind === "bytes" || type.kind === "string")) {
    return { key: (cell) => text`CAST(${cell} AS BINARY)` };
  }
  switch (type.kind) {
    case "string":
      return stringForm(subject, purpose, dialect, facts);
    case "number":
    case "bigint":
      return numberForm(subject, purpose, dialect, facts);
    case "boolean":
      return booleanForm(subject, dialect, facts);
    case "date":
      return dateForm(subject, dialect, facts);
    case "json":
      return purpose === "order"
        ? undefined
        : jsonForm(subject, dialect, facts);
  }
}

function arrayForm(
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
