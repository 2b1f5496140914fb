/**
 * Enum registries: codes with a name, a description and metadata, looked up by
 * any of the first three in constant time.
 *
 * {@linkcode createEnums} makes one from a list, and {@linkcode enumsFrom} from
 * a TypeScript or protobuf enum that you already have.
 *
 * @example
 * ```ts
 * import { createEnums } from "@surekit/core/enum";
 *
 * const Status = createEnums([
 *   { code: "unknown", desc: "Unknown" },
 *   { code: "paid", name: "PAID", meta: { http: 200 } },
 * ]);
 * Status.get("paid").meta.http; // 200
 * Status.get("lost").code; // "unknown", the default
 * Status.listValid(); // ["paid"]
 * ```
 *
 * @module
 */
export { createEnums, type EntryOf, type EnumInit } from "./create_enums.ts";
export type {
  CodeOf,
  EntryWith,
  EnumEntry,
  Enums,
  EnumSchema,
  MatchCases,
  Matched,
} from "./enums.ts";
export {
  type EntryFrom,
  type EnumDetails,
  type EnumMembers,
  enumsFrom,
} from "./enums_from.ts";
