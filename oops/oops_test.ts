import assert from "node:assert/strict";
import { inspect } from "node:util";
import { forSeeds } from "../_testing/random.ts";
import { createLogger, memorySink } from "../slogx/mod.ts";
import { Detective, Oops } from "./mod.ts";
import { hangUp, oopsOf, withScript } from "./testdata/script.ts";

const shown = (oops) => inspect(oops, { depth: 50 }) + JSON.stringify(oops);

Deno.test("new Oops() needs only a kind, and always has a cause", () => {
  const oops = new Oops({ kind: "network", reason: "dns" });
  assert.ok(oops instanceof Error && oops.cause instanceof Error);
  assert.match(oops.stack, /^Oops: network fault \(dns\)\n/);
  assert.deepEqual([oops.retryable, oops.status], [true, 0]);
  assert.throws(
    () => new Oops({ kind: "oh" }),
    /"kind" must be one of .*is "oh"/,
  );
  assert.throws(() => new Oops({ kind: "http", waitMs: -1 }), RangeError);
});

Deno.test("a subclass of Oops can name itself", () => {
  class QuotaOops extends Oops {
    constructor() {
      super({ kind: "business" });
      this.name = "QuotaOops";
    }
  }
  assert.equal(new QuotaOops().toJSON().name, "QuotaOops");
});

Deno.test("instanceof Oops holds across two copies, and subclasses stay distinct", async () => {
  const { Oops: Other } = await import("./base/oops.ts?second-copy");
  class Mine extends Oops {}
  class Theirs extends Other {}
  const classes = [Oops, Other, Mine, Theirs];
  assert.notEqual(Other, Oops);
  for (const Made of classes) {
    const oops = new Made({ kind: "block" });
    assert.deepEqual(
      classes.map((Class) => oops instanceof Class),
      [true, true, Made === Mine, Made === Theirs],
    );
  }
  const json = new Oops({ kind: "block" }).toJSON();
  for (const value of [null, 1, json, Object.assign(new Error(), json)]) {
    assert.ok(!(value instanceof Oops));
  }
  const checks = { 200: () => new Other({ kind: "block", reason: "mine" }) };
  oopsOf(await new Detective({ checks }).detect(new Response()), {
    reason: "mine",
  });
});

Deno.test("an Oops turns into JSON, and back", () =>
  withScript([[404, "private", { "content-type": "a/b" }]], async ({ url }) => {
    const oops = oopsOf(await new Detective().fetch(`${url}/x?key=1`));
    const json = JSON.parse(JSON.stringify(oops));
    assert.deepEqual(json, {
      name: "Oops",
      message: `GET ${url}/x failed: HTTP 404 Not Found`,
      kind: "http",
      status: 404,
      contentType: "a/b",
      retryable: false,
      waitMs: 1000,
      attempts: 1,
      method: "GET",
      url: `${url}/x`,
      cause: { name: "Error", message: "HTTP 404 Not Found" },
    });
    assert.deepEqual(JSON.parse(JSON.stringify(new Oops(json))), json);
  }));

Deno.test("an Oops turns into JSON whatever its cause is", () => {
  const loop = new Error("round");
  loop.cause = loop;
  for (const cause of [loop, 1n, Symbol("s"), new Map(), { size: 1n }]) {
    const json = JSON.parse(
      JSON.stringify(new Oops({ kind: "unknown", cause })),
    );
    assert.equal(json.kind, "unknown");
  }
});

Deno.test("an Oops logs its fields and its cause through slogx, and no secret", () =>
  withScript([hangUp], async ({ url }) => {
    const secret = `${url.replace("//", "//me:s3cret@")}/x?token=s3cret#s3cret`;
    const detective = new Detective({ defaultWaitMs: 0 });
    const oops = oopsOf(await detective.fetch(secret));
    for (const format of ["json", "text", "pretty"]) {
      const sink = memorySink();
      createLogger({ sink, format }).error("sync failed", { oops });
      assert.doesNotMatch(sink.text(), /s3cret/);
      assert.match(sink.text(), /failed after 3 attempts: reset/);
      if (format !== "json") continue;
      const { name, kind, reason, attempts, cause } =
        JSON.parse(sink.text()).oops;
      assert.deepEqual([name, kind, reason, attempts], [
        "Oops",
        "network",
        "reset",
        3,
      ]);
      assert.ok(cause.message);
    }
  }));

Deno.test("an Oops scrubs a copy of its cause, at any depth, and leaves the original", () => {
  const url = "https://me:s3cret@a.test/x?token=s3cret";
  const inner = Object.assign(new Error(`cannot reach (${url}): down`), {
    code: "EDOWN",
    path: url,
    config: { urls: [new URL(url)] },
  });
  const cause = new TypeError("failed", { cause: new AggregateError([inner]) });
  inner.cause = cause;
  const oops = new Oops({ kind: "network", cause, url, details: { url } });
  assert.doesNotMatch(shown(oops), /s3cret/);
  const [copy] = oops.cause.cause.errors;
  assert.ok(oops.cause instanceof TypeError);
  assert.equal(copy.message, "cannot reach (https://a.test/x): down");
  assert.equal(copy.code, "EDOWN");
  assert.equal(inner.path, url);
});

Deno.test("a database's error stays the cause, and its row is not printed", () => {
  const cause = Object.assign(
    new Error("Duplicate entry 's3cret' for key 'a'"),
    {
      sql: "INSERT INTO users VALUES ('s3cret')",
      detail: "Key (email)=(s3cret) already exists.",
      passwordPolicy: { minLength: 8 },
    },
  );
  const oops = new Oops({ kind: "unknown", cause, message: cause.message });
  assert.equal(oops.cause, cause);
  const outer = new Oops({ kind: "unknown", cause: oops });
  assert.equal(outer.cause, oops);
  for (const text of [shown(oops), shown(outer), Deno.inspect(oops)]) {
    assert.doesNotMatch(text, /s3cret/);
    assert.match(text, /Key \(email\)/);
  }
});

Deno.test("the copy of a cause has its class, and prints without its private state", () => {
  class Expired extends Error {
    #token = "s3cret";
    sessionId = "s3cret";
    user = "ann";
    get token() {
      return this.#token;
    }
    describe() {
      return `${this.user} must log in`;
    }
    toJSON() {
      return { token: this.#token };
    }
    [inspect.custom]() {
      return this.#token;
    }
  }
  const { cause } = new Oops({ kind: "unknown", cause: new Expired("old") });
  assert.ok(cause instanceof Expired);
  assert.deepEqual([cause.describe(), cause.token, `${cause}`], [
    "ann must log in",
    undefined,
    "Error: old",
  ]);
  assert.doesNotMatch(shown(cause), /s3cret/);
});

Deno.test("an Oops does not quote a body that is not JSON, as it may be a token", async () => {
  const padding = " ".repeat(50);
  for (const body of ["s3cret", `s3cret${padding}`, `[${padding}s3cret]`]) {
    const fetch = () => Promise.resolve(new Response(body));
    const oops = oopsOf(await new Detective({ fetch }).json("http://a.test"));
    assert.match(oops.message, /is not JSON: Unexpected token 's'$/);
    assert.doesNotMatch(JSON.stringify(oops) + oops.cause.stack, /s3c/);
    assert.equal(await oops.response.text(), body);
  }
  const cause = new SyntaxError(
    'JSON Parse error: Unexpected identifier "s3c"',
  );
  const fromBun = new Oops({ kind: "parse", cause });
  assert.doesNotMatch(JSON.stringify(fromBun), /s3c/);
});

Deno.test("no URL, however mistyped, brings its password or query into an Oops", () =>
  forSeeds(400, async (random) => {
    const noise = () =>
      random.array(3, () => random.pick([..."@:'\") &=é[x"])).join("");
    const url = random.pick(["http://", "https://", "htp://", "//", ""]) +
      random.pick([
        "",
        `me:${noise()}s3cret@`,
        "me:a/s3cret@",
        "me:a?s3cret@",
      ]) +
      random.pick(["a.test", "a.test:99999", "[", "a b"]) +
      `/page?${noise()}=s3cret${noise()}s3cret`;
    // What parses as a path is no secret by any rule.
    if (
      URL.canParse(url) && /^https?:.*s3cret/.test(url.split("?")[0]) &&
      new URL(url).pathname.includes("s3cret")
    ) return;
    const fetch = (input) =>
      Promise.reject(new TypeError(`no way to ${input}`));
    const detective = new Detective({ fetch });
    assert.doesNotMatch(
      shown(oopsOf(await detective.fetch(url))),
      /s3cret/,
      url,
    );
    if (URL.canParse(url)) return;
    const parsing = Promise.resolve().then(() => new Request(url));
    assert.doesNotMatch(
      shown(oopsOf(await detective.detect(parsing))),
      /s3cret/,
      url,
    );
  }));

Deno.test("an Oops hides credentials in a foreign cause, and keeps its class where it can", () => {
  class ApiError extends Error {}
  const request = new Request("https://a.test/?s3cret");
  for (
    const fields of [
      { request },
      { config: { headers: { "x-custom": "s3cret" } }, body: "s3cret" },
      { context: { headers: { "x-custom": "s3cret" } } },
      { context: { sent: request, accessToken: "s3cret" } },
      { message: 'GET "/x?key=s3cret" with Bearer s3cret-1 failed' },
    ]
  ) {
    const cause = Object.assign(new ApiError("no"), { code: "E" }, fields);
    const oops = new Oops({ kind: "unknown", cause });
    assert.doesNotMatch(shown(oops), /s3cret/);
    assert.ok(oops.cause instanceof ApiError && oops.cause.code === "E");
  }
});

Deno.test("an Oops scrubs an object that many paths lead to only once", () => {
  let reads = 0;
  let details = {
    get url() {
      return reads++, "https://a.test/?s3cret";
    },
  };
  for (let i = 0; i < 12; i++) details = [details, details, details];
  const oops = new Oops({ kind: "unknown", details });
  assert.deepEqual(Array(12).fill().reduce((it) => it[2], oops.details), {
    url: "https://a.test/",
  });
  assert.ok(reads <= 2);
});

Deno.test("an Oops crosses threads as JSON, since structuredClone drops its fields", () => {
  const oops = new Oops({ kind: "http", status: 429, waitMs: 5, body: {} });
  assert.equal(structuredClone(oops).kind, undefined);
  const copy = new Oops(structuredClone(oops.toJSON()));
  assert.deepEqual([copy.toJSON(), copy.body], [oops.toJSON(), undefined]);
});
