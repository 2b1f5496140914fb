import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { inspect } from "node:util";
import { forSeeds } from "../_testing/random.ts";
import { Detective } from "./mod.ts";
import {
  hangUp,
  oopsOf,
  stall,
  until,
  valueOf,
  withScript,
} from "./testdata/script.ts";

const JSON_TYPE = { "content-type": "application/json" };

/** A detective whose response has these chunks, and then ends or is cut. */
function streaming(chunks, cut, options) {
  const left = [...chunks];
  const body = new ReadableStream({
    pull(stream) {
      if (left.length > 0) stream.enqueue(left.shift());
      else if (cut) stream.error(new TypeError("terminated"));
      else stream.close();
    },
  }, { highWaterMark: 0 });
  return new Detective({ fetch: () => new Response(body), ...options });
}

Deno.test("a fetched body takes a BYOB reader, to its end", () =>
  withScript([[200, "hello"]], async ({ url }) => {
    const { body } = valueOf(await new Detective().fetch(url));
    const reader = body.getReader({ mode: "byob" });
    const parts = [];
    for (let read; !(read = await reader.read(new Uint8Array(3))).done;) {
      parts.push(new TextDecoder().decode(read.value));
    }
    assert.deepEqual(parts, ["hel", "lo"]);
  }));

Deno.test("a body gives every byte that arrived, and then its end or its fault", () =>
  forSeeds(60, async (random) => {
    // Views of one buffer, which must stay its owner's.
    const pool = Uint8Array.from({ length: 50_000 }, (_, i) => i % 251);
    const chunks = random.array(
      8,
      () => pool.subarray(random.pick([0, 49_990, 50_000])),
    );
    const cut = random.chance(0.5);
    const checks = !cut && random.chance(0.5) ? { 200: () => {} } : {};
    const result = await streaming(chunks, cut, { checks })
      .fetch("http://a.test");
    const got = [];
    let reason;
    try {
      for await (const chunk of valueOf(result).body) {
        got.push(chunk);
        await new Promise((resolve) => setTimeout(resolve));
      }
    } catch (oops) {
      reason = oops.reason;
    }
    assert.ok(Buffer.concat(got).equals(Buffer.concat(chunks)));
    assert.deepEqual([reason, pool.length], [
      cut ? "reset" : undefined,
      50_000,
    ]);
  }));

Deno.test("an error body that was cut, slow or too large does not read as whole", () => {
  const cut = (r) =>
    r.writeHead(422).write("[1]", () => setTimeout(hangUp, 100, r));
  const large = [422, JSON.stringify("x".repeat(2e6)), JSON_TYPE];
  return withScript([cut, stall(422), large], async ({ url }) => {
    for (let i = 0; i < 3; i++) {
      const oops = oopsOf(await new Detective().json(url), { status: 422 });
      assert.equal(oops.body, undefined);
      await assert.rejects(oops.response.text(), /Cannot read the whole body/);
    }
  });
});

Deno.test("error.body is the parsed JSON error, and stays out of logs and JSON", () => {
  const body = {
    problems: Array(3000).fill({ field: "s3cret", why: "empty" }),
  };
  const steps = [
    [422, JSON.stringify(body), { "content-type": "application/problem+json" }],
    [400, '\ufeff{"code":7}', { "content-type": "text/html" }],
    [400, "404"],
    [400, "{", JSON_TYPE],
  ];
  return withScript(steps, async ({ url }) => {
    const oops = oopsOf(await new Detective().json(url), { body });
    assert.deepEqual(await oops.response.json(), body);
    assert.doesNotMatch(inspect(oops) + JSON.stringify(oops), /s3cret/);
    for (const body of [{ code: 7 }, undefined, undefined]) {
      oopsOf(await new Detective().fetch(url), { body });
    }
    oops.body = "mine";
    assert.equal(oops.body, "mine");
  });
});

Deno.test("json() gives undefined for an empty 201 or 202, and parses one with a body", () =>
  withScript([[201, ""], [202, ""], [202, "1"]], async ({ url }) => {
    for (const value of [undefined, undefined, 1]) {
      assert.equal(valueOf(await new Detective().json(url)), value);
    }
  }));

Deno.test("a small body that nobody reads frees its connection", () =>
  withScript([[200, "x", { connection: "close" }]], async (site) => {
    valueOf(await new Detective({ idleTimeoutMs: 600_000 }).fetch(site.url));
    await until(() => site.sockets.size === 0);
  }));

Deno.test("a detective's promise never rejects, whatever fetch gives or throws", async () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const hostile = Object.defineProperty(new Error("x"), "cause", {
    get: () => assert.fail("getter"),
  });
  const headers = new Headers();
  const outcomes = [
    ...[proxy, hostile, Symbol(), Object.create(null), {
      message: "x",
      code: Symbol(),
    }]
      .map((thrown) => () => Promise.reject(thrown)),
    ...[
      { status: 500 },
      { status: 500, headers },
      { status: 500, headers, body: "text" },
      { status: 500, headers: { get: () => assert.fail("get") } },
      new Response(new ReadableStream({ pull: (s) => s.enqueue("text") }), {
        status: 500,
      }),
    ].map((answer) => () => Promise.resolve(answer)),
  ];
  for (const fetch of outcomes) {
    const detective = new Detective({ fetch, retry: { attempts: 1 } });
    oopsOf(await detective.json("http://a.test"));
    oopsOf(await detective.fetch("http://a.test"));
    oopsOf(await detective.detect(fetch()));
    void await detective.run(fetch);
  }
});

Deno.test("json(url) gives the same outcome as json(url, {}), for any answers", () =>
  forSeeds(40, async (random) => {
    const sized = (body, length = body.length) => (response) => {
      response.writeHead(200, { "content-length": length }).write(
        body,
        () =>
          length === body.length
            ? response.end()
            : setTimeout(hangUp, 30, response),
      );
    };
    const steps = Array.from({ length: 3 }, () =>
      random.pick([
        ...[sized("[1]"), sized("<p>"), sized(""), sized("[", 9)],
        ...[sized('"far too long"'), 200, 204, 404, 429, 503],
      ]));
    const timeoutMs = random.pick([undefined, 600_000]);
    const outcomes = [];
    for (const init of [undefined, {}]) {
      await withScript(steps, async ({ url, seen }) => {
        const detective = new Detective({
          defaultWaitMs: 1,
          maxJsonBytes: 10,
          timeoutMs,
        });
        const { value, error } = await detective.json(url, init);
        const { kind, reason, status, attempts, body } = error ?? {};
        const { accept } = seen[0].headers;
        outcomes.push([value, kind, reason, status, attempts, body, accept]);
      });
    }
    assert.deepEqual(outcomes[0], outcomes[1]);
  }));

Deno.test("json() reads a body of several megabytes, and keeps one that is no JSON", () => {
  const value = Array.from({ length: 400_000 }, (_, i) => `é${i}`);
  const text = JSON.stringify(value);
  return withScript(
    [[200, text], [200, `${text}!`], [200, text]],
    async ({ url }) => {
      const detective = new Detective({
        checks: { 200: () => {} },
        maxCheckBytes: 3e6,
      });
      assert.ok(JSON.stringify(valueOf(await detective.json(url))) === text);
      const { response } = oopsOf(await detective.json(url), {
        reason: "json",
      });
      assert.ok(await response.text() === `${text}!`);
      assert.ok(await valueOf(await detective.fetch(url)).text() === text);
    },
  );
});

Deno.test("json(url) times out on a body of known length, with the response's status", () => {
  const stalled = (r) => r.writeHead(200, { "content-length": 9 }).write("[");
  return withScript([stalled], async ({ url, sockets }) => {
    const detective = new Detective({
      timeoutMs: 1000,
      retry: { attempts: 1 },
    });
    const coming = detective.json(url);
    await until(() => sockets.size > 0);
    const [socket] = sockets;
    oopsOf(await coming, { reason: "timeout", status: 200, attempts: 1 });
    await until(() => !sockets.has(socket));
  });
});

Deno.test("a long error page reads as its first maxCheckBytes", () => {
  const page = "<p>menu</p>".repeat(9000);
  const step = [404, page, { "content-type": "text/html" }];
  return withScript([step], async ({ url }) => {
    const { response } = oopsOf(await new Detective().fetch(url));
    assert.equal(await response.text(), page.slice(0, 65_536));
  });
});
