// Draws a tree: as a waterfall, or as an outline if no span says how long it took.
import { CYAN, DIM, type Display, RED } from "../display.ts";
import { colorOf, duration, type Row, Rows } from "./rows.ts";
import {
  extent,
  isSpan,
  type Leaf,
  type Span,
  type Tree,
  wholeMs,
} from "./tree.ts";
import { clip, fits, wrap } from "./width.ts";

/** Three columns a level: spans deeper than 40 are indented no further. */
const MAX_INDENT = 120;
const MAX_REASON_LINES = 3;

/** A span or record, with the lines that lead to it and those that pass below it. */
interface Branch {
  readonly node: Leaf | Span;
  readonly parent: Span;
  readonly lead: string;
  readonly below: string;
}

/** The lines of a tree, each with its newline; none if `level` hides all of it. */
export function* draw(
  tree: Tree,
  display: Display,
  level: number,
): Generator<string> {
  for (const span of tree.spans.toReversed()) {
    span.children = span.children.filter((child) =>
      isSpan(child)
        ? child.children.length > 0 || child.closing?.record.level! >= level
        : child.record.level >= level
    );
  }
  if (tree.root.children.length === 0) return;
  yield* (tree.isMeasured ? waterfall : outline)(tree, display);
}

function* waterfall(tree: Tree, display: Display): Generator<string> {
  const { width } = display;
  // A narrow terminal keeps half of its columns for the words.
  const all = [...branches(tree.root, true, Math.min(width / 4, MAX_INDENT))];
  const { start, end } = extent(all.map(({ node }) => node));
  const cells = width === Infinity
    ? 20
    : Math.min(Math.max(Math.floor(width / 4) - 9, 4), 40);
  const times = all.map(({ node }) => ({
    at: node.start < Infinity
      ? `+${duration(wholeMs(node.start) - wholeMs(start))}`
      : "",
    took: took(node),
  }));
  const atWidth = times.reduce((most, it) => Math.max(most, it.at.length), 0);
  const tookWidth = times.reduce(
    (most, it) => Math.max(most, it.took.length),
    0,
  );
  const margin = atWidth + cells + tookWidth + 4;

  const rows = new Rows(display, tree);
  const when = start < Infinity ? `  ${display.time(wholeMs(start))}` : "";
  const title = `trace ${display.words(tree.root.id)}${when}`;
  yield `${clip(display.paint(DIM, title), width)}\n`;
  for (const [index, branch] of all.entries()) {
    const { node, parent } = branch;
    const { at, took } = times[index]!;
    const [offset, mark] = bar(node, start, end, cells);
    const gutter = `${display.paint(DIM, at.padStart(atWidth))} ` +
      " ".repeat(offset) + display.paint(colorOf(node) ?? CYAN, mark) +
      `${took.padStart(cells - offset - mark.length + 1 + tookWidth)}  `;
    const row = isSpan(node) ? rows.span(node) : rows.leaf(node, parent);
    yield gutter + words(row, branch, margin, display);
  }
}

/** A row's words. A reason that does not fit beside them goes below, to stay whole. */
function words(
  { text, shorter = text, reason, stacks }: Row,
  { node, lead, below }: Branch,
  margin: number,
  display: Display,
): string {
  const room = Math.max(display.width - margin - lead.length, 8);
  const stem = below + (isSpan(node) && node.children.length > 0 ? "│ " : "  ");
  const indent = " ".repeat(margin) + display.paint(DIM, stem);
  if (!fits(text, room)) text = shorter;
  const whole = reason ? `${text}  ${display.paint(RED, reason)}` : text;
  const lines = fits(whole, room) || !reason ? [clip(whole, room)] : [
    clip(text, room),
    ...wrap(reason, room - 2, MAX_REASON_LINES)
      .map((line) => indent + display.paint(RED, line)),
  ];
  return `${display.paint(DIM, lead)}${lines.join("\n")}\n` +
    stacks.replace(/^ {4}/gm, indent);
}

/** A span that has no closing record lasted at least as long as what is in it. */
function took(node: Leaf | Span): string {
  if (!isSpan(node)) return "";
  if (node.closing) return duration(node.closing.durationMs);
  return node.end - node.start >= 1
    ? `≥${duration(node.end - node.start)}`
    : "";
}

/** Where a bar or a record's mark starts, and its characters. A bar has half cells. */
function bar(
  node: Leaf | Span,
  start: number,
  end: number,
  cells: number,
): [offset: number, mark: string] {
  if (node.start === Infinity) return [0, ""];
  const half = (time: number) =>
    Math.round((time - start) / (end - start || 1) * cells * 2);
  const from = Math.min(half(node.start), cells * 2 - 1);
  if (!isSpan(node)) return [from >> 1, "·"];
  const to = Math.max(half(node.end), from + 1);
  let mark = "";
  for (let at = from & ~1; at < to; at += 2) {
    mark += !node.closing ? "╌" : at < from ? "╺" : at + 1 < to ? "━" : "╸";
  }
  return [from >> 1, mark];
}

function* outline({ root }: Tree, display: Display): Generator<string> {
  const exact = (ms: number) =>
    !Number.isFinite(ms) ? "" : ms < 1000 ? `${ms} ms` : `${ms / 1000} s`;
  const line = (lead: string, ...parts: (string | false | undefined)[]) =>
    `${clip(lead + parts.filter(Boolean).join("  "), display.width)}\n`;
  yield line("trace ", display.words(root.id), exact(root.end - root.start));
  for (
    const { node, parent, lead, below } of branches(root, false, MAX_INDENT)
  ) {
    if (isSpan(node)) {
      const offset = exact(node.start - root.start);
      yield line(
        `${lead}span `,
        display.words(node.id),
        node.app && display.words(node.app),
        offset && `at +${offset} for ${exact(node.end - node.start)}`,
        !node.hasRecords && "(no records of its own)",
      );
    } else {
      const { record } = node;
      const app = record.app === parent.app ? undefined : record.app;
      const stacks = display.stacks(record).replace(/^(?=.)/gm, below);
      yield line(lead, display.line({ ...record, app, trace: undefined })) +
        stacks;
    }
  }
}

/** All that is below the root, from top to bottom. `isFlush` gives the top no lines. */
function* branches(
  root: Span,
  isFlush: boolean,
  maxIndent: number,
): Generator<Branch> {
  const open = [{ parent: root, next: 0, indent: "" }];
  for (let level; (level = open.at(-1));) {
    const { parent, indent } = level;
    const node = parent.children[level.next++];
    if (node === undefined) {
      open.pop();
      continue;
    }
    const [fork, stem] = isFlush && parent === root
      ? ["", ""]
      : level.next === parent.children.length
      ? ["└─ ", "   "]
      : ["├─ ", "│  "];
    yield { node, parent, lead: indent + fork, below: indent + stem };
    if (!isSpan(node)) continue;
    const deeper = indent.length + 3 > maxIndent ? indent : indent + stem;
    open.push({ parent: node, next: 0, indent: deeper });
  }
}
