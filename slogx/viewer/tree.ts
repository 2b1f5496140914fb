// Traces as trees. Nothing here recurses, since a log may nest spans without end.
import { toW3cId } from "../trace/w3c.ts";
import { type Display, oneLine } from "./display.ts";
import type { ReadRecord } from "./record.ts";

const MAX_RECORDS = 100_000;
const MAX_CHARACTERS = 64_000_000;
/** Three columns a level: spans deeper than 40 are indented no further. */
const MAX_INDENT = 120;

/** What to say when a forest is full. */
export const FULL = "Cannot draw the rest as trees hold at most 100,000 " +
  "records and 64 million characters: pick one trace with --trace";

/** What to say when there are records, but none for a tree. */
export const NO_TRACE =
  "Found no trace to draw: no record has a matching trace id";

/** When something began: by the clock if it has a time, and then as it was read. */
interface Start {
  time: number;
  order: number;
}

interface Leaf extends Start {
  readonly text: string;
}

/** A span, or a whole trace. Its figures come to cover all that is below it. */
interface Span extends Start {
  id: string;
  end: number;
  app?: string | undefined;
  parent?: Span | undefined;
  hasRecords: boolean;
  children: (Leaf | Span)[];
}

/** Gathers records by trace and span, and then draws them. */
export class TraceTrees {
  /** True once a record did not fit. */
  isFull = false;
  readonly #display: Display;
  /**
   * The spans of each trace, by the id in `traceparent`, which is all that the
   * next service knows of a free-text one. The trace itself is under the empty id.
   */
  readonly #traces = new Map<string, Map<string, Span>>();
  #records = 0;
  #characters = 0;

  constructor(display: Display) {
    this.#display = display;
  }

  /** True if no record had a trace. */
  get isEmpty(): boolean {
    return this.#records === 0;
  }

  /** A record that is not shown still tells its span's place and duration. */
  add(record: ReadRecord, isShown: boolean): void {
    if (record.trace === undefined) return;
    this.isFull = this.#records >= MAX_RECORDS ||
      this.#characters >= MAX_CHARACTERS;
    if (this.isFull) return;
    const { traceId, spanId, parentSpanId } = record.trace;
    const start = { time: record.time ?? Infinity, order: this.#records++ };
    const spans = this.#spansOf(traceId);
    const span = this.#span(spans, spanId);
    cover(span, { ...start, end: record.time ?? -Infinity });
    span.hasRecords = true;
    if (spanId) {
      span.app ??= record.app && this.#keep(record.app);
      if (parentSpanId) span.parent ??= this.#span(spans, parentSpanId);
    }
    if (!isShown) return;
    const app = record.app === span.app ? undefined : record.app;
    const text = this.#display.record({ ...record, app, trace: undefined });
    span.children.push({ ...start, text: this.#keep(text) });
  }

  /** The text of each trace that has a record to show, the earliest first. */
  *draw(): Generator<string> {
    const roots = [...this.#traces.values()].map(link)
      .filter((root) => root.children.length > 0)
      .sort(byStart);
    for (const [index, root] of roots.entries()) {
      const title = [
        `trace ${oneLine(root.id)}`,
        duration(root.end - root.time),
      ];
      let text = `${index > 0 ? "\n" : ""}${words(title)}`;
      for (const line of lines(root)) {
        text += line;
        if (text.length < 65_536) continue;
        yield text;
        text = "";
      }
      yield text;
    }
  }

  /** The spans of a trace, whose root gets the free-text id if any record has it. */
  #spansOf(traceId: string): Map<string, Span> {
    const key = toW3cId(traceId, 32);
    let spans = this.#traces.get(key);
    if (!spans) {
      spans = new Map([["", newSpan(this.#keep(key))]]);
      this.#traces.set(spans.get("")!.id, spans);
    }
    const root = spans.get("")!;
    if (root.id === key && traceId !== key) root.id = this.#keep(traceId);
    return spans;
  }

  #span(spans: Map<string, Span>, spanId: string): Span {
    let span = spans.get(spanId);
    if (!span) {
      span = newSpan(this.#keep(spanId));
      spans.set(span.id, span);
    }
    return span;
  }

  /** A copy, since a slice would keep its whole chunk of the file in memory. */
  #keep(text: string): string {
    this.#characters += text.length;
    return JSON.parse(JSON.stringify(text));
  }
}

function newSpan(id: string): Span {
  const never = { time: Infinity, order: Infinity, end: -Infinity };
  return { id, ...never, hasRecords: false, children: [] };
}

function byStart(a: Start, b: Start): number {
  return a.time - b.time || a.order - b.order;
}

/** Widens a span's figures to those of something inside it. */
function cover(span: Span, inside: Start & { end: number }): void {
  if (byStart(inside, span) < 0) {
    span.time = inside.time;
    span.order = inside.order;
  }
  span.end = Math.max(span.end, inside.end);
}

/** Hangs each span that has something to show below its parent, in order. */
function link(spans: Map<string, Span>): Span {
  const root = spans.get("")!;
  const placed = new Set([root]); // Parents come before their children.
  for (const span of spans.values()) {
    const chain = new Set<Span>();
    for (let at = span; !placed.has(at); at = at.parent) {
      chain.add(at);
      // Ids that are set by hand can form a loop, which is cut here.
      if (!at.parent || chain.has(at.parent)) at.parent = root;
    }
    for (const ancestor of [...chain].reverse()) placed.add(ancestor);
  }
  for (const span of [...placed].reverse()) {
    span.children.sort(byStart);
    if (!span.parent) continue;
    cover(span.parent, span);
    if (span.children.length > 0) span.parent.children.push(span);
  }
  return root;
}

function* lines(root: Span): Generator<string> {
  const open = [{ span: root, next: 0, indent: "" }];
  for (let level; (level = open.at(-1));) {
    const { span, indent } = level;
    const child = span.children[level.next++];
    const isLast = level.next === span.children.length;
    const branch = indent + (isLast ? "└─ " : "├─ ");
    const below = (indent + (isLast ? "   " : "│  ")).slice(0, MAX_INDENT);
    if (child === undefined) open.pop();
    else if ("text" in child) {
      yield branch + child.text.replace(/\n(?!$)/g, `\n${below}`);
    } else {
      yield branch + heading(child, root);
      open.push({ span: child, next: 0, indent: below });
    }
  }
}

function heading(span: Span, root: Span): string {
  const offset = duration(span.time - root.time);
  return words([
    `span ${oneLine(span.id)}`,
    span.app && oneLine(span.app),
    offset && `at +${offset} for ${duration(span.end - span.time)}`,
    span.hasRecords ? "" : "(no records of its own)",
  ]);
}

function words(parts: (string | undefined)[]): string {
  return `${parts.filter(Boolean).join("  ")}\n`;
}

function duration(ms: number): string {
  if (!Number.isFinite(ms)) return "";
  return ms < 1000 ? `${ms} ms` : `${ms / 1000} s`;
}
