import { readModels } from "../rows/read.ts";
import { type Cells, insertInto, toChunks } from "../rows/write.ts";
import { cellMismatch } from "../schema/mismatch.ts";
import { Comparison } from "../compare/comparison.ts";
import type { Outcome } from "../drivers/driver.ts";
import type { ColumnNode } from "../expressions/column.ts";
import { combine, ConditionNode } from "../syntax/condition.ts";
import { Fragment, list, type Node, Param } from "../syntax/fragment.ts";
import type { TableNode } from "../expressions/table.ts";
import type { Session } from "./session.ts";
import { asResult } from "./time_zone.ts";

/** Inserts rows, and gives their count. */
export async function insertAll(
  db: Session,
  chunks: Cells[][],
): Promise<number> {
  if (db.table.columns.some(({ spec }) => spec.readonly)) {
    const rows = chunks.flat();
    await leaveToDatabase(db, rows);
    chunks = toChunks(rows, db.dialect);
  }
  let count = 0;
  for (const chunk of chunks) {
    await checkDateForms(db, chunk[0]!.keys());
    count += (await db.run(insertInto(db.table, chunk, db.dialect))).count;
  }
  return count;
}

/** Inserts a row, and gives it as stored. */
export async function insert(db: Session, cells: Cells): Promise<object> {
  const { table, dialect } = db;
  await leaveToDatabase(db, [cells]);
  await checkDateForms(db, cells.keys());
  const statement = insertInto(table, [cells], dialect);
  // MariaDB runs what is in this comment. MySQL, with no RETURNING, skips it.
  const outcome = dialect === "mysql"
    ? await db.run(statement, " /*M!100500", returning(table), " */")
    : await db.run(statement, returning(table));
  if (outcome.names.length > 0) return asStored(db, outcome);
  const row = await findWritten(db, cells, outcome);
  if (row !== undefined) return row;
  throw new Error(
    `Cannot read back the row that was inserted into ${table.label} as MySQL needs its primary key to be given or AUTO_INCREMENT: use createMany`,
  );
}

/** Takes each read-only value out of new rows, if the database supplies it. */
export async function leaveToDatabase(
  db: Session,
  rows: Cells[],
): Promise<void> {
  for (const column of db.table.columns) {
    if (!column.spec.readonly || !rows.some((row) => row.has(column))) continue;
    if ((await inCatalog(db, column))?.supplied === false) continue;
    for (const row of rows) row.delete(column);
  }
}

async function inCatalog(db: Session, { origin }: ColumnNode) {
  return (await db.tableOf(origin!.path)).column(origin!);
}

/** Refuses to put text dates among numbers, which SQLite would let pass. */
export async function checkDateForms(
  db: Session,
  columns: Iterable<ColumnNode>,
): Promise<void> {
  if (db.dialect !== "sqlite") return;
  for (const column of columns) {
    const { type, label, origin } = column;
    if (type.kind !== "date" || type.date?.startsWith("unix")) continue;
    // The form of a whole column does not change from one write to the next.
    const facts = (await db.tableOf(origin!.path)).facts(origin!) ??
      await db.factsOf(origin!);
    if (!facts || facts.cells.some((cell) => typeof cell === "string")) {
      continue;
    }
    const mismatch = cellMismatch(type, facts.cells);
    if (mismatch === undefined) continue;
    db.inspector.clear();
    throw new TypeError(`Cannot write ${label} as ${mismatch}`);
  }
}

/** The RETURNING clause for a whole row. */
export function returning({ columns }: TableNode): Fragment {
  return new Fragment([
    " RETURNING ",
    list(columns.map((it) => asResult(it, it.bare))),
  ]);
}

/** The row that a write gave back, read again if a trigger may have changed it. */
export async function asStored(db: Session, outcome: Outcome): Promise<object> {
  const { table, dialect } = db;
  const [written] = outcome.rows;
  const [first] = table.keys;
  // MySQL lets no trigger change a row after it is written.
  const mayDiffer = written && first && dialect !== "mysql" &&
    (await inCatalog(db, first))?.hasTrigger !== false;
  if (!mayDiffer) return returned(table, outcome);
  const where = combine(
    " AND ",
    table.keys.map((key) => {
      const cell = new Param(written[table.columns.indexOf(key)]);
      return new ConditionNode([key, " = ", cell]);
    }),
  );
  const stored = await db.select({ where });
  // A trigger may also have moved the row, or deleted it.
  return returned(table, stored.rows.length === 1 ? stored : outcome);
}

/** The one row that a write gave back. */
export function returned(table: TableNode, outcome: Outcome): object {
  const [row] = readModels(table, outcome);
  if (row !== undefined) return row;
  throw new Error(
    `Cannot write ${table.label} as a trigger or a conflict rule skipped the row`,
  );
}

/** The condition for the row whose key has these cells. */
export function hasKey({ keys }: TableNode, cells: Cells): ConditionNode {
  const test = (key: ColumnNode) => new Comparison(key, "=", [cells.get(key)!]);
  return combine(" AND ", keys.map(test));
}

/** Finds the row that MySQL has just written. */
export async function findWritten(
  db: Session,
  cells: Cells,
  { insertId }: Outcome,
): Promise<object | undefined> {
  const { keys } = db.table;
  const key = new Map<ColumnNode, Node>();
  for (const column of keys) {
    const given = cells.get(column);
    // The server also assigns an AUTO_INCREMENT key that was given as 0.
    const isBlank = !given || given instanceof Param && !given.value;
    const id = isBlank && insertId ? column.type.read(insertId) : undefined;
    if (id === undefined && !given) return undefined;
    key.set(column, id === undefined ? given! : column.cell(id));
  }
  if (keys.length === 0) return undefined;
  // A locking read sees past the snapshot of an open transaction.
  return (await db.find({ where: hasKey(db.table, key) }, " FOR UPDATE"))[0];
}
