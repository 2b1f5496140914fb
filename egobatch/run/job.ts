import { hooks, type OpenSpan } from "../../_internal/hooks.ts";
import { isResult, toError } from "../../rese/mod.ts";
import type { Link } from "./list.ts";
import type { Cancellation } from "./cancellation.ts";
import type { Slot } from "./slot.ts";
import {
  type FailureKind,
  okTask,
  type Task,
  type TaskContext,
  waTask,
} from "../task.ts";

/** A task of any type. The public functions put the types back. */
export type AnyTask = Task<unknown, unknown, unknown>;

/** A task's function, of any type. */
export type Work = (arg: never, context: TaskContext) => unknown;

/** The function of a task that has no argument. */
export type SignalWork = (signal: AbortSignal) => unknown;

/** What runs jobs: a batch, or a group. */
export interface Owner {
  readonly cancellation: Cancellation;
  readonly continueOnError: boolean;
  readonly timeoutMs: number | undefined;
  /** If it is set, each job is a span of this name. */
  readonly name?: string | undefined;
  readonly mapError?:
    | ((error: Error, arg: never, kind: FailureKind) => unknown)
    | undefined;
  /** Takes a job's one outcome. */
  report(task: AnyTask): void;
  /** Hears, after the outcome, that the job no longer counts as running. */
  release(): void;
}

/**
 * How many microtask turns a timed-out task keeps its slot. One that listens
 * unwinds in a few, and must not overlap with its successor; a timer would do
 * too, but would stall under a fake clock.
 */
const UNWIND_TURNS = 64;

/** One task, from its start to its one outcome. */
export class Job {
  readonly #owner: Owner;
  readonly #arg: unknown;
  readonly #index: number;
  readonly #slot: Slot | undefined;
  #controller: AbortController | undefined;
  #link: Link<unknown> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timeout: Error | undefined;
  #span: OpenSpan | undefined;
  #ended = false;
  /** True once the job has ended in time to escape the stop of its batch or group. */
  #detached = false;

  constructor(owner: Owner, arg: unknown, index: number, slot?: Slot) {
    this.#owner = owner;
    this.#arg = arg;
    this.#index = index;
    this.#slot = slot;
  }

  /**
   * The trap of the task's context, which makes `signal` on first use: a signal
   * costs as much as the rest of a job. An inherited getter would be lost by
   * `{ ...context }`, and an own one takes 250 ns where a proxy takes 10.
   */
  get(context: object, key: PropertyKey): unknown {
    return key === "signal" ? this.#signal() : context[key as keyof object];
  }

  #signal(): AbortSignal {
    if (!this.#controller) {
      const { cancellation } = this.#owner;
      const controller = this.#controller = new AbortController();
      if (this.#timeout) controller.abort(this.#timeout);
      else if (!this.#detached) this.#link = cancellation.adopt(controller);
      this.#slot?.mark(controller.signal);
    }
    return this.#controller.signal;
  }

  /**
   * Calls the function with its argument and context, or with the signal alone
   * as `Group.go` does. If the work has stopped, the task fails instead.
   */
  start(work: Work | SignalWork, takesSignal = false): void {
    const { cancellation, name, timeoutMs = Infinity } = this.#owner;
    if (cancellation.error) return this.#throw(cancellation.error);
    if (timeoutMs !== Infinity) {
      this.#timer = setTimeout(() => this.#expire(timeoutMs), timeoutMs);
    }
    if (name !== undefined) {
      this.#span = hooks.startSpan?.({
        logger: "surekit.batch",
        name,
        kind: "internal",
        fields: { index: this.#index },
        isUnit: true,
      });
    }
    let returned: unknown;
    try {
      returned = this.#slot
        ? this.#slot.enter(() => this.#call(work, takesSignal))
        : this.#call(work, takesSignal);
      if (typeof (returned as Promise<unknown> | null)?.then === "function") {
        Promise.resolve(returned).then(
          (value) => this.#return(value),
          (thrown) => this.#throw(thrown),
        );
        return;
      }
    } catch (thrown) {
      return this.#throw(thrown);
    }
    this.#return(returned);
  }

  #call(work: Work | SignalWork, takesSignal: boolean): unknown {
    if (takesSignal) return (work as SignalWork)(this.#signal());
    const target = { signal: undefined as never, index: this.#index };
    const context = new Proxy<TaskContext>(target, this);
    const arg = this.#arg as never;
    return this.#span
      ? this.#span.run((work as Work).bind(undefined, arg, context))
      : work(arg, context);
  }

  #return(value: unknown): void {
    if (this.#ended) return;
    let task: AnyTask;
    try {
      if (!isResult(value)) task = okTask(this.#arg, value, this.#index);
      else if (value.ok) task = okTask(this.#arg, value.value, this.#index);
      else task = waTask(this.#arg, value.error, this.#index);
    } catch (thrown) {
      task = this.#failure(thrown); // A getter or a proxy has thrown.
    }
    this.#end(task);
    this.#release();
  }

  #throw(thrown: unknown): void {
    if (this.#ended) return;
    this.#end(this.#failure(thrown));
    this.#release();
  }

  async #expire(timeoutMs: number): Promise<void> {
    this.#timeout = new DOMException(
      `Task ${this.#index} timed out after ${timeoutMs} ms`,
      "TimeoutError",
    );
    this.#controller?.abort(this.#timeout);
    this.#end(this.#failure(this.#timeout));
    for (let turn = 0; turn < UNWIND_TURNS; turn++) await undefined;
    this.#release();
  }

  #failure(thrown: unknown): AnyTask {
    const { mapError } = this.#owner;
    let error: unknown;
    try {
      // The span shows the real cause, which `mapError` may drop.
      if (mapError) this.#span?.end({ ok: false, error: toError(thrown) });
      error = mapError
        ? mapError(toError(thrown), this.#arg as never, this.#kindOf(thrown))
        : toError(thrown);
    } catch (rethrown) {
      error = toError(rethrown);
    }
    return waTask(this.#arg, error, this.#index);
  }

  #kindOf(thrown: unknown): FailureKind {
    if (this.#timeout) return "timeout";
    return this.#owner.cancellation.isCauseOf(thrown) ? "cancelled" : "threw";
  }

  #end(task: AnyTask): void {
    const { cancellation, continueOnError } = this.#owner;
    this.#ended = true;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#span?.end(task);
    if (task.ok) this.#detach();
    // The outcome comes first, so that it is earlier than what it cancels.
    this.#owner.report(task);
    if (task.ok) return;
    if (continueOnError) this.#detach();
    else cancellation.cancel("another task failed", { cause: task.error });
  }

  #detach(): void {
    this.#detached = !this.#owner.cancellation.error;
    if (this.#detached) this.#link?.leave();
  }

  #release(): void {
    this.#slot?.release();
    this.#owner.release();
  }
}
