/**
 * Three ways to treat a failure in one word: `must` throws, `soft` warns and
 * goes on, `omit` goes on in silence. A failure is an error Result, a throw or
 * a rejection.
 *
 * ```ts
 * import { must, omit, soft } from "@surekit/core/sure";
 *
 * const home = must(() => new URL("https://example.com"));
 * const notes = await soft(Deno.readTextFile("missing.txt"), "");
 * await omit(Deno.remove("missing.txt"));
 * ```
 *
 * @module
 */
export {
  type Must,
  must,
  omit,
  type Soft,
  soft,
  type SoftOptions,
} from "./modes.ts";
export { type Mode, wrap, type Wrapped } from "./wrap.ts";
