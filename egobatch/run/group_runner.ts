import { misuse } from "../../_internal/misuse.ts";
import {
  type AnyTask,
  Job,
  type Owner,
  type SignalWork,
  type Work,
} from "./job.ts";
import { Pool } from "./pool.ts";
import { Cancellation, type Parent } from "./cancellation.ts";
import { Slot } from "./slot.ts";
import type { GoOptions, Rate } from "../group_options.ts";

interface Settings {
  limit?: number | undefined;
  rate?: Rate | undefined;
  signal?: AbortSignal | undefined;
  timeoutMs?: number | undefined;
}

/** A task that has been given to the group. */
interface Submission {
  owner: Owner;
  slot: Slot;
  work: Work | SignalWork;
  index: number;
  /** Undefined for a task of `go`, which gets only a signal. */
  input: { arg: unknown } | undefined;
}

/** Lets batches and other groups find a group's runner. */
export const runners: WeakMap<object, GroupRunner> =
  /* @__PURE__ */ new WeakMap();

/** Reads the `group` option. */
export function runnerOf(
  action: string,
  group?: object,
): GroupRunner | undefined {
  if (group && !runners.has(group)) {
    throw misuse(action, "group", "a Group", group);
  }
  return group && runners.get(group);
}

/** The engine of a `Group`: it starts each task when the pool has a slot for it. */
export class GroupRunner implements Owner {
  readonly cancellation: Cancellation;
  readonly continueOnError: boolean;
  readonly timeoutMs: number | undefined;
  readonly pool: Pool;
  /** Everything that stops the group: its signal, its parents, and itself. */
  readonly stops: readonly Parent[];
  #submitted = 0;
  #pending = 0;
  #earliest: { error: unknown } | undefined;
  /** The earliest task to be cancelled by a signal of its own. */
  #cancelled: { error: unknown } | undefined;
  #unfollow: (() => void) | undefined;
  readonly #waiters: (() => void)[] = [];

  constructor(
    settings: Settings,
    continueOnError: boolean,
    parent?: GroupRunner,
  ) {
    const { limit = Infinity, rate, signal } = settings;
    this.continueOnError = continueOnError;
    this.timeoutMs = settings.timeoutMs;
    this.pool = new Pool(limit, rate, parent?.pool);
    this.cancellation = this.pool.cancellation;
    this.stops = [signal, ...parent?.stops ?? [], this.cancellation]
      .filter((stop) => stop !== undefined);
  }

  go(fn: SignalWork, options?: GoOptions): Promise<boolean> {
    const slot = new Slot(this.pool, Slot.ofCaller(), options?.priority);
    const isNested = slot.declineLoan();
    const owner = this.#admit(options?.signal);
    const started = this.#start(owner, slot, fn);
    return isNested && !owner.cancellation.error
      ? Promise.resolve(true)
      : started;
  }

  tryGo(fn: SignalWork): boolean {
    if (this.stops.some((stop) => stop?.aborted)) return false;
    const slot = new Slot(this.pool, Slot.ofCaller());
    slot.declineLoan();
    if (!slot.take()) {
      slot.release();
      return false;
    }
    this.#start(this.#admit(), slot, fn);
    return true;
  }

  run(
    fn: Work,
    arg: unknown,
    index: number,
    options?: GoOptions,
  ): Promise<AnyTask> {
    const slot = new Slot(this.pool, Slot.ofCaller(), options?.priority);
    const base = this.#admit(options?.signal);
    return new Promise((resolve) => {
      const owner: Owner = {
        cancellation: base.cancellation,
        continueOnError: base.continueOnError,
        timeoutMs: base.timeoutMs,
        report: (task) => {
          base.report(task);
          resolve(task);
        },
        release: () => base.release(),
      };
      tryStart({ owner, slot, work: fn, index, input: { arg } });
    });
  }

  /** Waits until no task is left, and gives the failure to report. */
  async wait(): Promise<{ error: unknown } | undefined> {
    while (this.#pending > 0) {
      await new Promise<void>((resolve) => this.#waiters.push(resolve));
    }
    return this.#earliest ?? this.#cancelled;
  }

  report(task: AnyTask): void {
    if (!task.ok) this.#earliest ??= { error: task.error };
  }

  release(): void {
    if (--this.#pending > 0) return;
    this.#unfollow?.();
    for (const wake of this.#waiters.splice(0)) wake();
  }

  /** Counts a task, and gives its owner. The group listens only while it has one. */
  #admit(signal?: AbortSignal): Owner {
    if (this.#pending++ === 0 && this.stops.length > 1) {
      this.#unfollow = this.cancellation.follow(this.stops.slice(0, -1));
    }
    return signal ? this.#ownerWith(signal) : this;
  }

  #start(owner: Owner, slot: Slot, work: SignalWork): Promise<boolean> {
    const index = this.#submitted++;
    return Promise.resolve(
      tryStart({ owner, slot, work, index, input: undefined }),
    );
  }

  /** The owner of one task that the signal can cancel without stopping the group. */
  #ownerWith(signal: AbortSignal): Owner {
    const { continueOnError, timeoutMs } = this;
    const cancellation = new Cancellation();
    const unfollow = cancellation.follow([this.cancellation, signal]);
    return {
      cancellation,
      continueOnError,
      timeoutMs,
      report: (task) => {
        if (task.ok) return;
        const { error } = task;
        if (signal.aborted && cancellation.isCauseOf(error)) {
          this.#cancelled ??= { error };
          return;
        }
        this.report(task);
        if (!continueOnError) {
          this.cancellation.cancel("another task failed", { cause: error });
        }
      },
      release: () => {
        unfollow();
        this.release();
      },
    };
  }
}

// A task starts on the stack of the one that added it. A long chain of those
// goes on in a microtask, well before the stack is full.
const MAX_START_DEPTH = 32;
let startDepth = 0;

/** Starts the task or queues it, and tells whether it has started. */
function tryStart(submission: Submission): boolean | Promise<boolean> {
  const { owner, slot, work, index, input } = submission;
  const starts = !owner.cancellation.error;
  if (starts && !slot.take()) {
    // `then` keeps the submitter's async context for the task.
    return slot.wait(owner.cancellation, submission).then(tryStart);
  }
  if (startDepth >= MAX_START_DEPTH) {
    return Promise.resolve(submission).then(tryStart);
  }
  startDepth++;
  try {
    new Job(owner, input?.arg, index, slot).start(work, input === undefined);
  } finally {
    startDepth--;
  }
  return starts;
}
