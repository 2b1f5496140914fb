// What differs between runtimes, on the installed tarball.
import assert from "node:assert/strict";
import { readdirSync, rmSync } from "node:fs";
import { ROOT } from "../_testing/process.ts";
import { FAULTS } from "../oops/testdata/faults.ts";
import { collector } from "../slogx/testdata/otlp/collector.ts";
import { list, readEach } from "../slogx/testdata/sinks/records.ts";
import { attemptCommand, command } from "./_commands.ts";
import { copyInto, ENTRY_POINTS, installedProject } from "./_package.ts";
import { BUNDLERS, RUNTIMES } from "./_tools.ts";

const SCRIPTS = "interop/testdata/scripts";
const project = await installedProject();
const cwd = project.path;
copyInto(project, SCRIPTS, "oops/testdata");

function esbuild(args: string[], stdin?: string) {
  const flags = ["--bundle", "--format=esm", "--platform=node"];
  return command([...BUNDLERS.esbuild, ...flags, ...args], { cwd, stdin });
}

await esbuild(
  ["--packages=external", "--outfile=faults.js", `${SCRIPTS}/faults.ts`],
);
await esbuild(
  ["--outfile=sinks.mjs"],
  'export { consoleSink, fileSink } from "@surekit/core/slogx";',
);

Deno.test("the tarball holds the manual, and no tests, benchmarks or dependencies", () => {
  const folder = project.join("node_modules/@surekit/core");
  const files = readdirSync(folder, { recursive: true });
  const stray = /_test\.|testdata|^(bench|interop|examples|_testing|\.)/;
  assert.deepEqual(files.filter((file) => stray.test(file)), []);
  const manual = readdirSync(`${ROOT}/docs`).map((name) => `docs/${name}`);
  for (const file of ["LICENSE", "codegen/schema.json", ...manual]) {
    assert.ok(files.includes(file), file);
  }
  const manifest = JSON.parse(Deno.readTextFileSync(`${folder}/package.json`));
  assert.doesNotMatch(Object.keys(manifest).join(), /dependencies/i);
});

for (const [name, runtime] of Object.entries(RUNTIMES)) {
  Deno.test(`${name} imports every entry point, silently, with Deno's exports`, async () => {
    const script = `Promise.all(${JSON.stringify(ENTRY_POINTS)}
      .map(async (name) => Object.keys(await import(name)).sort()))
      .then((names) => console.log(JSON.stringify(names)))`;
    const there = await command([runtime, "-e", script], { cwd });
    const here = await command(["deno", "eval", "-q", script], { cwd: ROOT });
    assert.deepEqual(there, here);
  });

  Deno.test(`${name} is told how to run the generator`, async () => {
    const script = `import("@surekit/core/codegen")
      .then(({ generate }) => generate("codegen.json"))
      .catch((error) => console.log(error.message))`;
    const { stdout } = await command([runtime, "-e", script], { cwd });
    assert.match(
      stdout,
      /this runtime is not Deno: run `npx surekit generate`/,
    );
  });

  Deno.test(`${name} names each fetch fault as the table does`, async () => {
    const { stdout } = await command([runtime, "faults.js"], { cwd });
    const none = Object.fromEntries(FAULTS.map(({ name }) => [name, null]));
    assert.deepEqual(JSON.parse(stdout), none);
  });

  Deno.test(`${name} keeps each trace with its own work`, async () => {
    await command([runtime, `${SCRIPTS}/traces.js`], { cwd });
  });

  Deno.test(`${name} ships the last records over OTLP as it ends`, async () => {
    await using to = collector();
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: to.url };
    await command([runtime, `${SCRIPTS}/otlp.js`], { cwd, env });
    assert.deepEqual(to.bodies(), ["last words"]);
  });

  Deno.test(`${name} rotates and gzips logs, and the viewer reads them all`, async () => {
    const folder = project.join("log");
    rmSync(folder, { recursive: true, force: true });
    const script = `${SCRIPTS}/rotation.js`;
    const { code, stderr } = await attemptCommand([runtime, script], { cwd });
    assert.deepEqual([code, stderr], [1, ""]);
    const texts = readEach(folder);
    const all = Array.from({ length: 5001 }, (_, i) => i);
    const lines = texts.join("").trimEnd().split("\n");
    assert.deepEqual(lines.map((line) => JSON.parse(line).i), all);
    assert.ok(texts.every((text) => text.length <= 50_000));
    assert.match(list(folder)[0], /^app-.*Z\.log\.gz$/);

    const viewer = [runtime, "node_modules/.bin/surekit", "logs", "log"];
    const { stdout } = await command(viewer, { cwd });
    assert.deepEqual(stdout.match(/(?<= i=)\d+/g).map(Number), all);

    await using follower = new Deno.Command(runtime, {
      args: [...viewer.slice(1), "--follow", "--where", "i>=5000"],
      cwd,
      stdout: "piped",
      signal: AbortSignal.timeout(60_000),
    }).spawn();
    const live = follower.stdout.pipeThrough(new TextDecoderStream())
      .getReader();
    assert.match((await live.read()).value, / i=5000/);
    Deno.writeTextFileSync(
      `${folder}/new.log`,
      '{"level":"INFO","msg":"m","i":5001}\n',
    );
    assert.equal((await live.read()).value, "INFO  m i=5001\n");
    await live.cancel();
  });

  Deno.test(`${name} passes the sinks' tests of exits, signals and outages`, async () => {
    const tests = ["file_sink_exit", "file_sink_outage", "console_sink"]
      .map((name) => `slogx/sinks/${name}_test.ts`);
    await command(
      ["deno", "test", "-A", "--no-check", "--parallel", ...tests],
      {
        cwd: ROOT,
        env: { SINKS_CHILD: `${runtime} ${project.join("sinks.mjs")}` },
      },
    );
  });
}
