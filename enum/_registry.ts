import { isObject } from "../_internal/guards.ts";
import { misuse } from "../_internal/misuse.ts";
import { show } from "../_internal/show.ts";
import { oneOf } from "./_message.ts";
import type { Field, Table } from "./_table.ts";
import type { EnumEntry, Enums } from "./enums.ts";

/** Makes the registry of a table, with the first entry as its default. */
export function registryOf(table: Table): Enums<EnumEntry> {
  const [first] = table.code.values();
  return createRegistry(table, first, false);
}

// Closures and not a class, so that `codes.filter(Status.has)` works.
function createRegistry(
  table: Table,
  fallback: EnumEntry | undefined,
  fallbackIsValid: boolean,
): Enums<EnumEntry> {
  const finder = (field: Field, orDefault: boolean, action = "get entry") => {
    const index = table[field];
    return (key: unknown): EnumEntry => {
      const entry = index.get(key) ?? (orDefault ? fallback : undefined);
      if (entry) return entry;
      const why = orDefault ? "there is no default and " : "";
      throw new RangeError(
        `Cannot ${action} as ${why}"${field}" ${oneOf(index, key)}`,
      );
    };
  };
  const getByDesc = finder("desc", true);
  const mustGetByDesc = finder("desc", false);
  const defaultByCode = finder("code", false, "set default");
  const defaultByName = finder("name", false, "set default");
  // By its code and name, so that an entry of another enum is refused.
  const toDefault = (given: unknown): EnumEntry => {
    if (!isObject(given) || !("code" in given)) return defaultByCode(given);
    const entry = defaultByCode(given.code);
    if (table.name.get(given.name) === entry) return entry;
    throw new RangeError(
      `Cannot set default as the entry ${
        show(given.name)
      } is not in this registry: its code ${show(entry.code)} belongs to ${
        show(entry.name)
      }`,
    );
  };
  const toMatch = finder("code", false, "match");
  const pickCase = casePicker(table);
  const list = () => [...table.code.values()].map(({ code }) => code);

  function getDefault(action = "get default"): EnumEntry {
    if (fallback) return fallback;
    throw new TypeError(`Cannot ${action} as no default is set`);
  }

  const registry: Record<keyof Enums<EnumEntry>, unknown> = {
    size: table.code.size,
    [Symbol.iterator]: () => table.code.values(),
    "~standard": {
      version: 1,
      vendor: "surekit",
      validate: (value: unknown) =>
        table.code.has(value)
          ? { value }
          : { issues: [{ message: `Value ${oneOf(table.code, value)}` }] },
    },

    lookup: (code: unknown) => table.code.get(code),
    lookupByName: (name: unknown) => table.name.get(name),
    lookupByDesc: (desc: unknown) => table.desc.get(desc),
    get: finder("code", true),
    getByName: finder("name", true),
    getByDesc,
    getByHans: getByDesc,
    mustGet: finder("code", false),
    mustGetByName: finder("name", false),
    mustGetByDesc,
    mustGetByHans: mustGetByDesc,

    has: (x: unknown) => table.code.has(x),
    list,
    listValid: () =>
      list().filter((code) => fallbackIsValid || code !== fallback?.code),
    match(code: unknown, cases: Record<string, unknown>) {
      const entry = toMatch(code);
      const picked = pickCase(entry, cases);
      return typeof picked === "function" ? picked(entry) : picked;
    },

    getDefault: () => getDefault(),
    getDefaultCode: () => getDefault().code,
    setDefault(code: unknown) {
      if (fallback) {
        throw new TypeError(
          `Cannot set default as it is already ${
            show(fallback.code)
          }: call unsetDefault() first, or use withDefault()`,
        );
      }
      fallback = toDefault(code);
    },
    unsetDefault() {
      getDefault("unset default");
      fallback = undefined;
    },
    setDefaultValid(valid: unknown) {
      fallbackIsValid = checkValid(valid);
    },
    withDefault: (code: unknown) =>
      createRegistry(table, toDefault(code), fallbackIsValid),
    withDefaultName: (name: unknown) =>
      createRegistry(table, defaultByName(name), fallbackIsValid),
    withUnsetDefault: () => createRegistry(table, undefined, fallbackIsValid),
    withDefaultValid: (valid: unknown) =>
      createRegistry(table, fallback, checkValid(valid)),
  };
  return Object.freeze(registry) as Enums<EnumEntry>;
}

function checkValid(valid: unknown): boolean {
  if (typeof valid === "boolean") return valid;
  throw misuse("mark default", "valid", "a boolean", valid);
}

/** Finds an entry's case among cases that are keyed by code or by name. */
function casePicker(
  table: Table,
): (entry: EnumEntry, cases: Record<string, unknown>) => unknown {
  const entries = () => [...table.code.values()];
  // Where one entry's name is another's code, one key cannot tell the keying.
  let ambiguous: boolean | undefined;
  return (entry, cases) => {
    if (typeof cases !== "object" || cases === null) {
      throw misuse("match", "cases", "an object", cases);
    }
    ambiguous ??= entries()
      .some((each) => (table.name.get(String(each.code)) ?? each) !== each);
    const hasCode = ({ code }: EnumEntry) => Object.hasOwn(cases, code);
    const byCode = ambiguous ? entries().every(hasCode) : hasCode(entry);
    const key = byCode ? entry.code : entry.name;
    if (Object.hasOwn(cases, key)) return cases[key];
    throw new TypeError(
      `Cannot match as "cases" has no case for ${show(entry.code)}`,
    );
  };
}
