import { constants } from "node:os";
import { ROOT } from "../_testing/process.ts";
import { locate, type Recipe, start } from "./_servers.ts";

/** A set of tests, and the servers that they need. */
export interface Suite {
  tests: string[];
  recipes: Recipe[];
  env?: Record<string, string>;
}

/**
 * Starts the servers, runs the tests or the Deno command in `Deno.args`, stops
 * the servers, and exits.
 */
export async function runWithServers(suite: Suite): Promise<never> {
  const interrupt = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    Deno.addSignalListener(name, () => interrupt.abort(name));
  }
  const code = await run(suite, interrupt.signal).catch((error) => {
    if (!interrupt.signal.aborted) console.error(error);
    return 1;
  });
  const { aborted, reason } = interrupt.signal;
  Deno.exit(aborted ? 128 + constants.signals[reason as "SIGINT"] : code);
}

async function run(suite: Suite, signal: AbortSignal): Promise<number> {
  const missing = suite.recipes
    .filter(({ programs }) => !programs.every((name) => locate(name!)));
  if (missing.length > 0) {
    console.error(
      `Cannot find ${missing.map(({ name }) => name).join(" or ")}. ` +
        "On Debian or Ubuntu, run:\n  sudo apt-get install " +
        missing.map(({ debianPackage }) => debianPackage).join(" "),
    );
    return 1;
  }
  await using cleanup = new AsyncDisposableStack();
  const env = { ...suite.env };
  // Every start ends before any failure is thrown, so that all are cleaned up.
  const starts = await Promise.allSettled(suite.recipes.map(async (recipe) => {
    env[recipe.variable] = await start(recipe, cleanup, signal);
    console.log(`Started ${recipe.name}`);
  }));
  for (const it of starts) if (it.status === "rejected") throw it.reason;
  const args = Deno.args.length > 0
    ? Deno.args
    : ["task", "--quiet", "test:only", ...suite.tests];
  const command = new Deno.Command(Deno.execPath(), {
    args,
    env,
    cwd: ROOT,
    signal,
  });
  return (await command.spawn().status).code;
}
