import assert from "node:assert/strict";
import { currentApi, lacking, SNAPSHOT } from "./_api.ts";

const released = Deno.readTextFileSync(SNAPSHOT);
const current = await currentApi();

function assertNone(lines: string[], problem: string, remedy: string): void {
  assert.ok(
    lines.length === 0,
    [problem, ...lines].join("\n  ") + `\n${remedy}`,
  );
}

Deno.test("no released export is removed or changed", () => {
  assertNone(
    lacking(released, current),
    "These lines of interop/api.txt no longer hold:",
    "Restore them. If no program can break by the change, as with a new " +
      "optional parameter, run `deno task api --accept-changes`.",
  );
});

Deno.test("every export is in the snapshot", () => {
  assertNone(
    lacking(current, released),
    "These lines are not in interop/api.txt:",
    "To promise them for good, run `deno task api` and commit the file. A new " +
      "required member of an interface that users implement breaks them.",
  );
});

Deno.test("no public type is any", () => {
  assert.deepEqual(
    current.split("\n").filter((it) => /(?<!")\bany\b/.test(it)),
    [],
  );
});

Deno.test("lacking() finds a removed export, a changed line and swapped overloads", () => {
  const api =
    "## m\na = m a\nb = m b\n\n## m a\nfunction a(x: 1);\nfunction a();\n";
  assert.deepEqual(lacking(api, `${api}function a(x: 2);\n\n## m c\nc\n`), []);
  assert.deepEqual(lacking(api, api.replace("b = m b\n", "")), ["m: b = m b"]);
  assert.deepEqual(lacking(api, api.replace("x: 1", "x: 2")), [
    "m a: function a(x: 1);",
  ]);
  assert.deepEqual(lacking(api, api.replace(/(fun.*\n)(fun.*\n)/, "$2$1")), [
    "m a: function a();",
  ]);
  assert.deepEqual(lacking(api, api.replace("## m a", "## m z")), [
    "m a: all of it",
  ]);
});
