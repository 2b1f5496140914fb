/** Runs commands as a user would, among them those of `docs/install.md`. */
import assert from "node:assert/strict";
import { delimiter, dirname, join } from "node:path";
import {
  type Finished,
  ROOT,
  run,
  type RunOptions,
} from "../_testing/process.ts";

const ENV = {
  PATH: dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH"),
  DENO_NO_PROMPT: "1",
  DENO_NO_UPDATE_CHECK: "1",
  // Nothing listens here, so a route that needs JSR fails on every machine.
  JSR_URL: "http://127.0.0.1:1",
};

/** Runs a command, in which `deno` is the Deno that runs the tests. */
export function attemptCommand(
  [program, ...args]: string[],
  { env, ...options }: RunOptions = {},
): Promise<Finished> {
  return run(program!, args, {
    timeoutMs: 300_000,
    env: { ...ENV, ...env },
    ...options,
  });
}

/** Runs a command that must succeed. */
export async function command(
  words: string[],
  options?: RunOptions,
): Promise<Finished> {
  const finished = await attemptCommand(words, options);
  const { code, stdout, stderr } = finished;
  assert.equal(code, 0, `${words.join(" ")}\n${stdout}${stderr}`);
  return finished;
}

/** Runs shell commands that must all succeed. */
export function shell(script: string, options?: RunOptions): Promise<Finished> {
  return command(["sh", "-ec", script], options);
}

/** Adds packages to the project in a folder, and runs none of their scripts. */
export async function npmInstall(cwd: string, args: string[]): Promise<void> {
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund"];
  await command(["npm", "install", ...flags, ...args], { cwd });
}

/** What stands under a heading of `docs/install.md`, up to the next heading. */
export function section(heading: string): string {
  const page = Deno.readTextFileSync(join(ROOT, "docs/install.md"));
  const found = page.split(/^##+ /m).find((it) =>
    it.startsWith(`${heading}\n`)
  );
  assert.ok(found, `docs/install.md has no section "${heading}"`);
  return found;
}

/** The code blocks under a heading of `docs/install.md`. */
export function documented(heading: string): string[] {
  return [...section(heading).matchAll(/^```.*\n([^]*?)^```/gm)]
    .map(([, code]) => code!);
}
