import { exactAmount } from "../compare/numbers.ts";
import { ExpressionNode } from "./expression.ts";
import {
  Deferred,
  Fragment,
  Identifier,
  type Node,
  Param,
  type Writer,
} from "../syntax/fragment.ts";
import { columnType } from "../values/column_type.ts";
import type { ColumnSpec } from "../field_spec.ts";

export class AssignmentNode extends Fragment {
  readonly column: ColumnNode;
  /** It stores a value other than NULL, and not the result of some SQL. */
  readonly isValue: boolean;

  constructor(column: ColumnNode, value: Node) {
    if (column.spec.readonly) {
      throw new TypeError(`Cannot change ${column.label} as it is read-only`);
    }
    // The target of SET may not be qualified.
    super([column.bare, " = ", value]);
    this.column = column;
    this.isValue = value instanceof Param && value.value !== null;
  }
}

/** How a column refers to its table. */
export interface Owner {
  /** The table's name, or its alias. */
  identifier: Identifier;
  path: readonly string[];
  label: string;
  alwaysQualify: boolean;
}

/** The methods of `Column`. */
export class ColumnNode extends ExpressionNode {
  readonly name: string;
  readonly spec: ColumnSpec;
  readonly bare: Identifier;
  /** A NULL cell is read as null, or as an absent field. */
  readonly readsNull: boolean;
  readonly #qualified: Identifier;
  readonly #owner: Owner;
  readonly #takesNull: boolean;

  /** `inOptional` is for a column of an embedded object that may be absent. */
  constructor(spec: ColumnSpec, owner: Owner, inOptional: boolean) {
    const label = `${owner.label}.${spec.column}`;
    super([], columnType(spec, label), label, { path: owner.path, spec });
    this.name = spec.column;
    this.spec = spec;
    this.bare = new Identifier(spec.column);
    this.#qualified = new Identifier(spec.column, owner.identifier);
    this.#owner = owner;
    this.readsNull = !!spec.nullable || !!spec.optional || inOptional;
    // A JSON field that is not nullable keeps a null as the JSON text `null`.
    this.#takesNull = spec.nullable === true ||
      this.readsNull && (spec.kind !== "json" || !!spec.array || !!spec.codec);
  }

  override write(out: Writer): void {
    out.mention(this.#owner.identifier);
    const qualify = out.qualify || this.#owner.alwaysQualify;
    (qualify ? this.#qualified : this.bare).write(out);
  }

  override toString(): string {
    return this.name;
  }

  /** What to store for a field's value. */
  cell(value: unknown): Node {
    return value === null && this.#takesNull
      ? new Param(null)
      : this.operand(value, "write");
  }

  set(value: unknown): AssignmentNode {
    return new AssignmentNode(this, this.cell(value));
  }
  add(amount: unknown): AssignmentNode {
    return this.#change(" + ", amount);
  }
  subtract(amount: unknown): AssignmentNode {
    return this.#change(" - ", amount);
  }
  multiply(factor: unknown): AssignmentNode {
    return this.#change(" * ", factor);
  }
  #change(operator: string, value: unknown): AssignmentNode {
    const operand = new Deferred(this.operand(value, "change"), exactAmount);
    return new AssignmentNode(this, new Fragment([this, operator, operand]));
  }
}
