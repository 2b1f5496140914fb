import assert from "node:assert/strict";
import { forSeeds } from "../_testing/random.ts";
import * as rese from "./mod.ts";
import { err, ok } from "./mod.ts";

const never = () => assert.fail("must not be called");

Deno.test("the transforms act on their own case and pass the other through", () => {
  assert.equal(rese.unwrapOr(ok(undefined), 2), undefined);
  assert.equal(rese.unwrapOr(err(1), 2), 2);
  assert.deepEqual(rese.map(ok(1), (n) => n + 1), ok(2));
  assert.deepEqual(rese.map(err(1), never), err(1));
  assert.deepEqual(rese.mapErr(err(1), (n) => n + 1), err(2));
  assert.deepEqual(rese.mapErr(ok(1), never), ok(1));
  assert.deepEqual(rese.andThen(ok(1), err), err(1));
  assert.deepEqual(rese.andThen(err(1), never), err(1));
  assert.deepEqual(rese.orElse(err(1), ok), ok(1));
  assert.deepEqual(rese.orElse(ok(1), never), ok(1));
  assert.equal(rese.match(ok(1), { ok: String, err: never }), "1");
  assert.equal(rese.match(err(1), { ok: never, err: String }), "1");
});

Deno.test("the transforms point out a forgotten await", () => {
  const promise = Promise.resolve(ok(1));
  const { unwrapOr, map, mapErr, andThen, orElse, match } = rese;
  for (const transform of [unwrapOr, map, mapErr, andThen, orElse, match]) {
    assert.throws(() => transform(promise, never), /await it first/);
  }
  assert.throws(() => rese.all([promise]), /await it first/);
  assert.throws(() => rese.partition([promise]), /await it first/);
});

Deno.test("match() refuses a missing case before it is needed", () => {
  assert.throws(() => rese.match(ok(1), { ok: String }), /"ok" and "err"/);
});

Deno.test("all() and partition() agree on any list", async () => {
  await forSeeds(200, (random) => {
    const results = random.array(6, (i) => random.chance(0.8) ? ok(i) : err(i));
    const [values, errors] = rese.partition(results);
    assert.deepEqual(values, results.flatMap((r, i) => r.ok ? [i] : []));
    assert.deepEqual(errors, results.flatMap((r, i) => r.ok ? [] : [i]));
    assert.deepEqual(
      rese.all(results.values()),
      errors.length > 0 ? err(errors[0]) : ok(values),
    );
  });
});
