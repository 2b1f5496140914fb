// Finds what a name refers to. Deno gives plugins no scope API, so the
// declarations are collected while the linter walks the file.
import {
  enclosing,
  isFunction,
  nameOf,
  type Node,
  type Visitors,
} from "./_ast.ts";

/** One declared name. */
export interface Binding {
  /** The identifier that declares it. */
  id: Node;
  /** The declarator, import specifier, function or other declaring node. */
  declaration: Node;
  /** The keys that a destructuring follows to it; undefined if unknown. */
  keys: (string | undefined)[];
  /** The node in which it can be used. */
  scope: Node;
  /** It is declared twice, or assigned later. */
  changes: boolean;
}

const BLOCK =
  /^(Program|BlockStatement|StaticBlock|SwitchStatement|For(In|Of)?Statement|TSModuleBlock)$/;
const isBlock = (node: Node) => BLOCK.test(node.type);
const holdsVar = (node: Node) =>
  isFunction(node) || /^(Program|StaticBlock|TSModuleBlock)$/.test(node.type);

/** The names of one file. Ask it only once the whole file has been visited. */
export class Scopes {
  readonly #scopes = new Map<Node, Map<string, Binding>>();
  readonly #assigned: Node[] = [];
  readonly #returned = new Map<Node | undefined, Node[]>();

  /** The visitors that collect the declarations. */
  visitors(): Visitors {
    const inBlock = (node: Node) =>
      this.#declare(enclosing(node, isBlock), node.id, node);
    const inItself = (node: Node) => this.#declare(node, node.id, node);
    const imported = (node: Node) =>
      this.#declare(enclosing(node, isBlock), node.local, node);
    const parameters = (node: Node) => {
      for (const param of node.params) this.#declare(node, param, param);
    };
    const assigned = (target: Node) =>
      eachName(target, [], (id) => this.#assigned.push(id));
    return {
      ImportSpecifier: imported,
      ImportDefaultSpecifier: imported,
      ImportNamespaceSpecifier: imported,
      VariableDeclarator: (node) => {
        const test = node.parent.kind === "var" ? holdsVar : isBlock;
        this.#declare(enclosing(node, test), node.id, node);
      },
      FunctionDeclaration: (node) => [inBlock(node), parameters(node)],
      FunctionExpression: (node) => [inItself(node), parameters(node)],
      ArrowFunctionExpression: parameters,
      CatchClause: (node) => this.#declare(node, node.param, node),
      ClassExpression: inItself,
      ClassDeclaration: inBlock,
      TSDeclareFunction: inBlock,
      TSEnumDeclaration: inBlock,
      TSImportEqualsDeclaration: inBlock,
      TSInterfaceDeclaration: inBlock,
      TSModuleDeclaration: inBlock,
      TSTypeAliasDeclaration: inBlock,
      TSTypeParameter: (node) =>
        this.#declare(node.parent.parent, node.name as unknown as Node, node),
      AssignmentExpression: (node) => assigned(node.left),
      ForInStatement: (node) => assigned(node.left),
      ForOfStatement: (node) => assigned(node.left),
      ReturnStatement: (node) => {
        const fn = enclosing(node, isFunction);
        this.#returned.set(fn, [
          ...this.#returned.get(fn) ?? [],
          node.argument,
        ]);
      },
    };
  }

  /** The declaration that a name refers to, as seen from a node. */
  resolve(name: string, from: Node): Binding | undefined {
    for (const id of this.#assigned.splice(0)) {
      const binding = this.resolve(id.name, id);
      if (binding) binding.changes = true;
    }
    const scope = enclosing(from, (it) => !!this.#scopes.get(it)?.has(name));
    return scope && this.#scopes.get(scope)!.get(name);
  }

  /** What a function may return, with undefined where that may be nothing. */
  returnedBy(fn: Node): (Node | undefined)[] {
    if (fn.generator) return [undefined];
    if (fn.body.type !== "BlockStatement") return [fn.body];
    const last = (fn.body.body as unknown as Node[]).at(-1);
    const atEnd = /^(Return|Throw)Statement$/.test(last?.type ?? "");
    return [...this.#returned.get(fn) ?? [], ...atEnd ? [] : [undefined]];
  }

  /** Every declaration in the file. */
  bindings(): Binding[] {
    return [...this.#scopes.values()].flatMap((names) => [...names.values()]);
  }

  #declare(scope: Node | undefined, pattern: Node, declaration: Node): void {
    if (!scope) return;
    const names = this.#scopes.get(scope) ?? new Map<string, Binding>();
    this.#scopes.set(scope, names);
    eachName(pattern, [], (id, keys) => {
      const changes = names.has(id.name);
      names.set(id.name, { id, declaration, keys, scope, changes });
    });
  }
}

function eachName(
  pattern: Node | undefined,
  keys: Binding["keys"],
  found: (id: Node, keys: Binding["keys"]) => void,
): void {
  const within = (inner: Node, key?: string) =>
    eachName(inner, [...keys, key], found);
  switch (pattern?.type) {
    case "Identifier":
      return found(pattern, keys);
    case "AssignmentPattern":
      return within(pattern.left);
    case "TSParameterProperty":
      return eachName(pattern.parameter, keys, found);
    case "RestElement":
      return within(pattern.argument);
    case "ArrayPattern":
      return pattern.elements.forEach((element) => within(element));
    case "ObjectPattern":
      return pattern.properties.forEach((it) =>
        it.type === "Property"
          ? within(it.value, nameOf(it.key, it.computed))
          : within(it)
      );
  }
}
