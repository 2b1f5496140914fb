// From a trace's records to its tree of spans, with their times on one clock.
// Nothing here recurses, since a log may nest spans without end.
import type { ReadRecord } from "../record.ts";
import { readSpanEnd, type SpanEnd } from "../span_end.ts";

/** Records have whole milliseconds, so a span's start may seem this much early. */
const PRECISION_MS = 1;

interface Timed {
  /** Infinity if it is not known. */
  start: number;
  /** Where it stands in the input. */
  order: number;
}

/** A record inside a span. */
export interface Leaf extends Timed {
  readonly record: ReadRecord;
}

/** A span, or the whole trace. */
export interface Span extends Timed {
  readonly id: string;
  end: number;
  /** The record that ended it. Without one, it lasts as long as what is in it. */
  closing?: SpanEnd & { readonly record: ReadRecord };
  app?: string | undefined;
  parent?: Span | undefined;
  hasRecords: boolean;
  /** True if it stands below an ancestor, since its own parent is not in the log. */
  isIndirect?: boolean;
  /** How far its times were moved to the clock of the trace's root. */
  shiftMs: number;
  children: (Leaf | Span)[];
}

/** A trace that is ready to draw. */
export interface Tree {
  /** Its id is the trace's: the free-text one, if any record has that. */
  readonly root: Span;
  /** Each span after its parent. */
  readonly spans: readonly Span[];
  /** True if any span says how long it took. */
  readonly isMeasured: boolean;
}

export function isSpan(child: Leaf | Span): child is Span {
  return "children" in child;
}

/** `key` is the trace's id in `traceparent`. */
export function toTree(key: string, records: readonly ReadRecord[]): Tree {
  const named = records.find(({ trace }) => trace!.traceId !== key);
  const root = newSpan(named?.trace?.traceId ?? key);
  const found = gather(root, records);
  const isMeasured = found.some((span) => span.closing);
  const spans = link(root, isMeasured ? withoutUnknown(found) : found);
  measure(spans);
  if (isMeasured) {
    spans.toReversed().forEach(undoLateStamp);
    alignClocks(spans);
    measure(spans);
  }
  for (const span of spans) sortChildren(span);
  return { root, spans, isMeasured };
}

function newSpan(id: string): Span {
  const never = { start: Infinity, order: Infinity, end: -Infinity };
  return { id, ...never, hasRecords: false, shiftMs: 0, children: [] };
}

/** Puts each record in its span, and gives the spans. */
function gather(root: Span, records: readonly ReadRecord[]): Span[] {
  const spans = new Map<string, Span>();
  const spanOf = (id: string) =>
    spans.get(id) ?? spans.set(id, newSpan(id)).get(id)!;
  for (const [order, record] of records.entries()) {
    const { spanId, parentSpanId } = record.trace!;
    const span = spanId ? spanOf(spanId) : root;
    const time = record.time ?? Infinity;
    span.hasRecords = true;
    if (spanId) span.app ??= record.app;
    if (spanId && parentSpanId) span.parent ??= spanOf(parentSpanId);
    const end = spanId && !span.closing ? readSpanEnd(record) : undefined;
    if (end) {
      span.closing = { ...end, record };
      Object.assign(span, { start: time - end.durationMs, order });
      span.end = record.time ?? -Infinity;
    } else if (record.line !== span.closing?.record.line) {
      span.children.push({ record, start: time, order });
    }
  }
  return [...spans.values()];
}

/**
 * Leaves out the spans that are known only as a parent, as an attempt is when its
 * request went well. If the trace has one first span, their children are below it.
 */
function withoutUnknown(found: Span[]): Span[] {
  const spans = found.filter((span) => span.hasRecords);
  const first = spans.filter((span) => !span.parent);
  for (const span of spans) {
    if (span.parent?.hasRecords !== false) continue;
    span.parent = first.length === 1 ? first[0] : undefined;
    span.isIndirect = span.parent !== undefined;
  }
  return spans;
}

/** Hangs each span below its parent, and gives them with parents first. */
function link(root: Span, spans: Span[]): Span[] {
  const placed = new Set([root]);
  for (const span of spans) {
    const chain = new Set<Span>();
    for (let at = span; !placed.has(at); at = at.parent) {
      chain.add(at);
      // Ids that are set by hand can form a loop, which is cut here.
      if (!at.parent || chain.has(at.parent)) at.parent = root;
      at.parent.children.push(at);
    }
    for (const ancestor of [...chain].reverse()) placed.add(ancestor);
  }
  return [...placed];
}

/** Gives each span that has no closing record the times of what is in it. */
function measure(spans: Span[]): void {
  for (const span of spans.toReversed()) {
    if (span.closing) continue;
    Object.assign(span, extent(span.children));
    for (const { order } of span.children) {
      span.order = Math.min(span.order, order);
    }
  }
}

/** From the first start to the last end. */
export function extent(
  nodes: readonly (Leaf | Span)[],
): { start: number; end: number } {
  let [start, end] = [Infinity, -Infinity];
  for (const node of nodes) {
    if (node.start === Infinity) continue;
    start = Math.min(start, node.start);
    end = Math.max(end, isSpan(node) ? node.end : node.start);
  }
  return { start, end };
}

/** Tells whether a span may have been timed by another clock than its parent. */
export function isRemote({ app, parent, closing }: Span): boolean {
  return app !== parent!.app || closing?.kind === "server";
}

/** A caller waits for a request, so that must lie inside it. */
function isAwaited({ closing, parent }: Span): boolean {
  return closing?.kind === "server" || parent!.closing?.kind === "client";
}

/** A closing record may get its time a while after the end. What is inside tells. */
function undoLateStamp(span: Span): void {
  if (!span.closing) return;
  const { start, end } = extent(
    span.children.filter((child) =>
      isSpan(child)
        ? child.closing && !isRemote(child) && child.end <= span.end
        : child.start <= span.end
    ),
  );
  const lateMs = span.start - start;
  if (lateMs > 0 && end <= span.end - lateMs + 2 * PRECISION_MS) {
    span.start -= lateMs;
    span.end -= lateMs;
  }
}

/** Moves what another clock has put outside the nearest span with known times. */
function alignClocks(spans: Span[]): void {
  const frames = new Map<Span | undefined, Span | undefined>();
  for (const span of spans) {
    const isKnown = span.closing && span.start < Infinity;
    const frame = isKnown ? span : frames.get(span.parent);
    frames.set(span, frame);
    // The spans of one service share a clock, so they move together if they can.
    const services = new Map<string | undefined, Span[]>();
    for (const child of span.children) {
      child.start += span.shiftMs;
      if (!isSpan(child)) continue;
      child.end += span.shiftMs;
      child.shiftMs = span.shiftMs;
      if (!frame || child.start === Infinity) continue;
      if (isRemote(child) && isAwaited(child)) {
        if (!services.has(child.app)) services.set(child.app, []);
        services.get(child.app)!.push(child);
      } else if (
        (child.closing || isRemote(child)) && child.start < frame.start
      ) {
        // Other work, such as a queued job, may follow its parent but not precede it.
        move(child, frame.start - child.start);
      }
    }
    for (const service of services.values()) {
      const { start, end } = extent(service);
      const fits = end - start <= frame!.end - frame!.start;
      for (const group of fits ? [service] : service.map((it) => [it])) {
        const shiftMs = shiftInto(frame!, extent(group));
        for (const child of group) move(child, shiftMs);
      }
    }
  }
}

/** A call is put in the middle, as the network takes about as long each way. */
function shiftInto(frame: Span, { start, end }: Pick<Span, "start" | "end">) {
  const [early, late] = [frame.start - start, end - frame.end];
  const spare = -early - late;
  // A server may go on after its client has given up.
  if (spare < -PRECISION_MS) return early > 0 || start > frame.end ? early : 0;
  if (Math.max(early, late) > 2 * PRECISION_MS) return early + spare / 2;
  return early > 0 ? early : Math.min(Math.max(-late, early), 0);
}

function move(span: Span, ms: number): void {
  span.start += ms;
  span.end += ms;
  span.shiftMs += ms;
}

/**
 * By start, and within one millisecond in the order of the input. A start is up to
 * a millisecond too early, as it is worked out from an end that was rounded down.
 */
function sortChildren({ children, shiftMs }: Span): void {
  const startOf = (child: Leaf | Span) =>
    wholeMs(
      child.start -
        (isSpan(child) && !isRemote(child) ? child.shiftMs : shiftMs),
    );
  children.sort((a, b) => startOf(a) - startOf(b) || a.order - b.order || 0);
}

/** Rounds a start up, but not for the error of a sum of fractions. */
export function wholeMs(start: number): number {
  return Math.ceil(start - 0.001);
}
