import { ConditionNode } from "./_condition.ts";
import { AliasNode, enclose, ExpressionNode } from "./_expression.ts";
import { Fragment, list, Node, Param, type Part } from "./_fragment.ts";
import { refusal } from "./_refuse.ts";
import { tableOf } from "./_table.ts";
import { codecOf, CODECS, UNTYPED } from "./_values.ts";

/** What the `sql` tag gives. */
export class RawNode extends ConditionNode {
  constructor(texts: readonly string[], values: unknown[]) {
    const parts: Part[] = [texts[0]!];
    values.forEach((value, i) => parts.push(embed(value), texts[i + 1]!));
    super(parts, "raw");
  }

  typed(kind: unknown): ExpressionNode {
    const codec = codecOf(kind);
    if (codec !== undefined) {
      return new ExpressionNode(["(", this, ")"], codec, "the expression");
    }
    const rule = `the kind must be one of ${Object.keys(CODECS).join(", ")}`;
    throw refusal("type SQL", rule, kind, RangeError);
  }
}

/** What `select` gives: a statement that knows its results. */
export class SelectNode extends Fragment {
  readonly results: AliasNode[];

  constructor(shape: [string, Node][], rest: Node) {
    const results = shape.map(([name, node]) =>
      node instanceof ExpressionNode
        ? node.as(name)
        : new AliasNode(enclose(node), name, UNTYPED)
    );
    super(["SELECT ", list(results), " ", rest]);
    this.results = results;
  }
}

function embed(value: unknown): Node {
  if (!Array.isArray(value)) return embedOne(value);
  if (value.length > 0) return list(Array.from(value, embedOne));
  throw new RangeError(
    "Cannot put an empty array in SQL as a list needs an item: use a column's in() or notIn(), which take one",
  );
}

function embedOne(value: unknown): Node {
  // The user's own text is spliced in as it is, since it may be any clause.
  if (value instanceof RawNode) return value;
  if (value instanceof ConditionNode) return enclose(value);
  if (value instanceof Node) return value;
  const table = tableOf(value);
  if (table !== undefined) return table;
  const written = value === null ? null : UNTYPED.write(value);
  if (written !== undefined) return new Param(written);
  throw refusal("put a value in SQL", `it must be ${UNTYPED.expected}`, value);
}
