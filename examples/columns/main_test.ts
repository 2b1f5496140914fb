import assert from "node:assert/strict";
import { deno } from "../../_testing/process.ts";
import { generate } from "../../codegen/mod.ts";
import { unwrap } from "../../rese/mod.ts";

Deno.test("the columns example is up to date, and runs", async () => {
  const cwd = import.meta.dirname;
  await unwrap(generate("codegen.json", { root: cwd, check: true }));
  const { stdout, stderr } = await deno(["run", "-q", "main.ts"], { cwd });
  assert.equal(
    stdout,
    'shipped to Oslo: 1\ntotals: [ { name: "alice", cents: 1550n } ]\n',
    stderr,
  );
});
