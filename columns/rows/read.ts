import { refusal } from "../../_internal/misuse.ts";
import { ColumnNode } from "../expressions/column.ts";
import type { NamedResult } from "../syntax/fragment.ts";
import { compileReader, MANY_ROWS, type Slot } from "./read_many.ts";
import type { Field, TableNode } from "../expressions/table.ts";
import { UNTYPED, type ValueType } from "../values/value_type.ts";
import { remedy } from "../values/remedy.ts";
import type { Outcome } from "../drivers/driver.ts";
import type { BaseSpec } from "../field_spec.ts";

const modelSlots = /* @__PURE__ */ new WeakMap<TableNode, Slot[]>();

/** Reads rows that hold all of a table's columns, in order, as its model. */
export function readModels(table: TableNode, { rows }: Outcome): object[] {
  let slots = modelSlots.get(table);
  if (slots === undefined) {
    slots = slotsOf(table.fields, (it) => table.columns.indexOf(it), "refuse");
    modelSlots.set(table, slots);
  }
  return readRows(slots, rows);
}

/** Reads the rows of a `select`, by position. */
export function readResults(
  results: readonly NamedResult[],
  { rows }: Outcome,
): object[] {
  const slots = results.map(({ name, type }, i) => resultSlot(name, i, type));
  return readRows(slots, rows);
}

/** Reads any rows by name: an alias as its kind, a column as its field. */
export function readByName(
  table: TableNode,
  results: readonly NamedResult[],
  { names, rows }: Outcome,
): object[] {
  const alias = (name: string) => results.find((r) => r.name === name);
  const rest = new Map(names.map((name, index) => [index, name]));
  const slots = slotsOf(table.fields, ({ name }) => {
    const index = alias(name) ? -1 : names.indexOf(name);
    rest.delete(index);
    return index;
  }, "null");
  for (const [index, name] of rest) {
    slots.push(resultSlot(name, index, alias(name)?.type ?? UNTYPED));
  }
  for (const keys of [names, slots.map(({ key }) => key)]) {
    const repeated = keys.find((key, index) => keys.indexOf(key) < index);
    if (repeated === undefined) continue;
    const rule = "two results may not share a name, so one needs an alias";
    throw refusal("read rows", rule, repeated);
  }
  return readRows(slots, rows);
}

function resultSlot(key: string, index: number, type: ValueType): Slot {
  const label = JSON.stringify(key);
  return { key, label, ifNull: "null", index, type, slots: undefined };
}

/** The slots of those fields that the rows hold. */
function slotsOf(
  fields: Field[],
  indexOf: (column: ColumnNode) => number,
  otherwise: Slot["ifNull"],
): Slot[] {
  const ifNull = ({ nullable, optional }: BaseSpec, fallback: Slot["ifNull"]) =>
    nullable ? "null" : optional ? "absent" : fallback;
  return fields.flatMap((field): Slot[] => {
    const slot = resultSlot(field.spec.field, -1, UNTYPED);
    if (field instanceof ColumnNode) {
      slot.label = field.label;
      slot.ifNull = ifNull(field.spec, otherwise);
      slot.index = indexOf(field);
      slot.type = field.type;
    } else {
      slot.ifNull = ifNull(field.spec, "refuse");
      slot.slots = slotsOf(field.fields, indexOf, otherwise);
    }
    return slot.index >= 0 || slot.slots?.length ? [slot] : [];
  });
}

function readRows(slots: Slot[], rows: unknown[][]): object[] {
  const plain = (cells: unknown[]) => readRow(slots, cells);
  return rows.map(
    rows.length < MANY_ROWS ? plain : compileReader(slots, plain),
  );
}

/** Reads one row. `compileReader` must give the same for the same cells. */
function readRow(slots: Slot[], cells: unknown[]): object {
  const row: Record<string, unknown> = {};
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i]!;
    let value: unknown = null;
    if (
      slot.slots === undefined
        ? cells[slot.index] !== null
        : isPresent(slot, cells)
    ) {
      value = slot.slots === undefined
        ? slot.type.read(cells[slot.index])
        : readRow(slot.slots, cells);
      if (value === undefined) throw unreadable(slot, cells);
    } else if (slot.ifNull === "absent") continue;
    else if (slot.ifNull === "refuse") throw unreadable(slot, cells);
    if (slot.key !== "__proto__") row[slot.key] = value;
    else Object.defineProperty(row, slot.key, { ...PLAIN, value });
  }
  return row;
}

const PLAIN = { writable: true, enumerable: true, configurable: true };

/** An embedded object is there if it must be, or if any of its cells is. */
function isPresent(embedded: Slot, cells: unknown[]): boolean {
  return embedded.ifNull === "refuse" || hasValue(embedded, cells);
}

function hasValue({ slots, index }: Slot, cells: unknown[]): boolean {
  if (slots === undefined) return cells[index] !== null;
  for (const slot of slots) if (hasValue(slot, cells)) return true;
  return false;
}

function unreadable({ label, type, index }: Slot, cells: unknown[]): Error {
  const cell = cells[index];
  const rule = cell === null
    ? "the model's field is neither nullable nor optional"
    : `the cell must read exactly as ${type.expected}`;
  const error = refusal(`read ${label}`, rule, cell);
  if (cell !== null) error.message += `; ${remedy(type, cell)}`;
  return error;
}
