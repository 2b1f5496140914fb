import { whileLogging } from "../base/context_store.ts";
import { deliver } from "../base/failure_reports.ts";
import type { LogRecord } from "../base/handler.ts";
import type { Core } from "../logger/core.ts";
import { freezeRecord, type FrozenRecord } from "./frozen_record.ts";
import type { HoldLimits } from "./options.ts";

/** What the lists of one logger share. */
export interface Store {
  /** The logger without fields or a name. */
  readonly root: Core;
  readonly limits: HoldLimits;
  /** The lists that have records, oldest first. */
  readonly lists: Set<HeldRecords>;
  /** The estimated size of all their records. */
  bytes: number;
}

// 16 and 4 MiB. A bundler would keep a product in every program.
const MAX_BYTES_IN_ALL = 16_777_216;
const MAX_BYTES_OF_UNIT = 4_194_304;

/** The latest records of one logger in one unit of work. */
export class HeldRecords {
  readonly store: Store;
  #held: (FrozenRecord | undefined)[] = [];
  /** The index of the oldest record. Those before it were dropped. */
  #first = 0;
  #bytes = 0;
  #dropped = 0;
  /** The last record that was dropped, without its contents. */
  #lastDropped: Omit<LogRecord, "message"> | undefined;
  #late = 0;

  constructor(store: Store) {
    this.store = store;
  }

  /** Keeps a record with the values that it has now. */
  add(core: Core, given: LogRecord): void {
    const { store } = this;
    const held = freezeRecord(core, given);
    if (held.bytes > MAX_BYTES_OF_UNIT) return this.#count(given);
    if (this.#bytes === 0) store.lists.add(this);
    this.#held.push(held);
    this.#bytes += held.bytes;
    store.bytes += held.bytes;
    while (
      this.#held.length - this.#first > store.limits.maxRecords ||
      this.#bytes > MAX_BYTES_OF_UNIT
    ) this.#dropOldest();
    if (store.bytes <= MAX_BYTES_IN_ALL) return;
    // Units that never end are the oldest, and so lose their records first.
    for (const list of store.lists) {
      while (list.#bytes > 0 && store.bytes > MAX_BYTES_IN_ALL * 15 / 16) {
        list.#dropOldest();
      }
      if (list.#bytes > 0) break;
    }
  }

  /** Writes the records, after one that counts those that were dropped. */
  release(): void {
    if (this.#bytes === 0 && this.#dropped === 0) return;
    const all = this.#held;
    const notice = this.#lastDropped && {
      ...this.#lastDropped,
      message: "records dropped by debugOnFailure",
      fields: { dropped: this.#dropped },
    };
    // First, since a handler may log.
    this.clear();
    if (notice) send(this.store.root, notice);
    for (const held of all) if (held) send(held.core, held.record);
  }

  /** Writes a record of a unit that has failed. */
  write(core: Core, record: LogRecord): void {
    this.release();
    send(core, record);
  }

  /**
   * The same after the unit's end, when a call that timed out may yet report.
   * There is a limit, since a timer that the unit started may run for good.
   */
  writeLate(core: Core, record: LogRecord): void {
    if (this.#late++ < this.store.limits.maxRecords) send(core, record);
  }

  /** Forgets the records. */
  clear(): void {
    this.store.lists.delete(this);
    this.store.bytes -= this.#bytes;
    this.#held = [];
    this.#first = this.#bytes = this.#dropped = 0;
    this.#lastDropped = undefined;
  }

  #dropOldest(): void {
    const { record, bytes } = this.#held[this.#first]!;
    this.#held[this.#first++] = undefined;
    if (this.#first * 2 >= this.#held.length) {
      this.#held = this.#held.slice(this.#first);
      this.#first = 0;
    }
    this.store.bytes -= bytes;
    this.#bytes -= bytes;
    if (this.#bytes === 0) this.store.lists.delete(this);
    this.#count(record);
  }

  #count({ time, level, trace, app }: LogRecord): void {
    this.#dropped++;
    this.#lastDropped = { time, level, trace, app };
  }
}

function send({ target, report }: Core, record: LogRecord): void {
  whileLogging(() => deliver(target, record, report));
}
