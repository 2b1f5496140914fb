import type { ColumnNode } from "../expressions/column.ts";
import type { TableNode } from "../expressions/table.ts";
import { findColumn, readCatalog, type Reader } from "../schema/catalog.ts";
import type { LiveColumn } from "../values/column_facts.ts";
import { sample } from "../schema/inspector.ts";
import { cellMismatch, typeMismatch } from "../schema/mismatch.ts";

/** Throws a `MismatchError` if a model differs from its live table. */
export async function verify(db: Reader, table: TableNode): Promise<void> {
  const mismatches = await findMismatches(db, table);
  if (mismatches.length === 0) return;
  const heading = `The model of ${table.label} differs from its table:`;
  const error = new Error([heading, ...mismatches].join("\n  "));
  throw Object.assign(error, { name: "MismatchError", mismatches });
}

async function findMismatches(
  db: Reader,
  table: TableNode,
): Promise<string[]> {
  const live = await readCatalog(db, table.path);
  if (live.length === 0) {
    return [`${table.label}: the table does not exist: check @table`];
  }
  const found: string[] = [];
  const unused = new Set(live);
  for (const field of table.columns) {
    const column = findColumn(live, field.name, db.dialect);
    const problems = column === undefined
      ? ["the column does not exist: tag the field @column or @ignore"]
      : [
        typeMismatch(field.type, column, db.dialect) ??
          await valueMismatch(db, table, field, column),
        ...ruleMismatches(field, column),
      ];
    for (const problem of problems) {
      if (problem) found.push(`${field.label}: ${problem}`);
    }
    unused.delete(column!);
  }
  for (const { name, required } of unused) {
    if (!required) continue;
    found.push(
      `${table.label}.${name}: it is NOT NULL and has no default: add a field for it`,
    );
  }
  if (!isKeyUnique(table, live, db)) {
    const key = live.filter((it) => it.primaryKey).map((it) => it.name);
    found.push(
      `${table.label}: the table's primary key is (${
        key.join(", ")
      }): check @primaryKey`,
    );
  }
  return found;
}

async function valueMismatch(
  db: Reader,
  table: TableNode,
  { type }: ColumnNode,
  column: LiveColumn,
): Promise<string | undefined> {
  const digits = Number(/\((\d+)/.exec(column.type)?.[1]);
  const isWide = column.family === "decimal" && digits > 15;
  if (isWide && type.kind === "number" && db.dialect !== "sqlite") {
    return `its type is ${column.type}, which has more digits than a number holds: make the field a string, or tag it @codec`;
  }
  return cellMismatch(type, await sample(db, table.path, column));
}

function ruleMismatches(
  { spec, readsNull }: ColumnNode,
  { nullable, required, generated }: LiveColumn,
): (string | false | undefined)[] {
  return [
    nullable && !readsNull &&
    "it may be NULL: add `| null` to the field's type",
    required && spec.nullable && spec.kind !== "json" &&
    "it is NOT NULL: remove `| null` from the field's type",
    // `create` may leave a key out, and `save` does not write it.
    generated && !spec.readonly && !spec.primaryKey &&
    "the database computes it: tag the field @readonly",
  ];
}

/** Whether the model's key, if it has one, picks out one row. */
function isKeyUnique(
  table: TableNode,
  live: LiveColumn[],
  { dialect }: Reader,
): boolean {
  const keys = table.keys.map(({ name }) => findColumn(live, name, dialect));
  const primary = live.filter(({ primaryKey }) => primaryKey);
  // A view has no key to compare with, and a missing column is reported already.
  if (keys.length === 0 || primary.length === 0) return true;
  return keys.includes(undefined) ||
    primary.every((column) => keys.includes(column)) ||
    keys.every((key) => key!.unique) && keys.some((key) => !key!.primaryKey);
}
