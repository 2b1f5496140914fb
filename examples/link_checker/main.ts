/**
 * `deno task demo FILE` checks the links in FILE, one a line, adds the results
 * to links.db, and exits 1 if a link is bad. Run this file with no FILE, and it
 * checks a site of its own, and keeps nothing.
 */
import { batch, progressBar } from "@surekit/core/egobatch";
import { Detective, firewallCheck, Oops } from "@surekit/core/oops";
import type { Result } from "@surekit/core/rese";
import { createLogger, withTrace } from "@surekit/core/slogx";
import { omit } from "@surekit/core/sure";
import { readLinks } from "./links.ts";
import { keepAndShow } from "./results.ts";
import { startSite } from "./site.ts";

// `deno task` moves to the checkout: go back to where the user is.
Deno.chdir(Deno.env.get("INIT_CWD") ?? ".");

const log = createLogger({ format: "pretty" });
const [file] = Deno.args;
const urls = file ? await readLinks(file).catch(log.fatal) : await startSite();

const detective = new Detective({
  timeoutMs: 10_000,
  defaultWaitMs: 200,
  checks: { "*": firewallCheck() },
  onAttempt({ url, attempt, status, oops }) {
    const fault = oops?.reason;
    log.log(oops ? "warn" : "info", url, { attempt, status, fault });
  },
});

async function check(url: string): Promise<Result<Response, Oops>> {
  const result = await detective.fetch(url);
  if (result.ok) await omit(() => result.value.body?.cancel());
  return result;
}

const tasks = await batch(urls, (url) => withTrace(() => check(url)), {
  limit: 8,
  continueOnError: true,
  mapError: (cause) => new Oops({ kind: "unknown", cause }),
  onProgress: progressBar(),
});

for (const oops of tasks.errors()) console.log(oops.message);
await keepAndShow(file ? "links.db" : ":memory:", tasks);
if (file && tasks.failedCount > 0) Deno.exitCode = 1;
