// What a waterfall says of each span and record. The most telling part comes
// first, as the end of a line may be clipped, and nothing is said twice.
import { isObject, isRecord } from "../../_internal/guards.ts";
import { LEVELS } from "../base/level.ts";
import { isClosingMessage } from "../formats/http_fields.ts";
import { errorClass } from "../values/errors.ts";
import { type Draft, put } from "../values/fields.ts";
import { BOLD, DIM, type Display, GREEN, RED, YELLOW } from "./display.ts";
import type { ReadRecord } from "./record.ts";
import { keyOf } from "./span_end.ts";
import { isSpan, type Leaf, type Span, type Tree } from "./tree.ts";

const TOTALS = ["httpCalls", "httpRetries", "httpMs", "sqlQueries", "sqlMs"];
/** The part of an attempt's error that its row says already. */
const RESTATED =
  /^Oops: \S+ \S+ failed(?: after \d+ attempts)?: (?:HTTP \d+[\w ']*$)?/;
const MAX_CAUSES = 4;
/** What one span hands to the next, so that endless depth takes no quadratic time. */
const MAX_PASSED = 256;
const CAUSED_BY = " ← ";

/** The words for one span or record. */
export interface Row {
  readonly text: string;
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
    const above = this.#shown.get(span.parent) ?? new Set();
    const place = display.paint(DIM, this.#place(span));
    if (!span.closing) {
      this.#shown.set(span, above);
      const name = display.paint(DIM, `span ${display.words(span.id)}`);
      return { text: join(name, place), reason: "", stacks: "" };
    }
    const { record, kind, status, hasFailed } = span.closing;
    const stacks = display.stacks(record);
    const errors = errorChain(record);
    const fields = { ...record.fields };
    const take = (name: string) => {
      const key = keyOf(record, name);
      const value = fields[key];
      delete fields[key];
      return isObject(value) ? "" : `${value ?? ""}`;
    };
    ["span_kind", "durationMs"].forEach(take);
    if (errors.length > 0) take("error");
    // An error is shown where it arose, and not by the spans that pass it on.
    const known = errors.findIndex((it) =>
      this.#errorsBelow.get(span)!.has(it)
    );
    let reason = (known < 0 ? errors : errors.slice(0, known)).join(CAUSED_BY);
    if (status !== undefined) take("status");

    let name = record.message;
    let [note, detail] = ["", ""];
    const logger = `${fields.logger}`;
    if (logger.startsWith("surekit.")) take("logger");
    if (kind === "server" && isClosingMessage(name) && "path" in fields) {
      if (name.endsWith("aborted")) note = "aborted";
      name = `${take("method")} ${take("path")}`.trim();
    } else if (logger === "surekit.http") {
      ["method", "url"].forEach(take);
      name = name.replace(/ https?:\/\//, " ");
      const attempt = take("attempt");
      if (attempt && (hasFailed || attempt !== "1")) {
        note = `attempt ${attempt}`;
      }
      const said = [take("serverCode"), take("serverMessage")];
      reason = said.filter(Boolean).join(": ") || reason.replace(RESTATED, "");
    } else if (logger === "surekit.sql") {
      take("db");
      detail = take("sql");
    }
    // The spans below say more than their totals do.
    if (span.children.some(isOwnCall)) TOTALS.forEach(take);

    const pairs = this.#pairs(fields, above);
    const hasMore = pairs.length > 0 && span.children.length > 0;
    const all = hasMore && above.size < MAX_PASSED
      ? [...above, ...pairs]
      : undefined;
    this.#shown.set(span, all ? new Set(all) : above);
    const color = hasFailed ? RED : status! >= 400 ? YELLOW : GREEN;
    const outcome = status ?? (hasFailed ? "failed" : "");
    const title = display.paint(BOLD, display.words(name)) +
      (outcome === "" ? "" : ` ${display.paint(color, `${outcome}`)}`);
    const text = join(
      title,
      display.paint(DIM, display.words(note)),
      place,
      pairs.join("").trimStart(),
      display.paint(DIM, display.words(detail.replace(/\s+/g, " "))),
    );
    return { text, reason: display.words(reason), stacks };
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

  /** The fields that no span above has shown, with a request's totals last. */
  #pairs(fields: Draft, above: ReadonlySet<string>): string[] {
    return Object.keys(fields)
      .sort((a, b) => +TOTALS.includes(a) - +TOTALS.includes(b))
      .map((key) => this.#display.pair(key, fields[key]))
      .filter((pair) => pair !== "" && !above.has(pair));
  }

  /** The service, where it changes, and how far its clock seems to be off. */
  #place({ app, parent, shiftMs }: Span): string {
    const aheadMs = parent!.shiftMs - shiftMs;
    const clock = Math.abs(aheadMs) > 2 &&
      `(clock ${aheadMs > 0 ? "+" : "-"}${duration(Math.abs(aheadMs))})`;
    const name = app !== parent!.app && this.#display.words(app ?? "");
    return [name, clock].filter(Boolean).join(" ");
  }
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

/** A record's error, and then each cause that says something new. */
function errorChain(record: ReadRecord): string[] {
  let error = record.fields[keyOf(record, "error")];
  if (typeof error === "string") return error ? [error] : [];
  const chain: string[] = [];
  for (let i = 0; i <= MAX_CAUSES && isRecord(error); i++) {
    const { name, message, cause } = error;
    if (typeof message !== "string") break;
    const kind = typeof name === "string" ? `${errorClass(error)}: ` : "";
    if (!chain.some((it) => it.includes(message))) chain.push(kind + message);
    error = cause;
  }
  return chain;
}
