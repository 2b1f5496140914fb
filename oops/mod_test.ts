import assert from "node:assert/strict";
import { CONFIG, deno, runScript } from "../_testing/process.ts";
import { assertCompiles } from "../_testing/types.ts";
import { Detective } from "./mod.ts";
import { withScript } from "./testdata/script.ts";

const fixture = (name) => import.meta.resolve(`./testdata/${name}`);

Deno.test("oops infers a value's type from its schema, and refuses bad options", () =>
  assertCompiles(fixture("types.ts")));

Deno.test("oops loads with no permission, and does not retry a refused one", async () => {
  await withScript([200], async ({ url, seen }) => {
    const { stdout, stderr } = await runScript(`
      import { Detective } from "@surekit/core/oops";
      const { error } = await new Detective().fetch("${url}");
      console.log(error.kind, error.attempts, error.message);
    `);
    assert.match(stdout, /^unknown 1 .*--allow-net/, stderr);
    assert.deepEqual(seen, []);
  });
});

Deno.test("no timer or listener outlives a call, even if its body is forgotten", async () => {
  const { code, stdout, stderr } = await deno([
    ...["run", "-qA", "--config", CONFIG, "--v8-flags=--expose-gc"],
    fixture("leftovers.ts"),
  ], { timeoutMs: 30_000 });
  assert.deepEqual([code, stdout], [0, "done\n"], stderr);
});

Deno.test("with OTEL_DENO, each attempt and each redirect has one valid traceparent", () =>
  withScript(
    [200],
    (receiver) =>
      withScript([503, [307, "", { location: "/b" }], 200], async (site) => {
        const { code, stderr } = await runScript(
          `
        import { Detective } from "@surekit/core/oops";
        import { traceHeaders, withTrace } from "@surekit/core/slogx";
        const api = new Detective({ baseUrl: "${site.url}", headers: traceHeaders, defaultWaitMs: 1 });
        await withTrace(async () => {
          await api.json("a");
          await api.json("a", { method: "POST", json: 1 });
          await api.asFetch()(new Request("${site.url}", { headers: traceHeaders() }));
        }, { traceId: "${"ab".repeat(16)}" });
      `,
          {
            flags: ["--allow-net=127.0.0.1"],
            env: {
              OTEL_DENO: "true",
              OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
            },
          },
        );
        assert.deepEqual([code, site.seen.length], [0, 5], stderr);
        for (const { headers } of site.seen) {
          assert.match(headers.traceparent, /^00-(ab){16}-[\da-f]{16}-01$/);
        }
      }),
  ));

Deno.test("with no AsyncLocalStorage, headers that call their detective end in a failure", async () => {
  const { stdout, stderr } = await runScript(`
    process.getBuiltinModule = () => undefined;
    const { Detective } = await import("@surekit/core/oops");
    let [sent, calls] = [0, true];
    const api = new Detective({
      fetch: async () => Response.json(++sent),
      async headers() {
        await null;
        if (calls) await api.json("https://a.test");
      },
    });
    const { error } = await api.json("https://a.test");
    calls = false;
    console.log(error.reason, (await api.json("https://a.test")).value, error.message);
  `);
  assert.match(stdout, /^headers-threw 1 .*keeps calling its own/, stderr);
});

Deno.test("the stack of a failure names the line that made the call", async () => {
  const fetch = () => Promise.resolve(new Response(null, { status: 410 }));
  const api = new Detective({ fetch });
  const url = "https://a.test";
  // No function here awaits the call, so no async frame leads back to it.
  const calls = {
    viaJson: () => api.json(url),
    viaFetch: () => api.fetch(url, { signal: AbortSignal.abort() }),
    viaRun: () => api.run(fetch),
    viaPages: () => api.pages(url).next().then(({ value }) => value),
  };
  for (const [name, call] of Object.entries(calls)) {
    const { stack, message } = (await call()).error;
    assert.ok(stack.startsWith(`Oops: ${message}\n`), stack);
    assert.match(stack.split("\n")[1], RegExp(`${name} .*mod_test`));
  }
});

Deno.test("in a flood of calls, a failure's stack names the function that awaits it, and the next one its line", async () => {
  const fetch = (url) =>
    Promise.resolve(
      Response.json(1, { status: url.endsWith("bad") ? 410 : 200 }),
    );
  const api = new Detective({ fetch });
  const flood = Array.from({ length: 1000 }, () => api.json("https://a.test"));
  const awaiter = async () => (await api.json("https://a.test/bad")).error;
  assert.match((await awaiter()).stack, /awaiter .*mod_test/);
  const caller = () => api.json("https://a.test/bad");
  assert.match((await caller()).error.stack, /caller .*mod_test/);
  void await Promise.all(flood);
});
