import { refusal } from "../../_internal/misuse.ts";
import { MAX_DELAY_MS } from "../../_internal/options.ts";
import type { Connection, Driver } from "./driver.ts";
import {
  type Client,
  COMMIT_WAIT_MS,
  driverFor,
  hasAny,
  lendInTurn,
  pooled,
  settlesWithin,
} from "./lend.ts";
import { cancelPostgres, type PgInternals } from "./cancel.ts";

/**
 * The part of `pg`'s `Client` that the driver uses.
 *
 * @internal
 */
export interface PostgresClient {
  /** Runs a statement. */
  query(config: { text: string; values: unknown[] }): Promise<{
    fields: { name: string }[];
    rows: unknown[];
    rowCount: number | null;
  }>;
  /** Gives the client's reader for a type. */
  getTypeParser?(oid: number): unknown;
  /** Gives `"T"` or `"E"` inside a transaction. */
  getTransactionStatus?(): string | null;
}

/**
 * The part of `pg`'s `Pool` that the driver uses.
 *
 * @internal
 */
export interface PostgresPool {
  /** How many clients it holds. This tells a pool from a client. */
  readonly totalCount: number;
  /** Lends a client. */
  connect(): Promise<
    PostgresClient & {
      on(event: "error", listener: () => void): unknown;
      off(event: "error", listener: () => void): unknown;
      release(destroy: boolean): void;
    }
  >;
}

/**
 * Makes a driver of a `pg` pool, or of one connected client. The client's own
 * settings stay as they are. A pool gets a listener for `error`, without which
 * the loss of an idle connection would end the process.
 *
 * @example
 * ```ts ignore
 * import pg from "pg";
 * import { postgresDriver } from "@surekit/core/columns";
 *
 * const driver = postgresDriver(new pg.Pool({ connectionString }));
 * ```
 */
export function postgresDriver(pool: PostgresPool | PostgresClient): Driver {
  if (!isPg(pool)) {
    const rule = "the client must be a Pool or a Client from pg";
    throw refusal("create driver", rule, pool);
  }
  const { binary, options } = pool as PgInternals;
  if (binary || options?.binary) {
    throw refusal("create driver", 'the "binary" setting must be off', true);
  }
  return driverFor(pool, () => {
    if (!("totalCount" in pool)) {
      return { dialect: "postgres", connect: lendInTurn(adapt(pool)) };
    }
    // The pool has already dropped the connection that this event is about.
    (pool as PgInternals).on?.("error", () => {});
    return { dialect: "postgres", connect: () => borrow(pool) };
  });
}

/** Members of mysql and mysql2, PGlite, pg-promise, Sequelize and TypeORM. */
const OTHER_LIBRARIES = [
  "execute",
  "escapeId",
  "exec",
  "oneOrNone",
  "getQueryInterface",
  "createQueryRunner",
];

function isPg(pool: unknown): boolean {
  return typeof pool === "object" &&
    typeof (pool as PostgresClient | null)?.query === "function" &&
    !hasAny(pool!, OTHER_LIBRARIES);
}

async function borrow(pool: PostgresPool): Promise<Connection> {
  const client = await pool.connect();
  // A lent client that loses its server emits an error, which with no listener
  // would end the process. The next statement reports it.
  const ignore = () => {};
  client.on("error", ignore);
  return pooled(adapt(client), (pool as PgInternals).options?.max, (broken) => {
    client.release(broken);
    client.off("error", ignore);
  });
}

function adapt(client: PostgresClient): Client {
  const internals = client as PgInternals;
  const types = { getTypeParser: (oid: number) => parserFor(client, oid) };
  // The extended protocol refuses a second statement, as the other drivers do.
  const settings = { types, rowMode: "array", queryMode: "extended" };
  let running: string | undefined;
  const cancel = () => cancelPostgres(internals, running);

  /** Sends a statement. pg's `query_timeout` only stops the wait for it. */
  async function send(config: { text: string; values: unknown[] }) {
    if (internals._connected === false && !internals._connecting) {
      // pg would queue the statement for ever.
      throw new Error(
        "Cannot run SQL as the client is not connected: call its connect()",
      );
    }
    const timeoutMs = Number(internals.connectionParameters?.query_timeout);
    running = config.text;
    if (!timeoutMs) return await client.query(config);
    if (!/^(?:COMMIT$|ROLLBACK\b)/.test(running)) {
      return await client.query(config).catch(async (error) => {
        if (error?.message === TIMED_OUT) await cancel().catch(() => {});
        throw error;
      });
    }
    // pg would take a ROLLBACK that waits too long out of its queue.
    const untimed = { ...config, query_timeout: MAX_DELAY_MS };
    const answer = client.query(untimed);
    const waitMs = timeoutMs + (running === "COMMIT" ? COMMIT_WAIT_MS : 0);
    if (await settlesWithin(answer, waitMs)) return answer;
    throw new Error(TIMED_OUT);
  }

  return {
    cancel,
    async run({ text, params }, asText = []) {
      const result = await send({ ...settings, text, values: params });
      if (
        text === "COMMIT" && "command" in result &&
        result.command === "ROLLBACK"
      ) {
        throw new Error(
          "Cannot commit as an earlier statement in the transaction failed",
        );
      }
      const rows = result.rows as unknown[][];
      parseOthers(client, result.fields, rows, asText);
      const names = result.fields.map(({ name }) => name);
      return { names, rows, count: result.rowCount ?? 0 };
    },
    async inTransaction() {
      // The status is that of the last statement to end, and old pg has none.
      if (client.getTransactionStatus && internals.readyForQuery !== false) {
        return /[TE]/.test(client.getTransactionStatus() ?? "");
      }
      // The two are equal in a transaction's first statement alone.
      const text = "SELECT 1 WHERE now() <> statement_timestamp()";
      return (await send({ text, values: [] })).rows.length > 0;
    },
  };
}

const TIMED_OUT = "Query read timeout";

const INT8 = 20;
/** bool, bytea, int2, int4, text, oid, float4, float8, bpchar and varchar. */
const PARSED = [16, 17, 21, 23, 25, 26, 700, 701, 1042, 1043];
/** json, date, timestamp, timestamptz, numeric and jsonb. */
const KEPT_AS_TEXT = [114, 1082, 1114, 1184, 1700, 3802];

/** The parser that pg gets for a type. Most types wait for `parseOthers`. */
function parserFor(client: PostgresClient, oid: number): unknown {
  if (oid === INT8) return BigInt;
  return PARSED.includes(oid) && client.getTypeParser?.(oid) || String;
}

/**
 * Parses arrays, intervals and the like as the client would, unless they are
 * wanted as text. pg does not tell a parser which result it is for.
 */
function parseOthers(
  client: PostgresClient,
  fields: { name: string; dataTypeID?: number }[],
  rows: unknown[][],
  asText: readonly string[],
): void {
  fields.forEach(({ name, dataTypeID: oid = INT8 }, index) => {
    const isDone = oid === INT8 || PARSED.includes(oid) ||
      KEPT_AS_TEXT.includes(oid);
    if (isDone || asText.includes(name)) return;
    const parse = client.getTypeParser?.(oid);
    if (typeof parse !== "function") return;
    for (const row of rows) {
      if (typeof row[index] === "string") row[index] = parse(row[index]);
    }
  });
}
