// Tells what an expression is, from the syntax of its file, and from types where
// the linter has them. Whatever is in doubt has no kind, since a false report is
// worse than a miss.
import {
  called,
  HANDLED,
  instanceOf,
  isResult,
  type Kind,
  member,
  merge,
} from "./_api.ts";
import {
  asCall,
  bare,
  calleeName,
  type Context,
  enclosing,
  isFunction,
  nameOf,
  type Node,
  stringOf,
  type Visitors,
} from "./_ast.ts";
import { importedKind } from "./_other_files.ts";
import { type Binding, Scopes } from "./_scopes.ts";
import { Types } from "./_types.ts";

/** The kinds of one file's expressions. */
export class Kinds {
  readonly scopes: Scopes = new Scopes();
  readonly types: Types | undefined;
  readonly #file: string;
  readonly #known = new Map<Node, Kind>();

  constructor(context: Context) {
    this.types = Types.from(context);
    this.#file = context.filename;
  }

  /**
   * Makes a rule's visitors. The checks run at the end of the file, when every
   * declaration is known.
   */
  visitors(checks: Visitors): Visitors {
    const visitors = this.scopes.visitors();
    const later: (() => void)[] = [];
    for (const [type, check] of Object.entries(checks)) {
      const collect = visitors[type];
      visitors[type] = (node) => {
        collect?.(node);
        later.push(() => check(node));
      };
    }
    return { ...visitors, "Program:exit": () => later.forEach((it) => it()) };
  }

  /** The kind of an expression's value, or of the value that it promises. */
  of(expression: Node | undefined): Kind {
    if (!expression) return undefined;
    const node = bare(expression);
    return this.#once(node, () => this.#infer(node));
  }

  /** The kind of a declared name. */
  ofBinding(binding: Binding | undefined): Kind {
    return binding && this.#once(binding.id, () => this.#declared(binding));
  }

  /** The kinds of what a function, written here or named, may return. */
  returnedBy(fn: Node | undefined): Kind[] {
    if (!fn) return [];
    if (!isFunction(fn)) {
      return [called(this.of(fn)) ?? this.types?.kindOf(fn, true)];
    }
    if (fn.returnType) return [this.#type(fn.returnType)];
    // A variable that is returned may have been checked before.
    return this.scopes.returnedBy(fn).map((it) => this.of(asCall(it)));
  }

  /** Remembers each answer. A definition that refers to itself has none. */
  #once(node: Node, infer: () => Kind): Kind {
    if (!this.#known.has(node)) {
      this.#known.set(node, undefined).set(node, infer());
    }
    return this.#known.get(node);
  }

  #infer(node: Node): Kind {
    if (isFunction(node)) {
      const returns = node.generator ? undefined : merge(this.returnedBy(node));
      return returns && `()${returns}`;
    }
    switch (node.type) {
      case "Identifier":
        return this.ofBinding(this.scopes.resolve(node.name, node));
      case "MemberExpression":
        return this.#member(node.object, nameOf(node.property, node.computed));
      case "NewExpression":
        return instanceOf(this.of(node.callee));
      case "ImportExpression":
        return this.#import(node.source);
      case "CallExpression":
        return node.callee.name === "require"
          ? this.#import(node.arguments[0])
          : this.#call(node);
    }
    return undefined;
  }

  #call(call: Node): Kind {
    const kind = called(this.of(call.callee), {
      first: () => this.of(call.arguments[0]),
      returned: () => this.returnedBy(callbackOf(call)),
    }) ?? this.types?.kindOf(call);
    return isResult(kind) && this.#isInTransaction(call) ? HANDLED : kind;
  }

  /** A failed statement fails its transaction, whose own Result reports it. */
  #isInTransaction(call: Node): boolean {
    const isRepo = (node: Node | undefined) =>
      !!node && (this.of(node) === "Repo" || !!this.types?.isRepo(node));
    const isTransaction = (it: Node) =>
      it.type === "CallExpression" && /\.transaction$/.test(calleeName(it)) &&
      isRepo(it.callee.object);
    return !isTransaction(call) &&
      !!enclosing(call, (it) => isFunction(it) && isTransaction(it.parent)) &&
      [call.callee.object, ...call.arguments].some(isRepo);
  }

  #member(object: Node, name: string | undefined): Kind {
    return object.type === "ThisExpression"
      ? this.#ownMember(object, name)
      : this.#memberOf(this.of(object), name);
  }

  #memberOf(owner: Kind, name: string | undefined): Kind {
    return owner?.startsWith(FILE) && name !== undefined
      ? importedKind(owner.slice(FILE.length), this.#file, name)
      : member(owner, name);
  }

  #import(source: Node | undefined): Kind {
    const specifier = stringOf(source);
    return specifier &&
      (importedKind(specifier, this.#file) ?? FILE + specifier);
  }

  #declared({ id, declaration, keys, changes }: Binding): Kind {
    if (id.typeAnnotation) return this.#type(id.typeAnnotation);
    if (changes) return undefined;
    const { type, parent } = declaration;
    if (type === "ImportNamespaceSpecifier") return this.#import(parent.source);
    if (/^Import(Default)?Specifier$/.test(type)) {
      const name = declaration.imported
        ? nameOf(declaration.imported)
        : "default";
      return importedKind(stringOf(parent.source)!, this.#file, name);
    }
    if (isFunction(declaration)) return this.of(declaration);
    if (type === "VariableDeclarator") {
      const loop = parent.parent;
      if (loop.type === "ForOfStatement" && keys.length === 0) {
        return this.of(loop.right) === "Results" ? "Result" : undefined;
      }
      if (keys.length === 0 || !declaration.init) {
        return this.of(declaration.init);
      }
      return keys.slice(1).reduce(
        member,
        this.#member(declaration.init, keys[0]),
      );
    }
    // The first parameter of a transaction's work is a repo.
    const call = parent.parent;
    return declaration === id && parent.params?.[0] === id &&
        call.type === "CallExpression" &&
        this.of(call.callee) === "Repo.transaction"
      ? "Repo"
      : undefined;
  }

  /** The kind of `this.name`, from the class around it. */
  #ownMember(self: Node, name: string | undefined): Kind {
    const holder = enclosing(
      self,
      (it) =>
        /^(Function(Declaration|Expression)|PropertyDefinition|StaticBlock)$/
          .test(it.type),
    );
    const own = holder?.type === "FunctionExpression" ? holder.parent : holder;
    if (own?.parent.type !== "ClassBody" || own.type === "StaticBlock") {
      return undefined;
    }
    const members = own.parent.body as unknown as Node[];
    const found = members.filter((it) =>
      it.key && !it.static === !own.static &&
      nameOf(it.key, it.computed) === name
    );
    if (found.length > 1 || name === undefined) return undefined;
    const [it] = found;
    if (it?.typeAnnotation) return this.#type(it.typeAnnotation);
    if (it) {
      return it.kind === "get"
        ? this.#type(it.value.returnType)
        : this.of(it.value);
    }
    const parameter = members.find((it) => it.kind === "constructor")?.value
      .params
      .find((it) => it.parameter?.name === name)?.parameter;
    return this.#type(parameter?.typeAnnotation);
  }

  /** The kind of the values of a written type. */
  #type(node: Node | undefined): Kind {
    if (node?.type === "TSTypeAnnotation") {
      return this.#type(node.typeAnnotation);
    }
    if (node?.type !== "TSTypeReference") return undefined;
    const { typeName } = node;
    if (typeName.type === "TSQualifiedName") {
      return instanceOf(this.#typeName(typeName));
    }
    const binding = this.scopes.resolve(typeName.name, node);
    if (!binding && /^Promise(Like)?$/.test(typeName.name)) {
      const { typeArguments } = node as unknown as { typeArguments?: Node };
      return this.#type(typeArguments?.params[0]);
    }
    const alias = binding?.declaration;
    return alias?.type === "TSTypeAliasDeclaration"
      ? this.#once(alias, () => this.#type(alias.typeAnnotation))
      : instanceOf(this.ofBinding(binding));
  }

  #typeName(name: Node): Kind {
    return name.type === "TSQualifiedName"
      ? this.#memberOf(this.#typeName(name.left), name.right.name)
      : this.of(name);
  }
}

/** The function that one of our calls is given. Only options come after it. */
export function callbackOf(call: Node): Node | undefined {
  return call.arguments.findLast(({ type }) => type !== "ObjectExpression");
}

/** Starts the kind of one of the user's own modules. Its specifier follows. */
const FILE = "file ";
