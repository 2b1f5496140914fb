// What an INSERT does with a row whose key is taken.
import { misuse } from "../../_internal/misuse.ts";
import { checkOptions, type Rule } from "../../_internal/options.ts";
import { text } from "../compare/comparator.ts";
import type { ColumnNode } from "../expressions/column.ts";
import type { TableNode } from "../expressions/table.ts";
import type { Dialect } from "../statement.ts";
import { list, type Node, Param } from "../syntax/fragment.ts";
import { toParameter } from "../values/parameter.ts";
import type { Cells } from "./write.ts";

/** The checked `onConflict` option. */
export interface Conflict {
  /** The columns of one unique key, or none for every key. */
  on: readonly ColumnNode[];
  /** The columns to overwrite, or none to skip the row. */
  update: readonly ColumnNode[];
}

/** Checks the `onConflict` option. */
export function toConflict(table: TableNode, option: unknown): Conflict {
  if (option === "ignore") return { on: [], update: [] };
  const action = `write ${table.label}`;
  if (!(option as Conflict | null)?.update) {
    const allowed = '"ignore", or an object that lists the columns to "update"';
    throw misuse(action, "onConflict", allowed, option);
  }
  const columns: Rule = [
    (it) => Array.isArray(it) && it.every((c) => table.columns.includes(c)),
    `an array of columns of ${table.label}`,
  ];
  checkOptions(action, option, { on: columns, update: columns }, {
    parent: "onConflict",
  });
  const { on = table.keys, update } = option as Conflict;
  if (on.length === 0) {
    throw new TypeError(
      `Cannot ${action} as "onConflict" has no key: list a unique column in "on", or tag a field @primaryKey`,
    );
  }
  for (const column of update) column.refuseReadonly();
  const times = update.length > 0 ? table.updateTimes : [];
  return { on: [...new Set(on)], update: [...new Set([...update, ...times])] };
}

/**
 * Groups rows by which of the columns they give, as each group needs a clause of
 * its own. The rows of one key stay in order, and on PostgreSQL they are in
 * different groups, since it refuses to update a row twice in one statement.
 */
export function groupRows(
  rows: Cells[],
  columns: readonly ColumnNode[],
  { on, update }: Conflict,
  dialect: Dialect,
): Cells[][] {
  const isApart = dialect === "postgres" && update.length > 0;
  // A collation may take "Ann" and "ann" for one key, so all rows stay in order.
  const mayBeOneKey = !isApart &&
    (on.length === 0 || on.some(({ type }) => type.kind === "string"));
  const rounds: Map<string, Cells[]>[] = [];
  const latest = new Map<unknown, { round: number; shape: string }>();
  for (const row of rows) {
    let shape = "";
    for (const column of columns) shape += row.has(column) ? "1" : "0";
    const key = mayBeOneKey || keyOf(row, on, dialect);
    const last = latest.get(key);
    const round = last ? last.round + +(isApart || last.shape !== shape) : 0;
    if (key !== undefined) latest.set(key, { round, shape });
    const groups = rounds[round] ??= new Map();
    if (!groups.get(shape)?.push(row)) groups.set(shape, [row]);
  }
  return rounds.flatMap((groups) => [...groups.values()]);
}

/** A row's key as a key of a Map, or undefined if a part of it has no value. */
function keyOf(
  row: Cells,
  on: readonly ColumnNode[],
  dialect: Dialect,
): unknown {
  let key = "";
  for (const column of on) {
    const cell = row.get(column);
    if (!(cell instanceof Param) || cell.value === null) return undefined;
    const value = toParameter(cell.value, dialect);
    if (on.length === 1 && typeof value !== "object") return value;
    const part = String(value);
    key += `${part.length}:${part}`;
  }
  return key;
}

/**
 * The clause that follows the INSERT. On MySQL, it acts on a conflict in any
 * unique index, and its count does not tell the outcomes apart. So each change
 * tests the key, and the conflicts are counted in two variables, by an assignment
 * that leaves `counter` as it is.
 */
export function conflictClause(
  { on, update }: Conflict,
  dialect: Dialect,
  counter?: ColumnNode,
): Node {
  const keys = on.map(({ bare }) => bare);
  const names = update.map(({ bare }) => bare);
  if (dialect !== "mysql") {
    const target = on.length > 0 ? text` (${list(keys)})` : "";
    const sets = names.map((name) => text`${name} = excluded.${name}`);
    return sets.length > 0
      ? text` ON CONFLICT${target} DO UPDATE SET ${list(sets)}`
      : text` ON CONFLICT${target} DO NOTHING`;
  }
  const incoming = (name: Node) => text`VALUES(${name})`;
  const isSame = on.length > 0
    ? text`(${list(keys)}) = (${list(keys.map(incoming))})`
    : "TRUE";
  const sets = names.map((name) =>
    text`${name} = IF(${isSame}, ${incoming(name)}, ${name})`
  );
  if (counter) {
    const { bare } = counter;
    const count =
      text`IF(${isSame}, @surekit_same := @surekit_same + 1, @surekit_other := 1)`;
    sets.unshift(text`${bare} = IF(${count}, ${bare}, ${bare})`);
  }
  return text` ON DUPLICATE KEY UPDATE ${list(sets)}`;
}
