import assert from "node:assert/strict";
import * as rese from "./mod.ts";
import { err, ok, resb } from "./mod.ts";

const failure = new Error("no");
const given = (tuple) => tuple;
const called = (tuple) => () => tuple;

// For each series: how it takes its input, what it lets pass, and what not.
const SERIES = [
  [rese, "V", given, () => null],
  [rese, "P", given, (i) => i, null, "be present"],
  [rese, "C", given, (i) => i + 1, "", "be non-zero"],
  [rese, "A", given, (i) => [i], [], "have items"],
  [rese, "M", given, (i) => ({ i }), new Map(), "have entries"],
  [rese, "F", called, () => undefined],
  [rese, "R", called, (i) => i, undefined, "be present"],
  [resb, "V", given, () => null],
  [resb, "P", given, (i) => i, null, "be present"],
  [resb, "C", given, (i) => i + 1, 0, "be non-zero"],
];

for (const [module, letter, input, good, bad, rule] of SERIES) {
  const [prefix, successes, failed, thrown] = module === resb
    ? ["resb.", [true], false, /"found" flag at position \d+ must be true/]
    : ["", [null, undefined], failure, (error) => error === failure];

  Deno.test(`${prefix}${letter}1 to ${letter}9 check the last item, then each value`, async () => {
    for (let n = 1; n <= 9; n++) {
      const form = (tuple) => module[letter + n](input(tuple));
      const values = Array.from({ length: n }, (_, i) => good(i));
      const expected = n === 1 ? values[0] : values;
      for (const last of successes) {
        assert.deepEqual(form([...values, last]), expected);
        assert.deepEqual(
          await form(Promise.resolve([...values, last])),
          expected,
        );
      }
      assert.throws(() => form([...values.map(() => bad), failed]), thrown);
      assert.throws(() => form(values), new RegExp(`tuple of length ${n + 1}`));
      for (let at = 0; rule && at < n; at++) {
        assert.throws(
          () => form([...values.with(at, bad), successes[0]]),
          new RegExp(`value ${at + 1} of ${n} must ${rule}`),
        );
      }
    }
  });
}

Deno.test("the 1-forms take a Result too", () => {
  assert.equal(rese.V1(ok(0)), 0);
  assert.equal(rese.R1(() => ok(0)), 0);
  assert.throws(() => rese.C1(ok(0)), /value 1 of 1 must be non-zero/);
  assert.throws(() => rese.P1(err(failure)), (error) => error === failure);
  assert.throws(() => rese.V2(ok([1, 2])), /tuple of length 3/);
});

Deno.test("any error but null or undefined is a failure, even a falsy one", () => {
  for (const cause of [0, "", false]) {
    assert.throws(() => rese.V1([1, cause]), { name: "Error", cause });
  }
});

Deno.test("the calling forms refuse what is no function", () => {
  assert.throws(() => rese.F1([1, null]), /must be a function to call/);
});
