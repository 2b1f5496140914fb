import type { Fields } from "../base/handler.ts";
import { kindOf } from "../values/arguments.ts";
import { merge, put } from "../values/fields.ts";
import { Keys } from "../values/keys.ts";
import { toPlain } from "../values/plain.ts";

let keys: Keys | undefined;

/**
 * A copy of fields for an output that is not known yet. Objects become plain
 * data, since an instance of a class cannot be copied in another way. Errors
 * and lazy values stay as they are, and nothing is redacted. The secrets that a
 * summary hides are added to `found`.
 */
export function freezeFields(fields: Fields, found?: string[]): Fields {
  const copy = merge(fields);
  for (const key of Object.keys(copy)) {
    const value = copy[key];
    if (typeof value !== "object" || kindOf(value) === "error") continue;
    put(copy, key, toPlain(value, keys ??= new Keys(), undefined, found));
  }
  return copy;
}
