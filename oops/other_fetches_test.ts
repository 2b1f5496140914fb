// The `fetch` of undici and of node-fetch, below a detective.
import assert from "node:assert/strict";
import { Readable } from "node:stream";
import * as nodeFetch from "node-fetch";
import * as undici from "undici";
import { Detective } from "./mod.ts";
import {
  flood,
  hangUp,
  json,
  oopsOf,
  until,
  valueOf,
  withScript,
} from "./testdata/script.ts";
import { serveNothing } from "./testdata/servers.ts";

const quick = (options) => new Detective({ defaultWaitMs: 1, ...options });

for (
  const [name, { fetch, Request, FormData }] of Object.entries({
    undici,
    "node-fetch": { ...nodeFetch, fetch: nodeFetch.default },
  })
) {
  Deno.test(`${name}'s fetch works with its own Request and FormData, and with the global ones`, () =>
    withScript([[200, "1"]], async ({ url, seen }) => {
      const init = { method: "POST", body: "pay", headers: { a: "1" } };
      const detective = quick({ fetch });
      for (const Class of [Request, globalThis.Request]) {
        valueOf(await detective.json(new Class(url, init)));
        const { method, headers, body } = seen.pop();
        assert.deepEqual([method, headers.a, `${body}`], ["POST", "1", "pay"]);
      }
      valueOf(await quick().json(new Request(url, init)));
      assert.equal(`${seen.pop().body}`, "pay");
      for (const Class of [FormData, globalThis.FormData]) {
        for (const sender of [detective, quick()]) {
          for (const method of ["POST", "PUT"]) {
            // undici does not know the global FormData, so that is refused.
            if (
              name === "undici" && Class !== FormData && sender === detective
            ) continue;
            const body = new Class();
            body.append("file", new Blob(["abc"]), "a.txt");
            valueOf(await sender.json(url, { method, body }));
            const { headers, body: sent } = seen.pop();
            const form = await new Response(sent, { headers }).formData();
            assert.equal(await form.get("file").text(), "abc");
          }
        }
      }
    }));

  Deno.test(`${name}'s responses are retried, read, checked and let go`, async () => {
    const detective = quick({ fetch, checks: { 200: () => {} } });
    const large = "x".repeat(200_000);
    const cut = (r) => r.write("{", () => setTimeout(hangUp, 50, r));
    const steps = [
      503,
      // On Deno, undici itself never notices that a body was cut.
      globalThis.Deno && name === "undici" ? 502 : cut,
      [200, "[1]"],
      [200, large],
      [200, large],
      json(404, [2]),
    ];
    await withScript(steps, async ({ url }) => {
      assert.deepEqual(valueOf(await detective.json(url)), [1]);
      assert.equal(await valueOf(await detective.fetch(url)).text(), large);
      assert.equal(
        await valueOf(await detective.detect(fetch(url))).text(),
        large,
      );
      oopsOf(await detective.json(url), { status: 404, body: [2] });
      oopsOf(await detective.run(() => fetch(url)), { status: 404, body: [2] });
    });
    let socket;
    const flooding = (response) => {
      socket = response.socket;
      flood(404)(response);
    };
    await withScript([flooding], async ({ url, sockets }) => {
      oopsOf(await detective.json(url), { status: 404 });
      await until(() => !sockets.has(socket));
    });
    const post = { method: "POST", redirect: "manual" };
    oopsOf(await detective.json((await serveNothing()).url, post), {
      reason: "refused",
      attempts: 3,
    });
  });
}

Deno.test("a body that a fetch would send as [object …] is refused", () =>
  withScript([200], async ({ url, seen }) => {
    const printed = [];
    const logging = (fetch) => (url, init) => {
      printed.push(`${init.body}`);
      return fetch(url, init);
    };
    const post = (fetch, body) =>
      quick({ fetch }).json(url, { method: "POST", body });
    const { message } = oopsOf(
      await post(logging(undici.fetch), new FormData()),
      {
        reason: "invalid-request",
      },
    );
    assert.match(message, /as the text "\[object FormData\]": use its own/);
    assert.equal(seen.length, 0);
    valueOf(await post(logging(fetch), new FormData()));
    assert.deepEqual(printed, ["[object FormData]", "[object FormData]"]);
  }));

Deno.test("node-fetch's Request is retried with its body, unless that is a stream", () =>
  withScript([503], async ({ url, seen }) => {
    const text = "x".repeat(200_000);
    for (const [body, attempts] of [[text, 3], [Readable.from([text]), 1]]) {
      const request = new nodeFetch.Request(url, { method: "PUT", body });
      oopsOf(await quick({ fetch: nodeFetch.default }).json(request), {
        attempts,
      });
      assert.equal(seen.at(-1).body.length, text.length);
    }
  }));
