import { isError } from "../../_internal/guards.ts";
import { MAX_VALUES } from "./cut.ts";
import { type Draft, keysOf, merge, read } from "./fields.ts";
import { firstFields } from "./first_entries.ts";

/**
 * Merges the fields of a record. The later value of a key wins, but an Error
 * under `error` is never lost: one of the two becomes `fields.error`.
 */
export function mergeFields(earlier?: object, later?: object): Draft {
  const fields = merge(earlier, later && fitting(later));
  const error = earlier && read(earlier, "error");
  if (error !== undefined && error !== fields.error) keepError(fields, error);
  return fields;
}

/** To copy a million keys takes seconds, and no record could hold them. */
function fitting(fields: object): object {
  const keys = keysOf(fields) ?? [];
  return keys.length > MAX_VALUES / 2 ? firstFields(fields, keys) : fields;
}

/** Puts back the `earlier` value of `error`, if it was an Error. */
function keepError(fields: Draft, earlier: unknown): void {
  const later = fields.error;
  const [kept, given] = [errorText(earlier), errorText(later)];
  // `undefined` is how a child removes a field.
  if (kept === undefined || later === undefined || kept === given) return;
  if (given === undefined) fields.error = earlier;
  fields["fields.error"] = given === undefined ? later : earlier;
}

/** What identifies an Error, or the copy of one that `with` has made. */
function errorText(value: unknown): string | undefined {
  try {
    const { name, message, stack } = value as Draft;
    const isCopy = typeof name === "string" && typeof message === "string" &&
      "stack" in (value as Draft);
    return isCopy || isError(value) ? `${message}\n${stack}` : undefined;
  } catch {
    return undefined;
  }
}
