// Reports a statement as a span. Neither its text nor its error holds a value.
import { hooks } from "../../_internal/hooks.ts";
import { toError } from "../../rese/mod.ts";
import type { Dialect, Parameter, Statement } from "../statement.ts";
import { outerWords, withoutLiterals } from "../drivers/sql_text.ts";

/** An INSERT of many rows has up to a megabyte of placeholders. */
const MAX_SQL_LENGTH = 4096;

/** Sends a statement inside a span. Call it only if `hooks.startSpan` is set. */
export async function inSpan<T>(
  { text, params }: Statement,
  db: Dialect,
  send: () => T | Promise<T>,
): Promise<T> {
  const cut = text.length > MAX_SQL_LENGTH ? "…" : "";
  const sql = withoutLiterals(text.slice(0, MAX_SQL_LENGTH), db).trim() + cut;
  const span = hooks.startSpan?.({
    logger: "surekit.sql",
    name: nameOf(sql, db),
    kind: "client",
    fields: { sql, db },
  });
  if (span === undefined) return await send();
  try {
    const outcome = await span.run(send);
    span.end({ ok: true });
    return outcome;
  } catch (thrown) {
    span.end({ ok: false, error: withoutValues(toError(thrown), sql, params) });
    throw thrown;
  }
}

const BEFORE_TABLE =
  /\b(?:FROM|INTO|^UPDATE(?: OR \w+)?|TABLE(?: IF(?: NOT)? EXISTS)?)\b/i;
const NAME = /^\s+((?:"[^"]*"|`[^`]*`|[\w.])+)/;

/** The first word and the table, such as `SELECT orders`. */
function nameOf(sql: string, dialect: Dialect): string {
  const verb = /\w+/.exec(sql)?.[0].toUpperCase() ?? "SQL";
  const word = BEFORE_TABLE.exec(outerWords(sql, dialect));
  const table = word && NAME.exec(sql.slice(word.index + word[0].length))?.[1];
  return table ? `${verb} ${table.replace(/["`]/g, "")}` : verb;
}

/** The fields of pg's, mysql2's and SQLite's errors that never hold a value. */
const KEPT = ["code", "errno", "errcode", "constraint", "table", "column"];

/** A quoted name, the apostrophe of "doesn't", or else a lone quotation mark. */
const QUOTE =
  /\b(?:column|constraint|field|index|relation|table) ["'][\w.$-]+["']|\bkey '[^']*'$|n't\b|(["'«»“”])/gi;

/** A copy of a database's error, which may quote a parameter or a stored row. */
function withoutValues(error: Error, sql: string, params: Parameter[]): Error {
  let message = String(error.message);
  // Servers do not escape a value, so it may reach from the first mark to the last.
  const marks = [...message.matchAll(QUOTE)].filter((it) => it[1]);
  if (marks.length > 0) {
    const from = marks[0]!.index + 1;
    const to = marks.length > 1 ? marks.at(-1)!.index : message.length;
    if (!sql.includes(message.slice(from, to))) {
      message = `${message.slice(0, from)}?${message.slice(to)}`;
    }
  }
  // A trigger's own message need not quote it.
  for (const param of params) {
    const text = param instanceof Uint8Array ? "" : `${param ?? ""}`;
    if (text.length > 2 && message.includes(text) && !sql.includes(text)) {
      message = message.replaceAll(text, "?");
    }
  }
  const copy = new Error(message);
  if (error.name !== copy.name) copy.name = error.name;
  for (const key of KEPT) {
    const value = Reflect.get(error, key);
    if (value !== undefined) Reflect.set(copy, key, value);
  }
  return copy;
}
