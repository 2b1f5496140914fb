// The published files through `jsr:` specifiers, with the documented permissions.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { ROOT, tempDir } from "../_testing/process.ts";
import { serveHttp } from "../oops/testdata/servers.ts";
import { assertAppRan, copyApp } from "./_app.ts";
import {
  attemptCommand,
  command,
  documented,
  section,
  shell,
} from "./_commands.ts";
import { ENTRY_POINTS, sharedDir } from "./_package.ts";
import { publishedFiles, serveRegistry } from "./_registry.ts";

const files = await publishedFiles();
const env = { JSR_URL: serveRegistry(files), DENO_DIR: sharedDir().path };
const [add, generator, viewer] = documented("Deno, from JSR");

/** The flags that the table of permissions gives for a use. */
function leastFlags(use: string): string[] {
  const cells = section("Deno permissions").split("\n")
    .map((row) => row.split("|").map((cell) => cell.replaceAll("`", "").trim()))
    .find(([, first]) => first === use);
  return cells[2].split(" ");
}

Deno.test("JSR gets the sources, the manual and the licence, and no tests", () => {
  const others = [...files.keys()].filter((path) =>
    !/^\/(mod|(_internal|rese|sure|slogx|egobatch|oops|enum|columns|codegen|lint)\/[\w./]+)\.ts$/
      .test(path) || /_test\.ts$|testdata/.test(path)
  );
  assert.deepEqual(others.filter((path) => path !== "/README.md").sort(), [
    "/LICENSE",
    "/codegen/schema.json",
    "/deno.json",
    ...readdirSync(`${ROOT}/docs`).map((name) => `/docs/${name}`).sort(),
  ]);
});

Deno.test("every export type-checks and loads from JSR, silently and with no permission", async () => {
  using dir = tempDir({
    "main.ts": ENTRY_POINTS.map((name) => `import "jsr:${name}";`).join("\n"),
  });
  const { stdout, stderr } = await command(
    ["deno", "run", "--quiet", "--check=all", "main.ts"],
    { cwd: dir.path, env },
  );
  assert.equal(stdout + stderr, "");
});

Deno.test("the modules that need no permission work with none", async () => {
  using dir = tempDir({
    "main.ts": `
      import { columns, egobatch, enums, rese, sure } from "jsr:@surekit/core";
      import { decode } from "jsr:@surekit/core/sure/json";
      const tasks = await egobatch.batch(["1", "2"], (text) => decode(text));
      const [first] = rese.unwrapItems(tasks.toResult());
      const { code } = enums.createEnums([{ code: "new" }]).get("old");
      const { params } = columns.toSql(columns.sql\`\${first} \${code}\`, "sqlite");
      console.log(JSON.stringify(sure.soft(decode("{"), params)));`,
  });
  const { stdout, stderr } = await command(["deno", "run", "-q", "main.ts"], {
    cwd: dir.path,
    env,
  });
  assert.deepEqual(JSON.parse(stdout), [1, "new"]);
  const { level, source } = JSON.parse(stderr);
  assert.deepEqual([level, source.file, source.line], [
    "WARN",
    dir.join("main.ts"),
    8,
  ]);
});

const LOG_TWICE = `log.info("a"); log.info("b"); await log.close();`;
const USES = {
  "oops": `rese.unwrap(await new oops.Detective().json(URL));`,
  "fileSink": `const sink = slogx.fileSink("log/a.log");
    const log = slogx.createLogger({ sink }); ${LOG_TWICE}`,
  "fileSink with rotation": `
    const sink = slogx.fileSink("log/a.log", { maxBytes: 10, compress: true });
    const log = slogx.createLogger({ sink }); ${LOG_TWICE}`,
  "loggerFromEnv":
    `const log = rese.unwrap(slogx.loggerFromEnv()); ${LOG_TWICE}`,
  "otlpHandler": `const log = new slogx.Logger(otlpHandler()); ${LOG_TWICE}`,
  "otlpHandler with an endpoint": `
    const log = new slogx.Logger(otlpHandler({ endpoint: URL })); ${LOG_TWICE}`,
};

for (const [use, script] of Object.entries(USES)) {
  Deno.test(`${use} needs each of its documented permissions, and no other`, async () => {
    const to = await serveHttp((_, response) => response.end("{}"));
    await using _ = { [Symbol.asyncDispose]: () => to.close() };
    const flags = leastFlags(use)
      .map((flag) => flag.replace(/HOST$/, new URL(to.url).host));
    async function run(flags: string[]) {
      using dir = tempDir({
        "main.ts": `import { oops, rese, slogx } from "jsr:@surekit/core";
          import { otlpHandler } from "jsr:@surekit/core/slogx/otlp";
          const URL = "${to.url}/v1/logs"; ${script}`,
      });
      const variables = {
        APPNAME: "shop",
        HOSTNAME: "",
        OTEL_EXPORTER_OTLP_ENDPOINT: to.url,
      };
      return await attemptCommand(["deno", "run", "-q", ...flags, "main.ts"], {
        cwd: dir.path,
        env: { ...env, ...variables },
      });
    }
    const { code, stderr } = await run(flags);
    assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
    for (const flag of flags) {
      const { code, stderr } = await run(flags.filter((it) => it !== flag));
      assert.equal(code, 1, `It ran without ${flag}`);
      assert.ok(stderr.includes(flag.split("=")[0]), stderr);
    }
  });
}

Deno.test("the generator runs from JSR, and its files compile and run", async () => {
  using dir = tempDir();
  const options = { cwd: dir.path, env };
  copyApp(dir.path);
  await shell(add, options);
  assert.ok(generator.includes(leastFlags("The generator").join(" ")));
  await shell(generator, options);
  const flags = leastFlags("The generator with --check");
  await command([
    "deno",
    "run",
    ...flags,
    "jsr:@surekit/core/codegen/cli",
    "--check",
  ], options);
  assertAppRan(
    await command(["deno", "run", "--check", "src/main.ts"], options),
  );
});

Deno.test("the log viewer runs from JSR, on a folder and on standard input", async () => {
  const record = '{"level":"WARN","msg":"stock low","left":2}\n';
  using dir = tempDir({ "log/shop.log": record });
  const options = { cwd: dir.path, env };
  assert.ok(viewer.includes(` ${leastFlags("The log viewer").join(" ")} `));
  assert.match((await shell(viewer, options)).stdout, /WARN +stock low left=2/);
  const piped = await command(["deno", "run", "jsr:@surekit/core/slogx/cli"], {
    ...options,
    stdin: record,
  });
  assert.match(piped.stdout, /WARN +stock low left=2/);
});
