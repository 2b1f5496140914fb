import assert from "node:assert/strict";
import {
  err,
  ok,
  unwrap,
  unwrapEntries,
  unwrapItems,
  unwrapNonZero,
  unwrapPresent,
} from "./mod.ts";

const failure = new Error("no");
const same = (error) => error === failure;

Deno.test("unwrap() opens a Result, a promise or a function", async () => {
  assert.equal(unwrap(ok(1)), 1);
  assert.equal(unwrap(() => ok(1)), 1);
  assert.equal(unwrap(() => 1), 1);
  assert.equal(await unwrap(Promise.resolve(ok(1))), 1);
  assert.equal(await unwrap(() => Promise.resolve(1)), 1);
});

Deno.test("unwrap() opens one level, and leaves a Response whole", async () => {
  const response = new Response(null, { status: 404 });
  assert.equal(await unwrap(Promise.resolve(response)), response);
  assert.deepEqual(unwrap(ok(err("inner"))), err("inner"));
  assert.equal(unwrap(ok(same)), same);
});

Deno.test("unwrap() throws the original error", async () => {
  assert.throws(() => unwrap(err(failure)), same);
  assert.throws(() => unwrap(() => err(failure)), same);
  await assert.rejects(unwrap(Promise.resolve(err(failure))), same);
  await assert.rejects(unwrap(Promise.reject(failure)), same);
});

Deno.test("unwrap() wraps a non-Error, however it failed", async () => {
  const wrapped = { name: "Error", cause: 404 };
  assert.throws(() => unwrap(err(404)), wrapped);
  assert.throws(() =>
    unwrap(() => {
      throw 404;
    }), wrapped);
  await assert.rejects(unwrap(Promise.reject(404)), wrapped);
});

Deno.test("unwrap() refuses a bare value", () => {
  assert.throws(() => unwrap(new Response()), {
    name: "TypeError",
    message:
      "Cannot unwrap as the input must be a Result, a promise or a function: current value is Response",
  });
  assert.throws(() => unwrap(null), /current value is null/);
});

for (
  const [take, passes, typeErrors, rangeErrors] of [
    [unwrapPresent, [0, "", false, NaN, []], [null, undefined], []],
    [unwrapNonZero, [1, -1n, " ", true, []], [null], [
      0,
      -0,
      0n,
      "",
      false,
      NaN,
    ]],
    [unwrapItems, [[undefined], [1, 2]], [null, "ab", new Set([1])], [[]]],
    [
      unwrapEntries,
      [new Map([[1, 2]]), new Set([0]), { size: 0 }, new URLSearchParams("a")],
      [undefined, "ab"],
      [new Map(), new Set(), {}, Object.create(null)],
    ],
  ]
) {
  Deno.test(`${take.name}() holds the value to its rule`, async () => {
    for (const value of passes) assert.equal(take(ok(value)), value);
    for (const value of typeErrors) {
      assert.throws(() => take(ok(value)), TypeError);
    }
    for (const value of rangeErrors) {
      assert.throws(() => take(() => value), RangeError);
    }
    await assert.rejects(take(Promise.resolve(ok(null))), /the value must/);
    assert.throws(() => take(err(failure)), same);
  });
}
