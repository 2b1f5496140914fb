// Fails when Node or Bun drops an internal that the package reads.
import assert from "node:assert/strict";
import { ROOT, tempDir } from "../_testing/process.ts";
import { command } from "./_commands.ts";
import { BUNDLERS, RUNTIMES } from "./_tools.ts";

async function bundle(stdin: string): Promise<string> {
  const esbuild = [...BUNDLERS.esbuild, "--bundle", "--format=esm"];
  return (await command(esbuild, { cwd: ROOT, stdin })).stdout;
}

const script = await bundle(`
      import { isExiting, isInMemory } from "./_internal/runtime_internals.ts";
      const post = (body) =>
        new Request("http://127.0.0.1/", { method: "POST", body, duplex: "half" });
      console.log(isInMemory(post("text")), isInMemory(post(new ReadableStream())));
      process.on("exit", () => console.log(isExiting()));
      console.log(isExiting());
      process.exit();`);

const evaluating = await bundle(`
      import { callerOf } from "./slogx/base/source.ts";
      globalThis.where = () => callerOf(where, 0)?.function ?? "none";
      const inFile = () => [where()];
      console.log(...inFile(), ...(0, eval)("[where()]"), ...Function("return [where()]")());`);

for (const [name, runtime] of Object.entries(RUNTIMES)) {
  Deno.test(`${name} shows when it is exiting, and whether a body is a stream`, async () => {
    using dir = tempDir({ "main.mjs": script });
    const { stdout } = await command([runtime, dir.join("main.mjs")]);
    assert.equal(stdout, "true false\nfalse\ntrue\n");
  });

  Deno.test(`${name} gives no source to code from eval`, async () => {
    using dir = tempDir({ "main.mjs": evaluating });
    const { stdout } = await command([runtime, dir.join("main.mjs")]);
    assert.equal(stdout, "inFile none none\n");
  });
}
