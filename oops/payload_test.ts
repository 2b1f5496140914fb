// A body goes out in a form that the server can read, or is refused.
import assert from "node:assert/strict";
import { Readable, Stream } from "node:stream";
import { Detective } from "./mod.ts";
import { oopsOf, valueOf, withScript } from "./testdata/script.ts";

const JSON_TYPE = "application/json";
const URLENCODED = "application/x-www-form-urlencoded";
const typed = (type) => ({ "Content-Type": type });

function formData() {
  const form = new FormData();
  form.set("title", "tea");
  return form;
}

Deno.test("a form can be read, whatever Content-Type the call or the detective sets", () =>
  withScript([200], async ({ url, seen }) => {
    const bodies = [formData, () => new URLSearchParams({ title: "tea" })];
    const types = [JSON_TYPE, "Multipart/Form-Data", URLENCODED];
    for (
      const [body, type] of bodies.flatMap((b) => types.map((t) => [b, t]))
    ) {
      const [plain, headers] = [new Detective(), typed(type)];
      const api = plain.with({ headers });
      for (const method of ["POST", "PUT"]) {
        valueOf(await api.json(url, { method, body: body() }));
        valueOf(await plain.json(url, { method, body: body(), headers }));
        const request = new Request(url, { method, body: body() });
        valueOf(await api.json(request, { headers: { a: "1" } }));
      }
      for (const { headers, body: sent } of seen.splice(0)) {
        const form = await new Response(sent, { headers }).formData();
        assert.equal(form.get("title"), "tea", `${body} as ${type}`);
      }
    }
  }));

Deno.test("a Content-Type gives way only where it cannot be the body's", () =>
  withScript([200], async ({ url, seen }) => {
    const blob = (type) => ({ body: new Blob(["1"], { type }) });
    const latin = `${URLENCODED}; charset=latin1`;
    for (
      const [init, stated, sent = stated] of [
        [{ json: 1 }, URLENCODED, JSON_TYPE],
        [{ json: 1 }, "multipart/form-data", JSON_TYPE],
        [{ json: 1 }, "text/plain"],
        [{ body: new URLSearchParams("a=1") }, latin],
        [blob("image/png"), JSON_TYPE, "image/png"],
        [blob("image/png"), "application/octet-stream"],
        [blob("text/plain"), JSON_TYPE],
        [{ body: "a=1" }, JSON_TYPE],
      ]
    ) {
      const api = new Detective({ headers: typed(stated) });
      valueOf(await api.json(url, { method: "POST", ...init }));
      assert.equal(seen.pop().headers["content-type"], sent);
    }
  }));

Deno.test("json refuses a value that would go out as {}", () =>
  withScript([200], async ({ url, seen }) => {
    const post = (json) => new Detective().json(url, { method: "POST", json });
    const values = [Promise.resolve(1), new Map([[1, 2]]), new Set([1])];
    for (const json of [...values, new ArrayBuffer(1)]) {
      const { message } = oopsOf(await post(json), {
        reason: "invalid-request",
      });
      assert.match(message, /"json" must be plain data/);
    }
    for (const json of [{}, new Map(), new class {}()]) {
      valueOf(await post(json));
    }
    assert.equal(seen.length, 3);
  }));

Deno.test("a stream that the runtime cannot send is refused, and never sent as its name", () =>
  withScript([200], async ({ url, seen }) => {
    const bodies = [
      new Stream(), // As the form-data package gives.
      [new TextEncoder().encode("tea")].values(),
      Readable.from(["tea"]),
    ];
    for (const body of bodies) {
      const result = await new Detective().json(url, { method: "POST", body });
      if (result.ok) assert.equal(`${seen.at(-1).body}`, "tea");
      else assert.equal(result.error.reason, "invalid-request");
    }
  }));
