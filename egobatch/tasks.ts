import {
  err,
  type ErrorOf,
  isResult,
  ok,
  type Result,
  type ValueOf,
} from "../rese/mod.ts";
import { misuse } from "./_check.ts";
import { type OkTask, okTask, type Task, type WaTask, waTask } from "./task.ts";

/**
 * The tasks of a function that returns `R`, where a throw, a timeout or a
 * cancellation is an `F`.
 */
export type TasksOf<A, R, F = Error> = Tasks<
  A,
  ValueOf<Awaited<R>>,
  ErrorOf<Awaited<R>> | F
>;

/** Wraps numbered tasks without copying them. For this module alone. */
export let adoptTasks: <A, T, E>(
  tasks: Task<A, T, E>[],
  earliest: WaTask<A, E> | undefined,
) => Tasks<A, T, E>;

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
  readonly #tasks: Task<A, T, E>[];
  readonly #earliest: WaTask<A, E> | undefined;
  /** How many tasks succeeded. */
  readonly okCount: number;
  /** How many tasks failed, those that never started among them. */
  readonly waCount: number;
  /**
   * The error of the task that failed first in time, which is the cause and
   * not one of the cancellations that followed it.
   */
  readonly error: E | undefined;

  private constructor(tasks: Task<A, T, E>[], earliest?: WaTask<A, E>) {
    this.#tasks = tasks;
    this.#earliest = earliest;
    this.waCount = earliest ? this.waTasks().length : 0;
    this.okCount = tasks.length - this.waCount;
    this.error = earliest?.error;
  }

  static {
    adoptTasks = (tasks, earliest) => new Tasks(tasks, earliest);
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
  static from(tasks: Iterable<unknown>): Tasks<unknown, unknown, unknown> {
    const copies = [...tasks].map((task, index) => {
      if (!isResult(task) || !("arg" in task)) {
        throw misuse("collect tasks", `tasks[${index}]`, "a task", task);
      }
      return task.ok
        ? okTask(task.arg, task.value, index)
        : waTask(task.arg, task.error, index);
    });
    return new Tasks(copies, copies.find((task) => !task.ok));
  }

  /** How many tasks there are. */
  get length(): number {
    return this.#tasks.length;
  }

  /** The tasks that succeeded. */
  okTasks(): OkTask<A, T>[] {
    return this.#tasks.filter((task) => task.ok);
  }

  /** The tasks that failed. */
  waTasks(): WaTask<A, E>[] {
    return this.#tasks.filter((task) => !task.ok);
  }

  /** The values of the tasks that succeeded. */
  okResults(): T[] {
    return this.okTasks().map((task) => task.value);
  }

  /** The errors of the tasks that failed. */
  waReasons(): E[] {
    return this.waTasks().map((task) => task.error);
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
    return this.#earliest ? err(this.#earliest.error) : ok(this.okResults());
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
