import { misuse } from "../_internal/misuse.ts";
import { err, type ErrorOf, ok, type Result } from "../rese/mod.ts";
import {
  checkBatchOptions,
  checkFunction,
  checkGoOptions,
  continuesOnError,
  GROUP_RULES,
} from "./run/check_options.ts";
import { GroupRunner, runnerOf, runners } from "./run/group_runner.ts";
import type { GoOptions, Rate } from "./group_options.ts";
import type { TaskContext, TaskOf } from "./task.ts";

/** Options for a {@linkcode Group}, which a batch takes too. */
export interface GroupOptions {
  /**
   * The most tasks that run at once.
   *
   * @default {Infinity}
   */
  limit?: number | undefined;
  /**
   * Runs every task whatever fails. Otherwise the first failure aborts the
   * running tasks' signals, and nothing more starts.
   *
   * @default {false}
   */
  continueOnError?: boolean | undefined;
  /** Another name for `continueOnError`. */
  glide?: boolean | undefined;
  /** Aborts the running tasks' signals, and nothing more starts. */
  signal?: AbortSignal | undefined;
  /**
   * How long each task may take from its start. It then fails with a
   * `TimeoutError` and gives up its slot, whether or not it listens.
   *
   * @default {Infinity}
   */
  timeoutMs?: number | undefined;
  /** Limits how often tasks start. */
  rate?: Rate | undefined;
  /**
   * Each task also needs a slot of this group, so that several batches and
   * groups share one limit and rate. They stop if this group does, but their
   * failures do not stop it.
   */
  group?: Group<unknown> | undefined;
}

/**
 * `R`, if a task that returns it can fail only with an `E` or an Error. This
 * keeps the type that {@linkcode Group.wait} gives true.
 */
export type GroupOutcome<R, E> = unknown extends E ? R
  : 0 extends 1 & R ? R
  : [ErrorOf<Awaited<R>>] extends [E | Error] ? R
  : "This task's error type must be named in new Group<E>()";

/**
 * Runs tasks under one limit, and waits for them all. The first failure aborts
 * the running tasks' signals and nothing more starts, unless `continueOnError` is set.
 *
 * A group keeps no values, and holds no listener or timer while it is idle, so
 * it can live as long as the process.
 *
 * @example
 * ```ts
 * import { Group } from "@surekit/core/egobatch";
 *
 * const group = new Group({ limit: 2 });
 * for (const path of ["deno.json", "missing.txt"]) {
 *   await group.go((signal) => Deno.readFile(path, { signal }));
 * }
 * const result = await group.wait();
 * if (!result.ok) console.log(result.error.name); // NotFound
 * ```
 *
 * @typeParam E What tasks may return in an error Result, beside Errors. Use
 * `unknown` where tasks return a type parameter, which could be any Result.
 */
export class Group<E = Error> {
  readonly #runner: GroupRunner;

  /**
   * Makes an empty group.
   *
   * @throws {TypeError | RangeError} If an option is not allowed.
   */
  constructor(options: GroupOptions = {}) {
    checkBatchOptions("create group", options, GROUP_RULES);
    this.#runner = new GroupRunner(
      options,
      continuesOnError("create group", options),
      runnerOf("create group", options.group),
    );
    runners.set(this, this.#runner);
  }

  /** How many tasks are running, including those of batches that share the group. */
  get running(): number {
    return this.#runner.pool.running;
  }

  /** How many tasks wait to start. A batch queues one task at a time. */
  get queued(): number {
    return this.#runner.pool.queued;
  }

  /** Starts no more tasks until `resume` is called. Running tasks go on. */
  pause(): void {
    this.#runner.pool.paused = true;
  }

  /** Starts tasks again after `pause`. */
  resume(): void {
    this.#runner.pool.paused = false;
  }

  /**
   * Starts a task now if the limit and the rate allow it, and queues it if not.
   *
   * @returns A promise to await for back-pressure, which never rejects: true
   * once the task starts, or false if it is cancelled or the group stops first.
   * Inside a task of this group it does not wait, as that could deadlock.
   */
  go<R>(
    fn: (signal: AbortSignal) => R & GroupOutcome<R, E>,
    options?: GoOptions,
  ): Promise<boolean> {
    checkFunction("start task", fn);
    if (options !== undefined) checkGoOptions(options);
    return this.#runner.go(fn, options);
  }

  /**
   * Starts a task only if it can start now.
   *
   * @returns False if the task would have to wait or the group has stopped. The
   * task is then dropped, and does not count as failed.
   */
  tryGo<R>(fn: (signal: AbortSignal) => R & GroupOutcome<R, E>): boolean {
    checkFunction("start task", fn);
    return this.#runner.tryGo(fn);
  }

  /**
   * Runs one task of a batch alone, as a task of this group, and gives its new
   * outcome with the same `arg` and `index`. It never rejects.
   *
   * @example
   * ```ts
   * import { batch, Group } from "@surekit/core/egobatch";
   *
   * const tasks = await batch(["1", "2n"], (text) => BigInt(text));
   * const group = new Group({ limit: 1, continueOnError: true });
   * for (const task of tasks.failedTasks()) {
   *   await group.run(task, (text) => parseInt(text));
   *   // { arg: "2n", index: 1, ok: true, value: 2 }
   * }
   * ```
   */
  run<A, R>(
    task: { arg: A; index?: number },
    fn: (arg: A, context: TaskContext) => R & GroupOutcome<R, E>,
    options?: GoOptions,
  ): Promise<TaskOf<A, R>> {
    if (!("arg" in Object(task))) {
      throw misuse("start task", "task", 'an object with an "arg"', task);
    }
    checkFunction("start task", fn);
    if (options !== undefined) checkGoOptions(options);
    const { arg, index = 0 } = task;
    return this.#runner.run(fn, arg, index, options) as Promise<TaskOf<A, R>>;
  }

  /**
   * Waits for every task given to `go`, `tryGo` or `run`, those added meanwhile
   * too. It never rejects. Do not await it inside one of those tasks.
   *
   * @returns The earliest failure, if there has been one. A task that never
   * started has failed with the abort reason.
   */
  async wait(): Promise<Result<void, E | Error>> {
    const failure = await this.#runner.wait();
    return failure ? err(failure.error as E | Error) : ok();
  }
}
