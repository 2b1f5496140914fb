import type { Result } from "../rese/mod.ts";
import { run } from "./_run.ts";
import type { Config } from "./config.ts";
import type { CodegenError, Problem } from "./error.ts";

/** Options for {@linkcode generate}. */
export interface GenerateOptions {
  /**
   * The folder that relative paths start from. The paths inside a config file
   * always start from that file.
   *
   * @default {the working directory}
   */
  root?: string | URL | undefined;
  /**
   * Writes nothing, and fails if an output is missing or stale.
   *
   * @default {false}
   */
  check?: boolean | undefined;
}

/** One output of {@linkcode generate}. */
export interface GeneratedFile {
  /** Its absolute path. */
  path: string;
  /** Whether it was written. A file that is up to date is left alone. */
  changed: boolean;
}

/** What {@linkcode generate} did. */
export interface Report {
  /** The outputs, in the order of the targets. */
  files: GeneratedFile[];
  /** What got no wrapper, and why. */
  notes: Problem[];
}

/**
 * Generates the files that a config describes. It takes the config itself, or
 * the path of its file. If anything is wrong, no file is changed.
 *
 * It needs `--allow-read`, `--allow-run` and, to write, `--allow-write`.
 *
 * @example
 * ```ts
 * import { generate } from "@surekit/core/codegen";
 * import { unwrap } from "@surekit/core/rese";
 *
 * const root = await Deno.makeTempDir();
 * await Deno.writeTextFile(
 *   `${root}/port.ts`,
 *   "export function port(text: string): number { return JSON.parse(text); }",
 * );
 * const { files } = await unwrap(generate({
 *   targets: [
 *     { kind: "package", source: "./port.ts", mode: "omit", out: "./port.gen.ts" },
 *   ],
 * }, { root }));
 * files[0]?.changed; // true
 * await Deno.remove(root, { recursive: true });
 * ```
 */
export function generate(
  config: Config | string | URL,
  options: GenerateOptions = {},
): Promise<Result<Report, CodegenError>> {
  return run(config, options);
}
