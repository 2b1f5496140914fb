// Wrappers and mocks of `fetch`, as the option and as the global.
import assert from "node:assert/strict";
import { Detective } from "./mod.ts";
import { hangUp, oopsOf, valueOf, withScript } from "./testdata/script.ts";

const original = globalThis.fetch;
const POST = { method: "POST", body: "pay" };

/** Runs a test with a `fetch` as the option, and then as the global. */
async function bothWays(fetch, test) {
  await test(new Detective({ fetch }));
  globalThis.fetch = fetch;
  try {
    await test(new Detective());
  } finally {
    globalThis.fetch = original;
  }
}

Deno.test("a POST through a wrapper is received once when a reused connection closes", () =>
  bothWays(
    (input, init) => original(input, init),
    (detective) =>
      withScript([200, hangUp, 200], async ({ url, seen }) => {
        valueOf(await detective.json(url));
        oopsOf(await detective.json(url, POST), { reason: "reset" });
        assert.equal(seen.length, 2);
      }),
  ));

Deno.test("a wrapper's credentials do not follow a POST's redirect to another origin", () =>
  withScript(
    [200],
    (other) =>
      withScript([[303, "", { location: other.url }]], ({ url }) =>
        bothWays(
          (input, init) =>
            original(input, { ...init, headers: { authorization: "t" } }),
          async (detective) => {
            valueOf(await detective.json(url, POST));
            assert.equal(other.seen.pop().headers.authorization, undefined);
          },
        )),
  ));

Deno.test("a mock gets the init of a POST as it was given, may set a client, and may answer with a status alone", () =>
  bothWays((_, init) => {
    assert.deepEqual(init, { ...POST, headers: {} });
    init.client = "mine";
    assert.equal({ ...init }.client, "mine");
    return Promise.resolve({ status: 201 });
  }, async (detective) => {
    const response = valueOf(await detective.fetch("http://a.test", POST));
    assert.equal(response.status, 201);
  }));

Deno.test("a redirect is followed through another detective's asFetch()", () =>
  withScript([[302, "", { location: "/b" }], 200], async ({ url }) => {
    const fetch = new Detective().asFetch();
    const api = new Detective({ fetch, headers: { a: "1" } });
    const response = valueOf(await api.fetch(url));
    assert.deepEqual([response.redirected, await response.json()], [true, {}]);
  }));

Deno.test("a POST is received once through wrappers that copy its init", async () => {
  const wrappers = [
    (url, init) =>
      original(url, { ...init, headers: { size: init.body.length } }),
    (url, init) => original(url, Object.assign({}, init)),
    (url, { headers: _, ...rest }) => original(url, rest),
    (url, init) => original(new Request(url, { ...init })),
    async (url, init) => {
      await new Promise((resolve) => setTimeout(resolve));
      return original(url, { ...init });
    },
  ];
  for (const fetch of wrappers) {
    for (const asRequest of [false, true]) {
      await withScript([200, hangUp, 200], async ({ url, seen }) => {
        await (await original(url)).text();
        const args = asRequest ? [new Request(url, POST)] : [url, POST];
        oopsOf(await new Detective({ fetch }).json(...args), {
          reason: "reset",
        });
        assert.equal(seen.length, 2, `${fetch}`);
      });
    }
  }
});

Deno.test("a wrapper keeps a Deno.HttpClient of its own", async () => {
  const client = globalThis.Deno?.createHttpClient({});
  const fetch = (_, init) =>
    Promise.resolve(Response.json({ client, ...init }.client === client));
  const result = await new Detective({ fetch }).json("http://a.test", POST);
  client?.close();
  assert.equal(valueOf(result), true);
});
