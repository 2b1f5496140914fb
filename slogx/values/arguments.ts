import { isError, tagOf } from "../../_internal/guards.ts";
import type { Fields } from "../base/handler.ts";
import { type Draft, hasFields, put } from "./fields.ts";
import { rowOfInstance, rowOfPlain } from "./known/table.ts";
import { mergeFields } from "./merge_fields.ts";

/**
 * Gathers fields under a name. A group with no fields vanishes, and one with no
 * name is inlined.
 *
 * @example
 * ```ts
 * import { group, LOG } from "@surekit/core/slogx";
 *
 * LOG.info("served", "status", 200, group("request", "method", "GET"));
 * // … "status":200,"request":{"method":"GET"}}
 * ```
 */
export function group(name: string, ...args: unknown[]): Fields {
  const fields = toFields(args);
  if (name === "") return fields;
  return hasFields(fields) ? { [name]: fields } : {};
}

/**
 * Reads the arguments after a message, in any mix: objects of fields, key and
 * value pairs, Errors, which go under `error`, and known objects, which go under
 * a name such as `request`. What fits none of these goes under `!BADKEY`.
 */
export function toFields(args: readonly unknown[]): Fields {
  let fields: Draft = {};
  let unnamed: [name: string | undefined, value: unknown][] | undefined;
  for (let i = 0; i < args.length; i++) {
    const arg = args[i];
    const kind = kindOf(arg);
    if (typeof arg === "string" && i + 1 < args.length) {
      const value = args[++i];
      if (arg === "error") fields = mergeFields(fields, { error: value });
      else put(fields, arg, value);
    } else if (kind === "fields") fields = mergeFields(fields, arg as object);
    else if (arg !== undefined) {
      const name = kind === "error" ? "error" : fieldOfKnown(arg);
      (unnamed ??= []).push([name, arg]);
      // This holds its place in the order of the fields.
      if (name !== undefined) fields[name] ??= undefined;
    }
  }
  return unnamed === undefined ? fields : withUnnamed(fields, unnamed);
}

/** A value without a key keeps its name. A field of that name becomes `fields.<name>`. */
function withUnnamed(
  fields: Draft,
  unnamed: [name: string | undefined, value: unknown][],
): Fields {
  const strays: unknown[] = [];
  const taken: string[] = [];
  for (const [name, value] of unnamed) {
    if (name === undefined || taken.includes(name)) strays.push(value);
    else {
      const given = fields[name];
      if (given !== undefined && given !== value) {
        fields[`fields.${name}`] = given;
      }
      fields[name] = value;
      taken.push(name);
    }
  }
  if (strays.length > 0) {
    fields["!BADKEY"] = strays.length === 1 ? strays[0] : strays;
  }
  return fields;
}

/** What an argument in a key's place stands for. */
export function kindOf(arg: unknown): "fields" | "error" | "other" {
  if (typeof arg !== "object" || arg === null) return "other";
  try {
    // An object with `toJSON` may use it to hide some of its properties.
    const opaque = typeof (arg as Draft).toJSON === "function";
    if (arg.constructor === Object && !opaque) {
      return rowOfPlain(arg) === undefined ? "fields" : "other";
    }
    if (isError(arg)) return "error";
    const isFields = tagOf(arg) === "Object" && !opaque;
    return isFields && fieldOfKnown(arg) === undefined ? "fields" : "other";
  } catch {
    return "other";
  }
}

/** The field for a request, a socket or another known object. */
export function fieldOfKnown(arg: unknown): string | undefined {
  if (typeof arg !== "object" || arg === null) return undefined;
  try {
    return rowOfInstance(arg)?.field;
  } catch {
    return undefined;
  }
}
