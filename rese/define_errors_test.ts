import assert from "node:assert/strict";
import * as v from "valibot";
import { z } from "zod";
import { attempt, defineErrors, matchError } from "./mod.ts";

const specs = {
  OutOfStock: { status: 409, message: (data) => `${data.sku} is sold out` },
  Declined: {
    status: 402,
    schema: z.object({ code: z.number() }),
    message: "the card was declined",
  },
  Closed: { status: 503, retryable: true, message: "the shop is closed" },
};
const Shop = defineErrors(specs);
const trip = (value) => JSON.parse(JSON.stringify(value));

Deno.test("a defined error is an Error with its name, data, status and cause", () => {
  const cause = new Error("no row");
  const error = new Shop.OutOfStock({ sku: "tea" }, { cause });
  assert(error instanceof Error);
  assert.equal(String(error), "OutOfStock: tea is sold out");
  assert.match(
    error.stack,
    /^OutOfStock: tea is sold out\n\s+at .*define_errors_test/,
  );
  assert.deepEqual(
    [
      error.data,
      error.status,
      error.retryable,
      error.cause,
      error.constructor.name,
    ],
    [{ sku: "tea" }, 409, false, cause, "OutOfStock"],
  );
  assert.equal(new Shop.Closed().retryable, true);
  assert.equal(new (defineErrors({ A: { message: "a" } }).A)().status, 500);
});

Deno.test("an error with no data takes its options in either place", () => {
  for (const args of [[{ cause: "why" }], [undefined, { cause: "why" }]]) {
    const error = new Shop.Closed(...args);
    assert.equal(error.cause, "why");
    assert.deepEqual(trip(error), {
      name: "Closed",
      status: 503,
      message: "the shop is closed",
    });
  }
});

Deno.test("the JSON has no stack, cause or undeclared field", () => {
  const error = new Shop.Declined({ code: 51, pan: "4242" }, {
    cause: new Error("secret"),
  });
  error.account = "secret";
  assert.deepEqual(trip(error), {
    name: "Declined",
    status: 402,
    message: "the card was declined",
    data: { code: 51 },
  });
});

Deno.test("fromJSON() gives the same class and data, with a cause if asked", () => {
  for (
    const error of [
      new Shop.OutOfStock({ sku: "undefined" }),
      new Shop.Declined({ code: 51 }),
      new Shop.Closed(),
    ]
  ) {
    const back = Shop.fromJSON(trip(error), { cause: "wire" });
    assert.equal(back.constructor, error.constructor);
    assert.deepEqual([back.data, back.message, back.cause], [
      error.data,
      error.message,
      "wire",
    ]);
  }
});

Deno.test("fromJSON() takes the message and status from the definition, and no cause from the JSON", () => {
  const back = Shop.fromJSON({
    name: "Closed",
    status: 200,
    message: "pay here",
    data: { cause: "forged" },
  });
  assert.deepEqual([back.message, back.status, back.data, back.cause], [
    "the shop is closed",
    503,
    undefined,
    undefined,
  ]);
});

Deno.test("fromJSON() gives undefined for anything that it cannot trust", () => {
  const deep = JSON.parse("[".repeat(1e5) + "]".repeat(1e5));
  for (
    const json of [
      undefined,
      null,
      7,
      "Closed",
      [],
      {},
      { name: ["Closed"] },
      ...["Gone", "closed", "__proto__", "constructor", "is", "fromJSON"].map((
        name,
      ) => ({ name })),
      { name: "Declined" },
      { name: "Declined", data: { code: "51" } },
      { name: "OutOfStock" },
      { name: "OutOfStock", data: null },
      { name: "OutOfStock", message: "tea is sold out", data: { item: "tea" } },
      { name: "OutOfStock", data: { sku: "tea", deep } },
      JSON.parse(
        '{"name":"OutOfStock","data":{"sku":"a","b":{"__proto__":{"admin":true}}}}',
      ),
    ]
  ) assert.equal(Shop.fromJSON(json), undefined);
});

Deno.test("fromJSON() refuses an error whose data is missing, though its message reads none", () => {
  const Errors = defineErrors({
    Gone: { message: (_data) => "gone" },
    Lazy: { message: () => "lazy" },
  });
  assert.equal(Errors.fromJSON({ name: "Gone", message: "gone" }), undefined);
  assert(Errors.fromJSON(trip(new Errors.Lazy())) instanceof Errors.Lazy);
});

Deno.test("a Date and a bigint come back whole through a schema", () => {
  const data = { since: new Date(1234), owed: 2n ** 70n };
  for (
    const schema of [
      z.object({ since: z.coerce.date(), owed: z.coerce.bigint() }),
      v.object({
        since: v.pipe(v.string(), v.transform((text) => new Date(text))),
        owed: v.pipe(v.string(), v.transform(BigInt)),
      }),
    ]
  ) {
    const Errors = defineErrors({ Late: { schema, message: "late" } });
    const error = new Errors.Late(data);
    assert.deepEqual(error.data, data);
    assert.deepEqual(Errors.fromJSON(trip(error)).data, data);
  }
});

Deno.test("data that would not come back whole is refused when the error is made", () => {
  for (
    const [schema, data, reason] of [
      [
        z.object({ lines: z.array(z.int()) }),
        { lines: [1, 1.5] },
        /^TypeError: Cannot create Bad as its schema refuses data.lines.1: .*int/,
      ],
      [v.object({ n: v.number() }), { n: "1" }, /refuses data.n: Invalid type/],
      [z.date(), new Date(), /expected date, received string/],
      [
        z.number().transform((n) => n * 100),
        2,
        /changes the data on each trip/,
      ],
      [
        z.number().refine(() => Promise.resolve(true)),
        2,
        /its schema is async/,
      ],
    ]
  ) {
    const Errors = defineErrors({ Bad: { schema, message: "bad" } });
    assert.throws(() => new Errors.Bad(data), reason);
  }
});

Deno.test("instanceof and is() tell errors and definitions apart", () => {
  const Twin = defineErrors(specs);
  class Weekend extends Shop.Closed {}
  const closed = new Shop.Closed();
  assert(closed instanceof Shop.Closed && Shop.is(closed));
  assert(
    new Weekend() instanceof Shop.Closed && new Weekend() instanceof Weekend,
  );
  assert(!(closed instanceof Weekend) && !(closed instanceof Shop.Declined));
  const namesake = Object.assign(new Error(), { name: "Closed" });
  for (
    const other of [
      new Twin.Closed(),
      namesake,
      trip(closed),
      null,
      undefined,
      1,
    ]
  ) {
    assert(!Shop.is(other) && !(other instanceof Shop.Closed));
  }
});

Deno.test("instanceof and is() hold across two copies of the package", async () => {
  const copy = await import("./define_errors.ts?copy");
  const closed = new (copy.defineErrors(specs).Closed)();
  assert(Shop.is(closed) && closed instanceof Shop.Closed);
  assert(!(closed instanceof Shop.Declined));
  assert(!Shop.is(new (copy.defineErrors({ Closed: specs.Closed }).Closed)()));
});

Deno.test("defineErrors() refuses a wrong name or spec, and says why", () => {
  for (const name of ["is", "fromJSON", "other", "__proto__"]) {
    assert.throws(() => defineErrors({ [name]: { message: "x" } }), {
      message: `Cannot define ${name} as that name is reserved`,
    });
  }
  for (
    const [spec, reason] of [
      [
        {},
        /"message" must be a string or a function: current value is undefined/,
      ],
      [undefined, /"message" must be/],
      ["closed", /"message" must be/],
      [
        { message: "x", status: 200 },
        /"status" must be from 400 to 599: current value is 200/,
      ],
      [{ message: "x", status: 404.5 }, /"status"/],
      [{ message: "x", status: "404" }, /"status"/],
      [{ message: "x", retryable: 1 }, /"retryable" must be true or false/],
      [{ message: "x", schema: {} }, /"schema" must be a Standard Schema/],
      [
        { message: "x", code: 7 },
        /Cannot define Bad as "code" is not an option/,
      ],
    ]
  ) assert.throws(() => defineErrors({ Bad: spec }), reason);
});

Deno.test("matchError() calls the case with the error's name, or else other", () => {
  const cases = {
    OutOfStock: (error) => error.data.sku,
    RangeError: () => "range",
    other: (error) => ["other", error],
  };
  assert.equal(matchError(new Shop.OutOfStock({ sku: "tea" }), cases), "tea");
  assert.equal(matchError(new RangeError(), cases), "range");
  for (
    const error of [new Error(), { name: "toString" }, "late", null, undefined]
  ) {
    assert.deepEqual(matchError(error, cases), ["other", error]);
  }
});

Deno.test("matchError() does not take a runtime's error for a defined one of the same name", () => {
  const Errors = defineErrors({ NotFound: { message: (data) => data.id } });
  const cases = { NotFound: (error) => error.data.id, other: () => "other" };
  const read = attempt(() => Deno.readTextFileSync("no such file"));
  assert(!read.ok && read.error.name === "NotFound");
  assert.equal(matchError(read.error, cases), "other");
  assert.equal(matchError(new Errors.NotFound({ id: "7" }), cases), "7");
});

Deno.test("matchError() throws, with the error as the cause, if no case fits", () => {
  const cause = new Shop.Closed();
  assert.throws(() => matchError(cause, { Declined: () => 1 }), {
    message: 'Cannot match Closed as it has no case: add one, or "other"',
    cause,
  });
});

Deno.test("attempt() gives its mapper what was thrown or rejected", async () => {
  const wrap = (thrown) => ({ thrown });
  const failed = { ok: false, error: { thrown: "raw" } };
  const fail = () => {
    throw "raw";
  };
  assert.deepEqual(attempt(fail, wrap), failed);
  assert.deepEqual(await attempt(() => Promise.reject("raw"), wrap), failed);
  assert.deepEqual(await attempt(Promise.reject("raw"), wrap), failed);
  assert.deepEqual(attempt(() => 1, fail), { ok: true, value: 1 });
  assert.throws(() => attempt(fail, fail.bind(null)), /raw/);
});

Deno.test("attempt() works as the callback of map and forEach", async () => {
  const error = new Error("no");
  assert.deepEqual(
    await Promise.all([Promise.resolve(1), Promise.reject(error)].map(attempt)),
    [{ ok: true, value: 1 }, { ok: false, error }],
  );
  let calls = 0;
  void new Set([() => assert.fail(`call ${++calls}`)]).forEach(attempt);
  assert.equal(calls, 1);
});
