// What a statement of the user's own does, going by its first words.
import { refusal } from "../../_internal/misuse.ts";
import type { Driver } from "../drivers/driver.ts";
import { fromFirstWord, withoutLiterals } from "../drivers/sql_text.ts";
import type { Dialect } from "../statement.ts";
import type { Loan } from "./loan.ts";
import { OpenTransaction } from "./open_transaction.ts";
import type { Effect } from "./transaction.ts";

const WRITE = /(?<!["`])\b(?:INSERT|UPDATE|DELETE|MERGE|REPLACE\s+INTO)\b/i;

/** Whether a statement reads, writes, or does something else. */
export function effectOf(text: string, dialect: Dialect): Effect {
  const word = /^\w*/.exec(fromFirstWord(text))![0].toUpperCase();
  if (word === "WITH") {
    return WRITE.test(withoutLiterals(text, dialect)) ? "write" : "read";
  }
  if (word === "REPLACE" || WRITE.test(word)) return "write";
  return word === "SELECT" || word === "VALUES" ? "read" : "other";
}

const ENDS = /^(?:COMMIT|END|ABORT|ROLLBACK(?![^]*\bTO\b))\b/i;
const BEGINS_OR_UNDOES =
  /^(?:BEGIN(?!\s+NOT\b)|START\s+TRANSACTION|ABORT|ROLLBACK(?!\s+PREPARED))\b/i;
const COMMITS_ON_MYSQL =
  /^(?:(?:CREATE|DROP)\b(?!(?:\s+OR\s+REPLACE)?\s+TEMPORARY)|(?:ALTER|RENAME|TRUNCATE|LOCK|GRANT|REVOKE|ANALYZE\s+TABLE|OPTIMIZE|START|BEGIN(?!\s+NOT))\b)/i;

/** Keeps each Result true when a statement would begin or end a transaction. */
export function guardTransaction(
  { source, connection }: Loan,
  text: string,
): void {
  const start = fromFirstWord(text);
  if (connection.isPooled && BEGINS_OR_UNDOES.test(start)) {
    const rule =
      "on a pool, each call may get another connection, so use transaction()";
    throw refusal("run SQL", rule, start);
  }
  if (!(source instanceof OpenTransaction)) return;
  if (ENDS.test(start)) {
    const rule = "transaction() commits or rolls back by itself";
    throw refusal("run SQL", rule, start);
  }
  if (source.dialect !== "mysql" || !COMMITS_ON_MYSQL.test(start)) return;
  for (let it: Driver = source; it instanceof OpenTransaction; it = it.parent) {
    it.isCommitted = true;
  }
}
