import { refusal } from "../../_internal/misuse.ts";
import { ConditionNode } from "../syntax/condition.ts";
import { enclose, ExpressionNode, ResultsNode } from "./expression.ts";
import {
  Fragment,
  list,
  type NamedResult,
  Node,
  Param,
  type Part,
} from "../syntax/fragment.ts";
import { tableOf } from "./table.ts";
import { typeOfKind, TYPES, UNTYPED } from "../values/value_type.ts";

/** What the `sql` tag gives. */
export class RawNode extends ConditionNode {
  constructor(texts: TemplateStringsArray, values: unknown[]) {
    const parts: Part[] = [];
    // A template's array is frozen, which makes `some` slow on it.
    let hasComment = false;
    for (let i = 0; i <= values.length; i++) {
      const text = literal(texts, i);
      hasComment ||= mayHaveComment(text);
      parts.push(text);
      if (i < values.length) parts.push(embed(values[i]));
    }
    // A comment on the last line would swallow the SQL that is put after it.
    if (hasComment) parts.push("\n");
    super(parts, "raw");
  }

  typed(kind: unknown): ExpressionNode {
    const type = typeOfKind(kind);
    if (type !== undefined) {
      return new ExpressionNode(["(", this, ")"], type, "the expression");
    }
    const rule = `the kind must be one of ${Object.keys(TYPES).join(", ")}`;
    throw refusal("type SQL", rule, kind, RangeError);
  }
}

/** What `select` gives: a statement that knows its results. */
export class SelectNode extends Fragment {
  declare readonly results: readonly NamedResult[];

  constructor(results: readonly NamedResult[], rest: Node) {
    super(["SELECT ", new ResultsNode(results), " ", rest]);
    this.results = results;
  }
}

function literal(texts: TemplateStringsArray, index: number): string {
  // A tag gets undefined for text with an escape such as `\1`.
  const text = texts[index];
  if (text !== undefined) return text;
  const rule = "a backslash in the template must be doubled";
  throw refusal("make SQL", rule, texts.raw[index]);
}

function mayHaveComment(text: string): boolean {
  return text.includes("--") || text.includes("#");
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
