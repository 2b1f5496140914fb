import { isError } from "../../_internal/guards.ts";
import { hideRepeats } from "../../_internal/secrets.ts";
import { MAX_RECORD_BYTES } from "./byte_writer.ts";
import { errorClass } from "./errors.ts";
import type { Draft } from "./fields.ts";
import type { Keys } from "./keys.ts";
import { toPlain } from "./plain.ts";

/** Prints any value as a part of a message, and adds its hidden secrets to `found`. */
export function print(value: unknown, keys: Keys, found?: string[]): string {
  if (typeof value === "string") return value;
  const plain = toPlain(value, keys, {}, found);
  if (typeof plain !== "object" || plain === null) return String(plain);
  const { message } = plain as Draft;
  return typeof message === "string" && isError(value)
    ? `${errorClass(plain as Draft)}: ${message}`
    : JSON.stringify(plain);
}

/** As Go's `fmt.Sprint`: a space only between two that are not strings. */
export function sprint(args: readonly unknown[], keys: Keys): string {
  return join(
    args,
    keys,
    (i) => typeof args[i] !== "string" && typeof args[i - 1] !== "string",
  );
}

/** As Go's `fmt.Sprintln`, without the newline: always a space. */
export function sprintln(args: readonly unknown[], keys: Keys): string {
  return join(args, keys, () => true);
}

/** Stops once the text is too long for a record, which then cuts it. */
function join(
  args: readonly unknown[],
  keys: Keys,
  hasSpaceBefore: (index: number) => boolean,
): string {
  const found: string[] = [];
  let text = "";
  for (let i = 0; i < args.length && text.length <= MAX_RECORD_BYTES; i++) {
    if (i > 0 && hasSpaceBefore(i)) text += " ";
    text += print(args[i], keys, found);
  }
  return hideRepeats(text, found);
}
