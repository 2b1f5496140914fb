import { isError } from "../../_internal/guards.ts";
import { deliver } from "../base/failure_reports.ts";
import type { Fields, LogRecord } from "../base/handler.ts";
import { freezeFields } from "../handlers/freeze_fields.ts";
import type { Core } from "../logger/core.ts";
import { merge } from "../values/fields.ts";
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

const MAX_BYTES_IN_ALL = 16 * 1024 * 1024;
const MAX_BYTES_OF_UNIT = MAX_BYTES_IN_ALL / 4;

interface Held {
  readonly core: Core;
  readonly record: LogRecord;
  readonly bytes: number;
}

/** The latest records of one logger in one unit of work. */
export class HeldRecords {
  readonly store: Store;
  #held: (Held | undefined)[] = [];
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
    const held = freeze(core, given);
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
  deliver(target, record, report);
}

// Rough sizes in V8: of a record without values, of a value, and of an Error.
const RECORD_BYTES = 256;
const VALUE_BYTES = 32;
const ERROR_BYTES = 2048;

function freeze(core: Core, given: LogRecord): Held {
  const { time, level, message, source, trace, app } = given;
  let fields = given.fields && merge(given.fields);
  // The top level of the context's fields never changes.
  let { context } = given;
  const own = flatSizeOf(fields) ?? sizeOf(fields = freezeFields(fields!), 0);
  const shared = flatSizeOf(context) ??
    sizeOf(context = freezeFields(context!), 0);
  return {
    core,
    record: { time, level, message, fields, context, source, trace, app },
    bytes: RECORD_BYTES + message.length + own + shared,
  };
}

/** Estimates the memory of fields; undefined if they hold an object. */
function flatSizeOf(fields: Fields | undefined): number | undefined {
  let bytes = 0;
  for (const name in fields) {
    const value = fields[name];
    if (typeof value === "object" && value !== null) return undefined;
    bytes += VALUE_BYTES + (typeof value === "string" ? value.length : 0);
  }
  return bytes;
}

/** Estimates the memory of what `freezeFields` gives. */
function sizeOf(value: unknown, depth: number): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null) return 0;
  if (depth > 0 && ArrayBuffer.isView(value)) return value.byteLength;
  if (depth > 0 && isError(value)) return ERROR_BYTES;
  let bytes = 0;
  if (Array.isArray(value)) {
    for (const item of value) bytes += VALUE_BYTES + sizeOf(item, depth + 1);
  } else {
    for (const name in value) {
      bytes += VALUE_BYTES + sizeOf((value as Fields)[name], depth + 1);
    }
  }
  return bytes;
}
