/**
 * Throw-away PostgreSQL, MariaDB, MySQL and Redis servers, from the installed
 * binaries. They read no system-wide settings, and listen on loopback alone.
 *
 * @module
 */
import { closeSync, existsSync, openSync, readdirSync } from "node:fs";
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { delimiter, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import mysql from "mysql2/promise";
import pg from "pg";
import { pingRedis, redisArgs } from "../_testing/redis.ts";

/** How to set up, run and reach one kind of server. */
export interface Recipe {
  name: string;
  /** The variable that tells the tests its URL. */
  variable: string;
  debianPackage?: string;
  /** The server, and the program that makes its data folder if it needs one. */
  programs: [server: string, init?: string];
  /** The signal that stops it without waiting for its clients. */
  stopSignal: NodeJS.Signals;
  initArgs?(dir: string, password: string): string[];
  serverArgs(dir: string, port: number): string[];
  url(port: number, password: string): string;
  ping(url: string): Promise<void>;
}

// No database is in UTC, so that a date which leans on a zone shows up.
export const POSTGRES: Recipe = {
  name: "PostgreSQL",
  variable: "SUREKIT_TEST_POSTGRES",
  debianPackage: "postgresql",
  programs: ["postgres", "initdb"],
  stopSignal: "SIGQUIT",
  initArgs(dir, password) {
    Deno.writeTextFileSync(join(dir, "password"), password);
    return [
      `--pgdata=${dir}/data`,
      `--pwfile=${dir}/password`,
      "--username=surekit",
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      "--locale=C",
      "--no-sync",
    ];
  },
  serverArgs: (dir, port) => [
    `-D${dir}/data`,
    `--port=${port}`,
    "--listen_addresses=127.0.0.1",
    "--unix_socket_directories=",
    "--timezone=America/St_Johns",
    "--fsync=off",
  ],
  url: (port, password) =>
    `postgres://surekit:${password}@127.0.0.1:${port}/postgres`,
  async ping(url) {
    const client = new pg.Client(url);
    await client.connect();
    await client.end();
  },
};

export const MARIADB: Recipe = {
  name: "MariaDB",
  variable: "SUREKIT_TEST_MARIADB",
  debianPackage: "mariadb-server",
  programs: ["mariadbd", "mariadb-install-db"],
  stopSignal: "SIGKILL",
  initArgs(dir, password) {
    writeGrant(dir, password);
    return [...mysqlArgs(dir), "--skip-test-db"];
  },
  serverArgs: (dir, port) => [
    ...mysqlArgs(dir),
    `--port=${port}`,
    `--socket=${dir}/socket`,
    `--init-file=${dir}/init.sql`,
    "--bind-address=127.0.0.1",
    "--default-time-zone=+05:45",
    "--innodb-flush-log-at-trx-commit=0",
  ],
  url: (port, password) => `mysql://surekit:${password}@127.0.0.1:${port}/`,
  ping: async (url) => await (await mysql.createConnection(url)).end(),
};

/** MySQL itself, if `MYSQLD` or PATH has it. Debian's `mysqld` is MariaDB. */
export function findMysql(): Recipe | undefined {
  const given = Deno.env.get("MYSQLD");
  const program = given ? locate(given) : locate("mysqld");
  const version = program && `${spawnSync(program, ["--version"]).stdout}`;
  if (!program || !/Ver \d/.test(version!) || version!.includes("MariaDB")) {
    if (!given) return undefined;
    throw new Error(
      `Cannot start MySQL as MYSQLD must be its mysqld: current value is ${given}`,
    );
  }
  return {
    ...MARIADB,
    name: "MySQL",
    variable: "SUREKIT_TEST_MYSQL",
    programs: [program, program],
    initArgs(dir, password) {
      writeGrant(dir, password);
      return [...mysqlArgs(dir), "--initialize-insecure"];
    },
    serverArgs: (dir, port) => [
      ...MARIADB.serverArgs(dir, port),
      "--mysqlx=OFF",
      "--skip-log-bin",
      "--performance-schema=OFF",
    ],
    // The first login needs the server's key. Later ones use its password cache.
    async ping(uri) {
      const options = { uri, allowPublicKeyRetrieval: true };
      await (await mysql.createConnection(options)).end();
    },
  };
}

export const REDIS: Recipe = {
  name: "Redis",
  variable: "SUREKIT_TEST_REDIS",
  debianPackage: "redis-server",
  programs: ["redis-server"],
  stopSignal: "SIGKILL",
  serverArgs: redisArgs,
  url: (port) => `redis://127.0.0.1:${port}`,
  ping: (url) => pingRedis(Number(new URL(url).port)),
};

function writeGrant(dir: string, password: string): void {
  const user = "surekit@'127.0.0.1'";
  Deno.writeTextFileSync(
    join(dir, "init.sql"),
    `CREATE USER ${user} IDENTIFIED BY '${password}';\nGRANT ALL ON *.* TO ${user};\n`,
  );
}

function mysqlArgs(dir: string): string[] {
  return [
    "--no-defaults",
    `--datadir=${dir}/data`,
    "--skip-name-resolve",
    "--innodb-log-file-size=16M",
  ];
}

/** Finds a program on PATH, or where Debian keeps the servers. */
export function locate(program: string): string | undefined {
  const root = "/usr/lib/postgresql";
  const versions = existsSync(root) ? readdirSync(root) : [];
  return [
    ...versions.sort((a, b) => +b - +a).map((v) => join(root, v, "bin")),
    ...(Deno.env.get("PATH") ?? "").split(delimiter),
    "/usr/sbin",
  ].map((dir) => resolve(dir, program)).find((path) => existsSync(path));
}

/** The databases refuse to run as root, so root hands the servers to `nobody`. */
const USER = Deno.uid() === 0 ? { uid: 65534, gid: 65534 } : undefined;

/**
 * Starts a server, and gives its URL. Disposing of `cleanup` stops it and
 * removes its folder, even if the start fails.
 */
export async function start(
  recipe: Recipe,
  cleanup: AsyncDisposableStack,
  signal: AbortSignal,
): Promise<string> {
  const dir = Deno.makeTempDirSync({ prefix: "surekit_db_" });
  cleanup.defer(() => Deno.remove(dir, { recursive: true }));
  if (USER) Deno.chownSync(dir, USER.uid, USER.gid);
  const logPath = join(dir, "log");
  const failure = (cause?: unknown) =>
    new Error(
      `Cannot start ${recipe.name}:\n${Deno.readTextFileSync(logPath)}`,
      { cause },
    );
  const launch = (program: string, args: string[]): ChildProcess => {
    const log = openSync(logPath, "a");
    const child = spawn(locate(program)!, args, {
      ...USER,
      cwd: dir,
      env: { PATH: Deno.env.get("PATH"), TMPDIR: dir },
      stdio: ["ignore", log, log],
    });
    closeSync(log);
    return child;
  };

  const password = crypto.randomUUID();
  const [serverProgram, initProgram] = recipe.programs;
  if (initProgram) {
    const init = launch(initProgram, recipe.initArgs!(dir, password));
    const [code] = await once(init, "exit");
    signal.throwIfAborted();
    if (code !== 0) throw failure();
  }

  const port = freePort();
  const server = launch(serverProgram, recipe.serverArgs(dir, port));
  const exited = once(server, "exit");
  cleanup.defer(async () => {
    server.kill(recipe.stopSignal);
    await exited;
  });
  const url = recipe.url(port, password);
  for (const deadline = Date.now() + 60_000;; await sleep(100, 0, { signal })) {
    try {
      await recipe.ping(url);
      return url;
    } catch (cause) {
      const isGone = server.exitCode !== null || server.signalCode !== null;
      if (isGone || Date.now() > deadline) throw failure(cause);
    }
  }
}

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}
