import { canFail, isUnwrapper, passesOn } from "./_api.ts";
import {
  asCall,
  bare,
  calleeName,
  enclosing,
  isFunction,
  type Node,
  type Rule,
  rule,
} from "./_ast.ts";
import { callbackOf, Kinds } from "./_kinds.ts";
import type { Binding } from "./_scopes.ts";

const IGNORED =
  "This Result is ignored, so a failure would go unnoticed. Check its `ok`, " +
  "pass it to `unwrap`, or write `void` before the call to ignore it on purpose.";
const IGNORED_TASKS =
  "These Tasks are ignored, so a failure would go unnoticed. Check `failedCount`, " +
  "call `toResult()`, or write `void` before the call to ignore them on purpose.";
const TUPLE =
  "This call does not look inside a tuple, so the tuple's error is ignored. " +
  "Convert it with `from`, or unwrap it with `V1` or another tuple function.";

/** Calls whose value holds their first argument, or its items. */
const HOLDS_ARGUMENT =
  /^(Promise\.(all|allSettled|any|race|resolve)|Array\.from(Async)?)$/;
/** Calls whose value holds what their functions return. */
const HOLDS_RETURNED = /\.(catch|flatMap|map|then)$|^Array\.from(Async)?$/;
/** Calls that throw away what their functions return. */
const DROPS_RETURNED =
  /\.(finally|forEach)$|(^|\.)(addEventListener|queueMicrotask|set(Immediate|Interval|Timeout))$/;

/** Reports a call whose Result goes where nothing can see its failure. */
export const noIgnoredResult: Rule = rule({ type: "problem" }, (context) => {
  const kinds = new Kinds(context);
  const reported = new Set<Node>();
  /** Each variable's mentions that do not look at it, and what they put into it. */
  const idle = new Map<Binding, Map<Node, Node[]>>();

  function report(node: Node): void {
    if (reported.has(node)) return;
    reported.add(node);
    const message = kinds.of(node) === "Tasks" ? IGNORED_TASKS : IGNORED;
    context.report({ node, message });
  }

  /** Follows a value that is thrown away to the calls that it comes from. */
  function drop(expression: Node | undefined): void {
    const node = expression && bare(expression);
    switch (node?.type) {
      case "CallExpression":
        return dropCall(node);
      case "Identifier":
        return noteIdle(node, []);
      case "ArrayExpression":
        return node.elements.forEach(drop);
      case "SpreadElement":
        return drop(node.argument);
      case "ConditionalExpression":
        return [node.consequent, node.alternate].forEach(drop);
      case "LogicalExpression":
        return drop(node.right);
      case "SequenceExpression":
        return node.expressions.forEach(drop);
    }
  }

  function dropCall(call: Node): void {
    const { callee, arguments: args } = call;
    const kind = kinds.of(callee);
    if (passesOn(kind)) return dropReturned(callbackOf(call));
    const name = kind?.startsWith("@") ? "" : calleeName(call);
    if (HOLDS_RETURNED.test(name)) handlersOf(call).forEach(dropReturned);
    if (HOLDS_ARGUMENT.test(name)) {
      // The function of `Array.from` looks at the items.
      if (args.length === 1) drop(args[0]);
    } else if (/\.(catch|finally)$/.test(name)) drop(callee.object);
    else if (/\w\.push$/.test(name)) noteIdle(callee.object, args);
    else if (!/\.then$/.test(name) && canFail(kinds.of(call))) report(call);
  }

  function dropReturned(fn: Node | undefined): void {
    if (fn && isFunction(fn)) kinds.scopes.returnedBy(fn).forEach(drop);
    else if (kinds.returnedBy(fn).some(canFail)) report(fn!);
  }

  /** Drops what a variable holds, once every use of it has proved idle. */
  function noteIdle(id: Node, pushed: Node[]): void {
    const binding = kinds.scopes.resolve(id.name, id);
    if (binding?.keys.length !== 0) return;
    const { type, init, parent } = binding.declaration;
    if (type !== "VariableDeclarator" || /^Export/.test(parent.parent.type)) {
      return;
    }
    // Any other array may have another name.
    if (pushed.length > 0 && init?.type !== "ArrayExpression") return;
    const uses = idle.get(binding) ?? new Map<Node, Node[]>();
    if (uses.has(id)) return;
    idle.set(binding, uses.set(id, pushed));
    if (uses.size === countUses(binding)) {
      [init, ...[...uses.values()].flat()].forEach(drop);
    }
  }

  /** A comment or a property of the same name counts too, which errs towards silence. */
  function countUses({ id, scope }: Binding): number {
    const words = context.sourceCode.text.slice(...scope.range)
      .split(/[^\p{ID_Continue}$]+/u);
    return words.filter((word) => word === id.name).length - 1;
  }

  return kinds.visitors({
    ExpressionStatement({ expression }) {
      const call = asCall(expression);
      if (kinds.of(call?.callee) === "@rese.ok") report(call!);
      drop(expression);
    },
    ForOfStatement({ left, right }) {
      const id = left.declarations?.[0]?.id;
      if (id?.type !== "Identifier" || id.name.startsWith("_")) return;
      const binding = kinds.scopes.resolve(id.name, id)!;
      if (countUses(binding) === 0) drop(right);
    },
    CallExpression(call) {
      const [name, [first]] = [calleeName(call), call.arguments];
      if (!isVoid(call)) {
        if (DROPS_RETURNED.test(name)) handlersOf(call).forEach(dropReturned);
        // Any other function has `arguments`.
        const takesNothing = /\.then$/.test(name) &&
          first?.type === "ArrowFunctionExpression" && !first.params.length;
        if (takesNothing) drop(call.callee.object);
      }
      if (
        first && kinds.types && isUnwrapper(kinds.of(call.callee)) &&
        kinds.types.givesErrorTuple(first)
      ) context.report({ node: call, message: TUPLE });
    },
  });
});

/** The arguments that a built-in calls. A timer hands its later ones on. */
function handlersOf(call: Node): Node[] {
  const name = calleeName(call);
  const at = /^Array\.|addEventListener$/.test(name) ? 1 : 0;
  return call.arguments.slice(at, /\.then$/.test(name) ? 2 : at + 1);
}

/** Tells whether `void` stands before an expression that has this call. */
function isVoid(call: Node): boolean {
  const isEnd = (it: Node) =>
    it.operator === "void" || /Statement$/.test(it.type);
  return enclosing(call, isEnd)?.operator === "void";
}
