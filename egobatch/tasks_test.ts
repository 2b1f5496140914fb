import assert from "node:assert/strict";
import { err, isResult, ok } from "../rese/mod.ts";
import { okTask, Tasks, waTask } from "./mod.ts";

Deno.test("Tasks splits, counts and flattens its outcomes", () => {
  const tasks = Tasks.from([
    okTask("a", 1),
    waTask("b", "x"),
    okTask("c", 3),
    waTask("d", "y"),
  ]);
  assert.deepEqual([tasks.length, tasks.okCount, tasks.waCount], [4, 2, 2]);
  assert.deepEqual(tasks.okTasks(), [okTask("a", 1, 0), okTask("c", 3, 2)]);
  assert.deepEqual(tasks.waTasks(), [waTask("b", "x", 1), waTask("d", "y", 3)]);
  assert.deepEqual(tasks.okResults(), [1, 3]);
  assert.deepEqual(tasks.waReasons(), ["x", "y"]);
  assert.deepEqual(tasks.flatten((arg, error) => arg + error), [
    1,
    "bx",
    3,
    "dy",
  ]);
  assert.deepEqual([tasks.error, tasks.toResult()], ["x", err("x")]);
  assert.ok([...tasks].every(isResult));
  assert.deepEqual(JSON.parse(JSON.stringify(tasks)), [...tasks]);
});

Deno.test("Tasks gives fresh lists, and tells an undefined error from none", () => {
  const tasks = Tasks.from([okTask("a", 1)]);
  tasks.okResults().pop();
  tasks.okTasks().pop();
  assert.deepEqual([tasks.error, tasks.toResult()], [undefined, ok([1])]);
  assert.equal(tasks.okTasks().length, 1);
  assert.deepEqual(
    Tasks.from([waTask("a", undefined)]).toResult(),
    err(undefined),
  );
});

Deno.test("Tasks refuses misuse", () => {
  for (const item of [null, ok(1), { arg: 1 }]) {
    assert.throws(() => Tasks.from([item]), /"tasks\[0\]" must be a task/);
  }
  assert.throws(() => Tasks.from([]).flatten(0), /"fallback"/);
});
