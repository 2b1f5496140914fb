import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { onAbort } from "./on_abort.ts";

const listeners = (signal) => getEventListeners(signal, "abort").length;

Deno.test("onAbort() shares one listener, and calls back in order", () => {
  const controller = new AbortController();
  const called = [];
  const undos = Array.from(
    { length: 20 },
    (_, n) => onAbort(controller.signal, () => called.push(n)),
  );
  assert.equal(listeners(controller.signal), 1);
  for (const undo of undos.slice(3)) undo();
  controller.abort();
  assert.deepEqual(called, [0, 1, 2]);
});

Deno.test("onAbort() leaves no listener, and a second undo harms no later caller", () => {
  const controller = new AbortController();
  const undo = onAbort(controller.signal, assert.fail);
  undo();
  assert.equal(listeners(controller.signal), 0);
  let calls = 0;
  onAbort(controller.signal, () => calls++);
  undo();
  controller.abort();
  assert.equal(calls, 1);
});

Deno.test("a callback of onAbort() may undo itself and others", () => {
  const controller = new AbortController();
  const { signal } = controller;
  const called = [];
  const undos = [
    onAbort(signal, () => (called.push("first"), undos[0](), undos[1]())),
    onAbort(signal, () => called.push("undone")),
    onAbort(signal, () => (called.push("last"), undos[2]())),
  ];
  controller.abort();
  assert.deepEqual([called, listeners(signal)], [["first", "last"], 0]);
});

Deno.test("onAbort() keeps signals apart, and ignores one that has aborted", () => {
  const [a, b] = [new AbortController(), new AbortController()];
  const called = [];
  onAbort(a.signal, () => called.push("a"));
  onAbort(b.signal, () => called.push("b"));
  b.abort();
  onAbort(b.signal, () => called.push("late"))();
  assert.deepEqual(called, ["b"]);
});
