import { refusal } from "../../_internal/misuse.ts";
import type { Parameter, Statement } from "../statement.ts";
import type { Driver, Outcome } from "./driver.ts";
import { type Client, driverFor, hasAny, lendInTurn, pooled } from "./lend.ts";
import { cancelMysql } from "./cancel.ts";
import { fromFirstWord, outerWords } from "./sql_text.ts";

/**
 * The part of a `mysql2/promise` connection that the driver uses.
 *
 * @internal
 */
export interface MysqlClient {
  /** Runs a statement that has no parameters. */
  query(options: { sql: string }): Promise<[unknown, unknown]>;
  /** Prepares a statement, and runs it. */
  execute(options: { sql: string }): Promise<[unknown, unknown]>;
  /** Frees a prepared statement. */
  unprepare(options: { sql: string }): unknown;
}

/**
 * The part of a `mysql2/promise` pool that the driver uses.
 *
 * @internal
 */
export interface MysqlPool {
  /** Lends a connection. */
  getConnection(): Promise<MysqlClient & { release(): void; destroy(): void }>;
}

/**
 * Makes a driver of a `mysql2/promise` pool or connection, for MariaDB or
 * MySQL. The client's own settings stay as they are.
 *
 * @example
 * ```ts ignore
 * import mysql from "mysql2/promise";
 * import { mysqlDriver } from "@surekit/core/columns";
 *
 * const driver = mysqlDriver(mysql.createPool(url));
 * ```
 */
export function mysqlDriver(pool: MysqlPool | MysqlClient): Driver {
  if (!isMysql2(pool)) {
    const rule =
      "the client must be a pool or a connection from mysql2/promise";
    throw refusal("create driver", rule, pool);
  }
  return driverFor(pool, () => {
    const kept = new Set<string>();
    const adapt = (client: MysqlClient): Client => ({
      run: (statement) => run(client, statement, kept),
      cancel: () => cancelMysql(client),
      inTransaction: (orImplicit) => inTransaction(client, orImplicit),
    });
    return {
      dialect: "mysql",
      connect: "getConnection" in pool
        ? async () => {
          const client = await pool.getConnection();
          return pooled(
            adapt(client),
            (pool as PoolInternals).pool?.config?.connectionLimit,
            (broken) => broken ? client.destroy() : client.release(),
          );
        }
        : lendInTurn(adapt(pool)),
    };
  });
}

/** The callback pool inside a promise pool. */
interface PoolInternals {
  pool?: { config?: { connectionLimit?: unknown } };
}

function isMysql2(pool: MysqlPool | MysqlClient): boolean {
  return typeof (pool as MysqlClient)?.execute === "function" &&
    hasAny(pool, ["getConnection", "unprepare"]) &&
    // mysql2's callback API, and the mariadb package.
    !hasAny(pool, ["promise", "batch"]);
}

/** Flags in the status that comes with each answer. */
const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;

/** A second BEGIN would commit the transaction that the owner has open. */
async function inTransaction(
  client: MysqlClient,
  orImplicit = false,
): Promise<boolean> {
  const [answer] = await client.query({ sql: "DO 0" });
  const { serverStatus } = answer as { serverStatus: number };
  return (serverStatus & IN_TRANSACTION) !== 0 ||
    orImplicit && (serverStatus & AUTOCOMMIT) === 0;
}

/** These outrank the pool's own settings, for our statements alone. */
const SETTINGS = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  typeCast: true,
  dateStrings: true,
  jsonStrings: true,
  decimalNumbers: false,
  supportBigNumbers: true,
  bigNumberStrings: false,
};

/** The time zone that a statement runs in: an offset, or the session's own. */
export type Zone = `${"+" | "-"}${string}` | "session";

/** The zone of a statement that names none. */
export const UTC = "+00:00";

/** After the user's own change of the zone, the old one would be put back. */
const HAS_NO_ZONE = /^(?:BEGIN$|COMMIT$|\s*SET\b.*\btime_zone\b)/is;
const VERB = /\b(?:SELECT|INSERT|UPDATE|DELETE|REPLACE)\b/i;
const HAS_VERB = /^(?:SELECT|INSERT|UPDATE|DELETE|REPLACE|WITH)\b/i;

/**
 * Sets the zone of TIMESTAMP columns and NOW() for one statement. MariaDB reads
 * the first comment, and MySQL the hint.
 */
function inZone(text: string, zone: Zone): string {
  if (zone === "session" || HAS_NO_ZONE.test(text)) return text;
  const setting = `time_zone = '${zone}'`;
  const prefix = `/*M! SET STATEMENT ${setting} FOR */ `;
  if (!HAS_VERB.test(fromFirstWord(text))) return prefix + text;
  let verb = VERB.exec(text);
  if (verb?.index !== 0) verb = VERB.exec(outerWords(text, "mysql")) ?? verb;
  const at = verb ? verb.index + verb[0].length : 0;
  // Only the first comment after the word is read as hints.
  const rest = text.slice(at).replace(
    /^(?:\s*\/\*\+|)/,
    (own) => own ? "" : "*/",
  );
  return `${prefix}${text.slice(0, at)} /*+ SET_VAR(${setting}) ${rest}`;
}

// A server holds 16,382 prepared statements for all its clients, and each
// length of an IN list is a new one, so only so many short ones stay prepared.
const MAX_KEPT = 100;
const MAX_KEPT_LENGTH = 4096;

const GIVES_ROWS =
  /^(?:SELECT|WITH|CALL|TABLE|(?:INSERT|DELETE)\b[^]*\bRETURNING)\b/i;

/**
 * Once MySQL has run a prepared statement with a number, it turns text in that
 * place into a double. This comment gives each mix of the two its own statement.
 */
function signature(text: string, params: Parameter[]): string {
  if (text.length > MAX_KEPT_LENGTH || text.startsWith("INSERT ")) return "";
  const marks = params.map((it) => typeof it === "number" ? "n" : "-").join("");
  return marks.includes("n") ? `/* ${marks} */ ` : "";
}

async function run(
  client: MysqlClient,
  { text, params, zone = UTC }: Statement & { zone?: Zone },
  kept: Set<string>,
): Promise<Outcome> {
  const sql = signature(text, params) + inZone(text, zone);
  const options = { ...SETTINGS, sql };
  // MySQL cannot prepare BEGIN or SAVEPOINT. What gives rows is always prepared,
  // since as text a FLOAT would read as another number.
  if (params.length === 0 && !GIVES_ROWS.test(fromFirstWord(text))) {
    return toOutcome(await client.query(options));
  }
  if (kept.size < MAX_KEPT && text.length <= MAX_KEPT_LENGTH) kept.add(sql);
  // Values never go through `query`, which would paste them into the text.
  const bound = { ...options, values: params };
  try {
    return toOutcome(await client.execute(bound));
  } finally {
    try {
      if (!kept.has(sql)) client.unprepare(options);
    } catch {
      // The connection is gone, and with it the statement.
    }
  }
}

function toOutcome([result, fields]: [unknown, unknown]): Outcome {
  if (!Array.isArray(result)) {
    const { affectedRows, insertId } = result as Record<string, number>;
    return { names: [], rows: [], count: affectedRows!, insertId };
  }
  const columns = fields as ({ name: string } | unknown[])[];
  // CALL gives a list of results, of which the first has the rows.
  if (!columns[0] || Array.isArray(columns[0])) {
    return toOutcome([result[0], columns[0]]);
  }
  const names = columns.map((column) => (column as { name: string }).name);
  return { names, rows: result, count: result.length };
}
