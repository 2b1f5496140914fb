import { refusal } from "../../_internal/misuse.ts";
import type { Parameter, Statement } from "../statement.ts";
import type { Driver, Outcome } from "./driver.ts";
import { driverFor, hasAny, lendInTurn } from "./lend.ts";

/**
 * The part of `node:sqlite`'s `DatabaseSync` that the driver uses.
 *
 * @internal
 */
export interface SqliteClient {
  /** Whether a transaction is open. */
  readonly isTransaction?: boolean | undefined;
  /** Compiles the first statement in the text. */
  prepare(text: string): {
    readonly sourceSQL: string;
    columns(): { name: string }[];
    setReadBigInts(enabled: boolean): void;
    setReturnArrays?(enabled: boolean): void;
    all(...params: Parameter[]): unknown[];
    run(...params: Parameter[]): { changes: number | bigint };
  };
}

/**
 * Makes a driver of a `node:sqlite` database. Its one connection serves one
 * transaction at a time; other calls wait their turn.
 *
 * @example
 * ```ts
 * import { DatabaseSync } from "node:sqlite";
 * import { sqliteDriver } from "@surekit/core/columns";
 *
 * const db = new DatabaseSync(":memory:");
 * const driver = sqliteDriver(db);
 * db.close();
 * ```
 */
export function sqliteDriver(db: SqliteClient): Driver {
  if (!isNodeSqlite(db)) {
    const rule =
      "the client must be a DatabaseSync from node:sqlite, in Deno, Bun or Node 22.16 or later";
    throw refusal("create driver", rule, db);
  }
  return driverFor(db, () => ({
    dialect: "sqlite",
    connect: lendInTurn({
      run: runnerFor(db),
      inTransaction: () => db.isTransaction === true,
    }),
  }));
}

/** better-sqlite3, bun:sqlite and libsql have a `prepare` too. */
function isNodeSqlite(db: SqliteClient): boolean {
  if (typeof db?.prepare !== "function") return false;
  if (hasAny(db, ["execute", "batch"])) return false;
  try {
    const { setReadBigInts, setReturnArrays } = db.prepare("SELECT 1");
    return !!setReadBigInts && !!setReturnArrays;
  } catch {
    return true; // It is not open yet.
  }
}

/** A compiled statement, and the names of its results. */
type Prepared = [
  statement: ReturnType<SqliteClient["prepare"]>,
  names: string[],
];

const MAX_KEPT = 100;
/** A statement holds on to its last values, so they count too. */
const MAX_KEPT_LENGTH = 8192;
/** A pragma acts as it is compiled, and the columns of a `*` may change. */
const MAY_KEEP =
  /^(?:SELECT|INSERT|UPDATE|DELETE|BEGIN|COMMIT|SAVEPOINT|RELEASE)\b(?:[^*]|\(\*)*$/;

/** Runs statements. Compiling one takes longer than a lone write, so it is kept. */
function runnerFor(db: SqliteClient): (statement: Statement) => Outcome {
  const kept = new Map<string, Prepared>();
  return function run({ text, params }): Outcome {
    let length = text.length;
    for (const param of params) length += (param as string | null)?.length ?? 0;
    const isShort = length <= MAX_KEPT_LENGTH;
    const old = isShort ? kept.get(text) : undefined;
    const prepared = old ?? prepare(db, text);
    if (!old && isShort && MAY_KEEP.test(text)) {
      if (kept.size === MAX_KEPT) kept.clear();
      kept.set(text, prepared);
    }
    const [statement, names] = prepared;
    try {
      if (names.length === 0) {
        return {
          names,
          rows: [],
          count: Number(statement.run(...params).changes),
        };
      }
      const rows = statement.all(...params) as unknown[][];
      return { names, rows, count: rows.length };
    } catch (error) {
      kept.delete(text);
      // The database has been closed, and may be open again.
      const isFinalized =
        (error as { code?: string })?.code === "ERR_INVALID_STATE";
      if (old && isFinalized) return run({ text, params });
      throw error;
    }
  };
}

function prepare(db: SqliteClient, text: string): Prepared {
  const statement = db.prepare(text);
  // SQLite would skip any later statement without a word.
  const rest = text.slice(statement.sourceSQL.length);
  if (rest.replace(/--.*|\/\*[^]*?\*\/|[\s;]/g, "") !== "") {
    throw refusal("run SQL", "it must be one statement", rest.trim());
  }
  const names = statement.columns().map(({ name }) => name);
  if (names.length > 0) {
    statement.setReadBigInts(true);
    // Arrays come in about half the time of objects, which pays for decoding.
    statement.setReturnArrays!(true);
  }
  return [statement, names];
}
