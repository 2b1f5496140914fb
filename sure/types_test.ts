import { assertCompiles } from "../_testing/types.ts";

Deno.test("sure removes Results from types, and adds the fallback", async () => {
  await assertCompiles(new URL("testdata/types.ts", import.meta.url));
});
