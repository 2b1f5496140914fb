import assert from "node:assert/strict";
import { captureLog, here } from "../_testing/logs.ts";
import { err, ok } from "../rese/mod.ts";
import { must, omit, soft } from "./mod.ts";

const failure = new Error("no");
const throws = () => {
  throw failure;
};
const SYNC_FAILURES = [err(failure), () => err(failure), throws];
const ASYNC_FAILURES = [
  () => Promise.resolve(err(failure)),
  () => Promise.reject(failure),
  () => () => Promise.reject(failure),
  () => () => Promise.resolve(err(failure)),
];

Deno.test("each mode gives the value of a success, and logs nothing", async () => {
  using logged = captureLog();
  const response = new Response(null, { status: 500 });
  for (const mode of [must, soft, omit]) {
    assert.equal(mode(ok(0)), 0);
    assert.equal(mode(() => null, "fallback"), null);
    assert.equal(await mode(() => Promise.resolve(ok(1))), 1);
    assert.equal(await mode(Promise.resolve(response)), response);
  }
  assert.deepEqual(logged.lines(), []);
});

Deno.test("must() throws the original error, however the work failed", async () => {
  const same = (error) => error === failure;
  for (const work of SYNC_FAILURES) assert.throws(() => must(work), same);
  for (const make of ASYNC_FAILURES) await assert.rejects(must(make()), same);
});

for (const [mode, warnings] of [[soft, 1], [omit, 0]]) {
  Deno.test(`${mode.name}() gives the fallback, with ${warnings} warnings a failure`, async () => {
    using logged = captureLog();
    for (const work of SYNC_FAILURES) assert.equal(mode(work, 7), 7);
    for (const make of ASYNC_FAILURES) {
      const pending = mode(make());
      assert.ok(pending instanceof Promise);
      assert.equal(await pending, undefined);
    }
    assert.deepEqual(
      logged.records().map(({ level, error }) => [level, error.message]),
      Array(7 * warnings).fill(["WARN", "no"]),
    );
  });

  Deno.test(`${mode.name}() does not swallow its own misuse`, () => {
    assert.throws(() => mode(1), /must be a Result, a promise or a function/);
    assert.throws(() => mode(undefined), /current type is undefined/);
  });
}

Deno.test("soft() names its caller's line, even if nobody awaits it there", async () => {
  using logged = captureLog();
  const helper = (work) => soft(work, undefined, { skip: 1 });
  const first = here() + 1;
  soft(throws);
  const pending = soft(Promise.reject(failure));
  await pending;
  await helper(Promise.reject(failure));
  assert.deepEqual(
    logged.records().map(({ source }) => [source.file, source.line - first]),
    [0, 1, 3].map((line) => [import.meta.filename, line]),
  );
});

Deno.test("soft() logs an error that is no Error as it is", () => {
  using logged = captureLog();
  soft(err({ code: 7 }));
  assert.deepEqual(logged.records()[0].error, { code: 7 });
});
