import { refusal } from "../../_internal/misuse.ts";
import { Comparison, type Test } from "../compare/comparison.ts";
import { extremeKey, groupKey, sortKey, truthKey } from "../compare/keys.ts";
import { jsonText } from "../compare/json.ts";
import { searchable } from "../compare/strings.ts";
import { ColumnValue } from "../schema/column_value.ts";
import { ConditionNode } from "../syntax/condition.ts";
import {
  asName,
  Deferred,
  Fragment,
  type NamedResult,
  Node,
  type Origin,
  Param,
  type Part,
  type Writable,
  type Writer,
} from "../syntax/fragment.ts";
import { TYPES, UNTYPED, type ValueType } from "../values/value_type.ts";
import type { OrderOptions } from "../expression.ts";

/** Gives SQLite's LIKE the escape that the other two have by default. */
const BACKSLASH: Writable = {
  write(out) {
    if (out.dialect === "sqlite") out.text += " ESCAPE '\\'";
  },
};

/** One step of a sort order. */
export class OrderNode extends Fragment {
  readonly subject: ExpressionNode;
  readonly direction: " ASC" | " DESC";
  readonly nulls: "first" | "last" | undefined;

  constructor(
    subject: ExpressionNode,
    direction: " ASC" | " DESC",
    nulls?: "first" | "last",
  ) {
    // MySQL has no NULLS FIRST; this works on all three.
    const test = nulls === "first" ? " IS NOT NULL, " : " IS NULL, ";
    super([
      ...nulls ? [subject, test] : [],
      new Deferred(subject, sortKey),
      direction,
    ]);
    this.subject = subject;
    this.direction = direction;
    this.nulls = nulls;
  }
}

/** `expression AS name, …`, which also tells the reader of the rows each kind. */
export class ResultsNode extends Node {
  declare readonly results: readonly NamedResult[];

  constructor(results: readonly NamedResult[]) {
    super();
    this.results = results;
  }

  write(out: Writer): void {
    let comma = "";
    for (const { name, node } of this.results) {
      out.text += comma;
      node.write(out);
      out.alias(name);
      comma = ", ";
    }
    out.results = out.results?.concat(this.results) ?? this.results;
  }
}

/** Gives a name to the result of an expression, or of any other SQL. */
export function named(name: string, node: Node): NamedResult {
  const type = node instanceof ExpressionNode ? node.type : UNTYPED;
  return { name: asName(name), node: enclose(node), type };
}

/** The methods of `Expression`. Its text never needs parentheses around it. */
export class ExpressionNode extends Fragment {
  readonly type: ValueType;
  /** What error messages call it. */
  readonly label: string;
  /** The column whose values it gives, if there is one. */
  readonly origin: Origin | undefined;

  constructor(parts: Part[], type: ValueType, label: string, origin?: Origin) {
    super(parts);
    this.type = type;
    this.label = label;
    this.origin = origin;
  }

  /** A value of this expression's kind, as a parameter. */
  param(value: unknown, verb: string, type = this.type): Param {
    const written = type.write(value);
    if (written !== undefined) {
      // A pattern is text, whatever the column is.
      if (verb === "search") return new Param(written);
      return new ColumnValue(written, this, verb === "write");
    }
    const rule = `the value must be ${type.expected}`;
    throw refusal(`${verb} ${this.label}`, rule, value);
  }

  /** The other side of an operator: a value, or more SQL. */
  operand(value: unknown, verb = "compare"): Node {
    if (!(value instanceof Node)) return this.param(value, verb);
    const other = value instanceof ExpressionNode ? value.type : undefined;
    if (
      other?.kind === "date" && this.type.kind === "date" &&
      other.date !== this.type.date
    ) {
      const rule =
        "both dates must be stored in the same form, which @date sets";
      throw refusal(
        `${verb} ${this.label}`,
        rule,
        (value as ExpressionNode).label,
      );
    }
    return enclose(value);
  }

  eq(value: unknown): ConditionNode {
    return value === null ? this.#readsAsNull() : this.#compare("=", value);
  }
  ne(value: unknown): ConditionNode {
    if (value === null) return this.#readsAsNotNull();
    return new Comparison(this, "=", [this.operand(value)], true);
  }
  gt(value: unknown): ConditionNode {
    return this.#compare(">", value);
  }
  gte(value: unknown): ConditionNode {
    return this.#compare(">=", value);
  }
  lt(value: unknown): ConditionNode {
    return this.#compare("<", value);
  }
  lte(value: unknown): ConditionNode {
    return this.#compare("<=", value);
  }
  #compare(test: Test, value: unknown): ConditionNode {
    return new Comparison(this, test, [this.operand(value)]);
  }

  /** JSON's own null is read as null too. */
  #readsAsNull(): ConditionNode {
    if (this.type.kind !== "json" || this.type.array) return this.isNull();
    const asText = new Deferred(this, jsonText);
    return this.isNull().or(new ConditionNode([asText, " = 'null'"]));
  }
  #readsAsNotNull(): ConditionNode {
    return this.type.kind === "json"
      ? this.#readsAsNull().not()
      : this.isNotNull();
  }

  between(low: unknown, high: unknown): ConditionNode {
    return this.#range(low, high, false);
  }
  notBetween(low: unknown, high: unknown): ConditionNode {
    return this.#range(low, high, true);
  }
  #range(low: unknown, high: unknown, negated: boolean): ConditionNode {
    const bounds = [this.operand(low), this.operand(high)];
    return new Comparison(this, "BETWEEN", bounds, negated);
  }

  in(values: unknown): ConditionNode {
    const [test, hasNull] = this.#among(values, false);
    return hasNull ? test.or(this.#readsAsNull()) : test;
  }
  notIn(values: unknown): ConditionNode {
    const [test, hasNull] = this.#among(values, true);
    return hasNull ? test.and(this.#readsAsNotNull()) : test;
  }
  /** Keeps null out of the list, where it would make NOT IN match nothing. */
  #among(
    values: unknown,
    negated: boolean,
  ): [test: ConditionNode, hasNull: boolean] {
    if (values instanceof Node) {
      return [new Comparison(this, "IN SELECT", [values], negated), false];
    }
    if (!Array.isArray(values) && !(values instanceof Set)) {
      const rule = "the values must be an array, a Set or a subquery";
      throw refusal(`compare ${this.label}`, rule, values);
    }
    const items: Node[] = [];
    let hasNull = false;
    for (const value of values) {
      if (value === null) hasNull = true;
      else items.push(this.operand(value));
    }
    const test = items.length > 0
      ? new Comparison(this, "IN", items, negated)
      : new ConditionNode([negated ? "1 = 1" : "1 = 0"]);
    return [test, hasNull];
  }

  like(pattern: unknown): ConditionNode {
    return this.#like(" LIKE ", pattern);
  }
  notLike(pattern: unknown): ConditionNode {
    return this.#like(" NOT LIKE ", pattern);
  }
  #like(operator: string, pattern: unknown): ConditionNode {
    const param = this.param(pattern, "search", TYPES.string);
    return new ConditionNode([
      new Deferred(this, searchable),
      operator,
      param,
      BACKSLASH,
    ]);
  }

  contains(text: unknown): ConditionNode {
    return this.#search("%", text, "%");
  }
  startsWith(text: unknown): ConditionNode {
    return this.#search("", text, "%");
  }
  endsWith(text: unknown): ConditionNode {
    return this.#search("%", text, "");
  }
  #search(before: string, text: unknown, after: string): ConditionNode {
    const plain = this.param(text, "search", TYPES.string).value as string;
    // Unlike a backslash, `!` means the same under every server setting.
    const pattern = new Param(before + plain.replace(/[!%_]/g, "!$&") + after);
    return new ConditionNode([
      new Deferred(this, searchable),
      " LIKE ",
      pattern,
      " ESCAPE '!'",
    ]);
  }

  isNull(): ConditionNode {
    return new ConditionNode([this, " IS NULL"]);
  }
  isNotNull(): ConditionNode {
    return new ConditionNode([this, " IS NOT NULL"]);
  }
  isTrue(): ConditionNode {
    return new ConditionNode([new Deferred(this, truthKey), " IS TRUE"]);
  }
  isFalse(): ConditionNode {
    return new ConditionNode([new Deferred(this, truthKey), " IS FALSE"]);
  }

  asc(options?: OrderOptions): OrderNode {
    return this.#sort(" ASC", options);
  }
  desc(options?: OrderOptions): OrderNode {
    return this.#sort(" DESC", options);
  }
  order(direction: unknown, options?: OrderOptions): OrderNode {
    const word = typeof direction === "string" &&
      direction.trim().toLowerCase();
    if (word === "asc") return this.asc(options);
    if (word === "desc") return this.desc(options);
    const rule = 'the direction must be "asc" or "desc"';
    throw refusal(`sort by ${this.label}`, rule, direction, RangeError);
  }
  #sort(direction: " ASC" | " DESC", { nulls }: OrderOptions = {}): OrderNode {
    if (nulls === undefined || nulls === "first" || nulls === "last") {
      return new OrderNode(this, direction, nulls);
    }
    const rule = '"nulls" must be "first" or "last"';
    throw refusal(`sort by ${this.label}`, rule, nulls, RangeError);
  }

  count(): ExpressionNode {
    return this.#call("COUNT(", [this], TYPES.number);
  }
  countDistinct(): ExpressionNode {
    return this.#call(
      "COUNT(DISTINCT ",
      [new Deferred(this, groupKey)],
      TYPES.number,
    );
  }
  sum(): ExpressionNode {
    // A total may have more digits than any cell, and is then rounded.
    const { kind, codec } = this.type;
    const type = kind === "number" && !codec ? TYPES.number : this.type;
    return this.#call("SUM(", [this], type);
  }
  avg(): ExpressionNode {
    return this.#call("AVG(", [this], TYPES.number);
  }
  min(): ExpressionNode {
    return this.#call(
      "MIN(",
      [new Deferred(this, extremeKey)],
      this.type,
      this.origin,
    );
  }
  max(): ExpressionNode {
    return this.#call(
      "MAX(",
      [new Deferred(this, extremeKey)],
      this.type,
      this.origin,
    );
  }
  coalesce(fallback: unknown): ExpressionNode {
    const operand = this.operand(fallback, "coalesce");
    return this.#call(
      "COALESCE(",
      [this, ", ", operand],
      this.type,
      this.origin,
    );
  }
  #call(
    opening: string,
    args: Part[],
    type: ValueType,
    origin?: Origin,
  ): ExpressionNode {
    const label = `${opening}${this.label})`;
    return new ExpressionNode([opening, ...args, ")"], type, label, origin);
  }

  orNull(): this {
    return this;
  }
  as(name: string): ResultsNode {
    return new ResultsNode([named(name, this)]);
  }
}

/** Makes SQL safe to stand beside any operator. */
export function enclose(node: Node): Node {
  return node instanceof ExpressionNode ? node : new Fragment(["(", node, ")"]);
}
