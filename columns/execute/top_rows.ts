import { text } from "../compare/comparator.ts";
import { nearDays } from "../compare/sqlite_dates.ts";
import type { Search } from "../rows/search.ts";
import { ColumnNode } from "../expressions/column.ts";
import { combine, ConditionNode } from "../syntax/condition.ts";
import { OrderNode } from "../expressions/expression.ts";
import { parseDate } from "../values/parse_date.ts";
import type { Session } from "./session.ts";

/**
 * Lets an index serve a search for the newest or oldest rows on SQLite. Text
 * dates are sorted by an expression, which would read the whole table. The
 * index finds the day at which the page ends, and only rows up to it are sorted.
 */
export async function narrowByDate(
  db: Session,
  search: Search,
): Promise<Search> {
  const { where, orderBy: [order], limit, offset = 0 } = search;
  if (db.dialect !== "sqlite" || !limit || !(order instanceof OrderNode)) {
    return search;
  }
  const { subject: column, direction } = order;
  const { kind, date, array } = column.type;
  const isText = kind === "date" && !array && !date?.startsWith("unix");
  if (!(column instanceof ColumnNode) || !isText) return search;

  const { rows } = await db.selectOnly(column, {
    where: combine(" AND ", [where, column.isNotNull()]),
    orderBy: [text`${column}${direction}`],
    limit: 1,
    offset: Math.min(offset + limit - 1, Number.MAX_SAFE_INTEGER),
  });
  const day = parseDate(String(rows[0]?.[0]).slice(0, 10))?.getTime();
  if (day === undefined) return search;
  // A row before that one may be on any time of that day, in any zone.
  const range = direction === " DESC"
    ? nearDays(column, day - 15 * HOUR_MS, undefined)
    : nearDays(column, undefined, day + 39 * HOUR_MS);
  let near = new ConditionNode([text`${column} IS NOT NULL${range}`], "raw");
  const nulls = combine(" AND ", [where, column.isNull()]);
  const areNullsFirst = order.nulls
    ? order.nulls === "first"
    : direction === " ASC";
  // The OR is left out where it can be, as it keeps SQLite from the index.
  if (areNullsFirst && await db.exists({ where: nulls })) {
    near = near.or(column.isNull());
  }
  return { ...search, where: combine(" AND ", [where, near]) };
}

const HOUR_MS = 3_600_000;
