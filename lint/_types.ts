// What TypeScript's checker adds, under typescript-eslint with type information.
import type { Kind } from "./_api.ts";
import type { Context, Node } from "./_ast.ts";

interface Type {
  isUnion(): boolean;
  types: Type[];
  getProperty(name: string): object | undefined;
  getCallSignatures(): { getReturnType(): Type }[];
}

interface Checker {
  getTypeAtLocation(node: unknown): Type;
  getTypeOfSymbol(symbol: object): Type;
  getAwaitedType(type: Type): Type | undefined;
  getBaseConstraintOfType(type: Type): Type | undefined;
  getTypeArguments(type: Type): Type[];
  isArrayType(type: Type): boolean;
  isTupleType(type: Type): boolean;
  typeToString(type: Type): string;
}

interface Services {
  program?: { getTypeChecker(): Checker } | null;
  esTreeNodeToTSNodeMap: { get(node: Node): unknown };
}

/** Answers questions about the types of expressions. */
export class Types {
  readonly #checker: Checker;
  readonly #services: Services;

  /** Undefined where the linter has no types. */
  static from({ sourceCode }: Context): Types | undefined {
    const services = sourceCode.parserServices as Services | undefined;
    return services?.program ? new Types(services) : undefined;
  }

  private constructor(services: Services) {
    this.#services = services;
    this.#checker = services.program!.getTypeChecker();
  }

  /** The kind of the value, once awaited, or of what a call of it gives. */
  kindOf(node: Node, isCalled = false): Kind {
    const own = this.#of(node);
    const type = isCalled ? own.getCallSignatures()[0]?.getReturnType() : own;
    if (!type) return undefined;
    const types = this.#awaited(type);
    const isOk = (it: Type) =>
      this.#has(it, "value") && this.#ok(it) === "true";
    const fails = (it: Type) => this.#isFailure(it);
    if (types.some(fails)) {
      return types.every((it) => fails(it) || isOk(it))
        ? "Result"
        : "MaybeResult";
    }
    // Only a promised list counts: `results.sort()` gives one too.
    const isNewList = (it: Type) =>
      this.#checker.isArrayType(it) && this.#has(type, "then") &&
      this.#checker.getTypeArguments(it).flatMap(members).some(fails);
    return types.some(isNewList) ? "MaybeResult" : undefined;
  }

  isRepo(node: Node): boolean {
    return this.#has(this.#of(node), "transaction", "findPageAndCount");
  }

  /** Tells whether the value, or what it returns, is `[value, Error | null]`. */
  givesErrorTuple(node: Node): boolean {
    const type = this.#of(node);
    const tuples = this.#awaited(
      type.getCallSignatures()[0]?.getReturnType() ?? type,
    );
    if (!tuples.every((it) => this.#checker.isTupleType(it))) return false;
    const lasts = tuples.flatMap((it) =>
      this.#checker.getTypeArguments(it).slice(1).slice(-1).flatMap(members)
    );
    return lasts.some((it) => this.#has(it, "name", "message", "stack")) &&
      lasts.some((it) =>
        /^(null|undefined)$/.test(this.#checker.typeToString(it))
      );
  }

  #of(node: Node): Type {
    return this.#checker.getTypeAtLocation(
      this.#services.esTreeNodeToTSNodeMap.get(node),
    );
  }

  #awaited(type: Type): Type[] {
    const value = this.#checker.getAwaitedType(type) ?? type;
    return members(this.#checker.getBaseConstraintOfType(value) ?? value);
  }

  #isFailure(type: Type): boolean {
    return this.#has(type, "error") && this.#ok(type) === "false" ||
      this.#has(type, "okResults", "waReasons", "toResult");
  }

  #ok(type: Type): string | undefined {
    const ok = type.getProperty("ok");
    return ok && this.#checker.typeToString(this.#checker.getTypeOfSymbol(ok));
  }

  #has(type: Type, ...names: string[]): boolean {
    return names.every((name) => type.getProperty(name));
  }
}

function members(type: Type): Type[] {
  return type.isUnion() ? type.types : [type];
}
