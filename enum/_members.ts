import { isRecord } from "../_internal/guards.ts";
import { misuse } from "../_internal/misuse.ts";

/** One name of an enum, with its code. */
export type Member = [name: string, code: unknown];

/** Lists the members of any kind of enum object, in the order declared. */
export function membersOf(source: unknown): Member[] {
  const members = isRecord(source) ? read(source) : [];
  if (members.length > 0) return members;
  throw misuse("create enums", "source", "an enum with a member", source);
}

/** Tells ts-proto's stand-in for a number that the .proto does not declare. */
export function isStandIn([name, code]: Member): boolean {
  return name === "UNRECOGNIZED" && (code === -1 || code === name);
}

function read(source: Record<string, unknown>): Member[] {
  const { values } = source;
  if (Array.isArray(values) && source.kind === "enum") {
    // A protobuf-es schema. Its generated code drops the names' shared prefix.
    return values.flatMap(({ name, localName, number }): Member[] => [
      [name, number],
      [localName, number],
    ]);
  }
  // A protobufjs `Enum` holds its members in `values`.
  const members = isRecord(values) && "valuesById" in source ? values : source;
  return Object.entries(members).filter(([key, value]) =>
    !isReverseMapping(members, key, value) &&
    typeof value !== "function" // From a namespace of the enum's name.
  );
}

function isReverseMapping(
  members: Record<string, unknown>,
  key: string,
  value: unknown,
): boolean {
  if (typeof value !== "string") return false;
  const code = members[value];
  return typeof code === "number" && String(code) === key;
}
