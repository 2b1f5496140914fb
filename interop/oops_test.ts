// The Detective's own tests, on the installed package under Node and Bun.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { command } from "./_commands.ts";
import { copyInto, installedProject, pinned } from "./_package.ts";
import { BUNDLERS, RUNTIMES } from "./_tools.ts";

const LIBRARIES = [
  ...["axios", "got", "ky", "ofetch", "node-fetch", "undici", "stripe"],
  ...["openai", "openapi-fetch", "@octokit/request", "@supabase/supabase-js"],
  "@aws-sdk/client-sqs",
];
const SUITES = [
  ...["client", "refresh", "unsafe", "body", "run", "as_fetch", "signals"],
  ...["wrapped_fetch", "limit", "pages", "payload", "own_calls"],
];
// undici, got and ky need Node 22. Bun replaces undici and node-fetch by its own.
const EXTRA = { "Node 24": ["other_clients", "other_fetches", "sdks"] };

const project = await installedProject(...LIBRARIES.map(pinned));
const cwd = project.path;
copyInto(project, "oops", "_testing/random.ts");
writeFileSync(
  project.join("oops/mod.ts"),
  'export * from "@surekit/core/oops";',
);

for (const [name, runtime] of Object.entries(RUNTIMES)) {
  Deno.test(`${name} passes the Detective's tests`, async () => {
    const suites = [...SUITES, ...EXTRA[name] ?? []];
    const files = ["testdata/runner", ...suites.map((it) => `${it}_test`)];
    await command([
      ...BUNDLERS.esbuild,
      ...["--bundle", "--format=esm", "--packages=external"],
      ...["--define:Deno.test=globalThis.addTest", "--outfile=tests.js"],
    ], {
      cwd,
      stdin: files.map((file) => `import "./oops/${file}.ts";`).join("") +
        "await globalThis.runTests();",
    });
    const { stdout } = await command([runtime, "tests.js"], { cwd });
    assert.match(stdout, /^[1-9]\d+ passed$/m);
  });
}
