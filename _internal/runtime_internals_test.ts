// Each of these fails when Deno drops what the fallback would hide.
// `interop/runtime_internals_test.ts` does the same for Node and Bun.
import assert from "node:assert/strict";
import { runInThisContext } from "node:vm";
import { here } from "../_testing/logs.ts";
import { runScript } from "../_testing/process.ts";
import {
  countResources,
  evaluateWithCallSite,
  isDenoTest,
  isInMemory,
} from "./runtime_internals.ts";

const IMPORT = `import { isDenoTest, isExiting } from "${
  import.meta.resolve("./runtime_internals.ts")
}";`;

for (
  const [listen, exit] of [
    ['process.on("exit"', "process.exit()"],
    ['addEventListener("unload"', "Deno.exit()"],
  ]
) {
  Deno.test(`isExiting() is true during ${exit}, and not before`, async () => {
    const { stdout } = await runScript(`${IMPORT}
      ${listen}, () => console.log(isExiting()));
      console.log(isExiting());
      ${exit}`);
    assert.equal(stdout, "false\ntrue\n");
  });
}

Deno.test("countResources() counts a signal once, however many listen", () => {
  const before = countResources("signal");
  const listeners = [() => {}, () => {}];
  for (const it of listeners) Deno.addSignalListener("SIGUSR2", it);
  const during = countResources("signal");
  for (const it of listeners) Deno.removeSignalListener("SIGUSR2", it);
  assert.deepEqual([during, countResources("signal")], [before + 1, before]);
});

Deno.test("isDenoTest() is true in a test, and false in a script", async () => {
  const { stdout } = await runScript(`${IMPORT} console.log(isDenoTest())`);
  assert.deepEqual([isDenoTest(), stdout], [true, "false\n"]);
});

Deno.test("callSite() gives the nearest caller, in a file, a package or none", async () => {
  const where = evaluateWithCallSite("() => callSite()");
  const [{ fileName, lineNumber }, line] = [where(), here()];
  assert.deepEqual([fileName, lineNumber], [import.meta.url, line]);
  for (const filename of ["https://a.test/b.js", "file:///node_modules/b.js"]) {
    const call = runInThisContext("(fn) => fn()", { filename });
    assert.equal(call(where).fileName, filename);
  }
  assert.match((await Promise.resolve().then(where)).fileName, /^ext:/);
});

Deno.test("isInMemory() tells a text body from a stream", () => {
  const post = (body) =>
    new Request("http://127.0.0.1/", { method: "POST", body });
  assert.equal(isInMemory(post("text")), true);
  assert.equal(isInMemory(post(new ReadableStream())), false);
});
