// Each attempt as a span, as slogx records it.
import assert from "node:assert/strict";
import { defineErrors } from "../rese/mod.ts";
import { traceHeaders, withSpan } from "../slogx/mod.ts";
import { captureLogs } from "../slogx/testing.ts";
import { Detective, toProblem } from "./mod.ts";
import {
  hangUp,
  json,
  oopsOf,
  valueOf,
  withScript,
} from "./testdata/script.ts";

const quick = (options) => new Detective({ defaultWaitMs: 1, ...options });

/** The span records that `work` leads to. */
async function spansOf(work) {
  using logs = captureLogs({ spans: true });
  await work();
  return [...logs.records];
}

Deno.test("each attempt is a child span, which its traceparent names", async () => {
  for (
    const options of [
      { headers: traceHeaders },
      { headers: () => Promise.resolve().then(traceHeaders), limit: 1 },
      {
        headers: traceHeaders,
        pauseKey: () => "all",
        rate: { count: 1, perMs: 9 },
      },
    ]
  ) {
    await withScript([hangUp, 429, 200], async ({ url, seen }) => {
      const secret = `${url.replace("//", "//me:pw@")}/a?key=s`;
      const spans = await spansOf(() =>
        withSpan("outer", () => quick(options).json(secret))
      );
      const outer = spans.pop();
      assert.deepEqual(
        spans.map((
          { message, fields: { durationMs: _, error, ...rest } },
        ) => [message, rest, error?.message?.includes("failed")]),
        [{}, { status: 429 }, { status: 200 }].map((status, n) => [
          `GET ${url}/a`,
          {
            logger: "surekit.http",
            span_kind: "client",
            method: "GET",
            url: `${url}/a`,
            attempt: n + 1,
            ...status,
          },
          n < 2 || undefined,
        ]),
      );
      assert.deepEqual(
        seen.map(({ headers }) => headers.traceparent.split("-")[2]),
        spans.map(({ trace }) => trace.spanId),
      );
      for (const { trace } of spans) {
        assert.equal(trace.parentSpanId, outer.trace.spanId);
      }
    });
  }
});

Deno.test("a failed attempt has the server's own code and message", async () => {
  const KEY = "k3y-0123456789";
  for (
    const [body, code, message] of [
      [
        { error: { type: "card_error", code: "declined", message: "No" } },
        "declined",
        "No",
      ],
      [
        { type: "error", error: { type: "overloaded", message: "Busy" } },
        "overloaded",
        "Busy",
      ],
      [
        { error: { code: 404, message: "Gone", status: "NOT_FOUND" } },
        404,
        "Gone",
      ],
      [
        { message: "Not Found", documentation_url: "x" },
        undefined,
        "Not Found",
      ],
      [
        { error: "invalid_grant", error_description: "Old" },
        "invalid_grant",
        "Old",
      ],
      [{ error: "out of stock" }, undefined, "out of stock"],
      [
        { __type: "QueueDoesNotExist", Message: "None" },
        "QueueDoesNotExist",
        "None",
      ],
      [{ errors: [{ code: "e7", detail: "Too long" }] }, "e7", "Too long"],
      [{ errors: ["Name is taken"] }, undefined, "Name is taken"],
      [
        { message: ["name is empty"], error: "Bad Request" },
        "Bad Request",
        "name is empty",
      ],
      [{ type: "about:blank", title: "Conflict" }, undefined, "Conflict"],
      [{ message: `Bad key ${KEY}\n\x1b` }, undefined, "Bad key [Redacted]"],
      [
        { code: "c".repeat(999), msg: "m".repeat(999) },
        `${"c".repeat(99)}…`,
        `${"m".repeat(299)}…`,
      ],
      [{ code: {}, message: null }],
      [["list"]],
    ]
  ) {
    const fetch = () => Promise.resolve(Response.json(body, { status: 400 }));
    const api = quick({ fetch, headers: { authorization: `Bearer ${KEY}` } });
    const [{ fields }] = await spansOf(() => api.json("https://a.test"));
    assert.deepEqual([fields.serverCode, fields.serverMessage], [
      code,
      message,
    ]);
  }
});

Deno.test("a server's message does not repeat a key from the query", async () => {
  const body = { message: "No s3cret99 for ord_12345" };
  const fetch = () => Promise.resolve(Response.json(body, { status: 401 }));
  const api = quick({ fetch, headers: { "x-idempotency-key": "ord_12345" } });
  const url = "https://a.test?order=ord_12345&api_key=s3cret99";
  const [{ fields }] = await spansOf(() => api.json(url));
  assert.equal(fields.serverMessage, "No [Redacted] for ord_12345");
});

Deno.test("a body that fails its schema is not taken for the server's message", () =>
  withScript(
    [json(200, { name: "Ada", message: "private" })],
    async ({ url }) => {
      const schema = { "~standard": { validate: () => ({ issues: [] }) } };
      const spans = await spansOf(() => quick().json(url, {}, schema));
      assert.doesNotMatch(JSON.stringify(spans), /Ada|private/);
    },
  ));

Deno.test("a declared error is the error of its span", () => {
  const errors = defineErrors({ Declined: { status: 402, message: "no" } });
  const step = json(402, toProblem(new errors.Declined()));
  return withScript([step], async ({ url }) => {
    const [{ fields }] = await spansOf(() => quick({ errors }).json(url));
    assert.deepEqual(
      [fields.error.name, fields.serverCode, fields.serverMessage],
      ["Declined", "Declined", "no"],
    );
  });
});

Deno.test("a call that the pause or the breaker stops is no span", () =>
  withScript([[429, "", { "retry-after": "999" }]], async ({ url }) => {
    const api = quick({ pauseKey: () => "all" });
    const spans = await spansOf(async () => {
      oopsOf(await api.json(url), { attempts: 1 });
      oopsOf(await api.json(url), { reason: "paused" });
    });
    assert.equal(spans.length, 1);
  }));

Deno.test("an attempt of run() is a span of its own logger, around those inside it", () =>
  withScript([200], async ({ url }) => {
    const api = quick();
    const [inner, outer] = await spansOf(async () =>
      valueOf(await api.run(() => api.json(url), { key: "sync" }))
    );
    assert.deepEqual(
      [outer.message, outer.fields.logger, outer.trace.spanId],
      ["run sync", "surekit.run", inner.trace.parentSpanId],
    );
  }));

Deno.test("the hooks run outside the attempt's span", () =>
  withScript([503, 200], async ({ url }) => {
    const seen = new Set();
    const note = () => seen.add(traceHeaders().traceparent);
    const api = quick({ onAttempt: note, onRetry: note });
    await spansOf(() => withSpan("outer", () => (note(), api.json(url))));
    assert.equal(seen.size, 1);
  }));
