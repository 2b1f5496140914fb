// What stands for an expression in each place where its values are compared.
import type { Node, Writer } from "../syntax/fragment.ts";
import { type Purpose, type Subject, text } from "./comparator.ts";
import { comparatorOf } from "./comparator_of.ts";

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
