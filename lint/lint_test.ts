// Under `deno lint`. `interop/lint_test.ts` tries ESLint and oxlint.
import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { deno, ROOT, type TempDir, tempDir } from "../_testing/process.ts";
import { forSeeds } from "../_testing/random.ts";
import here from "./here.ts";
import plugin from "./mod.ts";
import { expected, fixedFiles, UNTYPED } from "./testdata/project.ts";

function project(files: Record<string, string>, ...plugins: string[]): TempDir {
  const config = {
    imports: { "@/": "./" },
    lint: {
      plugins: plugins.map((path) => import.meta.resolve(path)),
      rules: { tags: [] },
    },
  };
  return tempDir({ ...files, "deno.json": JSON.stringify(config) });
}

const lint = (source: string, it = plugin) =>
  Deno.lint.runPlugin(it, "main.ts", source);

Deno.test("deno lint reports the marked lines, and no others", async () => {
  using dir = project(UNTYPED, "./mod.ts");
  const { stdout } = await deno(["lint", "--json"], { cwd: dir.path });
  const { diagnostics, errors } = JSON.parse(stdout);
  assert.deepEqual(errors, []);
  assert.deepEqual(
    diagnostics.map(({ filename, range, code }) =>
      `${basename(filename)}:${range.start.line} ${
        code.replace("surekit/", "")
      }`
    ).sort(),
    expected(UNTYPED),
  );
});

Deno.test("one deno lint --fix adds here, its import and yield*", async () => {
  using dir = project(fixedFiles("before"), "./mod.ts", "./here.ts");
  const { code, stderr } = await deno(["lint", "--fix"], { cwd: dir.path });
  assert.equal(code, 0, stderr);
  for (const [path, text] of Object.entries(fixedFiles("after"))) {
    assert.equal(Deno.readTextFileSync(dir.join(path)), text);
  }
});

Deno.test("prefer-here imports a here whose import was left out", () => {
  const [problem] = lint(
    'import { LOG } from "@surekit/core/slogx"; LOG.info(here`a`);',
    here,
  );
  assert.equal(problem.fix[0].text, ", here");
});

Deno.test("prefer-here keeps the value of any string", () =>
  forSeeds(200, (random) => {
    const pieces = ["$", "{", "}", "`", "\\", "'", '"', "\n", "\r", "\0", "é"];
    const value = random.array(8, () => random.pick(pieces)).join("");
    const literal = JSON.stringify(value)
      .replace(/[${`']/g, (it) => random.chance(0.3) ? `\\${it}` : it);
    const [{ fix }] = lint(
      `import { here, LOG } from "@surekit/core/slogx"; LOG.info(${literal});`,
      here,
    );
    const tagged = new Function("here", `return ${fix[0].text}`);
    assert.deepEqual([...tagged((texts) => texts)], [value]);
  }));

Deno.test("no-ignored-result knows every export that returns a Result or Tasks", () => {
  const api = Deno.readTextFileSync(join(ROOT, "interop/api.txt"));
  const blocks = new Map(
    api.split(/^## /m).map((it) => it.split("\n")).map((
      [title, ...lines],
    ) => [title, lines]),
  );
  const fails = (line) =>
    /\): (Promise<)?(Result|Tasks\w*)<.*;$|\): AsyncIterableIterator</
      .test(line);
  const calls = [];
  for (const [entry, exports] of blocks) {
    if (!entry.startsWith("@surekit/core/")) continue;
    for (const [name, title] of exports.map((it) => it.split(" = "))) {
      for (const line of blocks.get(title)?.filter(fails) ?? []) {
        const [, isStatic, method] = /^ {2}(static )?(\w+)[<(]/.exec(line) ??
          [];
        const call = !method
          ? `${name}()`
          : isStatic
          ? `${name}.${method}()`
          : `(x: ${name}) => { x.${method}(); }`;
        calls.push(`import { ${name} } from "${entry}"; ${call};`);
      }
    }
  }
  assert.ok(calls.length > 25);
  const missed = calls.filter((source) => lint(source).length === 0);
  assert.deepEqual(
    missed.filter((it) => !/tapErr|orElse/.test(it)),
    [],
  );
});
