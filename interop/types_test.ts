// The tarball's declarations, under plain tsc.
import { join } from "node:path";
import { command } from "./_commands.ts";
import {
  copyInto,
  ENTRY_POINTS,
  installedProject,
  MANIFEST,
  pinned,
} from "./_package.ts";
import { COMPILERS, TOOLS } from "./_tools.ts";

/** The modules' own promises about inference. An `any` breaks them. */
const FIXTURES = [
  "codegen/testdata/types.ts",
  "columns/testdata/types.ts",
  "egobatch/testdata/types.ts",
  "enum/testdata/types.ts",
  "oops/testdata/types.ts",
  "rese/testdata/error_types.ts",
  "rese/testdata/types.ts",
  "slogx/testdata/otlp/types.ts",
  "slogx/testdata/template_types.ts",
  "sure/testdata/types.ts",
];

const PEERS = [
  "@bufbuild/protobuf",
  "@opentelemetry/api",
  "graphql",
  "neverthrow",
  "node-fetch",
  "protobufjs",
  "undici",
  "valibot",
  "zod",
].map(pinned);

const project = await installedProject(...PEERS, "@types/node@24.10.1");

function write(path: string, text: string): void {
  Deno.mkdirSync(project.join(path, ".."), { recursive: true });
  Deno.writeTextFileSync(project.join(path), text);
}

copyInto(
  project,
  "_testing/exact.ts",
  ...FIXTURES.map((path) => join(path, "..")),
);
// The fixtures import the sources by path, so each path leads to the package.
for (
  const [entry, path] of [
    ...Object.entries(MANIFEST.exports),
    ["./sure/json", "./sure/json_codec.ts"],
  ]
) write(path, `export * from "${MANIFEST.name}${entry.slice(1)}";`);
// TypeScript 5 widens a literal that a callback returns, even for `const F`.
for (const path of FIXTURES) {
  const text = Deno.readTextFileSync(project.join(path));
  write(path, text.replace(/\(\) => "(crashed|gave up)"/, "$& as const"));
}
write(
  "deno.d.ts",
  `declare const Deno: {
    readTextFile(path: string): Promise<string>;
    env: { toObject(): Record<string, string> };
  };`,
);
const importing = (names: string[]) =>
  names.map((name) => `import "${name}";`).join("\n");
write("all.ts", importing(ENTRY_POINTS));
// `captureLogs` returns a Disposable, which the DOM's types lack.
write(
  "dom.ts",
  importing(ENTRY_POINTS.filter((it) => !it.endsWith("/testing"))),
);

write(
  "library.ts",
  `import { Detective } from "${MANIFEST.name}/oops";
  import { defineErrors } from "${MANIFEST.name}/rese";
  import { z } from "zod";
  export const Errors = defineErrors({
    Declined: { schema: z.object({ code: z.number() }), message: "declined" },
    Closed: { message: "closed" },
  });
  export const { Declined, Closed } = Errors;
  export const api = new Detective({ errors: Errors });
  export const order = () => api.json("orders");`,
);

async function tsc(compiler: string[], files: string[], options: object) {
  const compilerOptions = { strict: true, noEmit: true, target: "es2022" };
  Object.assign(compilerOptions, options);
  write("tsconfig.json", JSON.stringify({ files, compilerOptions }));
  await command(compiler, { cwd: project.path });
}

const NODENEXT = { module: "nodenext" };
const BUNDLER = { module: "esnext", moduleResolution: "bundler" };
const STRICTEST = {
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
};

for (const [name, compiler] of Object.entries(COMPILERS)) {
  Deno.test(`${name} accepts every declaration under nodenext, with Node 20's types alone`, () =>
    tsc(compiler, ["all.ts"], {
      ...NODENEXT,
      lib: ["es2022"],
      types: ["node"],
      typeRoots: [join(TOOLS, "@types")],
    }));

  Deno.test(`${name} accepts every declaration under bundler, with the DOM's types alone`, () =>
    tsc(compiler, ["dom.ts"], {
      ...BUNDLER,
      ...STRICTEST,
      lib: ["es2022", "dom"],
      types: [],
    }));

  Deno.test(`${name} writes the declarations of a library that exports errors`, () =>
    tsc(compiler, ["library.ts"], {
      ...NODENEXT,
      declaration: true,
      lib: ["es2022", "dom"],
      types: [],
      skipLibCheck: true,
    }));

  for (const [style, options] of Object.entries({ NODENEXT, BUNDLER })) {
    Deno.test(`${name} infers what Deno does under ${style.toLowerCase()}`, () =>
      tsc(compiler, ["deno.d.ts", ...FIXTURES], {
        ...options,
        lib: ["esnext", "dom"],
        types: ["node"],
        allowImportingTsExtensions: true,
        noUncheckedIndexedAccess: true,
        skipLibCheck: true,
      }));
  }
}
