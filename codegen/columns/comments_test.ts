import assert from "node:assert/strict";
import { Outline } from "../source/syntax/outline.ts";
import { parseComment, strayTags } from "./comments.ts";

Deno.test("a tag's name in prose is no tag, or is one with a note", () => {
  for (
    const [text, tags, doubts] of [
      [
        "user name @column user_name @primaryKey the key",
        "column primaryKey",
        0,
      ],
      ["主键 @primaryKey 用户编号", "primaryKey", 0],
      ["Made at @default now()", "default", 0],
      ["@alias a, b @json in one column", "alias json", 0],
      ["The cache\n * @ignore", "ignore", 0],
      ["Do not @ignore it.", "", 1],
      ["@remarks Billing reads this, so do not @ignore it.", "", 1],
      ["@primaryKey The key, so never @ignore it.", "primaryKey", 1],
      ["Falls back to the @default of the table.", "", 1],
      ["Billing reads this, so do not\n * @ignore it.", "ignore", 1],
      ["Text, not @json", "json", 1],
      ["See the @column docs", "column", 1],
      ["The address. @unique @index", "unique index", 0],
      ["Email address @Unique", "unique", 0],
      ["@column made @autoCreateTime", "column autoCreateTime", 0],
      ["@index of the item in its list", "", 1],
      ["@column a @unique", "column unique", 0],
      ["@index 0", "", 1],
      ["@unique per tenant @json", "json", 1],
      ["Sorted by the @index", "", 1],
      ["@unique, @index", "index", 1],
      ["@unique(tenant, email)", "", 1],
      ["@unique. Set by @bob, in `@index.`", "", 1],
    ]
  ) {
    const comment = parseComment([`/** ${text} */`]);
    assert.deepEqual(
      [[...comment.tags.keys()].join(" "), comment.doubts.length],
      [tags, doubts],
      text,
    );
  }
});

Deno.test("a tag after its field's name is stray", () => {
  const count = (body) =>
    strayTags(new Outline(`interface A { ${body} }`, "a.ts")).length;
  const stray = ["a: 1 @\n", "a: 1; @\r\n", "a: 1 @;", "a: 1 @", "a: @ 1"];
  const placed = ["@ a: 1", "@\n a: 1", "a: 1; @ b: 2", "a: 1\n @\n b: 2"];
  for (const body of [...stray, ...placed]) {
    assert.equal(
      count(body.replace("@", "/** @json */")),
      Number(stray.includes(body)),
      body,
    );
  }
});
