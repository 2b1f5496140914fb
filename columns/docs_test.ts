// In the pages, a `sql` block is what the example before it sends to SQLite, and
// a `text` block is what it prints.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { runScript } from "../_testing/process.ts";

const PAIR = /^```ts\n((?:(?!```).*\n)*)```\n\n```(sql|text)\n([^]*?)^```/gm;

/** Prints each statement, but not those that inspect a table or a client. */
const PRINT_SQL = `
  import { StatementSync as Spied } from "node:sqlite";
  for (const method of ["all", "run"]) {
    const run = Spied.prototype[method];
    Spied.prototype[method] = function (...params) {
      const text = this.sourceSQL;
      if (!/pragma_|LIMIT 50/.test(text)) console.log(text + ";");
      return run.apply(this, params);
    };
  }`;

const oneLine = (text) => text.replace(/\s+/g, " ").trim().replace(/;$/, "");

for (const [page, count] of [["columns.md", 6], ["column-types.md", 3]]) {
  Deno.test(`${page} shows the true SQL and output of its examples`, async () => {
    const url = new URL(`../docs/${page}`, import.meta.url);
    const pairs = [...readFileSync(url, "utf8").matchAll(PAIR)];
    assert.equal(pairs.length, count);
    for (const [, example, kind, shown] of pairs) {
      const code = example.replaceAll('"../', `"${new URL("..", url)}`);
      const { stdout, stderr } = await runScript(
        kind === "sql" ? PRINT_SQL + code : code,
      );
      assert.equal(stderr, "");
      if (kind === "sql") assert.equal(oneLine(stdout), oneLine(shown));
      else assert.equal(stdout, shown);
    }
  });
}
