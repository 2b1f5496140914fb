import type { ValueType } from "../values/value_type.ts";

/** How one property of a row is read: from a cell, or from more slots. */
export interface Slot {
  key: string;
  label: string;
  /** What NULL turns into. */
  ifNull: "null" | "absent" | "refuse";
  index: number;
  type: ValueType;
  slots: Slot[] | undefined;
}

type Reader = (cells: unknown[]) => object;

/** Below this, the plain reader takes about a millisecond, so none is compiled. */
export const MANY_ROWS = 5000;

/**
 * Compiles `plain`, the general reader of these slots, into one object literal.
 * That builds a row in one step, where a loop over its keys looks each one up:
 * on MariaDB, the difference is up to a quarter of the time of a whole read.
 *
 * Only the slots' keys and positions become code, and never a cell. A row that
 * cannot be read goes to `plain`, which throws the reason.
 */
export function compileReader(slots: Slot[], plain: Reader): Reader {
  const types: Slot["type"][] = [];
  const object = (slots: Slot[]) => `{ ${slots.map(property).join(", ")} }`;

  function property(slot: Slot): string {
    const name = JSON.stringify(slot.key);
    const key = slot.key === "__proto__" ? `[${name}]` : name;
    const value = slot.slots ? object(slot.slots) : cell(slot);
    if (slot.ifNull === "absent") {
      return `...(${isNull(slot)} ? undefined : { ${key}: ${value} })`;
    }
    if (slot.ifNull === "null") {
      return `${key}: ${isNull(slot)} ? null : ${value}`;
    }
    if (slot.slots) return `${key}: ${value}`;
    return `${key}: ${isNull(slot)} ? plain(cells) : ${value}`;
  }

  function cell({ type, index }: Slot): string {
    const read = `types[${types.push(type) - 1}].read(cells[${index}])`;
    return `(value = ${read}) === undefined ? plain(cells) : value`;
  }

  const code = `return (cells) => { let value; return ${object(slots)}; };`;
  try {
    return new Function("types", "plain", code)(types, plain);
  } catch {
    // The runtime forbids it, as under a content security policy.
    return plain;
  }
}

function isNull({ slots, index }: Slot): string {
  return slots?.map(isNull).join(" && ") ?? `cells[${index}] === null`;
}
