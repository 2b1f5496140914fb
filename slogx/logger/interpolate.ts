import { hideRepeats } from "../../_internal/secrets.ts";
import type { Keys } from "../values/keys.ts";
import { print } from "../values/print.ts";

const PLACEHOLDER = /%[sdifjoO%]/g;

/** Tells whether a text has a placeholder that takes a value. */
export function hasPlaceholder(text: string): boolean {
  return text.match(PLACEHOLDER)?.some((found) => found !== "%%") ?? false;
}

/**
 * Fills the placeholders of pino and `console.log`: `%s`, `%d`, `%i`, `%f`,
 * `%j`, `%o` and `%O`. Returns the message and the arguments that are left.
 */
export function interpolate(
  text: string,
  args: readonly unknown[],
  keys: Keys,
): [message: string, rest: unknown[]] {
  if (args.length === 0) return [text, []];
  let used = 0;
  const secrets: string[] = [];
  const message = text.replace(PLACEHOLDER, (found) => {
    if (found === "%%") return "%";
    if (used === args.length) return found;
    const value = args[used++];
    return fill(found, value, print(value, keys, secrets));
  });
  return [hideRepeats(message, secrets), args.slice(used)];
}

function fill(placeholder: string, value: unknown, text: string): string {
  if (typeof value === "bigint") return text;
  if (placeholder === "%i") return `${Math.trunc(Number(text))}`;
  if (placeholder === "%d" || placeholder === "%f") return `${Number(text)}`;
  const isQuoted = placeholder === "%j" && typeof value === "string";
  return isQuoted ? JSON.stringify(text) : text;
}
