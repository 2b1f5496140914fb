import { misuse } from "../_internal/misuse.ts";
import {
  err,
  type ErrorOf,
  isResult,
  ok,
  type Result,
  type ValueOf,
} from "../rese/mod.ts";
import { Ledger } from "./run/ledger.ts";
import type { OkTask, Task, WaTask } from "./task.ts";

/**
 * The tasks of a function that returns `R`, where a throw, a timeout or a
 * cancellation is an `F`.
 */
export type TasksOf<A, R, F = Error> = Tasks<
  A,
  ValueOf<Awaited<R>>,
  ErrorOf<Awaited<R>> | F
>;

/** The private constructor, for `batch`. */
export let createTasks: <A, T, E>(ledger: Ledger<A, T, E>) => Tasks<A, T, E>;

/**
 * The outcomes of a batch, one for each argument. It iterates in input order,
 * and every list that it gives is in that order too.
 *
 * @example
 * ```ts
 * import { okTask, Tasks, waTask } from "@surekit/core/egobatch";
 *
 * const tasks = Tasks.from([okTask("a", 1), waTask("b", new Error("gone"))]);
 * tasks.okCount; // 1
 * tasks.flatten(() => 0); // [1, 0]
 * for (const task of tasks) console.log(task.arg, task.ok);
 * ```
 */
export class Tasks<A, T, E = Error> implements Iterable<Task<A, T, E>> {
  readonly #ledger: Ledger<A, T, E>;
  #made: Task<A, T, E>[] | undefined;
  /** How many tasks succeeded. */
  readonly okCount: number;
  /** How many tasks failed, those that never started among them. */
  readonly failedCount: number;
  /** Another name for `failedCount`. */
  readonly waCount: number;
  /**
   * The error of the task that failed first in time, which is the cause and
   * not one of the cancellations that followed it.
   */
  readonly error: E | undefined;

  private constructor(ledger: Ledger<A, T, E>) {
    this.#ledger = ledger;
    this.okCount = ledger.args.length - ledger.failures;
    this.failedCount = this.waCount = ledger.failures;
    this.error = ledger.earliest;
  }

  static {
    createTasks = (ledger) => new Tasks(ledger);
  }

  get #tasks(): Task<A, T, E>[] {
    return this.#made ??= this.#ledger.tasks();
  }

  /**
   * Collects tasks in the order given, and numbers the copies from 0. The first
   * failure among them counts as the earliest.
   *
   * @throws {TypeError} If an item is not a task.
   */
  static from<K extends Task<unknown, unknown, unknown>>(
    tasks: Iterable<K>,
  ): Tasks<K["arg"], ValueOf<K>, ErrorOf<K>>;
  static from(
    tasks: Iterable<Task<unknown, unknown, unknown>>,
  ): Tasks<unknown, unknown, unknown> {
    const list = [...tasks];
    const ledger = new Ledger(list.map((task) => task?.arg));
    for (const [index, task] of list.entries()) {
      if (!isResult(task) || !("arg" in task)) {
        throw misuse("collect tasks", `tasks[${index}]`, "a task", task);
      }
      ledger.record(task, index);
    }
    return new Tasks(ledger);
  }

  /** How many tasks there are. */
  get length(): number {
    return this.okCount + this.failedCount;
  }

  /** The tasks that succeeded. */
  okTasks(): OkTask<A, T>[] {
    return this.#tasks.filter((task) => task.ok);
  }

  /** The tasks that failed. */
  failedTasks(): WaTask<A, E>[] {
    return this.#tasks.filter((task) => !task.ok);
  }

  /** Another name for `failedTasks`. */
  waTasks(): WaTask<A, E>[] {
    return this.failedTasks();
  }

  /** The values of the tasks that succeeded. */
  okResults(): T[] {
    return this.#ledger.values();
  }

  /** The errors of the tasks that failed. */
  errors(): E[] {
    return this.failedTasks().map((task) => task.error);
  }

  /** Another name for `errors`. */
  waReasons(): E[] {
    return this.errors();
  }

  /** One value for each argument, with `fallback` standing in for failures. */
  flatten<U = T>(fallback: (arg: A, error: E) => U): (T | U)[] {
    if (typeof fallback !== "function") {
      throw misuse("flatten tasks", "fallback", "a function", fallback);
    }
    return this.#tasks.map((task) =>
      task.ok ? task.value : fallback(task.arg, task.error)
    );
  }

  /** All the values, or the earliest failure. */
  toResult(): Result<T[], E> {
    return this.failedCount > 0 ? err(this.error as E) : ok(this.okResults());
  }

  /** The tasks as an array, for `JSON.stringify` and loggers. */
  toJSON(): Task<A, T, E>[] {
    return [...this.#tasks];
  }

  /** Iterates over the tasks. */
  [Symbol.iterator](): IterableIterator<Task<A, T, E>> {
    return this.#tasks.values();
  }
}
