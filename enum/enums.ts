/** One member of a registry. It is frozen. */
export interface EnumEntry<
  Code extends string | number = string | number,
  Name extends string = string,
  Meta = unknown,
> {
  /** The value that is stored and sent. */
  readonly code: Code;
  /** The name for programmers: the code as text, unless one was given. */
  readonly name: Name;
  /** The description for people, or `""`. */
  readonly desc: string;
  /** The same as `desc`. It is not enumerable, so JSON leaves it out. */
  readonly hans: string;
  /** Whatever was attached, or undefined. */
  readonly meta: Meta;
}

/** The union of a registry's codes: `CodeOf<typeof Status>`. */
export type CodeOf<R extends { list(): unknown[] }> = ReturnType<
  R["list"]
>[number];

/** The entry whose `Field` is `V`, or any entry if that is not known. */
export type EntryWith<E extends EnumEntry, Field extends "code" | "name", V> =
  V extends E[Field]
    ? E extends unknown ? V extends E[Field] ? E : never : never
    : E;

/** For each entry, keyed by its `Field`: a function of it, or a plain value. */
export type MatchCases<E extends EnumEntry, Field extends "code" | "name"> = {
  [K in E[Field]]:
    | ((entry: EntryWith<E, Field, K>) => unknown)
    | NonNullable<unknown>
    | null
    | undefined;
};

/** What a case of {@linkcode Enums.match} gives. */
export type Matched<Case> = Case extends (entry: never) => infer R ? R : Case;

/** A registry's side of the Standard Schema interface, version 1. */
export interface EnumSchema<Code> {
  /** The version of the interface. */
  readonly version: 1;
  /** The library that made the schema. */
  readonly vendor: string;
  /** Accepts every code, the default too, and nothing else. */
  readonly validate: (value: unknown) =>
    | { readonly value: Code; readonly issues?: undefined }
    | { readonly issues: readonly { readonly message: string }[] };
  /** For type inference alone. */
  readonly types?: { readonly input: Code; readonly output: Code } | undefined;
}

/**
 * A registry. It iterates over its entries in order, is a Standard Schema for
 * its codes, and its methods work unbound. Lookups are exact: `"1"` is not `1`.
 */
export interface Enums<E extends EnumEntry> extends Iterable<E> {
  /** How many entries there are. Aliases do not count. */
  readonly size: number;
  /** Lets any library that takes a Standard Schema validate a code. */
  readonly "~standard": EnumSchema<E["code"]>;

  /** The entry with this code, or undefined. */
  lookup<const V>(code: V): EntryWith<E, "code", V> | undefined;
  /** The entry with this name, or undefined. */
  lookupByName<const V>(name: V): EntryWith<E, "name", V> | undefined;
  /** The entry so described, or undefined. */
  lookupByDesc(desc: string): E | undefined;
  /** The entry with this code, else the default. Throws if there is none. */
  get<const V>(code: V): EntryWith<E, "code", V>;
  /** The entry with this name, else the default. Throws if there is none. */
  getByName<const V>(name: V): EntryWith<E, "name", V>;
  /** The entry so described, else the default. Throws if there is none. */
  getByDesc(desc: string): E;
  /** The same as `getByDesc`. */
  getByHans(desc: string): E;
  /** The entry with this code. Throws a RangeError that lists the codes. */
  mustGet<const V>(code: V): EntryWith<E, "code", V>;
  /** The entry with this name. Throws a RangeError that lists the names. */
  mustGetByName<const V>(name: V): EntryWith<E, "name", V>;
  /** The entry so described. Throws a RangeError that lists the choices. */
  mustGetByDesc(desc: string): E;
  /** The same as `mustGetByDesc`. */
  mustGetByHans(desc: string): E;

  /** Tells whether a value is one of the codes, the default among them. */
  has(x: unknown): x is E["code"];
  /** The codes in order. */
  list(): E["code"][];
  /** The codes in order, without the default unless it was declared valid. */
  listValid(): E["code"][];
  /**
   * Picks the case for a code, and calls it with the entry if it is a function.
   * The cases are keyed all by code or all by name, and a missing one fails to
   * compile.
   *
   * @throws {RangeError} If the code is not in the registry.
   */
  match<Cases extends MatchCases<E, "code">>(
    code: E["code"],
    cases: Cases,
  ): Matched<Cases[keyof Cases]>;
  /** Picks the case for a code, from cases that are keyed by name. */
  match<Cases extends MatchCases<E, "name">>(
    code: E["code"],
    cases: Cases,
  ): Matched<Cases[keyof Cases]>;

  /** The default entry, at first the first one. Throws if there is none. */
  getDefault(): E;
  /** The default entry's code. Throws if there is none. */
  getDefaultCode(): E["code"];
  /** Sets the default, given as a code or an entry. Throws while one is set. */
  setDefault(code: E["code"] | E): void;
  /** Removes the default, so that a miss throws. Throws while none is set. */
  unsetDefault(): void;
  /** Says whether `listValid` includes the default. At first it does not. */
  setDefaultValid(valid: boolean): void;
  /** A new registry with this default, given as a code or an entry. */
  withDefault(code: E["code"] | E): Enums<E>;
  /** A new registry whose default is the entry with this name. */
  withDefaultName(name: E["name"]): Enums<E>;
  /** A new registry with no default. */
  withUnsetDefault(): Enums<E>;
  /** A new registry whose `listValid` includes the default, or does not. */
  withDefaultValid(valid: boolean): Enums<E>;
}
