/**
 * A lint plugin that finds Results which nobody checks. The same plugin works
 * in `deno lint`, ESLint and oxlint.
 *
 * ```json
 * { "lint": { "plugins": ["jsr:@surekit/core/lint"] } }
 * ```
 *
 * @module
 */
import type { Plugin } from "./_ast.ts";
import { noIgnoredResult } from "./_no_ignored_result.ts";
import { noResultAsCondition } from "./_no_result_as_condition.ts";
import { stepNeedsYield } from "./_step_needs_yield.ts";

export type { Plugin };

/** The rules `no-ignored-result`, `no-result-as-condition` and `step-needs-yield`. */
const plugin: Plugin = {
  name: "surekit",
  meta: { name: "surekit" },
  rules: {
    "no-ignored-result": noIgnoredResult,
    "no-result-as-condition": noResultAsCondition,
    "step-needs-yield": stepNeedsYield,
  },
};
export default plugin;

/** The plugin's `meta`, so that what `require()` gives is a plugin too. */
export const meta: Plugin["meta"] = plugin.meta;
/** The plugin's `rules`, for the same reason. */
export const rules: Plugin["rules"] = plugin.rules;
