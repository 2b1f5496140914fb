/**
 * `deno task test:db` starts throw-away PostgreSQL, MariaDB and MySQL servers,
 * runs the `columns` tests against them and SQLite, and stops them. MySQL is the
 * `mysqld` that `MYSQLD` names, or the one on PATH. Without it, its tests show as
 * ignored.
 *
 * Arguments replace the Deno command that is run: `deno task test:db task bench
 * columns` gives the servers to the benchmark.
 *
 * @module
 */
import { findMysql, MARIADB, POSTGRES } from "./_servers.ts";
import { runWithServers } from "./_with_servers.ts";

await runWithServers({
  tests: ["columns"],
  recipes: [POSTGRES, MARIADB, findMysql() ?? []].flat(),
  // A zone that is neither UTC nor a server's.
  env: { TZ: "Pacific/Chatham" },
});
