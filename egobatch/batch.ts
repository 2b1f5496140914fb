import { misuse } from "../_internal/misuse.ts";
import type { Work } from "./run/job.ts";
import { Ledger } from "./run/ledger.ts";
import { Runner } from "./run/runner.ts";
import type { BatchOptions } from "./options.ts";
import type { FailureKind, TaskContext } from "./task.ts";
import { createTasks, type Tasks, type TasksOf } from "./tasks.ts";

/**
 * Runs a function over each argument, with `mapError` turning every throw,
 * timeout and cancellation into an error type of your own.
 *
 * @example
 * ```ts
 * import { batch } from "@surekit/core/egobatch";
 * import { err, ok } from "@surekit/core/rese";
 *
 * const tasks = await batch(
 *   ["7", "", "x"],
 *   (text) => text === "" ? err("empty") : ok(BigInt(text)),
 *   { continueOnError: true, mapError: () => "crashed" },
 * );
 * tasks.errors(); // ["empty", "crashed"], typed ("empty" | "crashed")[]
 * ```
 */
export function batch<A, R, const F>(
  args: Iterable<A>,
  fn: (arg: A, context: TaskContext) => R,
  options: BatchOptions<A, F> & {
    mapError: (error: Error, arg: A, kind: FailureKind) => F;
  },
): Promise<TasksOf<A, R, F>>;
/**
 * Runs a function over each argument, and gives one outcome for each.
 *
 * A task fails by throwing, by returning an error Result, or by timing out. The
 * first failure aborts the running tasks' signals and nothing more starts,
 * unless `continueOnError` is set. The running tasks are awaited, and one that never
 * started fails with the abort reason. The promise rejects only if iterating
 * over `args` throws, which is before any task starts.
 *
 * @example
 * ```ts
 * import { batch } from "@surekit/core/egobatch";
 *
 * const tasks = await batch(
 *   ["deno.json", "missing.txt"],
 *   (path, { signal }) => Deno.readTextFile(path, { signal }),
 *   { limit: 8, continueOnError: true, timeoutMs: 5000 },
 * );
 * for (const { arg, error } of tasks.failedTasks()) console.log(arg, error.name);
 * ```
 *
 * @throws {TypeError | RangeError} At once, if an argument or an option is not
 * allowed.
 */
export function batch<A, R, F = never>(
  args: Iterable<A>,
  fn: (arg: A, context: TaskContext) => R,
  options?: BatchOptions<A, F>,
): Promise<TasksOf<A, R, F | Error>>;
export function batch(
  args: Iterable<unknown>,
  fn: Work,
  options: BatchOptions<never, unknown> = {},
): Promise<Tasks<unknown, unknown, unknown>> {
  if (typeof args?.[Symbol.iterator] !== "function") {
    const allowed = "iterable (batchStream takes an async source)";
    throw misuse("run batch", "args", allowed, args);
  }
  let ledger: Ledger<unknown, unknown, unknown>;
  const runner = new Runner("run batch", fn, options, (task) => {
    ledger.record(task, task.index);
  });
  return (async () => {
    ledger = new Ledger([...args]);
    await runner.run(ledger.args, ledger.args.length);
    return createTasks(ledger);
  })();
}
