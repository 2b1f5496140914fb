/** The package as npm users get it, and projects that have installed it. */
import { createHash } from "node:crypto";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import {
  CONFIG,
  PACKAGE_CONFIG,
  ROOT,
  type TempDir,
  tempDir,
} from "../_testing/process.ts";
import { cached } from "./_cache.ts";
import { command, npmInstall, shell } from "./_commands.ts";

/** The package's `deno.json`. */
export const MANIFEST: {
  name: string;
  version: string;
  exports: Record<string, string>;
} = JSON.parse(Deno.readTextFileSync(PACKAGE_CONFIG));

/** The pinned npm packages of the tests and benchmarks, by name. */
export const TEST_TOOLS: Record<string, string> =
  JSON.parse(Deno.readTextFileSync(CONFIG)).imports;

/** Each entry point, as it is imported. */
export const ENTRY_POINTS: string[] = Object.keys(MANIFEST.exports)
  .map((path) => MANIFEST.name + path.slice(1));

/** The entry points that also load in a browser. */
export const RUNTIME_MODULES: string[] = ENTRY_POINTS
  .filter((name) => !/\/(codegen|cli|lint)\b/.test(name));

/** One of the test tools, as `name@version`. */
export function pinned(name: string): string {
  return TEST_TOOLS[name]!.replace("npm:", "");
}

/** A folder for all the tests of a file, which is removed after the last. */
export function sharedDir(files?: Record<string, string>): TempDir {
  const dir = tempDir(files);
  addEventListener("unload", () => dir[Symbol.dispose]());
  return dir;
}

/** Copies files and folders of the checkout to the same paths in a project. */
export function copyInto(project: TempDir, ...paths: string[]): void {
  for (const path of paths) {
    cpSync(join(ROOT, path), project.join(path), { recursive: true });
  }
}

/** The files of the checkout as it is, by their paths from its root. */
export async function checkoutFiles(): Promise<string[]> {
  const { stdout } = await shell("git ls-files -zco --exclude-standard", {
    cwd: ROOT,
  });
  return stdout.split("\0").filter((path) =>
    path && existsSync(join(ROOT, path))
  );
}

/** Builds the npm package outside the checkout, once for each state of the source. */
export async function npmTarball(): Promise<string> {
  const hash = createHash("sha256");
  for (const path of await checkoutFiles()) {
    if (
      /_test\.ts$|testdata|^(_testing|bench|examples|interop)\//.test(path)
    ) continue;
    hash.update(path).update(Deno.readFileSync(join(ROOT, path)));
  }
  const folder = await cached(
    `package-${hash.digest("hex").slice(0, 12)}`,
    async (cwd) => {
      using stage = tempDir();
      copyInto(
        stage,
        "package.json",
        "README.md",
        "docs",
        "LICENSE",
        "codegen/schema.json",
      );
      const config = ["--config", "npm/deno.json"];
      await command([
        "deno",
        "run",
        "-qA",
        ...config,
        "npm/build.ts",
        stage.path,
      ], { cwd: ROOT });
      // Some versions of npm run `prepare` even with --ignore-scripts.
      await command(["npm", "pkg", "delete", "scripts"], { cwd: stage.path });
      await command(["npm", "pack", "--pack-destination", cwd], {
        cwd: stage.path,
      });
    },
  );
  return join(folder, `surekit-core-${MANIFEST.version}.tgz`);
}

/** Installs the npm package, and more, in an empty npm project. */
export async function installedProject(...more: string[]): Promise<TempDir> {
  const project = sharedDir({ "package.json": '{ "type": "module" }' });
  await npmInstall(project.path, [await npmTarball(), ...more]);
  return project;
}

/** The same with the tarball of `deno pack`, which has one file for each source. */
export async function denoPackedProject(): Promise<TempDir> {
  const project = sharedDir({ "package.json": '{ "type": "module" }' });
  const tarball = project.join("surekit.tgz");
  await command(["deno", "pack", "--allow-dirty", "--output", tarball], {
    cwd: ROOT,
  });
  await npmInstall(project.path, [tarball]);
  return project;
}
