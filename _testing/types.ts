import assert from "node:assert/strict";
import { CONFIG, deno } from "./process.ts";

/** Hands a fixture to `deno check`, and fails with what the compiler said. */
export async function assertCompiles(fixture: URL | string): Promise<void> {
  const { code, stderr } = await deno(
    ["check", "-q", "--config", CONFIG, String(fixture)],
  );
  assert.equal(code, 0, stderr);
}
