import { isRecord } from "../../_internal/guards.ts";
import { refusal } from "../../_internal/misuse.ts";
import { attempt, unwrap } from "../../rese/mod.ts";
import type { Dialect } from "../statement.ts";
import { AssignmentNode, ColumnNode } from "../expressions/column.ts";
import {
  compile,
  Fragment,
  list,
  MAX_PARAMS,
  Node,
  Param,
  type Part,
} from "../syntax/fragment.ts";
import { columnsOf, type Field, type TableNode } from "../expressions/table.ts";

/** What to store in each column that a row gives a value for. */
export type Cells = Map<ColumnNode, Node>;

/** Checks a row's values. A field that is undefined is left out. */
export function toCells(table: TableNode, row: unknown): Cells {
  const cells: Cells = new Map();
  const collect = (fields: Field[], object: unknown, name: string) => {
    if (!isRecord(object)) {
      throw refusal(
        `write ${table.label}`,
        `${name} must be an object`,
        object,
      );
    }
    for (const field of fields) {
      const { field: key, nullable, optional } = field.spec;
      // Every object has a `constructor`, but not every row has that field.
      if (key in Object.prototype && !Object.hasOwn(object, key)) continue;
      const value = object[key];
      if (value === undefined) continue;
      if (field instanceof ColumnNode) {
        cells.set(field, cellOf(field, value));
      } else if (value === null && (nullable || optional)) {
        for (const column of columnsOf(field)) {
          cells.set(column, new Param(null));
        }
      } else collect(field.fields, value, `"${key}"`);
    }
  };
  collect(table.fields, row, "a row");
  return cells;
}

/** A read-only value is often left out, so a bad one fails only if it is sent. */
function cellOf(column: ColumnNode, value: unknown): Node {
  if (!column.spec.readonly) return column.cell(value);
  const cell = attempt(() => column.cell(value));
  if (cell.ok) return cell.value;
  return Object.assign(new Param(null), { write: () => unwrap(cell) });
}

/** Gives new rows the current time in each automatic column that they leave out. */
export function addTimes({ createTimes }: TableNode, rows: Cells[]): Cells[] {
  if (createTimes.length === 0) return rows;
  const now = new Date();
  for (const column of createTimes) {
    const time = column.timeCell(now);
    for (const row of rows) if (!row.has(column)) row.set(column, time);
  }
  return rows;
}

/** The assignments, and the current time for each automatic column not among them. */
export function withTimes(
  { updateTimes }: TableNode,
  sets: AssignmentNode[],
): AssignmentNode[] {
  if (updateTimes.length === 0) return sets;
  const now = new Date();
  const times = updateTimes
    .filter((it) => !sets.some(({ column }) => column === it))
    .map((it) => new AssignmentNode(it, it.timeCell(now)));
  return [...sets, ...times];
}

/** The SET list of an update, from assignments or from a part of a row. */
export function toAssignments(
  table: TableNode,
  changes: unknown,
): AssignmentNode[] {
  const action = `update ${table.label}`;
  let assignments: unknown[];
  if (changes instanceof Node || Array.isArray(changes)) {
    assignments = [changes].flat();
  } else {
    assignments = [...toCells(table, changes)]
      .map(([column, cell]) => column.assign(cell));
    for (const key of Object.keys(changes as object)) {
      if (table.fields.some(({ spec }) => spec.field === key)) continue;
      throw refusal(action, "each change must name a stored field", key);
    }
  }
  if (assignments.length === 0) {
    throw new TypeError(`Cannot ${action} as there are no changes`);
  }
  const unchanged = new Set(table.columns);
  return assignments.map((assignment) => {
    if (!(assignment instanceof AssignmentNode)) {
      const rule = "a change must come from a column's method, such as set";
      throw refusal(action, rule, assignment);
    }
    if (unchanged.delete(assignment.column)) return assignment;
    const rule = "each change must be to a different column of that table";
    throw refusal(action, rule, assignment.column.label);
  });
}

/** One INSERT. A column that only some rows give is DEFAULT in the others. */
export function insertInto(
  table: TableNode,
  rows: Cells[],
  dialect: Dialect,
): Fragment {
  let columns = table.columns.filter((c) => rows.some((row) => row.has(c)));
  if (columns.length === 0) {
    if (dialect === "sqlite") {
      return new Fragment(["INSERT INTO ", table, " DEFAULT VALUES"]);
    }
    columns = table.columns;
  }
  const tuple = (items: Part[]) => new Fragment(["(", list(items), ")"]);
  return new Fragment([
    "INSERT INTO ",
    table,
    " ",
    tuple(columns.map(({ bare }) => bare)),
    " VALUES ",
    list(rows.map((row) => tuple(columns.map((c) => row.get(c) ?? "DEFAULT")))),
  ]);
}

/** In UTF-8 this stays well under MariaDB's default packet limit of 16 MiB. */
const MAX_CHUNK_LENGTH = 1 << 20;

/** Splits rows, in order, into runs that each fit in one INSERT. */
export function toChunks(rows: Cells[], dialect: Dialect): Cells[][] {
  const chunks: Cells[][] = [];
  let chunk: Cells[] | undefined;
  let count = 0;
  let length = 0;
  for (const row of rows) {
    const values = [...row.values()].flatMap((cell) =>
      cell instanceof Param && !Array.isArray(cell.value)
        ? [cell.value]
        : compile(cell, dialect).params
    );
    const rowLength = values.reduce<number>(
      (sum, value) => sum + ((value as ArrayLike<unknown>)?.length ?? 0),
      0,
    );
    count += Math.max(values.length, 1);
    length += rowLength;
    if (
      chunk === undefined || count > MAX_PARAMS[dialect] ||
      length > MAX_CHUNK_LENGTH ||
      // SQLite has no DEFAULT in a list of values.
      dialect === "sqlite" && !haveSameColumns(row, chunk[0]!)
    ) {
      chunks.push(chunk = []);
      count = Math.max(values.length, 1);
      length = rowLength;
    }
    chunk.push(row);
  }
  return chunks;
}

function haveSameColumns(a: Cells, b: Cells): boolean {
  return a.size > 0 && a.size === b.size &&
    [...a.keys()].every((column) => b.has(column));
}
