import { okTask, type Task, waTask } from "../task.ts";

/**
 * The outcomes of a batch, kept as columns: to keep an object for each task
 * costs the garbage collector 150 ns a task, nearly as much as running it.
 */
export class Ledger<A, T, E> {
  readonly args: A[];
  /** Each task's value, or its error. */
  readonly #outcomes: (T | E)[];
  readonly #failed: Uint8Array;
  failures = 0;
  /** The error of the first failure to be recorded. */
  earliest: E | undefined;

  constructor(args: A[]) {
    this.args = args;
    this.#outcomes = new Array(args.length);
    this.#failed = new Uint8Array(args.length);
  }

  /** Stores one outcome. */
  record(task: Task<A, T, E>, index: number): void {
    this.#outcomes[index] = task.ok ? task.value : task.error;
    if (task.ok) return;
    this.#failed[index] = 1;
    if (this.failures++ === 0) this.earliest = task.error;
  }

  /** The values of the tasks that succeeded. */
  values(): T[] {
    const values = this.failures === 0
      ? this.#outcomes.slice()
      : this.#outcomes.filter((_, index) => !this.#failed[index]);
    return values as T[];
  }

  /** Makes an object of each task. */
  tasks(): Task<A, T, E>[] {
    return this.args.map((arg, index) =>
      this.#failed[index]
        ? waTask(arg, this.#outcomes[index] as E, index)
        : okTask(arg, this.#outcomes[index] as T, index)
    );
  }
}
