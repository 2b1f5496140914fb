import assert from "node:assert/strict";
import { join } from "node:path";
import { deno, ROOT, tempDir } from "../_testing/process.ts";

const CLI = join(ROOT, "codegen", "cli.ts");
const ALL = ["--allow-read", "--allow-write", "--allow-run"];

const source = (name) => `export function ${name}(): void {}\n`;
const project = () =>
  tempDir({
    "src/a.ts": source("first"),
    "codegen.json": JSON.stringify({
      targets: [{
        kind: "package",
        source: "src/a.ts",
        mode: "must",
        out: "src/a.gen.ts",
      }],
    }),
  });

function cli(cwd, args = [], flags = ALL, entry = CLI) {
  return deno(["run", "-q", "--no-config", ...flags, entry, ...args], { cwd });
}

Deno.test("--check exits 1 for a stale output, and needs no permission to write", async () => {
  using dir = project();
  const check = () =>
    cli(dir.path, ["--check"], ["--allow-read=.", "--allow-run"]);
  const stale = await check();
  assert.equal(stale.code, 1);
  assert.match(
    stale.stderr,
    /^error: src.a\.gen\.ts: This file is missing or stale/,
  );
  const { stdout } = await cli(dir.join("src"), [
    "--config",
    "../codegen.json",
  ]);
  assert.equal(stdout, "wrote a.gen.ts\n1 written, 0 up to date\n");
  assert.equal((await check()).code, 0);
});

Deno.test("a missing permission names its flag", async () => {
  using dir = project();
  for (const flag of ALL) {
    const { code, stderr } = await cli(
      dir.path,
      [],
      ALL.filter((it) => it !== flag),
    );
    assert.equal(code, 1);
    assert.match(stderr, new RegExp(`^error: .*run again with ${flag}\n$`));
  }
});

Deno.test("--help needs no permission, and misuse points to it", async () => {
  using dir = tempDir();
  const help = await cli(dir.path, ["--help"], []);
  assert.equal(help.code, 0);
  assert.match(help.stdout, /--config FILE[^]*--check[^]*--watch/);
  const misuse = await cli(dir.path, ["--chekc"]);
  assert.equal(misuse.code, 1);
  assert.match(misuse.stderr, /--chekc[^]*See --help/);
  assert.match(
    (await cli(dir.path)).stderr,
    /^error: codegen.json: Cannot find the config/,
  );
});

Deno.test("the command runs from a URL", async () => {
  using dir = project();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async ({ url }) =>
      new Response(await Deno.readFile(join(ROOT, new URL(url).pathname)), {
        headers: { "content-type": "application/typescript" },
      }),
  );
  const host = `127.0.0.1:${server.addr.port}`;
  const flags = [...ALL, `--allow-import=${host}`, `--reload=http://${host}`];
  const { code, stderr } = await cli(
    dir.path,
    [],
    flags,
    `http://${host}/codegen/cli.ts`,
  );
  assert.equal(code, 0, stderr);
  assert.match(
    Deno.readTextFileSync(dir.join("src/a.gen.ts")),
    /function first/,
  );
});

Deno.test("--watch reruns after each change, and outlives a fault", async () => {
  using dir = project();
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-q", "--no-config", ...ALL, CLI, "--watch"],
    cwd: dir.path,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => child.kill(), 90_000);
  const [stdout, stderr] = [child.stdout, child.stderr]
    .map((stream) => stream.pipeThrough(new TextDecoderStream()).getReader());
  async function until(reader, text) {
    for (let seen = ""; !seen.includes(text);) {
      seen += (await reader.read()).value ??
        assert.fail(`No "${text}" in ${seen}`);
    }
  }
  try {
    await until(stdout, "1 written");
    Deno.writeTextFileSync(dir.join("src/a.ts"), "export function (");
    await until(stderr, "SyntaxError");
    Deno.writeTextFileSync(dir.join("src/saved~"), source("second"));
    Deno.renameSync(dir.join("src/saved~"), dir.join("src/a.ts"));
    await until(stdout, "1 written");
    assert.match(
      Deno.readTextFileSync(dir.join("src/a.gen.ts")),
      /function second/,
    );
    // The mending happens in folders that no run has yet read from.
    Deno.mkdirSync(dir.join("lib"));
    Deno.writeTextFileSync(
      dir.join("src/a.ts"),
      'export * from "../lib/b.ts";',
    );
    await until(stderr, "Module not found");
    Deno.writeTextFileSync(dir.join("lib/b.ts"), source("third"));
    await until(stdout, "1 written");
    Deno.mkdirSync(dir.join("other"));
    Deno.writeTextFileSync(dir.join("other/c.ts"), "export function (");
    Deno.writeTextFileSync(
      dir.join("lib/b.ts"),
      'export * from "../other/c.ts";',
    );
    await until(stderr, "SyntaxError");
    Deno.writeTextFileSync(dir.join("other/c.ts"), source("fourth"));
    await until(stdout, "1 written");
  } finally {
    clearTimeout(timer);
    child.kill();
    await Promise.all([child.status, stdout.cancel(), stderr.cancel()]);
  }
});
