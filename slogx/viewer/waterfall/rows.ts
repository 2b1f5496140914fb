// What a waterfall says of each span and record. The most telling part comes
// first, as the end of a line may be clipped, and nothing is said twice.
import { LEVELS } from "../../base/level.ts";
import { TOTALS } from "../../formats/http_fields.ts";
import { type Draft, put } from "../../values/fields.ts";
import { BOLD, DIM, type Display, GREEN, RED, YELLOW } from "../display.ts";
import { keyOf } from "../span_end.ts";
import { afterTable, errorChain, spanWords } from "./span_words.ts";
import { isRemote, isSpan, type Leaf, type Span, type Tree } from "./tree.ts";

/** The part of an attempt's error that its row says already. */
const RESTATED =
  /^Oops: \S+ \S+ failed(?: after \d+ attempts)?: (?:HTTP \d+[\w ']*$)?/;
/** A smaller shift may as well be the rounding of times, or a busy machine. */
const MIN_SKEW_MS = 10;
/** What one span hands to the next, so that endless depth takes no quadratic time. */
const MAX_PASSED = 256;
const CAUSED_BY = " ← ";

/** The words for one span or record. */
export interface Row {
  readonly text: string;
  /** What to show if the text does not fit. */
  readonly shorter?: string;
  /** Why it failed, without colours; or empty. */
  readonly reason: string;
  /** With `--stacks`, indented lines. */
  readonly stacks: string;
}

/** Words the rows of one tree. A span must be asked for before what is in it. */
export class Rows {
  readonly #display: Display;
  /** The fields that each span and those above it show, as `key=value`. */
  readonly #shown = new Map<Span | undefined, ReadonlySet<string>>();
  /** For each span, the errors that the rows right below it have. */
  readonly #errorsBelow = new Map<Span, ReadonlySet<string>>();
  /** For each span, what the server answered to the nearest attempt at or above it. */
  readonly #answers = new Map<Span | undefined, string>();

  constructor(display: Display, { spans }: Tree) {
    this.#display = display;
    for (const span of spans.toReversed()) {
      const errors = span.children.flatMap((child) =>
        !isSpan(child)
          ? errorChain(child.record)
          : child.closing
          ? errorChain(child.closing.record)
          : [...this.#errorsBelow.get(child)!].slice(-MAX_PASSED)
      );
      this.#errorsBelow.set(span, new Set(errors));
    }
  }

  span(span: Span): Row {
    const display = this.#display;
    const dim = (text: string) => display.paint(DIM, display.words(text));
    const above = this.#shown.get(span.parent) ?? new Set();
    this.#shown.set(span, above);
    this.#answers.set(span, this.#answers.get(span.parent) ?? "");
    if (!span.closing) {
      const text = join(dim(`span ${span.id}`), dim(place(span)));
      return { text, reason: "", stacks: "" };
    }
    const { record, status, hasFailed } = span.closing;
    const stacks = display.stacks(record);
    const words = spanWords(record, span.closing);
    if (words.answer) this.#answers.set(span, words.answer);

    // The spans below say more than a request's totals do.
    const totals = span.children.some(isOwnCall) ? [] : TOTALS;
    const pairs = Object.keys(words.fields)
      .filter((key) => !TOTALS.includes(key)).concat(totals)
      .map((key) => display.pair(key, words.fields[key]))
      .filter((pair) => pair !== "" && !above.has(pair));
    if (
      pairs.length > 0 && span.children.length > 0 && above.size < MAX_PASSED
    ) {
      this.#shown.set(span, new Set([...above, ...pairs]));
    }

    const color = hasFailed ? RED : status! >= 400 ? YELLOW : GREEN;
    const outcome = display.paint(
      color,
      `${status ?? (hasFailed ? "failed" : "")}`,
    );
    const head = join(
      display.paint(BOLD, display.words(words.name)) +
        (outcome && ` ${outcome}`),
      dim(words.note),
      dim(place(span)),
      pairs.join("").trimStart(),
    );
    return {
      text: join(head, dim(words.sql)),
      shorter: join(head, dim(afterTable(words))),
      reason: display.words(words.answer || this.#ownError(span)),
      stacks,
    };
  }

  leaf({ record }: Leaf, span: Span): Row {
    const display = this.#display;
    const stacks = display.stacks(record);
    const reason = errorChain(record).join(CAUSED_BY);
    const above = this.#shown.get(span);
    const fields: Draft = {};
    for (const [key, value] of Object.entries(record.fields)) {
      if (reason && key === keyOf(record, "error")) continue;
      if (!above?.has(display.pair(key, value))) put(fields, key, value);
    }
    const { level, message, source } = record;
    const app = record.app === span.app ? undefined : record.app;
    const text = display.line({ level, message, source, app, fields });
    return { text, reason: display.words(reason), stacks };
  }

  /** An error is shown where it arose, unless the caller's row has it already. */
  #ownError(span: Span): string {
    const { record } = span.closing!;
    const errors = errorChain(record);
    const below = this.#errorsBelow.get(span)!;
    const known = errors.findIndex((error) => below.has(error));
    const text = (known < 0 ? errors : errors.slice(0, known)).join(CAUSED_BY);
    if (text === this.#answers.get(span)) return "";
    return record.fields.logger === "surekit.http"
      ? text.replace(RESTATED, "")
      : text;
  }
}

/** The service, where it changes, and what is uncertain about the span's place. */
function place(span: Span): string {
  const { app, parent, shiftMs } = span;
  const aheadMs = parent!.shiftMs - shiftMs;
  const clock = isRemote(span) && Math.abs(aheadMs) >= MIN_SKEW_MS &&
    `(clock ${aheadMs > 0 ? "+" : "-"}${duration(Math.abs(aheadMs))})`;
  const gap = span.isIndirect && "(caller not logged)";
  return [app !== parent!.app && app, clock, gap].filter(Boolean).join(" ");
}

/** The colour of a span's bar or a record's mark. */
export function colorOf(node: Leaf | Span): number | undefined {
  if (!isSpan(node)) {
    const { level } = node.record;
    return level >= LEVELS.error ? RED : level >= LEVELS.warn ? YELLOW : DIM;
  }
  return node.closing ? node.closing.hasFailed ? RED : undefined : DIM;
}

/** A duration to about three digits. */
export function duration(ms: number): string {
  if (ms < 9.95) return `${+ms.toFixed(ms < 0.095 ? 2 : 1)} ms`;
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 999_500) return `${+(ms / 1000).toPrecision(3)} s`;
  return ms < 36e6
    ? `${Math.round(ms / 6e4)} min`
    : `${Math.round(ms / 36e5)} h`;
}

function join(...parts: string[]): string {
  return parts.filter(Boolean).join("  ");
}

function isOwnCall(child: Leaf | Span): boolean {
  return isSpan(child) && !!child.closing && child.closing.kind !== "server";
}
