/**
 * `deno task picture` draws the README's picture: the demo's failed order, as
 * the viewer prints it in a terminal.
 *
 * @module
 */
import { join } from "node:path";
import { deno, ROOT } from "../_testing/process.ts";

const [COLUMN, ROW, MARGIN] = [8.4, 19, 18];
const PLAIN = "#d8dee9";
/** The colour of each SGR code. */
const COLORS: Record<string, string> = {
  2: "#8791a3",
  31: "#f47b7b",
  32: "#9bd48a",
  33: "#f0cd78",
  34: "#82b4f0",
  35: "#d49bd4",
  36: "#7fd0dc",
  90: "#8791a3",
};

const escape = (text: string) =>
  text.replace(/[&<>]/g, (it) => `&#${it.charCodeAt(0)};`);

/** The part of its cell that each character of a bar covers. */
const BARS: Record<string, [from: number, width: number]> = {
  "━": [0, 1],
  "╸": [0, 0.5],
  "╺": [0.5, 0.5],
};

/** One line as SVG, and its length in columns. Bars need no font. */
function draw(line: string, row: number): [svg: string, columns: number] {
  const x = (column: number) => (MARGIN + column * COLUMN).toFixed(1);
  const y = MARGIN + (row + 0.75) * ROW;
  let [column, svg] = [0, ""];
  for (const piece of `0m${line}`.split("\x1b[")) {
    const [, codes, text] = /^([\d;]*)[mK](.*)$/.exec(piece)!;
    const styles = codes!.split(";");
    const fill = styles.map((it) => COLORS[it]).find(Boolean) ?? PLAIN;
    const bold = styles.includes("1") ? ' font-weight="bold"' : "";
    for (const { 0: run, index } of text!.matchAll(/[━╸╺]+|[^━╸╺\s]+/g)) {
      const [first, last] = [BARS[run[0]!], BARS[run.at(-1)!]];
      if (first && last) {
        const width = run.length - 1 + last[0] + last[1] - first[0];
        svg += `<rect x="${x(column + index + first[0])}" y="${y - 9}" ` +
          `width="${
            (width * COLUMN).toFixed(1)
          }" height="8" rx="2" fill="${fill}"/>`;
      } else {
        svg +=
          `<text x="${x(column + index)}" y="${y}" fill="${fill}"${bold}>` +
          `${escape(run)}</text>`;
      }
    }
    column += text!.length;
  }
  return [svg, column];
}

const { stdout } = await deno(
  ["run", "-A", "examples/shop/main.ts", "--color", "--width=104"],
  { cwd: ROOT },
);
const drawn = stdout.slice(stdout.lastIndexOf("\n$ ") + 1).trimEnd()
  .split("\n").map(draw);
const width =
  Math.ceil(Math.max(...drawn.map(([, columns]) => columns)) * COLUMN) +
  2 * MARGIN;
Deno.writeTextFileSync(
  join(ROOT, "docs/logs.svg"),
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${
    drawn.length * ROW + 2 * MARGIN
  }" ` +
    `font-family="Menlo, 'DejaVu Sans Mono', 'Liberation Mono', monospace" font-size="14">\n` +
    `<rect width="100%" height="100%" rx="8" fill="#20252e"/>\n${
      drawn.map(([svg]) => svg).join("\n")
    }\n</svg>\n`,
);
