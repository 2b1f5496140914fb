import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./process.ts";

const PAGES = readdirSync(join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`);

const read = (page) => readFileSync(join(ROOT, page), "utf8");

const prose = (page) => read(page).replace(/^```[^]*?^```/gm, "");

/** The anchors that GitHub gives a page's headings. */
const anchors = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title.toLowerCase().replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-")
  );

const links = (page) =>
  [
    ...prose(page).replace(/`[^`\n]*`/g, "x").matchAll(
      /\]\((?!https?:)([^)]+)\)/g,
    ),
  ]
    .map(([, link]) => link);

Deno.test("every link in the manual leads to a file and a heading", () => {
  const broken = ["README.md", ...PAGES].flatMap((page) =>
    links(page).filter((link) => {
      const [path, anchor] = link.split("#");
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) ||
        anchor && !anchors(target).includes(anchor);
    }).map((link) => `${page}: ${link}`)
  );
  assert.deepEqual(broken, []);
});

Deno.test("no link leaves the manual, as the packages have no examples or tests", () => {
  const outside = ["README.md", ...PAGES].flatMap((page) =>
    links(page).filter((link) =>
      !link.startsWith("#") &&
      !/^(docs\/|README\.md)/.test(join(dirname(page), link))
    ).map((link) => `${page}: ${link}`)
  );
  assert.deepEqual(outside, []);
});

Deno.test("the README lists every page", () => {
  const listed = links("README.md");
  assert.deepEqual(PAGES.filter((page) => !listed.includes(page)), []);
});

Deno.test("the manual has at most 40,000 words", () => {
  const words = ["README.md", ...PAGES].flatMap((page) =>
    read(page).match(/\S+/g)
  );
  assert.ok(words.length <= 40_000, `It has ${words.length}`);
});

Deno.test("each figure in the README is that of the same row in performance.md", () => {
  const rows = (page) =>
    [...read(page).matchAll(/^\|(.*\d×.*)\|$/gm)].map(([, row]) =>
      row.replace(/ +/g, " ")
    );
  const [headline, all] = [rows("README.md"), rows("docs/performance.md")];
  assert.ok(headline.length > 0);
  assert.deepEqual(headline.filter((row) => !all.includes(row)), []);
});
