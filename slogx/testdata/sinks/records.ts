import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

/** A record of this text. */
export function record(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\n`);
}

/** The text of `count` numbered records, as the children's `log()` writes them. */
export function numbered(count: number, tag = "r"): string {
  return Array.from({ length: count }, (_, i) => `${tag} ${i} 中文😀\n`).join(
    "",
  );
}

/** The text of a file, gzipped or not. */
export function read(path: string): string {
  const bytes = readFileSync(path);
  return (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
}

/** The names in a folder, sorted: backups oldest first, then the live file. */
export function list(folder: string): string[] {
  return readdirSync(folder).sort();
}

/** The text of each file in a folder, in the order of {@linkcode list}. */
export function readEach(folder: string): string[] {
  return list(folder).map((name) => read(join(folder, name)));
}

/** Compares long texts without printing them. */
export function assertText(actual: string, expected: string): void {
  assert.ok(
    actual === expected,
    `Expected ${expected.length} characters that end in ${
      JSON.stringify(expected.slice(-40))
    }, got ${actual.length} that end in ${JSON.stringify(actual.slice(-40))}`,
  );
}

/** Asserts that a text is whole numbered records from 0, and counts them. */
export function countNumbered(text: string): number {
  const count = text.split("\n").length - 1;
  assertText(text, numbered(count));
  return count;
}

/** Waits until a condition holds. */
export async function until(condition: () => boolean): Promise<void> {
  const deadline = performance.now() + 20_000;
  while (!condition()) {
    assert.ok(performance.now() < deadline, `Never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
