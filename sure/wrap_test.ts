import assert from "node:assert/strict";
import { captureLog, here } from "../_testing/logs.ts";
import * as rese from "../rese/mod.ts";
import { err, ok } from "../rese/mod.ts";
import { wrap } from "./mod.ts";

class Base {
  #items = new Map([["a", 1]]);
  get size() {
    return this.#items.size;
  }
  find(key) {
    return this.#items.has(key)
      ? ok(this.#items.get(key))
      : err(new Error(key));
  }
  *[Symbol.iterator]() {
    yield* this.#items.keys();
  }
  static open() {
    return ok(new this());
  }
}

class Store extends Base {
  label = "store";
  async load(key) {
    // Inside, the methods still give Results.
    return await rese.map(this.find(key), (n) => n * 2);
  }
}

Deno.test("wrap() keeps private fields, inherited methods and async", async () => {
  const store = wrap(new Store(), "must");
  assert.equal(store.find("a"), 1);
  assert.equal(await store.load("a"), 2);
  assert.throws(() => store.find("b"), { message: "b" });
  await assert.rejects(store.load("b"), { message: "b" });
  assert.deepEqual([store.size, [...store], { ...store }], [1, ["a"], {
    label: "store",
  }]);
  assert.ok(store instanceof Store && "find" in store);
});

Deno.test("wrap() gives methods that work unbound and keep their identity", () => {
  const store = wrap(new Store(), "omit");
  assert.equal(store.find, store.find);
  assert.deepEqual(["a", "b"].map(store.find), [1, undefined]);
});

Deno.test("wrap() leaves the target unchanged, even a frozen one", () => {
  const target = Object.freeze({ one: () => ok(1) });
  assert.equal(wrap(target, "must").one(), 1);
  assert.deepEqual(target.one(), ok(1));
});

Deno.test("wrap() shows and makes changes of the target's state", () => {
  const target = new Store();
  const store = wrap(target, "must");
  store.label = "new";
  target.find = () => ok("patched");
  assert.deepEqual([target.label, store.find()], ["new", "patched"]);
});

Deno.test("wrap() keeps a function's this, name and length", () => {
  const add = wrap(function add(n) {
    return ok(this.base + n);
  }, "must");
  assert.equal({ base: 1, add }.add(2), 3);
  assert.equal(add.call({ base: 2 }, 2), 4);
  assert.equal(add.bind({ base: 3 })(2), 5);
  assert.deepEqual([add.name, add.length], ["add", 1]);
});

Deno.test("wrap() takes a module namespace, and leaves classes usable", () => {
  const module = wrap(rese, "omit");
  assert.equal(module.attempt(() => 1), 1);
  assert.deepEqual(Object.keys(module), Object.keys(rese));
  const { Store: Wrapped } = wrap({ Store }, "must");
  assert.ok(new Wrapped() instanceof Store);
  assert.ok(Wrapped.open() instanceof Wrapped);
});

Deno.test("wrap() in soft mode warns with the line that called the method", async () => {
  using logged = captureLog();
  const store = wrap(new Store(), "soft");
  const line = here() + 1;
  assert.equal(store.find("b"), undefined);
  assert.equal(await store.load("c"), undefined);
  assert.deepEqual(
    logged.records().map(({ source, error }) => [source.line, error.message]),
    [[line, "b"], [line + 1, "c"]],
  );
});

Deno.test("wrap() refuses a bad target or mode", () => {
  assert.throws(() => wrap(null, "must"), /current value is null/);
  assert.throws(
    () => wrap({}, "loud"),
    /"must", "soft" or "omit": current value is "loud"/,
  );
});
