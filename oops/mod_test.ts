import assert from "node:assert/strict";
import { CONFIG, deno, runScript } from "../_testing/process.ts";
import { assertCompiles } from "../_testing/types.ts";
import { withScript } from "./testdata/script.ts";

const fixture = (name) => import.meta.resolve(`./testdata/${name}`);

Deno.test("oops infers a value's type from its schema, and refuses bad options", () =>
  assertCompiles(fixture("types.ts")));

Deno.test("oops loads with no permission, and does not retry a refused one", async () => {
  await withScript([200], async ({ url, seen }) => {
    const { stdout, stderr } = await runScript(`
      import { Detective } from "@surekit/core/oops";
      const { error } = await new Detective().fetch("${url}");
      console.log(error.kind, error.attempts, error.message);
    `);
    assert.match(stdout, /^unknown 1 .*--allow-net/, stderr);
    assert.deepEqual(seen, []);
  });
});

Deno.test("no timer or listener outlives a call, even if its body is forgotten", async () => {
  const { code, stdout, stderr } = await deno([
    ...["run", "-qA", "--config", CONFIG, "--v8-flags=--expose-gc"],
    fixture("leftovers.ts"),
  ], { timeoutMs: 30_000 });
  assert.deepEqual([code, stdout], [0, "done\n"], stderr);
});
