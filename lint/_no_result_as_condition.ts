import { isResult, merge } from "./_api.ts";
import {
  asCall,
  bare,
  calleeName,
  type Node,
  type Rule,
  rule,
} from "./_ast.ts";
import { Kinds } from "./_kinds.ts";

const MESSAGE =
  "A Result is an object, so this condition is true even for a failure. " +
  "Test its `ok`, or unwrap it and test the value.";

const TESTS_VALUE = /^(Boolean|assert(\.ok)?)$/;
const TESTS_RETURNED = /\.(every|filter|find(Last)?(Index)?|some)$/;

/** Reports a Result that is tested as if it were a boolean. */
export const noResultAsCondition: Rule = rule({
  type: "problem",
}, (context) => {
  const kinds = new Kinds(context);

  /**
   * Tells whether a value surely comes from a call or a loop that gives Results.
   * A parameter or an array's item may be undefined, whatever its type says.
   */
  function isSure(node: Node, depth = 0): boolean {
    if (asCall(node)) return isResult(kinds.of(node));
    const { type, name } = bare(node);
    if (type !== "Identifier" || depth > 10) return false;
    const binding = kinds.scopes.resolve(name, node);
    if (binding?.keys.length !== 0 || binding.changes) return false;
    const { init, parent } = binding.declaration;
    if (init) return isSure(init, depth + 1);
    return parent.parent?.type === "ForOfStatement" && isResult(kinds.of(node));
  }

  function check(node: Node | undefined): void {
    if (!node) return;
    // The left side is checked for itself.
    if (node.type === "LogicalExpression") {
      return node.operator === "??" ? undefined : check(node.right);
    }
    if (isSure(node) && !isGuard(node)) {
      context.report({ node: bare(node), message: MESSAGE });
    }
  }

  /** Tells whether the same condition reads its `ok`, as in `r && r.ok`. */
  function isGuard(node: Node): boolean {
    let whole = node;
    while (/^(Logical|Unary)Expression$/.test(whole.parent.type)) {
      whole = whole.parent;
    }
    return context.sourceCode.text.slice(...whole.range)
      .split(/[^\p{ID_Continue}$.?]+/u)
      .some((word) => word.replace("?", "") === `${node.name}.ok`);
  }

  const checkTest = ({ test }: Node) => check(test);
  return kinds.visitors({
    IfStatement: checkTest,
    WhileStatement: checkTest,
    DoWhileStatement: checkTest,
    ForStatement: checkTest,
    ConditionalExpression: checkTest,
    LogicalExpression: ({ operator, left }) => operator !== "??" && check(left),
    UnaryExpression: ({ operator, argument }) =>
      operator === "!" && check(argument),
    CallExpression(call) {
      const [name, node] = [calleeName(call), call.arguments[0]!];
      if (TESTS_VALUE.test(name)) check(node);
      if (
        TESTS_RETURNED.test(name) && isResult(merge(kinds.returnedBy(node)))
      ) {
        context.report({ node, message: MESSAGE });
      }
    },
  });
});
