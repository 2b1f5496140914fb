// A field may hold less than its cell: a Date has no microseconds, and an object
// has no spaces. So `save` reads the row, and writes only the fields that differ.
import { attempt } from "../../rese/mod.ts";
import { conflictClause } from "../rows/conflict.ts";
import { addTimes, type Cells, insertInto, withTimes } from "../rows/write.ts";
import type { Dialect } from "../statement.ts";
import type { ColumnNode } from "../expressions/column.ts";
import { list, type Node, Param } from "../syntax/fragment.ts";
import { isSameValue } from "../values/parameter.ts";
import {
  asStored,
  checkDateForms,
  findWritten,
  hasKey,
  insert,
  leaveToDatabase,
  returned,
  returning,
} from "./insert.ts";
import type { Session } from "./session.ts";

/** The lock that an UPDATE takes. SQLite's transaction locks the whole file. */
const LOCK: Record<Dialect, string> = {
  sqlite: "",
  postgres: " FOR NO KEY UPDATE",
  mysql: " FOR UPDATE",
};

/** Updates the row with this key or inserts one, and gives it as stored. */
export async function save(db: Session, cells: Cells): Promise<object> {
  const { table, dialect } = db;
  if (!table.keys.every((key) => cells.has(key))) {
    addTimes(table, [cells]);
    return insert(db, cells);
  }
  const where = hasKey(table, cells);
  // MariaDB locks the gap of a missing key, and two inserts into it deadlock.
  if (dialect === "mysql" && !await db.exists({ where })) {
    return upsert(db, cells);
  }
  const stored = await db.select({ where, limit: 2 }, LOCK[dialect]);
  const [row, second] = stored.rows;
  if (row === undefined) return upsert(db, cells);
  if (second !== undefined) {
    throw new Error(
      `Cannot save to ${table.label} as more than one row has that key: check @primaryKey`,
    );
  }
  const changed = table.columns.filter((column, index) =>
    cells.has(column) && isChangeable(column) &&
    !isUnchanged(column, cells.get(column)!, row[index])
  );
  if (changed.length === 0) return returned(table, stored);

  const sets = withTimes(table, changed.map((it) => it.assign(cells.get(it)!)));
  await checkDateForms(db, sets.map(({ column }) => column));
  // Under ON CONFLICT REPLACE, SQLite would delete a row that shares a unique value.
  const verb = dialect === "sqlite" ? "UPDATE OR ABORT " : "UPDATE ";
  const update = [verb, table, " SET ", list(sets), " WHERE ", where];
  if (dialect === "postgres") {
    return asStored(db, await db.run(...update, returning(table)));
  }
  // MariaDB has no RETURNING here, and SQLite's misses what a trigger changes.
  const outcome = await db.run(...update);
  const isSkipped = dialect === "sqlite" && outcome.count === 0;
  return returned(
    table,
    isSkipped ? outcome : await db.select({ where }, LOCK[dialect]),
  );
}

/** A row that was read holds an old update time, which must not be written back. */
function isChangeable({ spec }: ColumnNode): boolean {
  return !spec.primaryKey && !spec.readonly && !spec.autoUpdateTime;
}

function isUnchanged(
  { type }: ColumnNode,
  given: Node,
  cell: unknown,
): boolean {
  if (!(given instanceof Param)) return false;
  if (cell === null) return given.value === null;
  // A cell that cannot be read is overwritten.
  const same = attempt(() => {
    const value = type.read(cell);
    return value === null && given.value === null ||
      value !== undefined && isSameValue(given.value, type.write(value));
  });
  return same.ok && same.value;
}

/** Inserts the row. If another call has just done so, it updates that one. */
async function upsert(db: Session, cells: Cells): Promise<object> {
  const { table, dialect } = db;
  const changes = [
    ...[...cells.keys()].filter(isChangeable),
    ...table.updateTimes,
  ];
  await leaveToDatabase(db, addTimes(table, [cells]));
  const fixed = table.keys.find((key) => !cells.has(key));
  if (fixed !== undefined) {
    throw new Error(
      `Cannot save to ${table.label} as no row has that key, and ${fixed.label} is read-only: leave it out to insert a row`,
    );
  }
  await checkDateForms(db, cells.keys());
  // A row of keys alone still needs an update, in order to be returned.
  const update = changes.length > 0 ? changes : table.keys;
  const statement = [
    insertInto(table, [cells], dialect),
    conflictClause({ on: table.keys, update }, dialect),
  ];
  if (dialect !== "mysql") {
    return asStored(db, await db.run(...statement, returning(table)));
  }
  const row = await findWritten(db, cells, await db.run(...statement));
  if (row !== undefined) return row;
  throw new Error(
    `Cannot save to ${table.label} as another row has the same value in a unique column`,
  );
}
