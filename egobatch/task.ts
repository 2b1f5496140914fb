import type { Err, ErrorOf, Ok, ValueOf } from "../rese/mod.ts";

/** A task that succeeded. */
export interface OkTask<A, T> extends Ok<T> {
  /** What the task was given. */
  arg: A;
  /** The argument's position in the input, from 0. */
  index: number;
}

/** A task that failed, timed out or never started ("wa": wrong answer). */
export interface WaTask<A, E = Error> extends Err<E> {
  /** What the task was given. */
  arg: A;
  /** The argument's position in the input, from 0. */
  index: number;
}

/** An argument with its outcome. It is a Result, so `task.ok` narrows it. */
export type Task<A, T, E = Error> = OkTask<A, T> | WaTask<A, E>;

/**
 * The task of a function that returns `R`, where a throw, a timeout or a
 * cancellation is an `F`.
 */
export type TaskOf<A, R, F = Error> = Task<
  A,
  ValueOf<Awaited<R>>,
  ErrorOf<Awaited<R>> | F
>;

/**
 * Why `mapError` is called: the task threw or rejected, it ran longer than
 * `timeoutMs`, or the batch stopped. A task is cancelled if it never started, or
 * if it rejected after the stop with the abort error or one that this caused.
 */
export type FailureKind = "threw" | "timeout" | "cancelled";

/** What a task's function gets beside its argument. */
export interface TaskContext {
  /**
   * Aborted if the task times out or the batch stops while it runs. It is the
   * task's own, so a listener left on it goes when the task does.
   */
  readonly signal: AbortSignal;
  /** The argument's position in the input, from 0. */
  readonly index: number;
}

/**
 * Makes a task that succeeded, for {@linkcode Tasks.from}, which numbers it.
 *
 * @example
 * ```ts
 * import { okTask } from "@surekit/core/egobatch";
 *
 * okTask("a.txt", 12); // { arg: "a.txt", index: 0, ok: true, value: 12 }
 * ```
 */
export function okTask<A, T>(arg: A, value: T, index = 0): OkTask<A, T> {
  return { arg, index, ok: true, value };
}

/**
 * Makes a task that failed, for {@linkcode Tasks.from}, which numbers it.
 *
 * @example
 * ```ts
 * import { waTask } from "@surekit/core/egobatch";
 *
 * waTask("b.txt", "gone"); // { arg: "b.txt", index: 0, ok: false, error: "gone" }
 * ```
 */
export function waTask<A, E>(arg: A, error: E, index = 0): WaTask<A, E> {
  return { arg, index, ok: false, error };
}
