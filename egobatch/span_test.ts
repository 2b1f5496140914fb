import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { hooks } from "../_internal/hooks.ts";
import { err } from "../rese/mod.ts";
import { batch, batchStream, Group } from "./mod.ts";
import { never, raise, turn } from "./testdata/helpers.ts";

const boom = new Error("boom");

/** Listens to the hook until the end of the `using` block. */
function listen() {
  const current = new AsyncLocalStorage();
  const spans = [];
  hooks.startSpan = (start) => {
    const span = { start, parent: current.getStore(), outcome: undefined };
    spans.push(span);
    return {
      run: (work) => current.run(span, work),
      end: (outcome) => void (span.outcome ??= outcome),
    };
  };
  return {
    spans,
    current,
    [Symbol.dispose]: () => hooks.startSpan = undefined,
  };
}

Deno.test("each task of a named batch or stream runs in a span of its own", async () => {
  const options = { name: "load", limit: 2, group: new Group({ limit: 1 }) };
  for (
    const run of [
      async (work) => [...await batch("abc", work, options)],
      (work) => Array.fromAsync(batchStream("abc", work, options)),
    ]
  ) {
    using heard = listen();
    const tasks = await run(() => turn().then(() => heard.current.getStore()));
    assert.deepEqual(tasks.map(({ value }) => value), heard.spans);
    assert.deepEqual(
      heard.spans.map(({ start, parent, outcome }) => [
        start,
        parent,
        outcome.ok,
      ]),
      [0, 1, 2].map((index) => [
        {
          logger: "surekit.batch",
          name: "load",
          kind: "internal",
          fields: { index },
          isUnit: true,
        },
        undefined,
        true,
      ]),
    );
  }
});

Deno.test("a task's span ends with its real error, before mapError", async () => {
  for (const mapError of [undefined, () => "crashed"]) {
    using heard = listen();
    void await batch(
      [() => raise(boom), () => Promise.reject(boom), () => err("no"), never],
      (work) => work(),
      { name: "load", continueOnError: true, timeoutMs: 1, mapError },
    );
    const errors = heard.spans.map(({ outcome }) => outcome.error);
    assert.equal(errors.pop().name, "TimeoutError");
    assert.deepEqual(errors, [boom, boom, "no"]);
  }
});

Deno.test("there is no span without a name, or for a task that never started", async () => {
  using heard = listen();
  void await batch([1], (n) => n);
  void await batch([1, 2, 3], () => raise(boom), { name: "load", limit: 1 });
  assert.deepEqual(heard.spans.map(({ start }) => start.fields), [{
    index: 0,
  }]);
});

Deno.test("a name must be text, and a group takes none", () => {
  assert.throws(
    () => batch([], String, { name: 7 }),
    /"name" must be a string/,
  );
  assert.throws(() => new Group({ name: "a" }), /"name" is not an option/);
});
