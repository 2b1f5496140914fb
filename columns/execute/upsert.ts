// createMany's `onConflict`. It always runs in a transaction.
import { text } from "../compare/comparator.ts";
import type { ColumnNode } from "../expressions/column.ts";
import { type Conflict, conflictClause, groupRows } from "../rows/conflict.ts";
import { assignedKey } from "../rows/ddl.ts";
import { type Cells, insertInto, toChunks } from "../rows/write.ts";
import { dotted, Param } from "../syntax/fragment.ts";
import { readString } from "../values/scalars.ts";
import { checkDateForms, leaveToDatabase } from "./insert.ts";
import type { Session } from "./session.ts";

/** Writes rows, and gives how many of them were inserted or updated a row. */
export async function upsertAll(
  db: Session,
  rows: Cells[],
  conflict: Conflict,
): Promise<number> {
  const { table, dialect } = db;
  const { on, update } = conflict;
  if (rows.length === 0) return 0;
  for (const key of table.keys) {
    if (on.length === 0 || on.includes(key)) await refuseLostKey(db, key, rows);
  }
  await leaveToDatabase(db, rows);
  const skips = update.length === 0;
  if (dialect === "mysql") {
    if (!await isMysqlKey(db, conflict)) throw notAKey(db, conflict);
    await db.run("SET @surekit_same = 0, @surekit_other = 0");
  }

  const id = assignedKey(table);
  const columns = id ? [id, ...update] : update;
  let count = 0;
  for (const group of groupRows(rows, columns, conflict, dialect)) {
    const first = group[0]!;
    // A stored value stays where the new row gives none.
    const given = update.filter((column) => first.has(column));
    const isNew = id !== undefined && !first.has(id);
    if (isNew && on.length === 0) await refuseTakenIds(db, id, group.length);
    // MySQL refuses to assign to an id that the same statement has generated.
    const counter = [...first.keys(), ...table.columns]
      .find((it) => it !== id && !it.spec.readonly);
    // An id that the database assigns never means the stored row that has it.
    const clause = isNew && on.length === 1 && on[0] === id
      ? ""
      : conflictClause(
        { on, update: given },
        dialect,
        counter ?? table.columns[0],
      );
    // A row with nothing to change counts as an update, though none is sent.
    const isCounted = dialect !== "mysql" && (skips || given.length > 0);
    for (const chunk of toChunks(group, dialect)) {
      await checkDateForms(db, chunk[0]!.keys());
      // SQLite takes no such clause after DEFAULT VALUES.
      const isBare = dialect === "sqlite" && chunk[0]!.size === 0;
      const outcome = await db
        .run(insertInto(table, chunk, dialect), isBare ? "" : clause)
        .catch((error) => {
          const isNoKey = error?.code === "42P10" ||
            /^ON CONFLICT clause does not match/.test(error?.message);
          throw isNoKey ? notAKey(db, conflict, { cause: error }) : error;
        });
      count += isCounted ? outcome.count : chunk.length;
    }
  }

  if (dialect !== "mysql") return count;
  const counters = await db.run("SELECT @surekit_same, @surekit_other");
  const [same, other] = counters.rows[0]!.map(Number);
  if (other === 0) return skips ? count - same! : count;
  throw new Error(
    `Cannot write ${table.label} as a row has a duplicate value in a unique key other than (${on})`,
  );
}

/** If the database replaced a given key, each replay would add the row again. */
async function refuseLostKey(
  db: Session,
  key: ColumnNode,
  rows: Cells[],
): Promise<void> {
  const { readonly } = key.spec;
  if (!readonly && db.dialect !== "mysql") return;
  const isLost = (row: Cells) => {
    const value = (row.get(key) as Param | undefined)?.value ?? undefined;
    return readonly ? value !== undefined : value === 0 || value === 0n;
  };
  if (!rows.some(isLost) || !(await db.factsOf(key.origin!))?.supplied) return;
  throw new Error(
    `Cannot match rows by ${key.label} as the database replaces ${
      readonly ? "a read-only key" : "a key of 0"
    } with its own: leave it out, or list another key in "on"`,
  );
}

/**
 * PostgreSQL's sequence does not step over ids that rows were given. A new row
 * that drew one of them would be skipped as a conflict.
 */
async function refuseTakenIds(
  db: Session,
  id: ColumnNode,
  count: number,
): Promise<void> {
  if (db.dialect !== "postgres") return;
  const [table, column, size] = [dotted(db.table.path).standard, id.name, count]
    .map((value) => new Param(value)) as [Param, Param, Param];
  const last = text`(SELECT COALESCE(pg_sequence_last_value(name), 0)
    FROM pg_get_serial_sequence(${table}, ${column}) name
    WHERE has_sequence_privilege(name, 'USAGE, SELECT'))`;
  const { rows } = await db.run(
    text`SELECT 1 FROM ${db.table} WHERE ${id} > ${last} AND ${id} <= ${last} + ${size} LIMIT 1`,
  );
  if (rows.length === 0) return;
  throw new Error(
    `Cannot assign ${id.label} as its sequence is behind the stored rows: move it on with setval()`,
  );
}

/** MySQL has no `on`, so without such an index it would insert duplicates. */
async function isMysqlKey(db: Session, { on }: Conflict): Promise<boolean> {
  if (on.length === 0) return true;
  const { rows } = await db.run("SHOW INDEX FROM ", db.table);
  const keys = new Map<unknown, (string | undefined)[]>();
  for (const [, isNotUnique, index, , column] of rows) {
    if (Number(isNotUnique)) continue;
    const name = readString(index);
    keys.set(name, [
      ...keys.get(name) ?? [],
      readString(column)?.toLowerCase(),
    ]);
  }
  return [...keys.values()].some((columns) =>
    columns.length === on.length &&
    on.every(({ name }) => columns.includes(name.toLowerCase()))
  );
}

function notAKey(db: Session, { on }: Conflict, options?: ErrorOptions): Error {
  return new Error(
    `Cannot write ${db.table.label} as no unique key has exactly the columns of "on", (${on}): add a unique index on them`,
    options,
  );
}
