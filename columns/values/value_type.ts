import type { ColumnSpec, Kind } from "../field_spec.ts";
import { readJson, writeJson } from "./json.ts";
import { isStorableDate, parseDate } from "./parse_date.ts";
import {
  readBigInt,
  readBoolean,
  readNumber,
  readString,
  readUntyped,
} from "./scalars.ts";

/** What one type of value must be, and how it is read back. */
export interface ValueType
  extends Pick<ColumnSpec, "array" | "date" | "codec"> {
  /** Undefined for a value that belongs to no known column. */
  kind: Kind | undefined;
  /** For messages: "… must be {expected}". */
  expected: string;
  /** The value to send, or undefined if it is not of this type. */
  write(value: unknown): unknown;
  /** The value that a non-null cell stands for, or undefined if none. */
  read(cell: unknown): unknown;
}

export const TYPES: Record<Kind, ValueType> = {
  string: {
    kind: "string",
    expected: "a string",
    write: (value) => typeof value === "string" ? value : undefined,
    read: readString,
  },
  number: {
    kind: "number",
    expected: "a finite number",
    write: (value) => Number.isFinite(value) ? value : undefined,
    read: readNumber,
  },
  bigint: {
    kind: "bigint",
    expected: "a bigint",
    write: (value) => typeof value === "bigint" ? value : undefined,
    read: readBigInt,
  },
  boolean: {
    kind: "boolean",
    expected: "a boolean",
    write: (value) => typeof value === "boolean" ? value : undefined,
    read: readBoolean,
  },
  date: {
    kind: "date",
    expected: "a Date in the years 1 to 9999",
    // A copy, since the statement may run after the caller has changed it.
    write: (value) => isStorableDate(value) ? new Date(value) : undefined,
    read: (cell) =>
      typeof cell === "string"
        ? parseDate(cell)
        : cell instanceof Date
        ? cell
        : undefined,
  },
  bytes: {
    kind: "bytes",
    expected: "a Uint8Array",
    write: (value) => value instanceof Uint8Array ? value : undefined,
    read: (cell) => cell instanceof Uint8Array ? readUntyped(cell) : undefined,
  },
  json: {
    kind: "json",
    expected: "JSON (no cycle, bigint, Map, Set, NaN or Infinity)",
    write: writeJson,
    read: readJson,
  },
};

/** For a value or a cell that belongs to no known column. */
export const UNTYPED: ValueType = {
  kind: undefined,
  expected:
    "a string, finite number, bigint, boolean, Date, Uint8Array or null",
  write: (value) =>
    typeof value === "object"
      ? TYPES.date.write(value) ?? TYPES.bytes.write(value)
      : TYPES[typeof value as Kind]?.write(value),
  read: readUntyped,
};

/** The type of a kind, or undefined if there is no such kind. */
export function typeOfKind(kind: unknown): ValueType | undefined {
  return Object.hasOwn(TYPES, kind as Kind) ? TYPES[kind as Kind] : undefined;
}
