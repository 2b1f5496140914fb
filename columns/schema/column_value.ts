// How a value reaches a column whose type may not be its field's.
import { show } from "../../_internal/show.ts";
import { type Origin, Param, type Writer } from "../syntax/fragment.ts";
import type { LiveColumn } from "../values/column_facts.ts";
import { LocalTime } from "../values/date_forms.ts";
import { toParameter } from "../values/parameter.ts";
import type { ValueType } from "../values/value_type.ts";
import { typeMismatch } from "./mismatch.ts";

/** The expression that a value is for. */
interface Owner {
  readonly type: ValueType;
  readonly label: string;
  readonly origin: Origin | undefined;
}

/** A value that is stored in a column, or compared with an expression. */
export class ColumnValue extends Param {
  declare readonly owner: Owner;
  declare readonly isStored: boolean;

  constructor(value: unknown, owner: Owner, isStored = false) {
    super(value);
    this.owner = owner;
    this.isStored = isStored;
  }

  override write(out: Writer): void {
    const { owner, isStored } = this;
    const { target, mayConvert } = out;
    if (!target && !mayConvert) return out.bind(this.value);
    const column = owner.origin && (isStored || mayConvert || target?.isZoned)
      ? target?.columnOf(owner.origin)
      : undefined;
    const value = isStored && column
      ? toStored(this.value, owner, column, out)
      : this.value;
    out.hasBareDate ||= !owner.origin && value instanceof Date;
    const cast = mayConvert && castOf(this, column);
    const isShifted = target?.isZoned && isTimestamp(column);
    if (!cast && !isShifted) return out.bind(value);
    out.text += cast ? "CAST(CAST(" : "CONVERT_TZ(";
    out.bind(value);
    out.text += cast
      ? ` AS text) AS ${cast})`
      : ", '+00:00', @@session.time_zone)";
  }
}

/** The type to cast a value to from text, if postgres.js would change it otherwise. */
function castOf(
  { value, owner, isStored }: ColumnValue,
  column: LiveColumn | undefined,
): string | undefined {
  const { kind, array } = owner.type;
  if (value instanceof LocalTime && (column?.family ?? "time") === "time") {
    return "timestamp";
  }
  const family = column?.family ?? "json";
  // A text column is compared as jsonb.
  const isJson = family === "json" || family === "text" && !isStored && !array;
  if (kind !== "json" || !isJson) return;
  // Unlike jsonb, json keeps the text, and any of the three columns takes it.
  return `${isStored ? "json" : "jsonb"}${array ? "[]" : ""}`;
}

/** Whether a MySQL column gives and takes its instants in the session's zone. */
export function isTimestamp(column: LiveColumn | undefined): boolean {
  return column?.type.startsWith("timestamp") === true;
}

/** What to send so that the column holds the value. It throws if none would. */
function toStored(
  value: unknown,
  { type, label, origin }: Owner,
  column: LiveColumn,
  { dialect, target }: Writer,
): unknown {
  const { family } = column;
  const isNumber = typeof value === "number" || typeof value === "boolean";
  if (family === "enum" && (isNumber || typeof value === "bigint")) {
    // A number, or digits that are no label, would pick a label by position.
    const digits = `${toParameter(value, dialect)}`;
    if (column.type.includes(`'${digits}'`)) return digits;
    throw new TypeError(
      `Cannot write ${label} as its type, ${column.type}, has no label ${
        show(digits)
      }: make the field a string, or tag it @codec`,
    );
  }
  const mismatch = !type.array && typeMismatch(type, column, dialect);
  // A TIMESTAMP is written in UTC, which may be the local time too.
  const isHarmless = value instanceof LocalTime && isTimestamp(column) &&
    dialect === "mysql" && isProcessInUtc();
  if (mismatch && !isHarmless) {
    throw new TypeError(`Cannot write ${label} as ${mismatch}`);
  }
  if (isNumber && family === "text") {
    // node:sqlite sends a number as a double, and so stores 1 as 1.0. A column
    // in that form stays in it, or its keys would not be unique.
    const text = `${toParameter(value, dialect)}`;
    const hasPoint = dialect === "sqlite" && /^-?\d{1,15}$/.test(text) &&
      target?.factsOf(origin!)?.cells.some((it) => /^-?\d+\.0$/.test(`${it}`));
    return hasPoint ? `${text}.0` : text;
  }
  if (isNumber && family === "any" && Number.isSafeInteger(Number(value))) {
    return BigInt(value);
  }
  // As text, its backslashes would be read as escapes.
  return typeof value === "string" && column.type === "bytea"
    ? new TextEncoder().encode(value)
    : value;
}

/** Whether the process's clock shows UTC in both winter and summer. */
function isProcessInUtc(): boolean {
  const year = new Date().getFullYear();
  return [0, 6].every((month) => !new Date(year, month).getTimezoneOffset());
}
