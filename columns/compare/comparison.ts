import { ConditionNode } from "../syntax/condition.ts";
import {
  list,
  type Node,
  Param,
  type Part,
  type Writer,
} from "../syntax/fragment.ts";
import {
  anyOf,
  type Comparator,
  type Operator,
  type Purpose,
  type Subject,
  text,
} from "./comparator.ts";
import { comparatorOf, keyOf } from "./keys.ts";

/** What a comparison tests. `IN SELECT` has a subquery as its one operand. */
export type Test = Operator | "BETWEEN" | "IN" | "IN SELECT";

const NO_PARTS: Part[] = [];

/** A test of an expression, in the SQL that the form of its values calls for. */
export class Comparison extends ConditionNode {
  declare readonly subject: Subject;
  declare readonly test: Test;
  declare readonly negated: boolean;
  declare readonly operands: readonly Node[];

  constructor(
    subject: Subject,
    test: Test,
    operands: readonly Node[],
    negated = false,
  ) {
    super(NO_PARTS);
    this.subject = subject;
    this.test = test;
    this.negated = negated;
    this.operands = operands;
  }

  override write(out: Writer): void {
    const { subject, test, operands, negated } = this;
    const { purpose, yes, no } = TESTS[test];
    const comparator = comparatorOf(subject, purpose, out);
    // Most tests are of this shape, and it is quicker to write it with no parts.
    const isSimple = operands.length === 1 && test !== "IN";
    if (comparator === undefined && isSimple && operands[0] instanceof Param) {
      subject.write(out);
      out.text += negated ? no : yes;
      operands[0].write(out);
    } else this.#withComparator(comparator ?? {}, purpose, out).write(out);
  }

  #withComparator(comparator: Comparator, purpose: Purpose, out: Writer): Node {
    const { subject, test, operands, negated } = this;
    const key = comparator.key?.(subject) ?? subject;
    const other = (node: Node) =>
      isSubject(node)
        ? keyOf(node, purpose, out)
        : comparator.operand?.(node) ?? node;
    const plain = (test: Test, nodes: readonly Node[], negated = false) =>
      plainSql(key, test, nodes, negated);
    const special = (operator: Operator, node: Node) =>
      isValue(node) ? comparator.test?.(operator, node.value) : undefined;
    const one = (operator: Operator, node: Node) =>
      special(operator, node) ?? plain(operator, [other(node)]);

    const [first, second] = operands as [Node, Node];
    let whole: Node | undefined;
    if (test === "IN SELECT") {
      const cell = text`surekit_item`;
      const item = comparator.operand?.(cell) ?? cell;
      if (item === cell) return plain(test, operands, negated);
      const items =
        text`WITH surekit_list(surekit_item) AS (${first}) SELECT ${item} FROM surekit_list`;
      return plain(test, [items], negated);
    } else if (test === "BETWEEN") {
      if (!comparator.test && !comparator.among) {
        return plain(test, operands.map(other), negated);
      }
      whole = text`(${one(">=", first)} AND ${one("<=", second)})`;
    } else if (test !== "IN") whole = special(test, first);
    else if (comparator.among && operands.every(isValue)) {
      whole = comparator.among(operands.map(({ value }) => value));
    } else if (comparator.among || comparator.test) {
      whole = anyOf(operands.map((node) => one("=", node)));
    }
    if (whole === undefined) return plain(test, operands.map(other), negated);
    return negated ? text`NOT (${whole})` : whole;
  }
}

/** Each test's SQL, and that of its opposite. */
const TESTS: Record<Test, { purpose: Purpose; yes: string; no: string }> = {
  "=": { purpose: "equality", yes: " = ", no: " <> " },
  "<": { purpose: "order", yes: " < ", no: " >= " },
  "<=": { purpose: "order", yes: " <= ", no: " > " },
  ">": { purpose: "order", yes: " > ", no: " <= " },
  ">=": { purpose: "order", yes: " >= ", no: " < " },
  "BETWEEN": { purpose: "order", yes: " BETWEEN ", no: " NOT BETWEEN " },
  "IN": { purpose: "equality", yes: " IN (", no: " NOT IN (" },
  "IN SELECT": { purpose: "equality", yes: " IN (", no: " NOT IN (" },
};

function plainSql(
  key: Node,
  test: Test,
  operands: readonly Node[],
  negated: boolean,
): Node {
  const word = TESTS[test][negated ? "no" : "yes"];
  if (test.startsWith("IN")) return text`${key}${word}${list(operands)})`;
  const [first, second] = operands as [Node, Node?];
  return second
    ? text`${key}${word}${first} AND ${second}`
    : text`${key}${word}${first}`;
}

function isValue(node: Node): node is Param {
  return node instanceof Param && node.value !== null;
}

function isSubject(node: Node): node is Subject {
  return "origin" in node;
}
