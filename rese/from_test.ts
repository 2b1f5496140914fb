import assert from "node:assert/strict";
import * as neverthrow from "neverthrow";
import { z } from "zod";
import { err, from, ok } from "./mod.ts";

Deno.test("from() reads a PromiseSettledResult", async () => {
  const [good, bad] = await Promise.allSettled([1, Promise.reject("no")]);
  assert.deepEqual(from(good), ok(1));
  assert.equal(from(bad).error.cause, "no");
});

Deno.test("from() reads { data, error }", () => {
  assert.deepEqual(from({ data: 0, error: null }), ok(0));
  assert.deepEqual(from({ data: null, error: null, status: 204 }), ok(null));
  assert.deepEqual(from({ data: 1, error: "no" }), err("no"));
  assert.deepEqual(from({ error: "" }), err(""));
});

Deno.test("from() reads the answer of zod's safeParse", () => {
  assert.deepEqual(from(z.string().safeParse("a")), ok("a"));
  assert.ok(from(z.string().safeParse(1)).error instanceof z.ZodError);
});

Deno.test("from() reads a neverthrow Result, and keeps one of its own", () => {
  assert.deepEqual(from(neverthrow.ok(1)), ok(1));
  assert.deepEqual(from(neverthrow.err(null)), err(null));
  assert.deepEqual(from(err(null)), err(null));
});

Deno.test("from() refuses anything else", () => {
  for (const other of [null, 1, {}, new Response(), Promise.resolve()]) {
    assert.throws(() => from(other), /Cannot convert to a Result/);
  }
});
