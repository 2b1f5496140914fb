// A logger or a Detective is usually made in one file and imported elsewhere. A
// plugin gets no syntax tree for that file, so this reads the few plain forms:
// `export const log = createLogger(…).with(…)`, a function's written return
// type, a type's alias, imports, and re-exports.
import {
  called,
  instanceOf,
  type Kind,
  member,
  merge,
  moduleKind,
} from "./_api.ts";
import { candidates, readCode } from "./_resolve.ts";

/** How many names are followed for one answer, which also ends a cycle. */
const MAX_STEPS = 50;

const NAME = String.raw`[\p{ID_Continue}$]+`;
const FROM = String.raw`\s*from\s*["']([^"']+)["']`;
const TYPE = String.raw`(?:\s+type\b)?\s*`;
const LIST = String.raw`${TYPE}\{([^}]*)\}`;
const DECLARATION = String
  .raw`(?:async )?(const|let|var|function\s*\*|function|class|type|interface)\s+(${NAME})`;
const STRING_OR_ARROW =
  /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\[^])*`|=>/y;
/** Anything else after a value or a type, such as `? a : b`, makes it another one. */
const STATEMENT_END = /\s*(?:;|$)|[ \t]*\r?\n\s*[\w}]/y;

/** The kind of an export of the module that `importer` names, or of that module. */
export function importedKind(
  specifier: string,
  importer: string,
  name?: string,
  budget: { steps: number } = { steps: MAX_STEPS },
): Kind {
  const ours = moduleKind(specifier);
  const paths = ours ? [] : candidates(specifier, importer);
  const module = ours ?? moduleKind("", paths[0]);
  if (name === undefined) return module;
  if (module !== undefined) return member(module, name);
  for (const path of paths) {
    const code = readCode(path);
    if (code !== undefined) {
      return new OtherFile(path, code, budget).exported(name);
    }
  }
  return undefined;
}

class OtherFile {
  readonly #path: string;
  readonly #code: string;
  readonly #budget: { steps: number };

  constructor(path: string, code: string, budget: { steps: number }) {
    this.#path = path;
    this.#code = code;
    this.#budget = budget;
  }

  exported(name: string): Kind {
    if (this.#budget.steps-- <= 0) return undefined;
    const [byDefault] = this.#find(String.raw`export default\s+`);
    if (name === "default" && byDefault) {
      const at = byDefault.index + byDefault[0].length;
      return this.#chain(new Cursor(this.#code, at), STATEMENT_END);
    }
    if (this.#find(`export ${DECLARATION}`).some((it) => it[2] === name)) {
      return this.#local(name);
    }
    for (const [, list, from] of this.#find(`export${LIST}(?:${FROM})?`)) {
      const original = originalName(list!, name);
      if (original) {
        return from ? this.#import(from, original) : this.#local(original);
      }
    }
    const stars = this.#find(`export${TYPE}\\*(?:\\s*as (${NAME}))?${FROM}`);
    const whole = stars.find((it) => it[1] === name);
    if (whole) return this.#import(whole[2]!, undefined);
    // Each of our modules gives a kind for any name, so take the one that has it.
    const kinds = stars.filter((it) => !it[1])
      .map((it) => this.#import(it[2]!, name)).filter((kind) => kind);
    return kinds.find((it) =>
      it![0] !== "@" || (instanceOf(it) ?? called(it))
    ) ??
      kinds[0];
  }

  #local(name: string): Kind {
    if (this.#budget.steps-- <= 0) return undefined;
    const declarations = this.#find(`(?:export )?${DECLARATION}`)
      .filter((it) => it[2] === name);
    if (declarations.length > 0) {
      return merge(declarations.map((it) => this.#declared(it)));
    }
    for (const [, list, from] of this.#find(`import${LIST}${FROM}`)) {
      const original = originalName(list!, name);
      if (original) return this.#import(from!, original);
    }
    const whole = this.#find(`import${TYPE}(\\*\\s*as\\s+)?(${NAME})\\s${FROM}`)
      .find((it) => it[2] === name);
    return whole && this.#import(whole[3]!, whole[1] ? undefined : "default");
  }

  #declared(match: RegExpExecArray): Kind {
    const cursor = new Cursor(this.#code, match.index + match[0].length);
    if (match[1] === "function") return this.#signature(cursor);
    if (match[1] === "type") {
      cursor.skip("<>");
      return cursor.take(/\s*=/y)
        ? this.#type(cursor, STATEMENT_END)
        : undefined;
    }
    if (match[1] !== "const" || !cursor.take(/\s*(?::[^=;]+)?=/y)) return;
    return cursor.take(/\s*(?:async\s*)?(?=[(<])/y)
      ? this.#signature(cursor)
      : this.#chain(cursor, STATEMENT_END);
  }

  /** Reads a function's parameters and its written return type. */
  #signature(cursor: Cursor): Kind {
    cursor.skip("<>");
    if (!cursor.skip("()") || !cursor.take(/\s*:/y)) return undefined;
    const kind = instanceOf(this.#type(cursor, /\s*(?:[{;]|=>)/y));
    return kind && `()${kind}`;
  }

  /** Reads `a.B<…>` or a promise of it, if `end` follows it. */
  #type(cursor: Cursor, end: RegExp): Kind {
    let kind: Kind;
    if (cursor.take(/\s*Promise</y)) kind = this.#type(cursor, /\s*>/y);
    else {
      const names = cursor.take(/\s*([\w$.]+)/y)?.[1]?.split(".");
      kind = names?.slice(1).reduce(member, this.#local(names[0]!));
      cursor.skip("<>");
    }
    return cursor.take(end) ? kind : undefined;
  }

  #import(specifier: string, name: string | undefined): Kind {
    return importedKind(specifier, this.#path, name, this.#budget);
  }

  /** The top-level statements that start so. They are known by having no indent. */
  #find(pattern: string): RegExpExecArray[] {
    return [...this.#code.matchAll(new RegExp(`^ ?${pattern}`, "gmu"))];
  }

  /** Reads `new a.b(…).c(…)`, if `end` follows it. */
  #chain(cursor: Cursor, end: RegExp): Kind {
    const head = cursor.take(
      new RegExp(String.raw`\s*(?:await\s+)?(new\s+)?(${NAME})`, "uy"),
    );
    if (!head) return undefined;
    let [kind, isNew] = [this.#local(head[2]!), head[1] !== undefined];
    while (kind !== undefined && !cursor.take(end)) {
      const name = cursor.take(/\s*\.\s*([\w$]+)/y)?.[1];
      if (name !== undefined) {
        kind = member(kind, name);
        continue;
      }
      cursor.skip("<>");
      const inside = new Cursor(this.#code, cursor.at + 1);
      if (!cursor.skip("()")) return undefined;
      const first = () => this.#chain(inside, /\s*,?\s*\)/y);
      kind = isNew ? instanceOf(kind) : called(kind, { first });
      isNew = false;
    }
    return kind;
  }
}

/** A place in a file's code. */
class Cursor {
  readonly #code: string;
  at: number;

  constructor(code: string, at: number) {
    this.#code = code;
    this.at = at;
  }

  /** Moves past a sticky pattern, if it stands here. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.#code);
    this.at += match?.[0].length ?? 0;
    return match;
  }

  /** Moves past a pair of brackets, and tells whether one stood here. */
  skip([open, close]: string): boolean {
    if (this.#code[this.at] !== open) return false;
    for (let depth = 0; this.at < this.#code.length;) {
      const mark = this.take(STRING_OR_ARROW) ? "" : this.#code[this.at++];
      if (mark === open) depth++;
      if (mark === close && --depth === 0) return true;
    }
    return false;
  }
}

/** In a list such as `a, type b as c`, what `name` stands for. */
function originalName(list: string, name: string): string | undefined {
  return list.split(",")
    .map((item) => item.trim().replace(/^type\s+/, "").split(/\s+as\s+/))
    .find((names) => names.at(-1) === name)?.[0];
}
