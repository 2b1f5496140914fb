// A Date stands for a whole millisecond, and a column may be finer than that.
import { show } from "../../_internal/show.ts";
import type { ColumnFacts } from "../values/column_facts.ts";
import { ColumnValue } from "../schema/column_value.ts";
import { cellMismatch } from "../schema/mismatch.ts";
import type { Dialect } from "../statement.ts";
import { type Node, Param, type Writer } from "../syntax/fragment.ts";
import type { UnixTime } from "../values/date_forms.ts";
import { toParameter } from "../values/parameter.ts";
import { TYPES } from "../values/value_type.ts";
import {
  type Comparator,
  incomparable,
  type Operator,
  type Subject,
  text,
} from "./comparator.ts";
import { numberComparator } from "./numbers.ts";
import { sqliteDateComparator, sqliteNumber } from "./sqlite_dates.ts";

/** The comparator of dates, in each of the ways that they are stored. */
export function dateComparator(
  subject: Subject,
  { dialect, mayConvert }: Writer,
  facts: ColumnFacts | undefined,
): Comparator | undefined {
  const { type } = subject;
  const mismatch = facts && cellMismatch(type, facts.cells);
  if (mismatch) throw incomparable(subject, mismatch);
  if (type.date === "unix" || type.date === "unix_ms") {
    return unixComparator(subject, dialect, facts);
  }
  if (dialect === "sqlite") return sqliteDateComparator(subject);
  if (facts?.family === "text") {
    const foreign = facts.cells.find((cell) =>
      toParameter(type.write(type.read(cell)), dialect) !== cell
    );
    if (foreign === undefined) return undefined;
    throw incomparable(
      subject,
      `it is a text column that holds ${
        show(foreign)
      }: make the field a string, or tag it @codec`,
    );
  }
  // PostgreSQL would cut the time off a value that it compares with a day.
  if (dialect === "postgres" && facts?.type === "date") {
    return {
      operand: (other) =>
        other instanceof Param ? text`CAST(${other} AS timestamp)` : other,
    };
  }
  return {
    test(operator, date) {
      const time = toParameter(TYPES.date.write(date), dialect) as string;
      const first = new ColumnValue(time, subject);
      // postgres.js drops microseconds. The CASE gives the value the column's
      // type, and is folded away before an index is chosen.
      const last = mayConvert
        ? text`CASE WHEN FALSE THEN ${subject} ELSE ${first} END + interval '999 us'`
        : new ColumnValue(time.replace(/Z?$/, "999$&"), subject);
      if (operator === "=") {
        return text`${subject} BETWEEN ${first} AND ${last}`;
      }
      if (operator !== "<=" && operator !== ">") return undefined;
      return text`${subject} ${operator} ${last}`;
    },
  };
}

function unixComparator(
  subject: Subject,
  dialect: Dialect,
  facts: ColumnFacts | undefined,
): Comparator {
  const asNumber = numberComparator(subject, "equality", dialect, facts)?.key;
  const key = asNumber ?? (dialect === "sqlite" ? sqliteNumber : undefined);
  // PostgreSQL does not compare an integer column with a fraction.
  const isWhole = dialect === "postgres" &&
    (facts?.family ?? "integer") === "integer";
  const range = (cell: Node, operator: Operator, { ms, unitMs }: UnixTime) => {
    const [start, end] = [ms, ms + 1].map((it) =>
      new Param(isWhole ? Math.ceil(it / unitMs) : it / unitMs)
    ) as [Param, Param];
    return operator === "="
      ? text`(${cell} >= ${start} AND ${cell} < ${end})`
      : operator === "<" || operator === "<="
      ? text`${cell} < ${operator === "<" ? start : end}`
      : text`${cell} >= ${operator === ">=" ? start : end}`;
  };
  return {
    key: asNumber ?? ((cell) => cell),
    test(operator, time) {
      const exact = range(
        key?.(subject) ?? subject,
        operator,
        time as UnixTime,
      );
      if (key !== sqliteNumber) return exact;
      // The first test refuses text, and the second can use an index.
      return text`(${exact} AND ${range(subject, operator, time as UnixTime)})`;
    },
  };
}
