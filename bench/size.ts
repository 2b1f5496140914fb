/**
 * What each module adds to a browser bundle, with all its exports and the
 * siblings that it imports, and what a few exports alone do.
 *
 * @module
 */
import { bundleSize, UNWRAP_ALONE } from "../interop/_bundle.ts";
import { installedProject, RUNTIME_MODULES } from "../interop/_package.ts";
import { report } from "./_harness.ts";

const project = await installedProject();
const kB = (bytes: number) => `${(bytes / 1000).toFixed(2)} kB`.padStart(10);
const heading = (title: string) =>
  console.log(`\n${title.padEnd(30)}  minified   gzipped`);

heading("whole modules, by esbuild");
for (const name of RUNTIME_MODULES) {
  const size = await bundleSize(project, "esbuild", `export * from "${name}";`);
  report(name, kB(size.minified) + kB(size.gzipped));
}

/** A module, some of its exports, and the most gzipped kB that they may take. */
const ALONE = [
  ["rese", "defineErrors, matchError", 1.5],
  ["slogx", "traceHeaders", 2],
  ["slogx", "withTrace", 3.5],
  ["sure", "soft", 26],
] as const;

heading("exports alone, by esbuild");
for (const [module, names, limit] of ALONE) {
  const program = `export { ${names} } from "@surekit/core/${module}";`;
  const { minified, gzipped } = await bundleSize(project, "esbuild", program);
  report(names, kB(minified) + kB(gzipped), {
    text: `at most ${limit} kB gzipped`,
    met: gzipped <= limit * 1000,
  });
}

heading("unwrap alone");
for (const [route, program] of Object.entries(UNWRAP_ALONE)) {
  for (const bundler of ["esbuild", "rolldown"] as const) {
    const { minified, gzipped } = await bundleSize(project, bundler, program);
    report(`from the ${route}, ${bundler}`, kB(minified) + kB(gzipped), {
      text: "under 1 kB gzipped",
      met: gzipped < 1000,
    });
  }
}
