// `debugOnFailure`: the records that wait to learn whether their work fails.
import { type Context, currentContext } from "../base/context_store.ts";
import type { LogRecord } from "../base/handler.ts";
import type { Core, Holder } from "../logger/core.ts";
import { HeldRecords, type Store } from "./held_records.ts";
import type { HoldLimits } from "./options.ts";

/** One logger's limits, and what it holds in all. */
export class RecordHolder implements Holder, Store {
  readonly root: Core;
  readonly limits: HoldLimits;
  readonly lists: Set<HeldRecords> = new Set();
  bytes = 0;
  #isClosed = false;

  constructor(root: Core, limits: HoldLimits) {
    this.root = root;
    this.limits = limits;
  }

  isHolding(): boolean {
    return this.holdsFor(currentContext()?.unit);
  }

  /** Tells whether the records of this unit are wanted. */
  holdsFor(unit: Context["unit"]): boolean {
    return unit !== undefined && !this.#isClosed && (unit as Unit).takes(this);
  }

  hold(core: Core, record: LogRecord, unit: Context["unit"]): void {
    (unit as Unit | undefined)?.hold(this, core, record);
  }

  close(): void {
    this.#isClosed = true;
    for (const list of this.lists) list.clear();
  }
}

/** A new unit of work, if one of these listeners has `debugOnFailure`. */
export function newUnit(
  listeners: readonly { readonly holder: RecordHolder | undefined }[],
): Unit | undefined {
  for (const { holder } of listeners) if (holder) return new Unit();
}

/** A request, a task or an outermost span: work that fails or succeeds as one. */
export class Unit {
  isEnded = false;
  #isFailed = false;
  readonly #startMs = performance.now();
  #elapsedMs = 0;
  /** One for each logger that has held a record. */
  readonly #lists: HeldRecords[] = [];

  /** Tells whether a logger's records are wanted: until the end, or after a failure. */
  takes(holder: RecordHolder): boolean {
    return !this.isEnded || this.hasFailed(holder);
  }

  /** Tells whether the unit has failed, or is slow by this logger's limit. */
  hasFailed(holder: Store): boolean {
    return this.#isFailed || this.#elapsedMs > holder.limits.slowMs;
  }

  hold(holder: RecordHolder, core: Core, record: LogRecord): void {
    const list = this.#listOf(holder);
    // A unit that never ends must be found slow too.
    if (!this.isEnded && holder.limits.slowMs < Infinity) {
      this.#elapsedMs = performance.now() - this.#startMs;
    }
    if (!this.hasFailed(holder)) list.add(core, record);
    else if (this.isEnded) list.writeLate(core, record);
    else list.write(core, record);
  }

  /** Writes what is held. Later records are written at once. */
  fail(): void {
    if (this.isEnded || this.#isFailed) return;
    this.#isFailed = true;
    for (const list of this.#lists) list.release();
  }

  /** Writes what is held if the unit has failed, and else drops it. */
  end(isFailure: boolean): void {
    this.isEnded = true;
    this.#isFailed ||= isFailure;
    this.#elapsedMs = performance.now() - this.#startMs;
    for (const list of this.#lists) {
      if (this.hasFailed(list.store)) list.release();
      else list.clear();
    }
  }

  #listOf(holder: RecordHolder): HeldRecords {
    for (const list of this.#lists) if (list.store === holder) return list;
    const list = new HeldRecords(holder);
    this.#lists.push(list);
    return list;
  }
}
