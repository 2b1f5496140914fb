// The lint plugins under ESLint and oxlint, set up as docs/lint.md shows.
import assert from "node:assert/strict";
import { basename, dirname, join } from "node:path";
import { ROOT } from "../_testing/process.ts";
import {
  expected,
  fixedFiles,
  TYPED,
  UNTYPED,
} from "../lint/testdata/project.ts";
import { attemptCommand } from "./_commands.ts";
import { installedProject } from "./_package.ts";
import { RUNTIMES } from "./_tools.ts";

const project = await installedProject(
  "eslint@9.39.5",
  "oxlint@1.98.0",
  "typescript@5.9.3",
  "typescript-eslint@8.76.0",
);

const page = Deno.readTextFileSync(join(ROOT, "docs/lint.md"));
const documented = (file: string) =>
  page.match(new RegExp(`\`${file}\`[^\`]*\`\`\`.+\\n([^]*?)\`\`\``))[1];

const ESLINT = documented("eslint.config.mjs");
const OXLINT = JSON.parse(documented(".oxlintrc.json"));
const UNTYPED_ESLINT = ESLINT.replace(
  "projectService: true",
  "projectService: false",
);
const TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    module: "nodenext",
    allowImportingTsExtensions: true,
    allowJs: true,
    noEmit: true,
    paths: { "@/*": ["./*"] },
  },
});

/** Runs a linter in a new folder of the project, which holds these files. */
async function lint(args: string[], files: Record<string, string>) {
  const cwd = Deno.makeTempDirSync({ dir: project.path, prefix: "app" });
  for (
    const [path, text] of Object.entries({
      ...files,
      "tsconfig.json": TSCONFIG,
    })
  ) {
    Deno.mkdirSync(dirname(join(cwd, path)), { recursive: true });
    Deno.writeTextFileSync(join(cwd, path), text);
  }
  const program = project.join("node_modules/.bin", args[0]);
  const { stdout, stderr } = await attemptCommand(
    [RUNTIMES["Node 24"], program, "--format=json", ...args.slice(1)],
    { cwd },
  );
  assert.match(stdout, /^[[{]/, stdout + stderr);
  return { cwd, report: JSON.parse(stdout) };
}

async function eslintReports(config: string, sources: Record<string, string>) {
  const { report } = await lint(["eslint", ...Object.keys(sources)], {
    ...sources,
    "eslint.config.mjs": config,
  });
  return report.flatMap(({ filePath, messages }) =>
    messages.map(({ line, ruleId, message }) =>
      `${basename(filePath)}:${line} ${
        ruleId?.replace("surekit/", "") ?? message
      }`
    )
  ).sort();
}

function assertFixed(cwd: string): void {
  for (const [path, text] of Object.entries(fixedFiles("after"))) {
    assert.equal(Deno.readTextFileSync(join(cwd, path)), text);
  }
}

Deno.test("ESLint without types reports the marked lines, and no others", async () => {
  assert.deepEqual(
    await eslintReports(UNTYPED_ESLINT, UNTYPED),
    expected(UNTYPED),
  );
});

Deno.test("ESLint with types also reports any Result, and an unwrapped tuple", async () => {
  const sources = { ...UNTYPED, ...TYPED };
  assert.deepEqual(await eslintReports(ESLINT, sources), expected(sources));
});

Deno.test("require() gives the plugin, also as its default", async () => {
  for (const pick of ["", ".default"]) {
    const { report } = await lint(["eslint", "main.mjs"], {
      "main.mjs": 'import { err } from "@surekit/core/rese";\nerr(1);',
      "eslint.config.cjs": `module.exports = [{
        plugins: { surekit: require("@surekit/core/lint")${pick} },
        rules: { "surekit/no-ignored-result": "error" },
      }];`,
    });
    assert.deepEqual(report[0].messages.map(({ line }) => line), [2]);
  }
});

Deno.test("eslint --fix adds here, its import and yield*", async () => {
  const config = `import here from "@surekit/core/lint/here";\n` +
    UNTYPED_ESLINT.replace(
      /\];\s*$/,
      `{ plugins: { here }, rules: { "here/prefer-here": "error" } }];`,
    );
  const { cwd } = await lint(["eslint", "--fix"], {
    ...fixedFiles("before"),
    "eslint.config.mjs": config,
  });
  assertFixed(cwd);
});

Deno.test("oxlint reports the marked lines, and no others", async () => {
  const { report } = await lint(["oxlint"], {
    ...UNTYPED,
    ".oxlintrc.json": JSON.stringify(OXLINT),
  });
  const ours = report.diagnostics.filter(({ code }) =>
    !/^(eslint|oxc|unicorn|typescript)/.test(code)
  );
  assert.deepEqual(
    ours.map(({ filename, labels, code, message }) =>
      `${filename}:${labels[0]?.span.line} ${
        /^surekit\((.*)\)$/.exec(code)?.[1] ?? message
      }`
    ).sort(),
    expected(UNTYPED),
  );
});

Deno.test("oxlint --fix adds here, its import and yield*", async () => {
  const config = {
    categories: { correctness: "off" },
    jsPlugins: [...OXLINT.jsPlugins, "@surekit/core/lint/here"],
    rules: { ...OXLINT.rules, "surekit-here/prefer-here": "error" },
  };
  const { cwd } = await lint(["oxlint", "--fix"], {
    ...fixedFiles("before"),
    ".oxlintrc.json": JSON.stringify(config),
  });
  assertFixed(cwd);
});
