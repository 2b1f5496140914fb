/**
 * Makes calls with very long timeouts and never reads their bodies. It can end
 * only if no timer is left, and needs `--v8-flags=--expose-gc`.
 */
import { getEventListeners } from "node:events";
import { Detective } from "../mod.ts";
import { flood, hangUp, until, valueOf, withScript } from "./script.ts";

const detective = new Detective({
  defaultWaitMs: 1,
  timeoutMs: 3_600_000,
  totalTimeoutMs: 7_200_000,
  breaker: true,
});
const { signal } = new AbortController();
const collect = (globalThis as { gc?: () => void }).gc!;

await withScript(
  [503, hangUp, 200, 429, 404, 200, flood(200)],
  async (site) => {
    void await detective.json(site.url, { signal });
    void await detective.fetch(site.url, { signal });
    await valueOf(await detective.detect(fetch(site.url))).text();
    void await detective.fetch(site.url, { signal }).then(() => {});
    await until(() => {
      collect();
      return getEventListeners(signal, "abort").length === 0;
    });
    // This one is still unread, and under its timeout, when the script ends.
    Object.assign(globalThis, { kept: await detective.fetch(site.url) });
  },
);
console.log("done");
