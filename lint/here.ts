/**
 * A lint plugin whose fix moves log calls to `here`, which makes source lines
 * almost free. It is a plugin of its own, as `deno lint` turns on every rule of
 * a plugin.
 *
 * ```json
 * { "lint": { "plugins": ["jsr:@surekit/core/lint/here"] } }
 * ```
 *
 * @module
 */
import type { Plugin } from "./_ast.ts";
import { preferHere } from "./_prefer_here.ts";

/** The rule `prefer-here`. */
const plugin: Plugin = {
  name: "surekit-here",
  meta: { name: "surekit-here" },
  rules: { "prefer-here": preferHere },
};
export default plugin;

/** The plugin's `meta`, so that what `require()` gives is a plugin too. */
export const meta: Plugin["meta"] = plugin.meta;
/** The plugin's `rules`, for the same reason. */
export const rules: Plugin["rules"] = plugin.rules;
