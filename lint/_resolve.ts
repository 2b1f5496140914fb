// Finds the file that an import names. Where the runtime has no file system, no
// other file is known.
import { builtin } from "../_internal/runtime.ts";

type Path = typeof import("node:path");
type Aliases = Record<string, string | string[] | undefined>;

interface ProjectConfig {
  imports?: Aliases;
  compilerOptions?: { baseUrl?: string; paths?: Aliases };
}

const CONFIGS = ["deno.json", "deno.jsonc", "tsconfig.json", "package.json"];
const ENDINGS = ["", ".ts", ".js", ".tsx", "/index.ts", "/index.js"];
const MAX_FILE_BYTES = 1_000_000;

/** A string, which is kept, or a comment. */
const STRING_OR_COMMENT =
  /("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\[^])*`)|\/\/.*|\/\*[^]*?\*\//g;

/** A file's text without its comments; undefined if it cannot be read. */
export function readCode(file: string): string | undefined {
  try {
    const fs = builtin("fs")!;
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
    return fs.readFileSync(file, "utf8").replace(/^\ufeff/, "")
      .replace(STRING_OR_COMMENT, (_, string) => string ?? " ");
  } catch {
    return undefined;
  }
}

/** The paths that a specifier may stand for, the likeliest first. */
export function candidates(specifier: string, importer: string): string[] {
  const path = builtin("path");
  if (!path) return [];
  const folder = path.dirname(path.resolve(importer));
  const target = /^\.\.?\//.test(specifier)
    ? path.resolve(folder, specifier)
    : aliased(specifier, folder, path);
  if (target === undefined) return [];
  return [
    ...ENDINGS.map((ending) => target + ending),
    target.replace(/\.([cm]?)js$/, ".$1ts"),
  ].map((it) => it.replaceAll("\\", "/"));
}

/** Follows an alias such as `@/log.ts` in the nearest folder with a config. */
function aliased(
  specifier: string,
  folder: string,
  path: Path,
): string | undefined {
  if (/^(node|npm|jsr|https?):/.test(specifier)) return undefined;
  const configs = CONFIGS.flatMap((name) =>
    readConfig(path.join(folder, name))
  );
  for (const { imports, compilerOptions: options } of configs) {
    const base = imports ? "." : options?.baseUrl ?? ".";
    for (
      const [key, value] of Object.entries(imports ?? options?.paths ?? {})
    ) {
      const [target] = [value].flat();
      const prefix = key.replace(/\*$/, "");
      const matches = /[*/]$/.test(key)
        ? specifier.startsWith(prefix)
        : specifier === key;
      if (!matches || typeof target !== "string") continue;
      const rest = specifier.slice(prefix.length);
      const local = target.includes("*")
        ? target.replace("*", () => rest)
        : target + rest;
      return path.resolve(folder, base, local);
    }
  }
  const parent = path.dirname(folder);
  return configs.length > 0 || parent === folder
    ? undefined
    : aliased(specifier, parent, path);
}

function readConfig(file: string): ProjectConfig[] {
  try {
    const code = readCode(file);
    return code ? [Object(JSON.parse(code.replace(/,(?=\s*[}\]])/g, "")))] : [];
  } catch {
    return [];
  }
}
