// Holds the layout that docs/architecture.md describes.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ROOT } from "./process.ts";

// Each row imports only from rows before it.
const MODULES = [
  ["_internal"],
  ["rese", "enum"],
  ["egobatch", "oops", "columns"],
  ["slogx"],
  ["sure"],
  ["codegen"],
  ["lint"],
];
const FOLDERS = {
  slogx: [
    ["base"],
    ["redaction"],
    ["values"],
    ["trace"],
    ["handlers"],
    ["logger"],
    ["spans"],
    ["formats"],
    ["sinks"],
    ["setup"],
    ["otlp", "viewer", "adapters"],
  ],
  oops: [["base"], ["faults"], ["response"], ["request"], ["calls"]],
  columns: [
    ["values"],
    ["drivers"],
    ["syntax"],
    ["schema"],
    ["compare"],
    ["expressions"],
    ["rows"],
    ["execute"],
  ],
  egobatch: [["run"], ["bullmq"]],
  codegen: [["base"], ["source"], ["emit"], ["wrappers", "columns"]],
};
const EXCEPTIONS = [
  "egobatch/bullmq.ts → slogx/mod.ts",
  "egobatch/bullmq.ts → oops/mod.ts",
];
const MAX_FILES = 30;

const sources = MODULES.flat()
  .filter((module) => existsSync(join(ROOT, module)))
  .flatMap((module) =>
    readdirSync(join(ROOT, module), { recursive: true })
      .map((file) => `${module}/${file}`)
  )
  .filter((file) => /\.ts$/.test(file) && !/_test\.ts$|testdata/.test(file));

const codeOf = (file) =>
  readFileSync(join(ROOT, file), "utf8").replace(/^\s*(\/\*|\*|\/\/).*/gm, "");

/** What each file imports, types and `import()` included. */
const imports = new Map(sources.map((file) => [
  file,
  [...codeOf(file).matchAll(/(?:\bfrom |\bimport[ (])"(\.\.?\/[^"]+\.ts)"/g)]
    .map(([, path]) => join(dirname(file), path)),
]));

function breaches(isAllowed: (from: string[], to: string[]) => boolean) {
  return [...imports].flatMap(([from, targets]) =>
    targets.filter((to) => !isAllowed(from.split("/"), to.split("/")))
      .map((to) => `${from} → ${to}`)
  ).filter((edge) => !EXCEPTIONS.includes(edge));
}

const rowOf = (rows, name) => rows.findIndex((row) => row.includes(name));

Deno.test("the import reader finds plain, type and re-exported imports", () => {
  const found = imports.get("slogx/mod.ts");
  assert.ok(found.includes("slogx/base/handler.ts"));
  assert.ok(imports.get("slogx/base/handler.ts").length > 0);
  for (const file of [...imports.values()].flat()) {
    assert.ok(imports.has(file), `${file} is imported, but is no source file`);
  }
});

Deno.test("a module imports only earlier modules, through their mod.ts", () => {
  assert.deepEqual(
    breaches(([from], [to, file]) =>
      from === to ||
      rowOf(MODULES, to) < rowOf(MODULES, from) &&
        (to === "_internal" || file === "mod.ts")
    ),
    [],
  );
});

Deno.test("a private folder imports only earlier folders", () => {
  assert.deepEqual(
    breaches((from, to) => {
      const rows = FOLDERS[from[0]];
      if (!rows || from[0] !== to[0] || from.length === 2) return true;
      // The public types of these two stand in files beside their mod.ts.
      if (to.length === 2 && ["columns", "egobatch"].includes(to[0])) {
        return true;
      }
      const row = rowOf(rows, to[1]);
      return from[1] === to[1] || row >= 0 && row < rowOf(rows, from[1]);
    }),
    [],
  );
});

Deno.test("no file imports itself through others", () => {
  const clear = new Set();
  function visit(file, trail) {
    assert.ok(!trail.includes(file), [...trail, file].join(" → "));
    if (clear.has(file)) return;
    for (const next of imports.get(file) ?? []) visit(next, [...trail, file]);
    clear.add(file);
  }
  for (const file of sources) visit(file, []);
});

Deno.test(`no folder holds more than ${MAX_FILES} source files`, () => {
  const crowded = Object.entries(Object.groupBy(sources, dirname))
    .filter(([, files]) => files.length > MAX_FILES);
  assert.deepEqual(crowded.map(([folder]) => folder), []);
});

Deno.test("runtime internals stand in one file", () => {
  const users = sources.filter((file) =>
    /\b_exiting\b|\b_handle\b|Deno\.internal|, "internal"\)/.test(codeOf(file))
  );
  assert.deepEqual(users.map((it) => basename(it)), ["runtime_internals.ts"]);
});
