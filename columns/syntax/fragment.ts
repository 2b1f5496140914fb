import { refusal } from "../../_internal/misuse.ts";
import type { ColumnSpec } from "../field_spec.ts";
import type { ColumnFacts, LiveColumn } from "../values/column_facts.ts";
import { toParameter } from "../values/parameter.ts";
import type { ValueType } from "../values/value_type.ts";
import type { Dialect, Parameter, Statement } from "../statement.ts";

/** The most parameters that one statement may have. */
export const MAX_PARAMS: Record<Dialect, number> = {
  sqlite: 32_766,
  postgres: 65_535,
  mysql: 65_535,
};

const MAX_DEPTH = 1000;

/**
 * A string is SQL text, so it must come from this module or from a template's
 * literal parts. Everything else is a node, which no parsed input can imitate.
 */
export type Part = string | Writable;

export type Writable = Pick<Node, "write">;

/** A piece of a statement. */
export abstract class Node {
  abstract write(out: Writer): void;
}

/** A run of text and other nodes. */
export class Fragment extends Node {
  // With `declare`, a field is set once instead of being defined first. Across
  // the nodes, that takes a seventh off the time to build a select.
  declare readonly parts: readonly Part[];

  constructor(parts: readonly Part[]) {
    super();
    this.parts = parts;
  }

  write(out: Writer): void {
    if (++out.depth > MAX_DEPTH) {
      throw new RangeError(
        `Cannot write SQL as it is nested more than ${MAX_DEPTH} levels deep`,
      );
    }
    const { parts } = this;
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i]!;
      if (typeof part === "string") out.text += part;
      else part.write(out);
    }
    out.depth--;
  }
}

/** A value, sent apart from the text. */
export class Param extends Node {
  declare readonly value: unknown;

  constructor(value: unknown) {
    super();
    this.value = value;
  }

  write(out: Writer): void {
    out.hasBareDate ||= this.value instanceof Date;
    out.bind(this.value);
  }
}

/** SQL that depends on the database, so it is chosen as it is written. */
export class Deferred<T> extends Node {
  declare readonly subject: T;
  declare readonly choose: (subject: T, out: Writer) => Writable;

  constructor(subject: T, choose: (subject: T, out: Writer) => Writable) {
    super();
    this.subject = subject;
    this.choose = choose;
  }

  write(out: Writer): void {
    this.choose(this.subject, out).write(out);
  }
}

/** A name, such as `"users"`, or one within another, as in `"auth"."users"`. */
export class Identifier extends Node {
  readonly standard: string;
  readonly mysql: string;

  constructor(name: string, parent?: Identifier) {
    super();
    asName(name);
    this.standard = (parent ? `${parent.standard}.` : "") + quote(name, '"');
    this.mysql = (parent ? `${parent.mysql}.` : "") + quote(name, "`");
  }

  write(out: Writer): void {
    out.text += out.dialect === "mysql" ? this.mysql : this.standard;
  }
}

/** Refuses what no database takes as a name. */
export function asName(name: unknown): string {
  if (typeof name === "string" && name !== "" && !name.includes("\0")) {
    return name;
  }
  throw refusal("quote a name", "it must be non-empty text", name);
}

function quote(name: string, mark: string): string {
  return mark + name.replaceAll(mark, mark + mark) + mark;
}

/** The names of recent results. Quoting them again would slow a select by a tenth. */
const aliases = /* @__PURE__ */ new Map<string, Identifier>();
const MAX_ALIASES = 1000;

/** Names with dots between them. */
export function dotted([first, ...rest]: readonly string[]): Identifier {
  return rest.reduce(
    (parent, name) => new Identifier(name, parent),
    new Identifier(first!),
  );
}

/** A result's name, SQL and kind. */
export interface NamedResult {
  name: string;
  node: Node;
  type: ValueType;
}

/** The column that an expression's values come from. */
export interface Origin {
  /** The name of its table. */
  readonly path: readonly string[];
  readonly spec: ColumnSpec;
}

/** The live database that a statement is written for. */
export interface Target {
  /** What its catalog says about a column. */
  columnOf(origin: Origin): LiveColumn | undefined;
  /** The same, with some of the column's values. */
  factsOf(origin: Origin): ColumnFacts | undefined;
  /** Its client is known to send each parameter as it is. */
  readonly isBuiltIn: boolean;
  /** The statement will run in another zone than UTC. Only MySQL's may. */
  readonly isZoned: boolean;
}

/** Collects one statement. */
export class Writer implements Statement {
  text = "";
  readonly params: Parameter[] = [];
  declare readonly dialect: Dialect;
  /** Whether every column is written with its table's name. */
  declare readonly qualify: boolean;
  /** Undefined if there is no database to ask, as for `toSql`. */
  declare readonly target: Target | undefined;
  depth = 0;
  results: readonly NamedResult[] | undefined;
  hasManyTables = false;
  /** It has a date that belongs to no known column. */
  hasBareDate = false;
  #table: string | undefined;

  constructor(dialect: Dialect, qualify: boolean, target?: Target) {
    this.target = target;
    this.dialect = dialect;
    this.qualify = qualify;
  }

  /**
   * Whether the client may convert a parameter to the type that PostgreSQL expects
   * there. postgres.js does: it sends 1 as false, and JSON text as a JSON string.
   */
  get mayConvert(): boolean {
    return this.dialect === "postgres" && !this.target?.isBuiltIn;
  }

  /** Adds a value, and its placeholder. */
  bind(value: unknown): void {
    const { dialect } = this;
    const param = toParameter(value, dialect);
    if (typeof value === "boolean" && this.mayConvert) {
      this.text += `'${param}'`;
      return;
    }
    const count = this.params.push(param);
    if (dialect === "postgres") this.text += `$${count}`;
    // A bigint reaches MySQL as text, which it would round to a double.
    else if (dialect === "mysql" && typeof param === "bigint") {
      this.text += "CAST(? AS DECIMAL(65))";
    } else this.text += "?";
  }

  /** Names the result that has just been written. */
  alias(name: string): void {
    let alias = aliases.get(name);
    if (alias === undefined) {
      if (aliases.size === MAX_ALIASES) aliases.clear();
      aliases.set(name, alias = new Identifier(name));
    }
    this.text += " AS ";
    alias.write(this);
  }

  /** Notes that the statement uses a table. */
  mention({ standard }: Identifier): void {
    if ((this.#table ??= standard) !== standard) this.hasManyTables = true;
  }
}

/** Writes a statement, with qualified columns if it uses several tables. */
export function compile(
  node: Node,
  dialect: Dialect,
  target?: Target,
): Writer {
  let out = new Writer(dialect, false, target);
  node.write(out);
  if (out.params.length > MAX_PARAMS[dialect]) {
    throw new RangeError(
      `Cannot write SQL as ${dialect} takes at most ${
        MAX_PARAMS[dialect]
      } parameters in a statement: current count is ${out.params.length}; split the list of values`,
    );
  }
  if (out.hasManyTables) node.write(out = new Writer(dialect, true, target));
  return out;
}

/** The items, with commas between them. */
export function list(items: readonly Part[]): Fragment {
  const parts: Part[] = [];
  for (const item of items) {
    if (parts.length > 0) parts.push(", ");
    parts.push(item);
  }
  return new Fragment(parts);
}

/** Refuses anything but a node, and above all a string. */
export function asNode(value: unknown, action: string): Node {
  if (value instanceof Node) return value;
  throw refusal(action, "SQL must come from a column or the sql tag", value);
}

/** Refuses an unknown dialect. */
export function asDialect(dialect: Dialect): Dialect {
  if (Object.hasOwn(MAX_PARAMS, dialect)) return dialect;
  const rule = 'the dialect must be "sqlite", "postgres" or "mysql"';
  throw refusal("write SQL", rule, dialect, RangeError);
}
