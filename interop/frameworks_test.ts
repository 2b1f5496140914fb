// The adapters in the real frameworks, on the installed package, and the
// programs of docs/frameworks.md as they are written there.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { ROOT } from "../_testing/process.ts";
import { until } from "../slogx/testdata/adapters/client.ts";
import { command, npmInstall } from "./_commands.ts";
import { copyInto, installedProject, pinned } from "./_package.ts";
import { BUNDLERS, COMPILERS, RUNTIMES } from "./_tools.ts";

const project = await installedProject(
  ...[
    "@fastify/websocket",
    "@hono/node-server",
    "@nestjs/common",
    "@nestjs/core",
    "@nestjs/platform-express",
    "@opentelemetry/api",
    "@opentelemetry/context-async-hooks",
    "@types/express",
    "connect",
    "express",
    "fastify",
    "hono",
    "pino-http",
    "reflect-metadata",
    "rxjs",
    "ws",
  ].map(pinned),
  "@types/node@24.10.1",
  "jest@30.5.2",
  "next@16.5.2",
  "react@19.3.1",
  "react-dom@19.3.1",
  "vitest@5.1.2",
);
const cwd = project.path;
const NODE = RUNTIMES["Node 24"];
const COMMANDS = {
  ...Object.fromEntries(Object.entries(RUNTIMES).map(([k, it]) => [k, [it]])),
  Deno: [Deno.execPath(), "run", "-qA"],
};

function write(path: string, text: string): void {
  Deno.mkdirSync(project.join(path, ".."), { recursive: true });
  Deno.writeTextFileSync(project.join(path), text);
}

/** The first code block under a heading of the page. */
function documented(heading: string): string {
  const page = Deno.readTextFileSync(join(ROOT, "docs/frameworks.md"));
  const section = page.slice(page.indexOf(`\n### ${heading}\n`));
  return /^```.*\n([^]*?)^```/m.exec(section)![1];
}

/** Compiles a script, and leaves its imports of packages as they are. */
async function compile(file: string): Promise<string> {
  const tsconfig = '{"compilerOptions":{"experimentalDecorators":true}}';
  const output = file.replace(/ts$/, "mjs");
  await command([
    ...BUNDLERS.esbuild,
    ...["--bundle", "--format=esm", "--platform=node", "--packages=external"],
    ...[`--tsconfig-raw=${tsconfig}`, `--outfile=${output}`, file],
  ], { cwd });
  return output;
}

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Starts a server, and gives a way to request a path and read its records. */
function start([program, ...args]: string[], port: number, env = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { ...Deno.env.toObject(), ...env },
  });
  const exited = once(child, "exit");
  let text = "";
  child.stdout.resume();
  child.stderr.on("data", (bytes) => text += bytes);
  const records = () =>
    text.split("\n").slice(0, -1).filter((line) => line.startsWith('{"'))
      .map((line) => JSON.parse(line));
  return {
    /** Returns the body, and the records of the request's trace. */
    async get(path: string) {
      const url = `http://127.0.0.1:${port}${path}`;
      const deadline = Date.now() + 60_000;
      let response;
      while (
        !(response = await fetch(url, { redirect: "manual" }).catch(() => {}))
      ) {
        assert.ok(child.exitCode === null && Date.now() < deadline, text);
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
      const body = await response.text();
      const { trace_id } = await until(() =>
        records().find((record) => record.path === path)
      );
      return {
        body,
        records: records().filter((it) => it.trace_id === trace_id),
      };
    },
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

async function assertServesOrder(server: ReturnType<typeof start>) {
  const { body, records } = await server.get("/orders/7");
  assert.equal(body, '{"id":"7"}');
  assert.deepEqual(
    records.map(({ level, msg, id, status }) => [level, msg, id ?? status]),
    [["INFO", "order found", "7"], ["INFO", "request completed", 200]],
  );
  assert.match(records[0].trace_id, /^[\da-f]{32}$/);
  return records;
}

copyInto(project, "slogx/testdata/adapters");
const checks = await compile("slogx/testdata/adapters/main.ts");

for (const [name, runtime] of Object.entries(RUNTIMES)) {
  Deno.test(`${name} passes the adapters' checks in each framework`, async () => {
    const { stdout } = await command([runtime, checks], { cwd });
    const { passed, failures } = JSON.parse(stdout);
    assert.deepEqual(failures, {});
    assert.ok(passed >= 70);
  });
}

const SERVERS = {
  "Deno.serve": "Deno",
  "Bun": "Bun",
  "Hono": "Deno",
  "Express and Connect": "Node 20",
  "node:http": "Node 24",
  "Fastify": "Node 20",
  "NestJS": "Node 24",
};

/** Runs one of the page's servers from a folder of the project. */
async function assertRuns(heading: string, runtime: string, folder = ".") {
  const port = freePort();
  const host = '"127.0.0.1"';
  write(
    `${folder}/server.ts`,
    documented(heading)
      .replace("listen(3000", `listen(${port}, ${host}`)
      .replace("port: 3000", `port: ${port}, host: ${host}, hostname: ${host}`),
  );
  const script = await compile(`${folder}/server.ts`);
  await using server = start([...COMMANDS[runtime], script], port);
  const [{ source }] = await assertServesOrder(server);
  const lines = Deno.readTextFileSync(project.join(script)).split("\n");
  assert.match(lines[source.line - 1], /order found/);
}

for (const [heading, runtime] of Object.entries(SERVERS)) {
  Deno.test(`the page's ${heading} server runs on ${runtime}`, () =>
    assertRuns(heading, runtime));
}

Deno.test("the page's NestJS server runs on Nest 12", async () => {
  write("nest12/package.json", '{ "type": "module" }');
  await npmInstall(project.join("nest12"), [
    pinned("@nestjs/common12"),
    "@nestjs/core@12.7.0",
    "@nestjs/platform-express@12.6.3",
  ]);
  await assertRuns("NestJS", "Node 24", "nest12");
});

Deno.test("the page's Next.js route runs in a production build", async () => {
  write("route.ts", documented("Next.js"));
  const route = Deno.readTextFileSync(project.join(await compile("route.ts")));
  write("web/app/orders/[id]/route.js", route);
  write(
    "web/app/go/[to]/route.js",
    `import { notFound, redirect } from "next/navigation";
    import { logRequests } from "@surekit/core/slogx/http";
    export const GET = logRequests(({ nextUrl }) =>
      nextUrl.pathname.endsWith("away") ? redirect("/a;b?c=404") : notFound());`,
  );
  write(
    "web/next.config.js",
    `export default { turbopack: { root: "${cwd}" } };`,
  );
  const next = [NODE, "node_modules/next/dist/bin/next"];
  const env = { NEXT_TELEMETRY_DISABLED: "1" };
  await command([...next, "build", "web"], { cwd, env });
  const port = freePort();
  const flags = ["-H", "127.0.0.1", "-p", `${port}`];
  await using server = start([...next, "start", "web", ...flags], port, env);
  await assertServesOrder(server);
  for (const [path, expected] of [["/go/away", 307], ["/go/nowhere", 404]]) {
    const { records: [{ status, error }] } = await server.get(path);
    assert.deepEqual([status, error], [expected, undefined]);
  }
});

Deno.test("the page's tests pass in Vitest and Jest, and print no record", async () => {
  write("vitest/a.test.ts", documented("Vitest"));
  write("jest/package.json", "{}");
  write("jest/a.test.js", documented("Jest"));
  const runners = { vitest: ["vitest.mjs", "run"], jest: ["bin/jest.js"] };
  for (const [name, [file, ...args]] of Object.entries(runners)) {
    const { stdout, stderr } = await command(
      [NODE, project.join("node_modules", name, file), ...args],
      { cwd: project.join(name) },
    );
    assert.match(stdout + stderr, /Tests:? +1 passed/);
    assert.doesNotMatch(stdout + stderr, /stock low/);
  }
});

Deno.test("tsc accepts the adapters in the frameworks' types, and the page's servers", async () => {
  const files = ["slogx/testdata/adapters/types.ts", "deno.d.ts"];
  write(
    "deno.d.ts",
    `type Serve = (request: Request, info: { remoteAddr: { hostname: string } }) =>
      Response | Promise<Response>;
    declare const Deno: { serve(handler: Serve): void; serve(options: object, handler: Serve): void };`,
  );
  for (const [i, heading] of Object.keys(SERVERS).entries()) {
    if (heading === "Bun") continue;
    files.push(`page${i}.ts`);
    write(`page${i}.ts`, documented(heading));
  }
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    module: "nodenext",
    target: "es2022",
    types: ["node"],
  };
  write("types.json", JSON.stringify({ files, compilerOptions }));
  for (const compiler of Object.values(COMPILERS)) {
    await command([...compiler, "-p", "types.json"], { cwd });
  }
});
