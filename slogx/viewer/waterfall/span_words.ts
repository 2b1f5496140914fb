// What a span's record says, with the fields of the built-in spans put into words.
import { isObject, isRecord } from "../../../_internal/guards.ts";
import { isClosingMessage } from "../../formats/http_fields.ts";
import { errorClass } from "../../values/errors.ts";
import type { Draft } from "../../values/fields.ts";
import type { ReadRecord } from "../record.ts";
import { keyOf, type SpanEnd } from "../span_end.ts";

const MAX_CAUSES = 4;

/** The parts of a span's row, as they stand in the log. */
export interface SpanWords {
  name: string;
  /** Such as `attempt 2`; or empty. */
  note: string;
  sql: string;
  /** What the server said of a failed attempt. */
  answer: string;
  /** The fields that none of these has, and that are not an error. */
  fields: Draft;
}

export function spanWords(record: ReadRecord, end: SpanEnd): SpanWords {
  // The span's own fields follow its kind. Those before it come from elsewhere.
  const entries = Object.entries(record.fields);
  const own = Math.max(entries.findIndex(([key]) => key === "span_kind"), 0);
  const fields = Object.fromEntries([...entries.splice(own), ...entries]);
  const take = (name: string) => {
    const key = keyOf(record, name);
    const value = fields[key];
    delete fields[key];
    return isObject(value) ? "" : `${value ?? ""}`;
  };
  ["span_kind", "durationMs"].forEach(take);
  if (errorChain(record).length > 0) take("error");
  if (end.status !== undefined) take("status");

  const { message } = record;
  const words = { name: message, note: "", sql: "", answer: "", fields };
  if (end.kind === "server" && isClosingMessage(message) && "path" in fields) {
    words.name = `${take("method")} ${take("path")}`.trim();
    if (message.endsWith("aborted")) words.note = "aborted";
  } else if (fields.logger === "surekit.http") {
    ["logger", "method", "url"].forEach(take);
    words.name = message.replace(/ https?:\/\//, " ");
    const attempt = take("attempt");
    if (attempt && (end.hasFailed || attempt !== "1")) {
      words.note = `attempt ${attempt}`;
    }
    words.answer = [take("serverCode"), take("serverMessage")].filter(Boolean)
      .join(": ");
  } else if (fields.logger === "surekit.sql") {
    ["logger", "db"].forEach(take);
    words.sql = take("sql").replace(/\s+/g, " ");
  } else if (fields.logger === "surekit.batch") take("logger");
  return words;
}

/** The SQL after the table that the span's name ends in, such as its `WHERE`. */
export function afterTable({ name, sql }: SpanWords): string {
  const table = name.slice(name.indexOf(" ") + 1);
  const verb = /^(?:SELECT .*? FROM|UPDATE|DELETE FROM|INSERT INTO) (\S+) ?/;
  const [start = "", found] = verb.exec(sql) ?? [];
  return found?.replace(/["`]/g, "") === table ? sql.slice(start.length) : sql;
}

/** A record's error, and then each cause that says something new. */
export function errorChain(record: ReadRecord): string[] {
  let error = record.fields[keyOf(record, "error")];
  if (typeof error === "string") return error ? [error] : [];
  const chain: string[] = [];
  for (let i = 0; i <= MAX_CAUSES && isRecord(error); i++) {
    const { name, message, cause } = error;
    if (typeof message !== "string") break;
    const kind = typeof name === "string" ? `${errorClass(error)}: ` : "";
    const text = message.replace(/\s+/g, " ");
    if (!chain.some((it) => it.includes(text))) chain.push(kind + text);
    error = cause;
  }
  return chain;
}
