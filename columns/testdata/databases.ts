/**
 * Runs a test on SQLite, and on each server that `deno task test:db` provides.
 * Every test has a schema of its own, with the tables of `tables.ts`.
 *
 * @module
 */
import assert from "node:assert/strict";
import process from "node:process";
import { DatabaseSync } from "node:sqlite";
import { setTimeout as sleep } from "node:timers/promises";
import {
  type ColumnSpec,
  defineTable,
  type Dialect,
  type Driver,
  mysqlDriver,
  postgresDriver,
  repo,
  sqliteDriver,
  type Table,
} from "@surekit/core/columns";
import type { Result } from "@surekit/core/rese";
import { AccountColumns, OrderColumns, SampleColumns } from "./tables.ts";

/** An empty database. */
export interface Database {
  driver: Driver;
  /** The client behind the driver. */
  client: unknown;
  schema?: string;
  close(): Promise<void>;
}

/** Where each database is, if it is at hand. */
export const URLS = {
  sqlite: ":memory:",
  postgres: process.env.SUREKIT_TEST_POSTGRES,
  mariadb: process.env.SUREKIT_TEST_MARIADB,
  mysql8: process.env.SUREKIT_TEST_MYSQL,
};

/** A tested database. MariaDB and MySQL share the dialect `"mysql"`. */
export type Engine = keyof typeof URLS;

const ALL_ENGINES = Object.keys(URLS) as Engine[];

/** The databases that are at hand. */
export const ENGINES = ALL_ENGINES.filter((engine) => URLS[engine]);

/** The SQL that a database speaks. */
export function dialectOf(engine: Engine): Dialect {
  return engine === "mariadb" || engine === "mysql8" ? "mysql" : engine;
}

/** Options for {@linkcode open}. */
export interface OpenOptions {
  /** One connection instead of a pool. */
  single?: boolean;
  /** More settings for the client. */
  settings?: object;
  /** The server's address, if it is reached through a proxy. */
  url?: string;
  /** The schema of another database, to open again. */
  schema?: string;
}

/** Opens an empty database. The npm clients load only when they are needed. */
export async function open(
  engine: Engine,
  { single, settings, url = URLS[engine], schema }: OpenOptions = {},
): Promise<Database> {
  if (engine === "sqlite") {
    const client = new DatabaseSync(URLS.sqlite);
    const close = () => Promise.resolve(client.close());
    return { client, driver: sqliteDriver(client), close };
  }
  const name = schema ?? `test_${crypto.randomUUID().replaceAll("-", "")}`;
  if (engine === "postgres") {
    const { default: pg } = await import("pg");
    const client = new (single ? pg.Client : pg.Pool)({
      connectionString: url,
      options: `-c search_path=${name}`,
      max: 4,
      ...settings,
    });
    if (single) await client.connect();
    if (!schema) await client.query(`CREATE SCHEMA ${name}`);
    return {
      client,
      schema: name,
      driver: postgresDriver(client),
      close: () => client.end(),
    };
  }
  const { default: mysql } = await import("mysql2/promise");
  const admin = await mysql.createConnection(URLS[engine]!);
  const collation = engine === "mariadb" ? "nopad_bin" : "0900_bin";
  await admin.query(
    `CREATE DATABASE IF NOT EXISTS ${name} CHARSET utf8mb4 COLLATE utf8mb4_${collation}`,
  );
  await admin.end();
  const options = { uri: url + name, connectionLimit: 4, ...settings };
  const client = single
    ? await mysql.createConnection(options)
    : mysql.createPool(options);
  return {
    client,
    schema: name,
    driver: mysqlDriver(client),
    close: () => client.end(),
  };
}

/** Each database's word for a type, in the order SQLite, PostgreSQL, MySQL. */
const TYPES: Record<string, string[]> = {
  KEY: [
    "INTEGER PRIMARY KEY",
    "SERIAL PRIMARY KEY",
    "INT AUTO_INCREMENT PRIMARY KEY",
  ],
  TEXT: ["TEXT", "TEXT", "LONGTEXT"],
  WALL: ["TEXT", "TIMESTAMP", "DATETIME(3)"],
  INSTANT: ["DATETIME", "TIMESTAMPTZ", "TIMESTAMP(6) NULL"],
  BYTES: ["BLOB", "BYTEA", "LONGBLOB"],
  JSON: ["TEXT", "JSONB", "JSON"],
};

/** Runs SQL text in which `{KEY}` and the like stand for a database's types. */
export async function exec(driver: Driver, text: string): Promise<unknown[][]> {
  const index = ["sqlite", "postgres", "mysql"].indexOf(driver.dialect);
  const connection = await driver.connect();
  try {
    text = text.replace(/\{([A-Z]+)\}/g, (_, type) => TYPES[type]![index]!);
    return (await connection.run({ text, params: [] })).rows;
  } finally {
    connection.release(false);
  }
}

/** Creates the tables, and gives their repos. */
export async function furnish(driver: Driver) {
  for (
    const table of [
      `accounts (id {KEY}, user_name VARCHAR(99) NOT NULL UNIQUE,
        role VARCHAR(9) NOT NULL, balance INTEGER NOT NULL,
        is_active BOOLEAN NOT NULL, note VARCHAR(99) DEFAULT 'new')`,
      `orders (id {KEY}, account_id INTEGER NOT NULL, cents BIGINT NOT NULL,
        placed_at {WALL} NOT NULL, ship_to_city {TEXT}, ship_to_zip {TEXT})`,
      `samples (id {KEY}, text {TEXT},
        ${driver.dialect === "mysql" ? "`real`" : '"real"'} DOUBLE PRECISION,
        big BIGINT, flag BOOLEAN, at {WALL}, instant {INSTANT}, bytes {BYTES},
        data {JSON}, extra {TEXT})`,
    ]
  ) await exec(driver, `CREATE TABLE ${table}`);
  return {
    accounts: repo(AccountColumns, driver),
    orders: repo(OrderColumns, driver),
    samples: repo(SampleColumns, driver),
  };
}

/** A table with a numeric key `id`, and a column for each of the specs. */
export function tableOf(
  name: string,
  specs: Record<string, Partial<ColumnSpec>>,
): Table {
  const all = { id: { kind: "number", primaryKey: true } as const, ...specs };
  return defineTable(
    name,
    Object.entries(all).map(([field, spec]) => ({
      field,
      column: field,
      ...spec,
    })),
  );
}

/** What a test gets. */
export type Context = Database & Awaited<ReturnType<typeof furnish>> & {
  dialect: Dialect;
  engine: Engine;
};

/**
 * Registers a test once for each database, or for the databases and dialects in
 * `only`. It shows as ignored where the database is not at hand.
 */
export function dbTest(
  name: string,
  test: (context: Context) => Promise<void>,
  { only, ...options }: OpenOptions & { only?: (Engine | Dialect)[] } = {},
): void {
  for (const engine of ALL_ENGINES) {
    const dialect = dialectOf(engine);
    if (only && !only.includes(engine) && !only.includes(dialect)) continue;
    Deno.test(`${name} (${engine})`, { ignore: !URLS[engine] }, async () => {
      const database = await open(engine, options);
      try {
        const repos = await furnish(database.driver);
        await test({ ...database, ...repos, dialect, engine });
      } finally {
        await database.close();
      }
    });
  }
}

/** Waits until a test holds. */
export async function until(test: () => Promise<unknown>): Promise<void> {
  for (const deadline = Date.now() + 30_000; !await test(); await sleep(10)) {
    assert(Date.now() < deadline, `It never held: ${test}`);
  }
}

/** A new account. */
export function account(username: string, rest: object = {}) {
  return {
    username,
    role: "member" as const,
    balance: 0,
    isActive: true,
    ...rest,
  };
}

/** Asserts that a call succeeds with this value. */
export async function gives(
  call: Promise<Result<unknown, unknown>>,
  value: unknown,
): Promise<void> {
  assert.deepEqual(await call, { ok: true, value });
}

/** Asserts that a call gives an error Result with such a message. */
export async function fails(
  call: Promise<Result<unknown>>,
  message: RegExp,
): Promise<void> {
  const result = await call;
  assert(!result.ok, "The call succeeded");
  assert.match(result.error.message, message);
}
