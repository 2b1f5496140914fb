import { DatabaseSync } from "node:sqlite";
import {
  count,
  createTables,
  repo,
  select,
  sql,
  sqliteDriver,
} from "@surekit/core/columns";
import type { Tasks } from "@surekit/core/egobatch";
import type { Oops } from "@surekit/core/oops";
import { must } from "@surekit/core/sure";
import { CheckColumns as c } from "./columns.gen.ts";
import { Outcome } from "./models.ts";

/** Adds a run to the database, and prints its table of outcomes. */
export async function keepAndShow(
  path: string,
  tasks: Tasks<string, unknown, Oops>,
): Promise<void> {
  using db = new DatabaseSync(path);
  const driver = sqliteDriver(db);
  must(await createTables(driver, [c]));
  const checks = repo(c, driver);

  const runAt = new Date();
  const rows = [...tasks].map((task) => ({
    url: task.arg,
    outcome: Outcome.get(task.ok ? "ok" : task.error.kind).code,
    problem: task.ok ? null : task.error.message,
    runAt,
  }));
  must(await checks.createMany(rows));

  const totals = select(
    { outcome: c.outcome, links: count() },
    sql`FROM ${c} WHERE ${c.runAt.eq(runAt)}
        GROUP BY ${c.outcome} ORDER BY ${count().desc()}, ${c.outcome}`,
  );
  console.log("\nlinks  outcome");
  for (const { outcome, links } of must(await checks.query(totals))) {
    const { desc } = Outcome.get(outcome);
    console.log(`${String(links).padStart(5)}  ${outcome.padEnd(8)} ${desc}`);
  }
}
