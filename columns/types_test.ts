import { assertCompiles } from "../_testing/types.ts";

Deno.test("a wrong column, value or table fails to compile", () =>
  assertCompiles(new URL("testdata/types.ts", import.meta.url)));
