/**
 * Generators that write plain TypeScript wrappers around your functions,
 * classes and instances, with their Results opened, and typed SQL columns for
 * your models. It runs on Deno only; the files that it writes run anywhere.
 *
 * Most projects use the command, `@surekit/core/codegen/cli`, with a
 * `codegen.json`. {@linkcode generate} is the same as a function.
 *
 * @module
 */
export type {
  ClassTarget,
  ColumnsTarget,
  Config,
  Mode,
  PackageTarget,
  SingletonTarget,
  Target,
  WrapperOptions,
} from "./base/config.ts";
export { CodegenError, type Problem } from "./base/error.ts";
export {
  generate,
  type GeneratedFile,
  type GenerateOptions,
  type Report,
} from "./generate.ts";
