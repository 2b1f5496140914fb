import { assertEquals, assertThrows } from "@std/assert";
import * as bytes from "@std/fmt/bytes";
import * as path from "@std/path";
import { generate } from "@surekit/core/codegen";
import { unwrap } from "@surekit/core/rese";
import { wrap } from "@surekit/core/sure";
import { captureLog, here } from "../../_testing/logs.ts";
import { deno, ROOT, tempDir } from "../../_testing/process.ts";
import config from "./deno.json" with { type: "json" };

Deno.test("generated wrappers over @std/path and @std/fmt compile and run", async () => {
  using dir = tempDir({
    "deno.json": JSON.stringify({ ...config, links: [ROOT] }),
    "path.ts": 'export * from "@std/path";',
    "fmt.ts":
      `export * from "@std/fmt/bytes"; export * from "@std/fmt/printf";`,
    "codegen.json": JSON.stringify({
      targets: [["path", "soft"], ["fmt", "omit"]].map(([name, mode]) => ({
        kind: "package",
        source: `./${name}.ts`,
        mode,
        out: `./${name}.gen.ts`,
      })),
    }),
    "main.ts": `import * as fmt from "./fmt.gen.ts";
      import * as path from "./path.gen.ts";
      const results: (string | undefined)[] = [
        path.basename("/a/b.ts", ".ts"),
        path.fromFileUrl("https://example.com/"),
        fmt.sprintf("%03d", 7),
        fmt.format(1337, { binary: true }),
        fmt.format(NaN),
      ];
      // @ts-expect-error: a wrapper keeps its parameters' types.
      () => path.basename(1);
      console.log(JSON.stringify([results, Object.keys(path)]));`,
  });
  unwrap(await generate(dir.join("codegen.json")));

  const { code, stdout, stderr } = await deno([
    "run",
    "-q",
    "--check",
    "main.ts",
  ], {
    cwd: dir.path,
  });
  assertEquals(code, 0, stderr);
  assertEquals(JSON.parse(stdout), [
    ["b", null, "007", "1.31 kiB", null],
    Object.keys(path).filter((name) => typeof path[name] === "function"),
  ]);
  const { level, source } = JSON.parse(stderr);
  assertEquals([level, source.file, source.line], [
    "WARN",
    dir.join("main.ts"),
    5,
  ]);
});

Deno.test("wrap() takes the namespaces of @std/path and @std/fmt", () => {
  using log = captureLog();
  const line = here() + 1;
  assertEquals(wrap(path, "soft").toFileUrl("relative"), undefined);
  assertEquals(log.records().map(({ source }) => source.line), [line]);
  assertEquals(wrap(path, "omit").SEPARATOR, path.SEPARATOR);
  assertEquals(wrap(bytes, "must").format(1000), "1 kB");
  assertThrows(() => wrap(bytes, "must").format(NaN), TypeError);
});
