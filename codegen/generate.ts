import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { err, ok, type Result } from "../rese/mod.ts";
import { plan } from "./_plan.ts";
import type { Config } from "./base/config.ts";
import {
  DENO_VERSION,
  isSupportedDeno,
  MIN_DENO_VERSION,
} from "./base/deno_version.ts";
import { CodegenError, type Problem } from "./base/error.ts";
import { readText, writeAll } from "./base/files.ts";
import { parseJsonc } from "./base/jsonc.ts";
import { fail, failOnAny } from "./base/problems.ts";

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

/** Room for about 25,000 targets. */
const MAX_CONFIG_BYTES = 4 * 1024 * 1024;

/** Does the work of `generate`, and tells `onRead` of each input file. */
export async function run(
  config: Config | string | URL,
  { root = ".", check = false }: GenerateOptions,
  onRead: (path: string) => void = () => {},
): Promise<Result<Report, CodegenError>> {
  if (!("Deno" in globalThis)) throw new TypeError(NOT_DENO);
  try {
    checkDenoVersion();
    const file = typeof config === "string" || config instanceof URL
      ? resolve(toPath(root), toPath(config))
      : undefined;
    if (file) onRead(file);
    const { drafts, notes } = file
      ? await plan(
        parseJsonc(readConfig(file), file, true),
        dirname(file),
        onRead,
      )
      : await plan(
        { value: config, locate: () => ({}) },
        resolve(toPath(root)),
        onRead,
      );
    const stale = drafts.filter(({ changed }) => changed);
    if (check) {
      const message =
        "This file is missing or stale: run the generator without --check";
      failOnAny(stale.map(({ path }) => ({ file: path, message })));
    }
    writeAll(stale);
    const files = drafts.map(({ path, changed }) => ({ path, changed }));
    return ok({ files, notes });
  } catch (error) {
    if (error instanceof CodegenError) return err(error);
    throw error;
  }
}

/** Why the generator runs nowhere else: it reads sources with Deno's tools. */
export const NOT_DENO =
  "Cannot generate as this runtime is not Deno: run `npx surekit generate`, which finds or fetches Deno";

function checkDenoVersion(): void {
  if (isSupportedDeno(Deno.version.deno)) return;
  fail(
    `Cannot generate as Deno must be ${MIN_DENO_VERSION} or newer: current version is ${Deno.version.deno}. ` +
      `Run "deno upgrade", or start the generator with "npx deno@${DENO_VERSION}"`,
  );
}

function readConfig(file: string): string {
  return readText(file, MAX_CONFIG_BYTES) ?? fail(
    'Cannot find the config: create it with { "targets": [] }, or name another with --config',
    { file },
  );
}

function toPath(location: string | URL): string {
  return String(location).startsWith("file:")
    ? fileURLToPath(location)
    : String(location);
}
