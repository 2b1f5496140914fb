import type { GroupOptions } from "./group.ts";
import type { FailureKind } from "./task.ts";

/** How far a batch has come. */
export interface Progress {
  /** How many tasks have an outcome, the failed ones among them. */
  done: number;
  /** How many tasks have failed. */
  failed: number;
  /** How many tasks there are, unless a stream's source does not say. */
  total: number | undefined;
  /** The time since the batch began. */
  elapsedMs: number;
  /** True in the last report, and in no other. */
  finished: boolean;
}

/** Options for {@linkcode batch}. */
export interface BatchOptions<A = unknown, F = never> extends GroupOptions {
  /**
   * Makes each task that starts a span of this name, with the field `index`,
   * under a logger that has `spans` or `debugOnFailure`. For `debugOnFailure`
   * each task is a unit of its own: only one that fails writes its records.
   */
  name?: string | undefined;
  /**
   * Turns a throw, a timeout or a cancellation into your own error type. An
   * error Result that a task returns is kept as it is. It must not throw: if it
   * does, the task fails with what it threw.
   */
  mapError?: ((error: Error, arg: A, kind: FailureKind) => F) | undefined;
  /**
   * Called after each outcome, and once more if a stream ends with no `total`
   * reached. If it throws, that goes to `console.error` once, and the batch
   * goes on.
   */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** Options for {@linkcode batchStream}. */
export interface BatchStreamOptions<A = unknown, F = never>
  extends BatchOptions<A, F> {
  /**
   * Gives tasks in input order. If false, each comes as soon as it ends.
   *
   * @default {true}
   */
  ordered?: boolean | undefined;
  /**
   * The most arguments that may be read from the source and not yet given to
   * the consumer: twice the limit by default, or 1,024 where there is none.
   */
  readAhead?: number | undefined;
}
