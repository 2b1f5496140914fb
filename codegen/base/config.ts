/**
 * What a wrapper does with a failure: `must` throws it, `soft` logs a warning
 * and gives `undefined`, and `omit` gives `undefined` in silence.
 */
export type Mode = "must" | "soft" | "omit";

/** The options that the package, class and singleton targets share. */
export interface WrapperOptions {
  /** The module to read. */
  source: string;
  /** The `.ts` or `.mts` file to write. */
  out: string;
  /** Wrap only these names. */
  include?: readonly string[] | undefined;
  /** Leave these names out. */
  exclude?: readonly string[] | undefined;
  /** Overrides {@linkcode Config.runtime} for this target. */
  runtime?: string | undefined;
}

/** Wraps each function that a module exports, under the same name. */
export interface PackageTarget extends WrapperOptions {
  /** Picks this generator. */
  kind: "package";
  /** What the wrappers do with a failure. */
  mode: Mode;
}

/** Wraps each public method of a class, in a class that takes an instance. */
export interface ClassTarget extends WrapperOptions {
  /** Picks this generator. */
  kind: "class";
  /** The exported class or interface. */
  name: string;
  /** What the wrappers do with a failure. */
  mode: Mode;
  /** The generated class's name. For `DB` in soft mode it is `SoftDB`. */
  className?: string | undefined;
}

/** Turns each method of an exported instance into a function. */
export interface SingletonTarget extends WrapperOptions {
  /** Picks this generator. */
  kind: "singleton";
  /** The exported instance. */
  name: string;
  /** What the functions do with a failure. Without it, they pass it on. */
  mode?: Mode | undefined;
}

/** Writes the typed SQL columns of each model in a module. */
export interface ColumnsTarget {
  /** Picks this generator. */
  kind: "columns";
  /** The module that exports the models. */
  source: string;
  /** The `.ts` or `.mts` file to write. */
  out: string;
  /** Only these exports are models. */
  include?: readonly string[] | undefined;
  /** These exports are no models. */
  exclude?: readonly string[] | undefined;
  /**
   * How tables and columns are named where no tag names them. `"snake"` gives
   * `user_profiles.first_name`, and `"asIs"` gives `UserProfile.firstName`.
   *
   * @default {"snake"}
   */
  naming?: "snake" | "asIs" | undefined;
  /**
   * Tags for models that you cannot edit, by model or by `Model.field`, as in
   * `{ "User": "@table users", "User.meta": "@json" }`. They override the same
   * tags in the source.
   */
  tags?: Readonly<Record<string, string>> | undefined;
  /**
   * What each model's columns are exported as.
   *
   * @default {"{name}Columns"}
   */
  exportName?: string | undefined;
  /**
   * The tag that gives a field an alias, without its `@`.
   *
   * @default {"alias"}
   */
  aliasTag?: string | undefined;
  /**
   * Whether a field's aliases stand beside its own name or replace it.
   *
   * @default {"beside"}
   */
  aliases?: "beside" | "replace" | undefined;
  /**
   * Where `defineTable` is imported from: a specifier, or a path that starts
   * with `./` or `../`.
   *
   * @default {"@surekit/core/columns"}
   */
  runtime?: string | undefined;
}

/** One file to generate. */
export type Target =
  | PackageTarget
  | ClassTarget
  | SingletonTarget
  | ColumnsTarget;

/** The contents of `codegen.json`. */
export interface Config {
  /** The JSON Schema, for editors. */
  $schema?: string | undefined;
  /** The files to generate. */
  targets: readonly Target[];
  /**
   * Where wrappers import `must`, `soft` and `omit` from: a specifier, a path
   * that starts with `./` or `../`, or `"inline"` for no dependency.
   *
   * @default {"@surekit/core/sure"}
   */
  runtime?: string | undefined;
  /**
   * How relative imports end. By default, the first rule that applies decides:
   *
   * 1. The source's own relative imports end in `.ts`, or have no extension: the same.
   * 2. There is no `package.json`, or `tsconfig.json` allows `.ts` imports: `".ts"`.
   * 3. The source's own imports end in `.js`: `".js"`.
   * 4. `moduleResolution` is `bundler` or `node10`, with `noEmit` or an import such
   *    as `@/types`; or the package is CommonJS, and `module` is before `node16`: `""`.
   * 5. Any other Node project: `".js"`.
   */
  importExtension?: ".ts" | ".js" | "" | undefined;
}
