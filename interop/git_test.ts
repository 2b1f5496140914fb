// The documented ways in from a git URL, word for word.
import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { tempDir } from "../_testing/process.ts";
import { assertAppRan, copyApp } from "./_app.ts";
import { command, documented, shell } from "./_commands.ts";
import { checkoutFiles, copyInto, sharedDir } from "./_package.ts";
import { RUNTIMES } from "./_tools.ts";

/** Commits the checkout as it is to a new repository, and gives its URL. */
async function repository(): Promise<string> {
  const dir = sharedDir();
  copyInto(dir, ...await checkoutFiles());
  await shell(
    `git init -q && git add .
    git -c user.name=test -c user.email=test@localhost commit -qm all`,
    { cwd: dir.path, env: { GIT_CONFIG_GLOBAL: "/dev/null" } },
  );
  return pathToFileURL(dir.path).href;
}

const url = await repository();

function assertLinksChecked({ stdout }: { stdout: string }): void {
  assert.match(stdout, /^links +outcome\n +\d+ +ok /m);
}

Deno.test("a clone runs the demo, and so does a Deno project that links it", async () => {
  const [clone, config] = documented("Deno, from git");
  using dir = tempDir({ "app/deno.json": config });
  // With an empty cache and no registry, any download would fail.
  const env = {
    DENO_DIR: dir.join("cache"),
    NPM_CONFIG_REGISTRY: "http://127.0.0.1:1",
  };
  const demo = await shell(clone.replace("REPOSITORY_URL", url), {
    cwd: dir.path,
    env,
  });
  assert.match(demo.stdout, /POST \/orders 402 +shop +orderId=1234/);

  const options = { cwd: dir.join("app"), env };
  await command(["deno", "install"], options);
  cpSync(dir.join("surekit/examples/link_checker"), dir.join("app/demo"), {
    recursive: true,
  });
  assertLinksChecked(
    await command(["deno", "run", "-A", "demo/main.ts"], options),
  );

  copyApp(options.cwd);
  await command(["deno", "task", "generate"], options);
  assertAppRan(
    await command(["deno", "run", "--check", "src/main.ts"], options),
  );
});

/** A PATH that has Node and npm, and no Deno. */
function withoutDeno(links: string): { PATH: string } {
  const folders = Deno.env.get("PATH")!.split(delimiter);
  Deno.mkdirSync(links);
  for (const name of ["node", "npm", "npx"]) {
    const folder = folders.find((it) => existsSync(join(it, name)))!;
    Deno.symlinkSync(join(folder, name), join(links, name));
  }
  const others = folders.filter((it) => !existsSync(join(it, "deno")));
  return { PATH: [links, ...others].join(delimiter) };
}

const SCRIPT = `import("@surekit/core/rese")
  .then(({ ok, unwrap }) => console.log(unwrap(ok("installed"))))`;

async function assertInstalled(runtime: string, cwd: string): Promise<void> {
  const { stdout } = await command([runtime, "-e", SCRIPT], { cwd });
  assert.equal(stdout, "installed\n");
}

Deno.test("with only Node, npm installs from git and the generator runs", async () => {
  const [install] = documented("Node");
  using dir = tempDir({ "app/package.json": '{ "type": "module" }' });
  const options = { cwd: dir.join("app"), env: withoutDeno(dir.join("bin")) };
  await shell(install.replace("REPOSITORY_URL", url), options);
  await assertInstalled(RUNTIMES["Node 20"], options.cwd);
  const installed = Deno.readDirSync(dir.join("app/node_modules"));
  assert.deepEqual(
    [...installed].map(({ name }) => name).filter((it) => it[0] !== "."),
    ["@surekit"],
  );

  copyApp(options.cwd);
  const { stdout } = await shell("npx surekit generate", options);
  assert.match(stdout, /^5 written/m);
});

Deno.test("with only Node, npm pack makes a tarball that Bun installs", async () => {
  const [install] = documented("Bun");
  using dir = tempDir({ "app/package.json": "{}" });
  const env = {
    ...withoutDeno(dir.join("bin")),
    BUN_INSTALL_CACHE_DIR: dir.join("cache"),
  };
  Deno.symlinkSync(RUNTIMES.Bun, dir.join("bin/bun"));
  await shell(install.replace("REPOSITORY_URL", url), {
    cwd: dir.join("app"),
    env,
  });
  await assertInstalled(RUNTIMES.Bun, dir.join("app"));
});
