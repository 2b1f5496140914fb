import { assertCompiles } from "../_testing/types.ts";

Deno.test("rese infers exact types and refuses misuse", async () => {
  await assertCompiles(new URL("testdata/types.ts", import.meta.url));
});

Deno.test("defined errors keep their names and data in the types", async () => {
  await assertCompiles(new URL("testdata/error_types.ts", import.meta.url));
});
