// How a cell is read as each plain kind. Undefined means that it cannot be.

/** A `char(n)` column pads its text. */
const INTEGER = /^-?\d+(?:\.0*)? *$/;

/** A number as text: its whole digits, its fraction and its exponent. */
export const DECIMAL = /^[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

export function readUntyped(cell: unknown): unknown {
  if (typeof cell === "bigint") {
    return Number.isSafeInteger(Number(cell)) ? Number(cell) : cell;
  }
  // A Buffer is not deeply equal to a Uint8Array, and may share its memory.
  return cell instanceof Uint8Array && cell.constructor !== Uint8Array
    ? new Uint8Array(cell)
    : cell;
}

export function readString(cell: unknown): string | undefined {
  if (typeof cell === "string") return cell;
  if (typeof cell !== "object") return cell?.toString();
  if (!(cell instanceof Uint8Array)) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })
      .decode(cell);
  } catch {
    return undefined;
  }
}

export function readNumber(cell: unknown): number | undefined {
  if (typeof cell === "number") return cell;
  if (typeof cell !== "bigint" && (typeof cell !== "string" || !cell.trim())) {
    return undefined;
  }
  const number = Number(cell);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  if (!Number.isFinite(number)) return undefined;
  // An integer is never rounded: the rounded id would be another row's.
  const exact = readBigInt(cell);
  return exact === undefined || exact === BigInt(number) ? number : undefined;
}

export function readBigInt(cell: unknown): bigint | undefined {
  if (typeof cell === "bigint") return cell;
  if (Number.isSafeInteger(cell)) return BigInt(cell as number);
  return typeof cell === "string" && INTEGER.test(cell)
    ? BigInt(cell.split(".")[0]!)
    : undefined;
}

export function readBoolean(cell: unknown): boolean | undefined {
  if (typeof cell === "boolean") return cell;
  // MySQL's BIT(1) comes as one byte, and its MIN or COALESCE as one digit.
  if (cell instanceof Uint8Array && cell.length === 1) {
    return cell[0] !== 0 && cell[0] !== 0x30;
  }
  const number = readNumber(cell);
  return number === undefined ? undefined : number !== 0;
}
