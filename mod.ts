/**
 * Small modules for code that can fail: get the value out, say where it went
 * wrong, run many at once, know what to retry. Each is also an export of its
 * own, such as `@surekit/core/rese`.
 *
 * ```ts
 * import { egobatch, sure } from "@surekit/core";
 *
 * const tasks = await egobatch.batch(["1", "2"], (text) => BigInt(text));
 * sure.must(tasks.toResult()); // [1n, 2n]
 * ```
 *
 * @module
 */

/** Result, and the ways to take a value out of it. */
export * as rese from "./rese/mod.ts";
/** Throw, warn or stay silent on a failure, in one word. */
export * as sure from "./sure/mod.ts";
/** Structured logging, with source lines and traces. */
export * as slogx from "./slogx/mod.ts";
/** Groups and batches of tasks, under a limit. */
export * as egobatch from "./egobatch/mod.ts";
/** Faults of `fetch` told apart, and retries. */
export * as oops from "./oops/mod.ts";
/** Enum registries. */
export * as enums from "./enum/mod.ts";
/** Typed SQL columns, and a repo that runs them. */
export * as columns from "./columns/mod.ts";
