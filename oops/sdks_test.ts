// Real SDKs, above `asFetch()`.
import assert from "node:assert/strict";
import { request } from "@octokit/request";
import { createClient } from "@supabase/supabase-js";
import OpenAI, { toFile } from "openai";
import openapiClient from "openapi-fetch";
import { Detective } from "./mod.ts";
import { json, stall, until, withScript } from "./testdata/script.ts";

const quick = (options) => new Detective({ defaultWaitMs: 1, ...options });

const KEY = "key";

Deno.test("asFetch() works under openai: retries, errors, uploads, streams and aborts", () => {
  const events = [
    200,
    'data: {"id":"a"}\n\ndata: {"id":"b"}\n\ndata: [DONE]\n\n',
    {
      "content-type": "text/event-stream",
    },
  ];
  const steps = [
    ...[503, json(200, { id: "m" }), json(500, { error: { message: "oh" } })],
    ...[json(200, { id: "f" }), events, () => {}],
  ];
  return withScript(steps, async ({ url, seen }) => {
    const fetch = quick().asFetch();
    const ai = new OpenAI({ apiKey: KEY, baseURL: url, maxRetries: 0, fetch });
    const chat = (...args) => ai.chat.completions.create(...args);
    assert.equal((await ai.models.retrieve("m")).id, "m");
    await assert.rejects(chat({}), { status: 500, message: "500 oh" });
    const file = await toFile(new TextEncoder().encode("abc"), "a.txt");
    assert.equal((await ai.files.create({ file, purpose: "batch" })).id, "f");
    assert.match(`${seen[3].body}`, /filename="a.txt"[^]*abc/);
    const ids = [];
    for await (const { id } of await chat({ stream: true })) ids.push(id);
    assert.deepEqual(ids, ["a", "b"]);
    const controller = new AbortController();
    const pending = chat({}, { signal: controller.signal }).catch((it) => it);
    await until(() => seen.length === 6);
    controller.abort();
    assert.ok(await pending instanceof OpenAI.APIUserAbortError);
  });
});

Deno.test("the manual's recipe for openai retries its POSTs as the SDK itself would", () => {
  const steps = [
    json(429, {}, { "retry-after-ms": "1" }),
    json(500, {}),
    json(200, { id: "c" }),
    json(429, { error: { code: "insufficient_quota" } }, {
      "retry-after-ms": "1",
    }),
    503,
    json(200, { id: "f" }),
  ];
  return withScript(steps, async ({ url, seen }) => {
    const fetch = quick({
      idleTimeoutMs: 60_000,
      retry: { unsafeMethods: true },
    })
      .asFetch();
    const ai = new OpenAI({ apiKey: KEY, baseURL: url, maxRetries: 0, fetch });
    const chat = () => ai.chat.completions.create({ model: "m" });
    assert.equal((await chat()).id, "c");
    assert.equal(new Set(seen.map(({ body }) => `${body}`)).size, 1);
    await assert.rejects(chat(), { code: "insufficient_quota" });
    const file = await toFile(new TextEncoder().encode("abc"), "a.txt");
    assert.equal((await ai.files.create({ file, purpose: "batch" })).id, "f");
    assert.equal(seen.length, 6);
  });
});

Deno.test("asFetch() works under @octokit/request, and waits out GitHub's 403", () => {
  const limited = json(403, {}, { "retry-after": "0" });
  const steps = [limited, json(200, { id: 1 }), json(404, { message: "No" })];
  return withScript(steps, async ({ url }) => {
    const fetch = quick().asFetch();
    const github = request.defaults({ baseUrl: url, request: { fetch } });
    const found = await github("GET /repos/{id}", { id: 1 });
    assert.deepEqual([found.data, found.url], [{ id: 1 }, `${url}/repos/1`]);
    await assert.rejects(github("POST /x"), { status: 404, message: "No" });
  });
});

Deno.test("asFetch() works under openapi-fetch, which gives it a Request", () =>
  withScript(
    [401, 503, json(200, { id: 1 }), json(503, { why: "busy" })],
    async ({ url, seen }) => {
      let token = "old";
      const fetch = quick({
        headers: () => ({ authorization: token }),
        refreshAuth: () => token = "new",
      }).asFetch();
      const client = openapiClient({ baseUrl: url, fetch });
      const body = { a: 1 };
      assert.deepEqual((await client.PUT("/x", { body })).data, { id: 1 });
      assert.deepEqual((await client.POST("/x", { body })).error, {
        why: "busy",
      });
      assert.deepEqual(
        seen.map(({ headers, body }) => `${headers.authorization} ${body}`),
        ["old", "new", "new", "new"].map((it) => `${it} {"a":1}`),
      );
    },
  ));

Deno.test("asFetch() works under supabase-js", () =>
  withScript(
    [
      502,
      json(200, [{ id: 1 }]),
      json(409, { code: "23505" }),
      [201, ""],
      stall(),
    ],
    async ({ url, seen }) => {
      const table = () =>
        createClient(url, KEY, {
          auth: { persistSession: false, autoRefreshToken: false },
          global: { fetch: quick().asFetch() },
          // Node 20 has no WebSocket, and no channel is opened here.
          realtime: { transport: class {} },
        }).from("users");
      assert.deepEqual((await table().select()).data, [{ id: 1 }]);
      assert.equal(seen[1].headers.apikey, KEY);
      assert.equal((await table().insert({ id: 1 })).error.code, "23505");
      assert.equal((await table().insert({ id: 2 })).status, 201);
      const { error } = await table().select().abortSignal(AbortSignal.abort());
      assert.match(error.message, /AbortError/);
    },
  ));
