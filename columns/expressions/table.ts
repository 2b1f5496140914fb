import { refusal } from "../../_internal/misuse.ts";
import { ColumnNode, type Owner } from "./column.ts";
import {
  dotted,
  Fragment,
  Identifier,
  type Writer,
} from "../syntax/fragment.ts";
import type { EmbeddedSpec, FieldSpec } from "../field_spec.ts";

/** Where a table keeps what it knows, out of the way of any field's name. */
export const TABLE: unique symbol = /* @__PURE__ */ Symbol();

/** A model's field: one column, or an embedded object of more fields. */
export type Field = ColumnNode | { spec: EmbeddedSpec; fields: Field[] };

/** A table's name and fields. As SQL, it is what follows FROM or JOIN. */
export class TableNode extends Fragment {
  readonly path: readonly string[];
  readonly specs: readonly FieldSpec[];
  readonly label: string;
  readonly fields: Field[];
  /** Every column, embedded ones too, in the order of the fields. */
  readonly columns: ColumnNode[];
  readonly keys: ColumnNode[];
  /** The columns that get the current time in a new row, and in a changed one. */
  readonly createTimes: ColumnNode[];
  readonly updateTimes: ColumnNode[];
  readonly #owner: Owner;

  /** With `qualifier`, columns always name their table, by its alias if any. */
  constructor(
    path: readonly string[],
    specs: readonly FieldSpec[],
    qualifier?: { alias: string | undefined },
  ) {
    const name = dotted(path);
    const alias = qualifier?.alias;
    const identifier = alias === undefined ? name : new Identifier(alias);
    super(alias === undefined ? [name] : [name, " AS ", identifier]);
    this.path = path;
    this.specs = specs;
    this.label = path.join(".");
    this.#owner = {
      identifier,
      path,
      label: alias ?? this.label,
      alwaysQualify: qualifier !== undefined,
    };
    this.fields = this.#build(specs, false);
    this.columns = this.fields.flatMap(columnsOf);
    this.keys = this.columns.filter(({ spec }) => spec.primaryKey);
    this.createTimes = this.columns
      .filter(({ spec }) => spec.autoCreateTime || spec.autoUpdateTime);
    this.updateTimes = this.columns.filter(({ spec }) => spec.autoUpdateTime);
    this.#refuseRepeats("column", this.columns.map(({ name }) => name));
  }

  override write(out: Writer): void {
    out.mention(this.#owner.identifier);
    super.write(out);
  }

  /** The object that users hold: nothing but columns, and no prototype. */
  toTable(): object {
    const table = this.#expose(this.fields);
    return Object.freeze(Object.defineProperty(table, TABLE, { value: this }));
  }

  #expose(fields: Field[]): object {
    const entries = fields.flatMap((field) => {
      const value = field instanceof ColumnNode
        ? field
        : Object.freeze(this.#expose(field.fields));
      const { names = [field.spec.field] } = field.spec;
      return names.map((name) => [name, value] as const);
    });
    this.#refuseRepeats("name", entries.map(([name]) => name));
    return Object.setPrototypeOf(Object.fromEntries(entries), null);
  }

  #build(specs: readonly FieldSpec[], inOptional: boolean): Field[] {
    if (!Array.isArray(specs) || specs.length === 0) {
      const rule = "the fields must be a non-empty array";
      throw refusal(`define ${this.label}`, rule, specs);
    }
    return specs.map((spec: FieldSpec) => {
      if (!("fields" in spec)) {
        return new ColumnNode(spec, this.#owner, inOptional);
      }
      const optional = inOptional || !!spec.optional || !!spec.nullable;
      return { spec, fields: this.#build(spec.fields, optional) };
    });
  }

  #refuseRepeats(what: string, names: string[]): void {
    const repeated = names.find((name, index) => names.indexOf(name) < index);
    if (repeated === undefined) return;
    const rule = `two fields may not share a ${what}`;
    throw refusal(`define ${this.label}`, rule, repeated);
  }
}

/** The columns that hold a field. */
export function columnsOf(field: Field): ColumnNode[] {
  return field instanceof ColumnNode
    ? [field]
    : field.fields.flatMap(columnsOf);
}

/** The node behind a table, or undefined for any other value. */
export function tableOf(value: unknown): TableNode | undefined {
  return (value as { [TABLE]?: TableNode } | undefined)?.[TABLE];
}

/** Refuses anything but a table. */
export function asTable(value: unknown, action: string): TableNode {
  const table = tableOf(value);
  if (table !== undefined) return table;
  throw refusal(action, "the table must be a model's generated columns", value);
}
