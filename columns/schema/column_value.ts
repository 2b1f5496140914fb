// How a value reaches a column whose type may not be its field's.
import { show } from "../../_internal/show.ts";
import type { Dialect } from "../statement.ts";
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
    const { target } = out;
    const column = owner.origin && (isStored || target?.isZoned)
      ? target?.columnOf(owner.origin)
      : undefined;
    const value = isStored && column
      ? toStored(this.value, owner, column, out.dialect)
      : this.value;
    out.hasBareDate ||= !owner.origin && value instanceof Date;
    const cast = out.mayConvert && castOf(this, column);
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
  if (kind !== "json" || (column?.family ?? "json") !== "json") return;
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
  { type, label }: Owner,
  column: LiveColumn,
  dialect: Dialect,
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
  if (mismatch) throw new TypeError(`Cannot write ${label} as ${mismatch}`);
  // The clients send a number as a double, so 1 would be stored as 1.0.
  if (isNumber && family === "text") return `${toParameter(value, dialect)}`;
  if (isNumber && family === "any" && Number.isSafeInteger(Number(value))) {
    return BigInt(value);
  }
  // As text, its backslashes would be read as escapes.
  return typeof value === "string" && column.type === "bytea"
    ? new TextEncoder().encode(value)
    : value;
}
