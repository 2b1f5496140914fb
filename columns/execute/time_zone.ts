// On MariaDB and MySQL, one setting is the zone of both TIMESTAMP columns and
// NOW(). The first are read and written in UTC. The second should give what
// other clients get, unless the model says that its DATETIME columns are in UTC.
import { UTC, type Zone } from "../drivers/mysql.ts";
import type { ColumnNode } from "../expressions/column.ts";
import type { TableNode } from "../expressions/table.ts";
import { CLOCK } from "../schema/catalog.ts";
import { isTimestamp } from "../schema/column_value.ts";
import type { KnownTable } from "../schema/inspector.ts";
import { text } from "../compare/comparator.ts";
import { Deferred, type Node, type Writer } from "../syntax/fragment.ts";
import { readString } from "../values/scalars.ts";
import type { ValueType } from "../values/value_type.ts";
import { effectOf } from "./raw_sql.ts";
import type { Loan } from "./loan.ts";

/** The part of a session that the choice needs. */
interface Session {
  readonly table: TableNode;
  readonly loan: Loan;
  tableOf(path: readonly string[]): Promise<KnownTable>;
}

/** The zone to run a statement in. `isRaw` is for one that the user wrote. */
export async function zoneFor(
  db: Session,
  statement: Writer,
  isRaw: boolean,
): Promise<Zone> {
  const { table } = db;
  const sql = statement.text;
  const callsClock = CLOCK.test(sql);
  const isWrite = effectOf(sql, "mysql") === "write";
  if (!callsClock && !isWrite) return UTC;

  const known = await db.tableOf(table.path);
  const live = ({ origin }: ColumnNode) => known.column(origin!);
  const hasLocal = table.columns.some(({ type }) => type.date === "local");
  const wall = known.columns.filter(({ type }) => type.startsWith("date"));
  // The server fills columns only as it stores a row.
  const stamps = isWrite && !sql.startsWith("DELETE");
  // With no other sign of what NOW() is for, as in a trigger, the tags decide.
  const isAllUtc = !hasLocal &&
    (callsClock || !wall.some(({ isStamped }) => isStamped));
  const body = isRaw ? sql : sql.replace(RESULTS, "");
  const needsUtc = table.columns.some((it) =>
    isUtcDate(it) && !isTimestamp(live(it)) &&
    (isAllUtc || stamps && live(it)?.isStamped ||
      callsClock && body.includes(it.name))
  );
  if (needsUtc || known.columns.length === 0) return UTC;

  // A TIMESTAMP can be converted only where the model names it.
  const hasTimestamp = known.columns.some(isTimestamp);
  const hasSubquery = /.\bSELECT\b/is.test(sql);
  const mayHideOne = isRaw
    ? hasTimestamp || !(isWrite || hasLocal) || reachesFurther(statement, table)
    : statement.hasBareDate && (hasTimestamp || hasSubquery);
  // This NOW() may be for another model's UTC column.
  if (mayHideOne || callsClock && hasSubquery && !hasLocal) return UTC;
  if (!table.columns.some((it) => isTimestamp(live(it)))) return "session";
  return wall.length > 0 || hasLocal ? await currentOffset(db) : UTC;
}

/** Where a repo's own statement lists all of the columns. */
const RESULTS = /^SELECT .*? FROM | RETURNING .*/s;
/** A table's name, with the comma if a second table follows it. */
const TABLE =
  /(?<=^\s*UPDATE|\b(?:FROM|JOIN|INTO))\s+(?:`[^`]*`|[^\s(),])+,?/gi;

function isUtcDate({ type }: { type: ValueType }): boolean {
  return type.kind === "date" && type.date === undefined;
}

/** Whether the user's statement may be about instants outside the model. */
function reachesFurther(statement: Writer, { path }: TableNode): boolean {
  const isOwn = (name: string) =>
    name.trim().replaceAll("`", "") === path.join(".");
  return statement.hasManyTables || statement.hasBareDate ||
    !statement.text.match(TABLE)?.every(isOwn) ||
    !!statement.results?.some(isUtcDate);
}

/** Unlike the zone itself, its offset has no hour that stands for two instants. */
async function currentOffset({ loan }: Session): Promise<Zone> {
  const text = "SELECT LEFT(TIMEDIFF(NOW(), UTC_TIMESTAMP()), 6)";
  const statement = { text, params: [], zone: "session" };
  const { rows } = await loan.send(statement);
  const [, sign, time] = /^(-?)(\d\d:\d\d)/.exec(readString(rows[0]![0])!)!;
  return `${sign ? "-" : "+"}${time}`;
}

/** A column as a result: in UTC, whatever zone the statement runs in. */
export function asResult(column: ColumnNode, name: Node = column): Node {
  return new Deferred(
    column.origin!,
    (origin, { target }) =>
      target?.isZoned && isTimestamp(target.columnOf(origin))
        ? text`CONVERT_TZ(${name}, @@session.time_zone, '+00:00')`
        : name,
  );
}
