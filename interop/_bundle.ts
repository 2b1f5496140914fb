/** What a browser downloads for a program that imports the package. */
import { gzipSync } from "node:zlib";
import type { TempDir } from "../_testing/process.ts";
import { command } from "./_commands.ts";
import { BUNDLERS } from "./_tools.ts";

const FLAGS = {
  esbuild: ["--bundle", "--minify", "--format=esm", "--outfile=bundle.js"],
  rolldown: ["--minify", "--platform=browser", "--file=bundle.js"],
};

/** Programs that use `unwrap` and nothing else. */
export const UNWRAP_ALONE = {
  module: 'export { unwrap } from "@surekit/core/rese";',
  root: 'import { rese } from "@surekit/core"; export default rese.unwrap;',
};

/** Bundles a program in a project, and gives its size in bytes. */
export async function bundleSize(
  project: TempDir,
  bundler: keyof typeof BUNDLERS,
  program: string,
): Promise<{ minified: number; gzipped: number }> {
  Deno.writeTextFileSync(project.join("program.js"), program);
  await command([...BUNDLERS[bundler], "program.js", ...FLAGS[bundler]], {
    cwd: project.path,
  });
  const bytes = Deno.readFileSync(project.join("bundle.js"));
  return {
    minified: bytes.length,
    gzipped: gzipSync(bytes, { level: 9 }).length,
  };
}
