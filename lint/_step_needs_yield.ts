import {
  enclosing,
  type Fixer,
  isFunction,
  type Node,
  type Rule,
  rule,
} from "./_ast.ts";
import { Kinds } from "./_kinds.ts";

const MESSAGE =
  "`step` does nothing without `yield*`: a failure would not end the flow.";

/** Parents in which `yield* x` needs no parentheses. */
const LOOSE =
  /^(ExpressionStatement|VariableDeclarator|ReturnStatement|AssignmentExpression|ArrayExpression|Property|TemplateLiteral|IfStatement)$/;

/** Reports, and fixes, a `step` that is not delegated to. */
export const stepNeedsYield: Rule = rule({
  type: "problem",
  fixable: "code",
}, (context) => {
  const kinds = new Kinds(context);
  const delegated = new Set<string>();
  return {
    ...kinds.visitors({
      CallExpression(call) {
        if (kinds.of(call.callee) !== "@rese.step") return;
        const user = userOf(call);
        if (user.type === "YieldExpression" && user.delegate) return;
        // A step may be kept, and delegated to later.
        if (user.type === "VariableDeclarator" && delegated.has(user.id.name)) {
          return;
        }
        const inGenerator = enclosing(call, isFunction)?.generator;
        const isWasted = /^(ExpressionStatement|AwaitExpression)$/.test(
          user.type,
        );
        if (!inGenerator && !isWasted) return;
        const fix = (fixer: Fixer) =>
          addYield(call, context.sourceCode.text, fixer);
        context.report({
          node: call,
          message: MESSAGE,
          fix: inGenerator ? fix : undefined,
        });
      },
    }),
    YieldExpression({ delegate, argument }) {
      if (delegate && argument.type === "Identifier") {
        delegated.add(argument.name);
      }
    },
  };
});

/** What takes the value, past a choice between steps. */
function userOf({ parent }: Node): Node {
  return /^(Conditional|Logical)Expression$/.test(parent.type)
    ? userOf(parent)
    : parent;
}

function addYield(call: Node, text: string, fixer: Fixer): unknown[] {
  const { parent } = call;
  const keyword = /^(Await|Yield)Expression$/.test(parent.type);
  const node = keyword ? parent : call;
  const [start, end] = node.range;
  const outer = node.parent;
  const isLoose = parent.type === "YieldExpression" || LOOSE.test(outer.type) ||
    outer.arguments?.includes(node) ||
    /\(\s*$/.test(text.slice(0, start)) && /^\s*\)/.test(text.slice(end));
  // "await" and "yield" have the same length.
  const head: [number, number] = [
    start,
    start + (keyword ? "await".length : 0),
  ];
  const word = keyword ? "yield*" : "yield* ";
  if (isLoose) return [fixer.replaceTextRange(head, word)];
  return [
    fixer.replaceTextRange(head, `(${word}`),
    fixer.replaceTextRange([end, end], ")"),
  ];
}
