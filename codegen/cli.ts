/**
 * The command that generates the files that `codegen.json` describes.
 *
 * ```sh
 * deno run --allow-read --allow-write --allow-run jsr:@surekit/core/codegen/cli
 * ```
 *
 * `--help` lists its options.
 *
 * @module
 */
import { isAbsolute, relative } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { isEntryFile } from "../_internal/runtime.ts";
import { watch } from "./_watch.ts";
import { formatProblem, type Problem } from "./base/error.ts";
import { NOT_DENO, run } from "./generate.ts";

const HELP = `Generates the TypeScript files that a config describes.

Usage: deno run --allow-read --allow-write --allow-run jsr:@surekit/core/codegen/cli [options]
   or, in a Node project: npx surekit generate [options]

Options:
  -c, --config FILE  The config, codegen.json by default. Its paths are relative to it.
      --check        Write nothing, and exit with 1 if an output is missing or stale.
      --watch        Run again whenever the config or a source changes.
  -h, --help         Show this text.

A config:
  { "targets": [
    { "kind": "package",   "source": "./config.ts", "mode": "must", "out": "./config_must.gen.ts" },
    { "kind": "class",     "source": "./db.ts",     "name": "DB", "mode": "soft", "out": "./db_soft.gen.ts" },
    { "kind": "singleton", "source": "./client.ts", "name": "client", "out": "./api.gen.ts" },
    { "kind": "columns",   "source": "./models.ts", "out": "./columns.gen.ts" }
  ] }

Modes: must throws a failure, soft warns and gives undefined, omit gives undefined.`;

const OPTIONS = {
  config: { type: "string", short: "c", default: "codegen.json" },
  check: { type: "boolean" },
  watch: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

function parse(args: string[]) {
  try {
    // `deno task generate -- --check` hands on the two dashes as well.
    return parseArgs({
      args: args.filter((it) => it !== "--"),
      options: OPTIONS,
    }).values;
  } catch (error) {
    console.error(
      `error: ${(error as Error).message}\nSee --help for the options.`,
    );
    Deno.exit(1);
  }
}

/** A path as the user would type it. */
function short(path: string): string {
  const near = isAbsolute(path) ? relative(Deno.cwd(), path) : path;
  return near === "" || near.startsWith("..") ? path : near;
}

function complain(label: string, problems: readonly Problem[]): void {
  for (const { file, ...rest } of problems) {
    console.error(
      `${label}: ${formatProblem({ ...rest, file: file && short(file) })}`,
    );
  }
}

/** Generates once, says how it went, and gives the outputs' paths. */
async function pass(
  config: string,
  check?: boolean,
  onRead?: (path: string) => void,
): Promise<string[]> {
  const result = await run(config, { check }, onRead);
  Deno.exitCode = result.ok ? 0 : 1;
  if (!result.ok) {
    complain("error", result.error.problems);
    return [];
  }
  const { files, notes } = result.value;
  complain("note", notes);
  const written = files.filter(({ changed }) => changed);
  for (const { path } of written) console.log(`wrote ${short(path)}`);
  console.log(
    `${written.length} written, ${files.length - written.length} up to date`,
  );
  return files.map(({ path }) => path);
}

async function main(): Promise<void> {
  if (!("Deno" in globalThis)) {
    console.error(`error: ${NOT_DENO}`);
    process.exitCode = 1;
    return;
  }
  const { config, check, ...flags } = parse(Deno.args);
  if (flags.help) console.log(HELP);
  else if (flags.watch) watch((onRead) => pass(config, check, onRead));
  else await pass(config, check);
}

if (import.meta.main ?? isEntryFile(import.meta.url)) main();
