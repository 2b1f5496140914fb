// Whether a field's type fits its column, and which tag would make it fit.
import { show } from "../../_internal/show.ts";
import { attempt } from "../../rese/mod.ts";
import type { Kind } from "../field_spec.ts";
import type { Dialect } from "../statement.ts";
import { remedy } from "../values/remedy.ts";
import type { ValueType } from "../values/value_type.ts";
import {
  type ColumnFacts,
  type Family,
  isNumeric,
  type LiveColumn,
} from "../values/column_facts.ts";

/** The families that each kind cannot be stored in. A string fits them all. */
const UNFIT: Record<Kind, Family[]> = {
  string: [],
  number: ["boolean", "enum", "time"],
  bigint: ["boolean", "enum", "time"],
  boolean: ["enum", "time"],
  date: ["boolean", "enum"],
  bytes: ["integer", "float", "decimal", "time", "json"],
  json: ["time"],
};

/** Why the column's declared type does not fit, as a clause. */
export function typeMismatch(
  { kind, array, date }: ValueType,
  { type, family }: LiveColumn,
  dialect: Dialect,
): string | undefined {
  const because = (advice: string) => `its type is ${type}: ${advice}`;
  if (array && dialect !== "postgres") {
    return "only PostgreSQL has array columns: tag the field @json instead of @array";
  }
  // There, any column can hold any value.
  if (dialect === "sqlite") return undefined;
  if (type.endsWith("[]") !== !!array && (array || kind !== "string")) {
    return because(array ? "remove @array" : "tag the field @array");
  }
  // PostgreSQL gives a bit as the text 0 or 1.
  const isDigit = dialect === "postgres" && type === "bit(1)";
  if (UNFIT[kind!].includes(family) && !(isDigit && kind !== "date")) {
    return because("change the field's type, or tag it @codec");
  }
  if (kind !== "date") return undefined;
  const isUnix = date === "unix" || date === "unix_ms";
  if (isNumeric(family) && !isUnix) {
    return because("tag the field @date unix or @date unix_ms");
  }
  const hasZone = dialect === "mysql"
    ? type.startsWith("timestamp")
    : type.includes("with time zone");
  return family === "time" && isUnix || hasZone && date === "local"
    ? because(`remove @date ${date}`)
    : undefined;
}

/** Why a value that the column holds does not fit, as a clause. */
export function cellMismatch(
  type: ValueType,
  cells: ColumnFacts["cells"],
): string | undefined {
  for (const cell of cells) {
    const read = attempt(() => type.read(cell));
    if (read.ok && read.value !== undefined) continue;
    const advice = read.ok ? remedy(type, cell) : read.error.message;
    return `it holds ${show(cell)}: ${advice}`;
  }
  return undefined;
}
