/**
 * `deno task bench [--runtime deno|node|bun] [NAME…]` runs each benchmark file,
 * or those whose names start with a NAME, in a process of its own. Node 24 and
 * Bun run them against the packed package, in a project outside the checkout.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { CONFIG, ROOT } from "../_testing/process.ts";

/** These measure tools that run on Deno alone. */
const DENO_ONLY = ["codegen.ts", "size.ts"];

function refuse(message: string): never {
  console.error(`Cannot run benchmarks as ${message}`);
  Deno.exit(2);
}

/** The command that runs a file, and the folder that holds `bench/`. */
async function prepare(runtime: string): Promise<[string[], string]> {
  if (runtime === "deno") {
    const flags = ["-qA", "--config", CONFIG, "--v8-flags=--expose-gc"];
    return [[Deno.execPath(), "run", ...flags], ROOT];
  }
  // Imported late, as they download the runtimes.
  const { RUNTIMES } = await import("../interop/_tools.ts");
  const { copyInto, installedProject, pinned, TEST_TOOLS } = await import(
    "../interop/_package.ts"
  );
  // A second version of a package is installed under its alias.
  const peers = Object.keys(TEST_TOOLS).map((name) =>
    pinned(name).startsWith(`${name}@`)
      ? pinned(name)
      : `${name}@${TEST_TOOLS[name]}`
  );
  const project = await installedProject(...peers);
  copyInto(project, "bench", "_testing", "columns/testdata");
  const command = runtime === "bun"
    ? [RUNTIMES.Bun]
    : [RUNTIMES["Node 24"], "--expose-gc"];
  return [command, project.path];
}

const { values: { runtime }, positionals: names } = parseArgs({
  args: Deno.args,
  options: { runtime: { type: "string", default: "deno" } },
  allowPositionals: true,
});
if (!["deno", "node", "bun"].includes(runtime)) {
  refuse(`"--runtime" must be deno, node or bun: current value is ${runtime}`);
}

const available = [...Deno.readDirSync(join(ROOT, "bench"))]
  .map(({ name }) => name)
  .filter((file) => /^[a-z].*\.ts$/.test(file) && file !== "run.ts")
  .filter((file) => runtime === "deno" || !DENO_ONLY.includes(file))
  .sort();
for (const name of names) {
  if (!available.some((file) => file.startsWith(name))) {
    refuse(
      `"${name}" starts none of those for ${runtime}: ${available.join(", ")}`,
    );
  }
}
const files = available.filter((file) =>
  names.length === 0 || names.some((name) => file.startsWith(name))
);

const [[program, ...flags], cwd] = await prepare(runtime);
for (const file of files) {
  console.log(`\n== ${file}${runtime === "deno" ? "" : ` on ${runtime}`}`);
  const args = [...flags, join(cwd, "bench", file)];
  const child = new Deno.Command(program!, { args, cwd }).spawn();
  if (!(await child.status).success) Deno.exitCode = 1;
}
