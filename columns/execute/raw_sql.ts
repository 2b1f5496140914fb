// What a statement of the user's own does, going by its first words.
import { refusal } from "../../_internal/misuse.ts";
import type { Driver } from "../drivers/driver.ts";
import type { Loan } from "./loan.ts";
import { OpenTransaction } from "./open_transaction.ts";
import type { Effect } from "./transaction.ts";

const LEADING = /^(?:[\s(]|--.*|#.*|\/\*(?!M?!)[^]*?\*\/)*/;
const QUOTED = /'[^']*'|"[^"]*"|`[^`]*`/g;
const WRITE = /\b(?:INSERT|UPDATE|DELETE|MERGE|REPLACE\s+INTO)\b/i;

/** Whether a statement reads, writes, or does something else. */
export function effectOf(text: string): Effect {
  const word = /^\w*/.exec(text.replace(LEADING, ""))![0].toUpperCase();
  if (word === "WITH") {
    return WRITE.test(text.replace(QUOTED, "")) ? "write" : "read";
  }
  if (word === "REPLACE" || WRITE.test(word)) return "write";
  return word === "SELECT" || word === "VALUES" ? "read" : "other";
}

const ENDS = /^(?:COMMIT|END|ABORT|ROLLBACK(?![^]*\bTO\b))\b/i;
const COMMITS_ON_MYSQL =
  /^(?:(?:CREATE|DROP)\b(?!(?:\s+OR\s+REPLACE)?\s+TEMPORARY)|(?:ALTER|RENAME|TRUNCATE|LOCK|GRANT|REVOKE|ANALYZE\s+TABLE|OPTIMIZE|START|BEGIN(?!\s+NOT))\b)/i;

/** Keeps a transaction's Result true when a statement would end it early. */
export function guardTransaction(source: Driver, text: string): void {
  if (!(source instanceof OpenTransaction)) return;
  const start = text.replace(LEADING, "");
  if (ENDS.test(start)) {
    const rule = "transaction() commits or rolls back by itself";
    throw refusal("run SQL", rule, start);
  }
  if (source.dialect !== "mysql" || !COMMITS_ON_MYSQL.test(start)) return;
  for (let it: Driver = source; it instanceof OpenTransaction; it = it.parent) {
    it.isCommitted = true;
  }
}

const BEGINS = /^(?:BEGIN\b(?!\s+NOT\b)|START\s+TRANSACTION\b)/i;

/** Undoes a BEGIN that later writes would not join: the first would commit it. */
export async function refuseLostBegin(loan: Loan, text: string): Promise<void> {
  const start = text.replace(LEADING, "");
  if (!BEGINS.test(start)) return;
  if (await loan.connection.inTransaction?.() !== false) return;
  loan.broken = true;
  await loan.connection.run({ text: "ROLLBACK", params: [] });
  const rule =
    "on a pool, each call may get another connection, so use transaction()";
  throw refusal("run SQL", rule, start);
}
