// The `errors` option, and the problems of other servers.
import assert from "node:assert/strict";
import { z } from "zod";
import { defineErrors } from "../rese/mod.ts";
import { Detective, Oops, toProblem } from "./mod.ts";
import { json, oopsOf, valueOf, withScript } from "./testdata/script.ts";

const Shop = defineErrors({
  OutOfStock: { status: 409, message: ({ sku }) => `${sku} is sold out` },
  Declined: {
    status: 402,
    schema: z.object({ code: z.number() }),
    message: "declined",
  },
  Closed: { status: 503, retryable: true, message: "closed" },
  Gone: { status: 503, message: "closed for good" },
  Locked: { status: 423, retryable: true, message: "locked" },
});
const PROBLEM = { "content-type": "application/problem+json" };
const problem = (error) => json(error.status, toProblem(error), PROBLEM);
const shop = (options) =>
  new Detective({ defaultWaitMs: 1, errors: Shop, ...options });

Deno.test("a declared error arrives as itself from every method, with the Oops as its cause", () =>
  withScript(
    [problem(new Shop.OutOfStock({ sku: "tea" }))],
    async ({ url }) => {
      const api = shop().with({ headers: { a: "1" } });
      for (
        const { error } of [
          await api.json(url),
          await api.fetch(url),
          await api.detect(fetch(url)),
          await api.run(() => fetch(url)),
          await api.run(() => api.json(url)),
          (await api.pages(url).next()).value,
        ]
      ) {
        assert.ok(error instanceof Shop.OutOfStock);
        assert.deepEqual(error.data, { sku: "tea" });
        assert.deepEqual(Object.keys(error), ["data"]);
        assert.ok(error.cause instanceof Oops);
        assert.equal(error.cause.status, 409);
      }
      const response = await api.asFetch()(url);
      assert.equal((await response.json()).name, "OutOfStock");
    },
  ));

Deno.test("a declared error's retryable is obeyed, for requests that are safe to repeat", async () => {
  for (
    const [error, init, attempts] of [
      [new Shop.Locked(), {}, 3],
      [new Shop.Gone(), {}, 1],
      [new Shop.Closed(), { method: "POST" }, 1],
      [new Shop.Closed(), {
        method: "POST",
        headers: { "idempotency-key": "1" },
      }, 3],
    ]
  ) {
    await withScript([problem(error)], async ({ url, seen }) => {
      const result = await shop().json(url, init);
      assert.deepEqual([result.error.name, seen.length], [
        error.name,
        attempts,
      ]);
      assert.equal(result.error.cause.attempts, attempts);
    });
  }
});

Deno.test("a declared error does not open the breaker", () =>
  withScript([problem(new Shop.Closed())], async ({ url, seen }) => {
    const api = shop({ breaker: { failures: 2 } });
    for (let n = 0; n < 2; n++) {
      assert.equal((await api.json(url)).error.name, "Closed");
      assert.equal(
        (await api.run(() => api.json(url), { retry: { attempts: 1 } })).error
          .name,
        "Closed",
      );
    }
    assert.equal(seen.length, 12);
  }));

Deno.test("run() gives a declared error that its work threw, unchanged", async () => {
  const cause = new Oops({ kind: "network", retryable: true });
  const thrown = new Shop.Gone({ cause });
  let calls = 0;
  const work = () => (calls++, Promise.reject(thrown));
  assert.equal((await shop().run(work)).error, thrown);
  assert.deepEqual([calls, thrown.cause], [1, cause]);
  oopsOf(await shop({ errors: undefined }).run(work), { name: "Oops" });
});

Deno.test("what cannot be trusted stays an Oops", () => {
  const raw = (text) => [409, text, PROBLEM];
  const steps = [
    ...["Unknown", "__proto__", "constructor", "is", ["Closed"], 7]
      .map((name) => json(409, { name })),
    raw('{"name":"OutOfStock","data":{"sku":"a","__proto__":{"admin":1}}}'),
    json(409, { name: "OutOfStock", data: { sku: "x".repeat(2e6) } }),
    json(409, { name: "OutOfStock", detail: "sold out", data: { id: 1 } }),
    json(409, { name: "Declined", data: { code: "51" } }),
    [409, "<h1>Closed</h1>", { "content-type": "text/html" }],
    ...['"Closed"', "null", '[{"name":"Closed"}]', '{"name":"Clo'].map(raw),
  ];
  return withScript(steps, async ({ url }) => {
    for (const [, body] of steps) {
      const { error } = await shop().json(url);
      assert.ok(
        error instanceof Oops && error.status === 409,
        body.slice(0, 80),
      );
    }
  });
});

Deno.test("a success is no declared error, whatever its body says", () =>
  withScript([json(200, { name: "Closed" })], async ({ url }) => {
    assert.deepEqual(valueOf(await shop().json(url)), { name: "Closed" });
    oopsOf(await shop().json(url, {}, z.number()), { reason: "schema" });
  }));

Deno.test("a child adds its errors to its parent's", () => {
  const More = defineErrors({ Late: { status: 410, message: "late" } });
  const [late, gone] = [problem(new More.Late()), problem(new Shop.Gone())];
  return withScript([late, gone, late], async ({ url }) => {
    const api = shop();
    const child = api.with({ errors: More });
    const names = [];
    for (const it of [child, child, api]) {
      names.push((await it.json(url)).error.name);
    }
    assert.deepEqual(names, ["Late", "Gone", "Oops"]);
    assert.throws(
      () => shop({ errors: Shop.Gone }),
      /"errors" must be what defineErrors gave/,
    );
  });
});

Deno.test("the title and detail of any server's problem reach the message, once", async () => {
  const credit = { title: "No credit", detail: "Your balance\nis 30." };
  for (
    const [step, said] of [
      [json(403, credit, PROBLEM), ": No credit: Your balance is 30."],
      [
        json(403, { ...credit, status: 403 }),
        ": No credit: Your balance is 30.",
      ],
      [json(403, { title: "Forbidden", detail: "Why" }, PROBLEM), ": Why"],
      [json(403, { title: 7, detail: {} }, PROBLEM), ""],
      [json(403, { title: "A book's title" }), ""],
      [
        json(403, { detail: "Bad key k3y-0123456789" }, PROBLEM),
        ": Bad key [Redacted]",
      ],
      [
        json(403, { detail: "x".repeat(9999) }, PROBLEM),
        `: ${"x".repeat(299)}…`,
      ],
    ]
  ) {
    await withScript([step], async ({ url }) => {
      const api = new Detective({ headers: { "x-api-key": "k3y-0123456789" } });
      const { message } = oopsOf(await api.json(url));
      assert.equal(message, `GET ${url}/ failed: HTTP 403 Forbidden${said}`);
      const outer = oopsOf(await api.run(() => api.json(url)));
      assert.equal(outer.message, `Work failed: ${message}`);
    });
  }
});
