import { isError } from "../../_internal/guards.ts";
import { firstFields } from "./budget.ts";
import { MAX_VALUES } from "./cut.ts";
import { type Draft, keysOf, merge, read } from "./fields.ts";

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

/**
 * Adds the built-in values that are defined to a copy of the fields. A field of
 * the same name gives way, and becomes `fields.<name>`, as in the JSON format.
 */
export function addRecordKeys<Value>(
  fields: Readonly<Record<string, Value>>,
  builtIn: Readonly<Record<string, Value>>,
): Record<string, Value> {
  const all = merge(fields) as Record<string, Value>;
  for (const [name, value] of Object.entries(builtIn)) {
    if (value === undefined) continue;
    if (all[name] !== undefined) all[`fields.${name}`] = all[name];
    all[name] = value;
  }
  return all;
}
