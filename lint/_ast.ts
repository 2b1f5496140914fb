// The part of ESTree, and of the rule API, that all three linters share.

/** A lint plugin in the shape that `deno lint`, ESLint and oxlint all take. */
export interface Plugin {
  /** The prefix of its rules' names, for `deno lint`. */
  name: string;
  /** The same, for ESLint and oxlint. */
  meta: { name: string };
  /** The rules, by name. */
  rules: Record<string, {
    meta: { type: "problem" | "suggestion"; fixable?: "code"; schema: [] };
    create(context: unknown): Record<string, (node: unknown) => void>;
  }>;
}

/** One rule of a plugin. */
export type Rule = Plugin["rules"][string];

type Child =
  | "argument"
  | "alternate"
  | "body"
  | "callee"
  | "consequent"
  | "expression"
  | "id"
  | "imported"
  | "init"
  | "key"
  | "left"
  | "local"
  | "object"
  | "param"
  | "parameter"
  | "parent"
  | "property"
  | "returnType"
  | "right"
  | "source"
  | "tag"
  | "test"
  | "typeAnnotation"
  | "typeName"
  | "value";

type Children =
  | "arguments"
  | "declarations"
  | "elements"
  | "expressions"
  | "params"
  | "properties"
  | "specifiers"
  | "types";

type Text = "type" | "name" | "kind" | "importKind" | "operator";
type Flag = "computed" | "delegate" | "generator" | "optional" | "static";

/** Any node. Only the members of its own `type` are there at run time. */
export interface Node
  extends
    Record<Child, Node>,
    Record<Children, Node[]>,
    Record<Flag, boolean>,
    Record<Text, string> {
  range: [number, number];
}

/** Makes the edits of a fix. */
export interface Fixer {
  replaceTextRange(range: [number, number], text: string): unknown;
}

/** What a rule is given. */
export interface Context {
  filename: string;
  sourceCode: { text: string; parserServices?: unknown };
  report(problem: {
    node: Node;
    message: string;
    fix?: ((fixer: Fixer) => unknown[]) | undefined;
  }): void;
}

/** Functions to call for nodes, by their type. */
export type Visitors = Record<string, (node: Node) => void>;

/** Gives a rule the type that is published. */
export function rule(
  meta: Omit<Rule["meta"], "schema">,
  create: (context: Context) => Visitors,
): Rule {
  return { meta: { ...meta, schema: [] }, create: create as never };
}

/** Tells whether a node is a function of any syntax. */
export function isFunction({ type }: Node): boolean {
  return /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/
    .test(type);
}

/** The nearest node around this one that passes the test. */
export function enclosing(
  node: Node,
  test: (node: Node) => boolean,
): Node | undefined {
  for (let at = node.parent; at; at = at.parent) if (test(at)) return at;
  return undefined;
}

/** Takes off what does not change a value: `await`, `!`, `satisfies` and `?.`. */
export function bare(node: Node): Node {
  if (node.type === "AwaitExpression") return bare(node.argument);
  return /^(Chain|TSNonNull|TSSatisfies|Parenthesized)Expression$/
      .test(node.type)
    ? bare(node.expression)
    : node;
}

/** The call that an expression is or awaits. `a?.b()` may not be made, so it is none. */
export function asCall(node: Node | undefined): Node | undefined {
  if (node?.type === "AwaitExpression") return asCall(node.argument);
  return node?.type === "CallExpression" ? node : undefined;
}

/** What a call names: `f` for `f()`, `a.f` for `a.f()`, and `.f` on any other object. */
export function calleeName({ callee }: Node): string {
  if (callee.type !== "MemberExpression") return callee.name ?? "";
  const { object, property, computed } = callee;
  return `${object.name ?? ""}.${nameOf(property, computed)}`;
}

/** The text of a string literal. */
export function stringOf(node: Node | undefined): string | undefined {
  const value: unknown = node?.type === "Literal" ? node.value : undefined;
  return typeof value === "string" ? value : undefined;
}

/** The name that a key or a property spells, unless it is computed. */
export function nameOf(key: Node, computed = false): string | undefined {
  if (computed || key.type === "Literal") return stringOf(key);
  return key.type === "PrivateIdentifier" ? `#${key.name}` : key.name;
}
