import { refusal } from "../../_internal/misuse.ts";
import { text } from "../compare/comparator.ts";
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
    const isOneDate = spec.kind === "date" && !spec.array && !inOptional;
    if ((spec.autoCreateTime || spec.autoUpdateTime) && !isOneDate) {
      throw new TypeError(
        `Cannot define ${label} as only a date outside any optional object can be set automatically`,
      );
    }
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

  /** The current time, in the form that this column stores. */
  timeCell(now: Date): Node {
    // A codec takes the field's own type, and gives a Date.
    const type = columnType({ ...this.spec, codec: undefined }, this.label);
    return this.param(now, "write", type);
  }

  refuseReadonly(): void {
    if (!this.spec.readonly) return;
    throw new TypeError(`Cannot change ${this.label} as it is read-only`);
  }

  /** A change that the user asked for. */
  assign(value: Node): AssignmentNode {
    this.refuseReadonly();
    return new AssignmentNode(this, value);
  }

  set(value: unknown): AssignmentNode {
    return this.assign(this.cell(value));
  }
  add(amount: unknown): AssignmentNode {
    return this.assign(text`${this} + ${this.#amount(amount)}`);
  }
  subtract(amount: unknown): AssignmentNode {
    return this.assign(text`${this} - ${this.#amount(amount)}`);
  }
  multiply(factor: unknown): AssignmentNode {
    return this.assign(text`${this} * ${this.#amount(factor)}`);
  }
  #amount(value: unknown): Node {
    return new Deferred(this.operand(value, "change"), exactAmount);
  }

  divide(divisor: unknown): AssignmentNode {
    const operand = this.operand(divisor, "divide");
    if (operand instanceof Param && Number(operand.value) === 0) {
      const rule = "the divisor must not be zero";
      throw refusal(`divide ${this.label}`, rule, divisor, RangeError);
    }
    return this.assign(
      new Deferred(operand, (by, out) => quotient(this, by, out)),
    );
  }

  concat(suffix: unknown): AssignmentNode {
    return this.assign(
      new Deferred(
        this.#text(suffix),
        (end, { dialect }) =>
          dialect === "mysql"
            ? text`CONCAT(${this}, ${end})`
            : text`${this} || ${end}`,
      ),
    );
  }
  replace(search: unknown, replacement: unknown): AssignmentNode {
    const [from, to] = [this.#text(search), this.#text(replacement)];
    return this.assign(text`REPLACE(${this}, ${from}, ${to})`);
  }
  #text(value: unknown): Node {
    const { kind, array, codec } = this.spec;
    if (kind === "string" && !array && !codec) {
      return this.operand(value, "change");
    }
    throw new TypeError(
      `Cannot change the text of ${this.label} as its field is not a plain string`,
    );
  }
}

/**
 * Left to `/`, 7 divided by 2 in an integer column is 3.5 on SQLite, 3 on
 * PostgreSQL and 4 on MySQL. A zero in another column is an error on two of them.
 */
function quotient(column: ColumnNode, divisor: Node, out: Writer): Node {
  const { dialect } = out;
  const isInteger = column.type.kind === "bigint" ||
    out.target?.columnOf(column.origin!)?.family === "integer";
  let by: Node = text`NULLIF(${divisor}, 0)`;
  if (divisor instanceof Param) {
    const { value } = divisor;
    if (isInteger && !Number.isInteger(Number(value))) {
      const rule = "an integer column needs a whole divisor";
      throw refusal(`divide ${column.label}`, rule, value, RangeError);
    }
    // node:sqlite sends each number as a double.
    const isExact = isInteger && Number.isSafeInteger(value);
    by = isExact
      ? new Param(BigInt(value as number))
      : exactAmount(divisor, out);
  }
  if (dialect === "sqlite") {
    return isInteger
      ? text`CAST(${column} / ${by} AS INTEGER)`
      : text`CAST(${column} AS REAL) / ${by}`;
  }
  if (!isInteger) return text`${column} / ${by}`;
  return dialect === "mysql"
    ? text`${column} DIV ${by}`
    : text`div(${column}, CAST(${by} AS numeric))`;
}
