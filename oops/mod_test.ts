import assert from "node:assert/strict";
import { CONFIG, deno, runScript } from "../_testing/process.ts";
import { assertCompiles } from "../_testing/types.ts";

const fixture = (name) => import.meta.resolve(`./testdata/${name}`);

Deno.test("oops infers a value's type from its schema, and refuses bad options", () =>
  assertCompiles(fixture("types.ts")));

Deno.test("oops loads with no permission, and does not retry a refused one", async () => {
  const { stdout, stderr } = await runScript(`
    import { Detective } from "@surekit/core/oops";
    const { error } = await new Detective().fetch("http://127.0.0.1:9000/");
    console.log(error.kind, error.attempts, error.message);
  `);
  assert.match(stdout, /^unknown 1 .*--allow-net/, stderr);
});

Deno.test("no timer or listener outlives a call, even if its body is forgotten", async () => {
  const { code, stdout, stderr } = await deno([
    ...["run", "-qA", "--config", CONFIG, "--v8-flags=--expose-gc"],
    fixture("leftovers.ts"),
  ], { timeoutMs: 30_000 });
  assert.deepEqual([code, stdout], [0, "done\n"], stderr);
});
