// What the rules know of this package without a type checker.

/**
 * What a value is: `@rese` for a module, `@rese.ok` for an export, `Logger` for
 * an instance, and `()Result` for a function that gives a Result. A promise has
 * the kind of its value. `Results` yields Results, and `MaybeResult` may be or
 * hold one. Undefined stands for anything else.
 */
export type Kind = string | undefined;

const PACKAGE =
  /^(?:jsr:|npm:)?\/?(?:@surekit\/core|@jsr\/surekit__core)(?:@[^/]+)?(?:\/(.+))?$/;

/** A copy of the source, as in this repository. Other folder names are too common. */
const SOURCE_FILE = /(?:^|\/)(rese|egobatch|oops|slogx)\/[\w/]+\.[jt]s$/;

/** A Result that holds a logger. */
const LOGGER_RESULT = "Result<Logger>";

/** A Result that cannot fail, or whose failure is seen elsewhere. */
export const HANDLED = "HandledResult";

/** For each owner, the members that give each kind when they are called. */
const RETURNS: Record<string, Record<string, string>> = {
  "@rese": {
    Result: "all attempt err flow from",
    [HANDLED]: "ok tapErr",
    HandledError: "matchError",
  },
  "@oops": { HandledError: "problemResponse toProblem" },
  "@sure/json": {
    Result: "decode decodeBytes encode encodeBytes M编码 M编码s U解码 U解码s",
  },
  "@slogx": {
    Logger: "createLogger",
    [LOGGER_RESULT]: "loggerFromEnv loggerFromOptions",
    Result: "parseLine",
  },
  "@egobatch": { Tasks: "batch", Results: "batchStream" },
  "@egobatch.Tasks": { Tasks: "from" },
  "@egobatch/bullmq": { Tasks: "batchOnQueue" },
  "@columns": { Repo: "repo", Result: "createTables" },
  "@codegen": { Result: "generate" },
  Tasks: { Result: "toResult" },
  // A failure of `run` is also the answer of `wait`.
  Group: { Result: "wait", [HANDLED]: "run" },
  Detective: {
    Result: "detect fetch json run",
    Results: "pages",
    Detective: "with",
  },
  Repo: {
    Result: "count create createMany delete exists find findPageAndCount " +
      "first query save transaction update verify",
    Repo: "repo",
  },
  // Not `skip` or `pinSource`: they choose a source line that `here` would replace.
  Logger: { Logger: "named with withContext withGroup" },
};

/** The exported classes and types that have a kind. */
const TYPES: Record<string, string> = {
  "@rese.Result": "Result",
  "@egobatch.Tasks": "Tasks",
  "@egobatch.Group": "Group",
  "@oops.Detective": "Detective",
  "@columns.Repo": "Repo",
  "@slogx.Logger": "Logger",
};

/** The functions that take a Result or throw its error. */
const UNWRAPPERS = ["@rese.unwrap", "@sure.must", "@sure.soft", "@sure.omit"];

/** The kind of a module, from an import's specifier or a source file's path. */
export function moduleKind(specifier: string, path?: string): Kind {
  const match = PACKAGE.exec(specifier) ?? SOURCE_FILE.exec(path ?? "");
  return match ? `@${match[1] ?? ""}` : undefined;
}

/** The kind of `owner.name`. */
export function member(owner: Kind, name: string | undefined): Kind {
  if (owner === undefined || name === undefined) return undefined;
  if (owner === "@") return `@${name}`;
  if (owner === "@slogx" && name === "LOG") return "Logger";
  if (owner === LOGGER_RESULT && name === "value") return "Logger";
  if (isResult(owner) && name === "finally") return `()${owner}`;
  // Its handler may give anything, as in `.catch(() => null)`.
  if (canFail(owner) && name === "catch") return "()MaybeResult";
  return `${owner}.${name}`;
}

/** What a call's kind may depend on. */
export interface Arguments {
  /** The kind of the first argument. */
  first(): Kind;
  /** The kinds of what the function among them may return. */
  returned(): Kind[];
}

const UNKNOWN: Arguments = { first: () => undefined, returned: () => [] };

/** The kind of what a call gives. */
export function called(callee: Kind, args: Partial<Arguments> = {}): Kind {
  if (callee === undefined) return undefined;
  if (/^\(\)[^.]*$/.test(callee)) return callee.slice("()".length);
  const { first, returned } = { ...UNKNOWN, ...args };
  if (passesOn(callee)) return merge(returned());
  switch (callee) {
    case "@rese.unwrap":
    case "@sure.must":
      return first() === LOGGER_RESULT ? "Logger" : undefined;
    case "@rese.orElse":
      return returned().some(canFail) ? "Result" : HANDLED;
    case "@rese.andThen":
      return merge([first(), ...returned()]) ?? "Result";
    case "@rese.mapErr":
      if (merge(returned()) === "HandledError") return HANDLED;
      // falls through
    case "@rese.map":
    case "@rese.tap":
      return first() === HANDLED ? HANDLED : "Result";
  }
  const dot = callee.lastIndexOf(".");
  const [owner, name] = [callee.slice(0, dot), callee.slice(dot + 1)];
  if (!Object.hasOwn(RETURNS, owner)) return undefined;
  return Object.entries(RETURNS[owner]!)
    .find(([, names]) => names.split(" ").includes(name))?.[0];
}

/** The kind of an instance of a class, or of a value of a type. */
export function instanceOf(type: Kind): Kind {
  return type !== undefined && Object.hasOwn(TYPES, type)
    ? TYPES[type]
    : undefined;
}

/** The kind of a value that has one of these kinds. */
export function merge(kinds: Kind[]): Kind {
  const rest = new Set(kinds);
  if (rest.has("Result")) rest.delete(HANDLED);
  return rest.size === 1 ? [...rest][0] : undefined;
}

/** Tells whether a value of this kind may hold a failure that nobody has seen. */
export function canFail(kind: Kind): boolean {
  return kind === "MaybeResult" || kind === "Results" ||
    kind !== HANDLED && isResult(kind);
}

/** Tells whether a value of this kind is always a Result or Tasks. */
export function isResult(kind: Kind): boolean {
  return ["Result", "Tasks", HANDLED, LOGGER_RESULT].includes(kind!);
}

/** Tells whether a function gives what the function that it runs does. */
export function passesOn(kind: Kind): boolean {
  return /^@slogx\.with(Fields|Span|Trace)$/.test(kind!);
}

/** Tells whether a function is `unwrap`, `must`, `soft` or `omit`. */
export function isUnwrapper(kind: Kind): boolean {
  return UNWRAPPERS.includes(kind!);
}
