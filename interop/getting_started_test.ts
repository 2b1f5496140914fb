// Follows docs/getting-started.md word for word, and runs the README's code.
import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePorts, ROOT, type TempDir, tempDir } from "../_testing/process.ts";
import {
  attemptCommand,
  command,
  documented,
  npmInstall,
  shell,
} from "./_commands.ts";
import { npmTarball, pinned } from "./_package.ts";
import { COMPILERS, RUNTIMES } from "./_tools.ts";

const read = (path: string) => Deno.readTextFileSync(join(ROOT, path));
const PAGE = read("docs/getting-started.md");
const [TUTORIAL, ON_NODE] = PAGE.split("\n## On Node and Bun");
const README_CODE = /```ts.*\n([^]*?)```/.exec(read("README.md"))[1];
const FILE = /as `([\w.]+)`:\n\n```ts ignore\n([^]*?)```/g;
const STEP = /```sh\n(.*)\n```\n(?:\n```text\n([^]*?)```)?/g;

/** Takes out what differs between runs: times, bars, ids and ports. */
const stable = (text: string) =>
  text.replace(/^trace .*/gm, "trace")
    .replace(/\+?[\d.]+ m?s\b|[━╸╺╌·]|(?<=127\.0\.0\.1:)\d+/g, "")
    .replace(/\s+/g, " ").trim();

async function until(isReady: () => Promise<unknown>): Promise<void> {
  for (let tries = 0; tries < 1200; tries++) {
    if (await isReady().catch(() => false)) return;
    await sleep(50);
  }
  assert.fail(`Never true: ${isReady}`);
}

async function follow(
  project: TempDir,
  { text, run, logs, check }: {
    text: string;
    run: string[];
    logs: string;
    check: string[];
  },
) {
  const cwd = project.path;
  const ports = freePorts(2);
  const page = text.replace(/\b4000\b/g, ports[0]).replace(
    /\b3000\b/g,
    ports[1],
  );
  const files = { "main.ts": README_CODE };
  for (const [, name, code] of page.matchAll(FILE)) files[name] = code;
  for (const [name, code] of Object.entries(files)) {
    assert.doesNotMatch(code, /onRetry|instanceof| as \w|\bany\b/);
    Deno.writeTextFileSync(project.join(name), code);
  }
  await command([...check, ...Object.keys(files)], { cwd });
  await command([...run, "main.ts"], { cwd });

  await using cleanup = new AsyncDisposableStack();
  const steps = [...TUTORIAL.matchAll(STEP)];
  assert.equal(steps.length, 4);
  for (const [, line, output] of steps) {
    const typed = line.replace("deno run -A", run.join(" ")).replace(
      "deno task logs",
      logs,
    );
    if (output === undefined) {
      const [program, ...args] = typed.split(" ");
      const server = new Deno.Command(program, { args, cwd, stderr: "null" })
        .spawn();
      cleanup.defer(async () => {
        server.kill("SIGKILL");
        await server.status;
      });
      const address = { hostname: "127.0.0.1", port: ports.shift() };
      await until(async () => (await Deno.connect(address)).close() ?? true);
      continue;
    }
    // A closing record follows its response.
    if (line.includes("logs")) {
      await until(async () =>
        (await shell("cat log/* | grep -c '\"path\"'", { cwd })).stdout ===
          "5\n"
      );
    }
    const { stdout } = await shell(`${typed} 2>&1`, {
      cwd,
      env: { no_proxy: "*" },
    });
    assert.equal(stable(stdout), stable(output), stdout);
  }
  const { stdout } = await shell(`${logs} --where orderId=1233 --tree log`, {
    cwd,
  });
  assert.doesNotMatch(stdout, /charging|attempt/);

  const order = files["order.ts"].replace(/.*BankBusy.*\n/, "");
  Deno.writeTextFileSync(project.join("order.ts"), order);
  const refused = await attemptCommand([...check, "order.ts"], { cwd });
  assert.match(
    refused.stdout + refused.stderr,
    /Property 'BankBusy' is missing/,
  );
}

Deno.test("the getting-started page holds on Deno", async () => {
  const config = JSON.parse(documented("Deno, from git")[1]);
  using project = tempDir({
    "deno.json": JSON.stringify({ ...config, links: [ROOT] }),
  });
  await follow(project, {
    text: TUTORIAL,
    run: [Deno.execPath(), "run", "-A"],
    logs: "deno task -q logs",
    check: ["deno", "check", "-q"],
  });
});

for (const name of ["Node 24", "Bun"]) {
  Deno.test(`the getting-started page holds on ${name}`, async () => {
    using project = tempDir();
    const cwd = project.path;
    await shell("npm init -y", { cwd });
    const [, setType, server] = /```sh\n(.*)\nnpm install (.*)\n/.exec(ON_NODE);
    await shell(setType, { cwd });
    await npmInstall(cwd, [
      await npmTarball(),
      pinned(server),
      pinned("hono"),
      "@types/node@24.10.1",
    ]);
    await follow(project, {
      text: PAGE,
      run: [RUNTIMES[name]],
      logs: "npx surekit logs",
      check: [
        ...COMPILERS["TypeScript 7"],
        ...["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext"],
        ...["--allowImportingTsExtensions", "--types", "node"],
      ],
    });
  });
}
