import { isRecord } from "../../_internal/guards.ts";
import { refusal } from "../../_internal/misuse.ts";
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

/**
 * Checks a row's values. A field that is undefined is left out, and so is a
 * read-only one, unless `keeps` picks it.
 */
export function toCells(
  table: TableNode,
  row: unknown,
  keeps?: (column: ColumnNode) => boolean,
): Cells {
  const isKept = (column: ColumnNode) =>
    !column.spec.readonly || keeps?.(column);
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
        if (isKept(field)) cells.set(field, field.cell(value));
      } else if (value === null && (nullable || optional)) {
        for (const column of columnsOf(field).filter(isKept)) {
          cells.set(column, new Param(null));
        }
      } else collect(field.fields, value, `"${key}"`);
    }
  };
  collect(table.fields, row, "a row");
  return cells;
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
    assignments = [...toCells(table, changes, () => true)]
      .map(([column, cell]) => new AssignmentNode(column, cell));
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

/** The clause that makes the INSERT of a row an update, if its key is taken. */
export function onConflict(
  table: TableNode,
  cells: Cells,
  dialect: Dialect,
): Fragment {
  const keys = table.keys.map(({ bare }) => bare);
  const given = [...cells.keys()].filter(({ spec }) => !spec.primaryKey);
  // A row of keys alone still needs an update, in order to be returned.
  const names = given.length > 0 ? given.map(({ bare }) => bare) : keys;
  if (dialect !== "mysql") {
    const sets = names.map((name) =>
      new Fragment([name, " = excluded.", name])
    );
    return new Fragment(
      [" ON CONFLICT (", list(keys), ") DO UPDATE SET ", list(sets)],
    );
  }
  // MySQL takes this branch for any unique index. Without the test, a clash on
  // an email address would overwrite somebody else's row.
  const sameKey = ["(", list(keys), ") = (", list(keys.map(incoming)), ")"];
  const sets = names.map((name) =>
    new Fragment(
      [name, " = IF(", ...sameKey, ", ", incoming(name), ", ", name, ")"],
    )
  );
  return new Fragment([" ON DUPLICATE KEY UPDATE ", list(sets)]);
}

function incoming(name: Node): Fragment {
  return new Fragment(["VALUES(", name, ")"]);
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
