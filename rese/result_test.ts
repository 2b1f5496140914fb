import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { attempt, err, isResult, ok, toError } from "./mod.ts";

Deno.test("a Result is plain data that survives structuredClone()", () => {
  assert.deepEqual(ok(1), { ok: true, value: 1 });
  assert.deepEqual(err("no"), { ok: false, error: "no" });
  for (const result of [ok(), ok([1]), err(new RangeError("no"))]) {
    const copy = structuredClone(result);
    assert.ok(isResult(copy));
    assert.deepEqual(copy, result);
  }
});

Deno.test("isResult() refuses other things that have an ok", () => {
  for (
    const other of [
      new Response(),
      new Response(null, { status: 500 }),
      { ok: true },
      { ok: false },
      { ok: true, error: "no" },
      { ok: false, value: 1 },
      { ok: 1, value: 1 },
      null,
      "ok",
    ]
  ) assert.equal(isResult(other), false);
});

Deno.test("attempt() is sync for a sync function", () => {
  const error = new Error("no");
  assert.deepEqual(attempt(() => 1), ok(1));
  assert.equal(
    attempt(() => {
      throw error;
    }).error,
    error,
  );
});

Deno.test("attempt() gives a promise for a promise, a thenable or an async function", async () => {
  const error = new Error("no");
  const pending = attempt(() => Promise.resolve(1));
  assert.ok(pending instanceof Promise);
  assert.deepEqual(await pending, ok(1));
  assert.deepEqual(await attempt({ then: (resolve) => resolve(2) }), ok(2));
  assert.equal((await attempt(Promise.reject(error))).error, error);
});

Deno.test("attempt() treats a throw before the promise as a rejection", async () => {
  const error = new Error("no");
  const load = (early) => {
    if (early) throw error;
    return Promise.reject(error);
  };
  assert.deepEqual(await attempt(() => load(true)), err(error));
  assert.deepEqual(await attempt(() => load(false)), err(error));
});

Deno.test("attempt() makes a thrown non-Error the cause of an Error", async () => {
  for (const thrown of ["text", 0, null, undefined, { code: 7 }, Symbol()]) {
    const { error } = await attempt(Promise.reject(thrown));
    assert.ok(error instanceof Error);
    assert.equal(error.cause, thrown);
  }
});

Deno.test("attempt() refuses what is neither a function nor a promise", () => {
  assert.throws(() => attempt(1), /must be a function or a promise/);
});

Deno.test("toError() keeps an Error of any realm, and describes the rest", () => {
  const foreign = runInNewContext("new Error('far')");
  assert.equal(toError(foreign), foreign);
  assert.equal(toError({ code: 7 }).message, '{"code":7}');
  assert.equal(toError({ text: "x".repeat(999) }).message.length, 201);
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  assert.equal(toError(proxy).message, "an object");
});

Deno.test("toError() takes the message of an object that has one", () => {
  const refusal = { message: "denied", token: "s3cret" };
  const { message, cause } = toError(refusal);
  assert.deepEqual([message, cause], ["denied", refusal]);
  assert.equal(toError({ message: 7 }).message, '{"message":7}');
  assert.equal(toError(null).message, "null");
});
