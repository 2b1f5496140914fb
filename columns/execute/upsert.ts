// createMany's `onConflict`. It always runs in a transaction.
import {
  type Conflict,
  conflictClause,
  groupRows,
  mergeRows,
} from "../rows/conflict.ts";
import { type Cells, insertInto, toChunks } from "../rows/write.ts";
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
  if (rows.length === 0) return 0;
  await leaveToDatabase(db, rows);
  const skips = conflict.update.length === 0;
  const merged = skips ? rows : mergeRows(rows, conflict, dialect);
  if (dialect === "mysql") {
    if (!await isMysqlKey(db, conflict)) throw notAKey(db, conflict);
    await db.run("SET @surekit_same = 0, @surekit_other = 0");
  }
  let count = rows.length - merged.length;
  for (const group of groupRows(merged, conflict.update)) {
    const given = conflict.update.filter((it) => group[0]!.has(it));
    // A row that gives none of the columns counts as an update too.
    const update = skips || given.length > 0 ? given : undefined;
    for (const chunk of toChunks(group, dialect)) {
      await checkDateForms(db, chunk[0]!.keys());
      // SQLite takes no such clause after DEFAULT VALUES.
      const clause = dialect === "sqlite" && chunk[0]!.size === 0
        ? ""
        : conflictClause(table, { ...conflict, update: given }, dialect, true);
      const outcome = await db.run(insertInto(table, chunk, dialect), clause)
        .catch((error) => {
          const isNoKey = error?.code === "42P10" ||
            /^ON CONFLICT clause does not match/.test(error?.message);
          throw isNoKey ? notAKey(db, conflict, { cause: error }) : error;
        });
      count += update && dialect !== "mysql" ? outcome.count : chunk.length;
    }
  }
  if (dialect !== "mysql") return count;
  const counters = await db.run("SELECT @surekit_same, @surekit_other");
  const [same, other] = counters.rows[0]!.map(Number);
  if (other === 0) return skips ? count - same! : count;
  throw new Error(
    `Cannot write ${table.label} as a row has a duplicate value in a unique key other than (${conflict.on})`,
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
