import { close } from "../base/close.ts";
import type { Fields, Handler, LogRecord } from "../base/handler.ts";
import type { Sink } from "../base/sink.ts";
import { BoundFields } from "../handlers/bound_fields.ts";
import {
  type Chunk,
  MAX_RECORD_BYTES,
  TOO_LARGE,
  Writer,
} from "../values/byte_writer.ts";
import { clip } from "../values/clip.ts";
import type { Keys } from "../values/keys.ts";
import {
  mayRepeatSecret,
  type PlainFields,
  snapshot,
  toPlainField,
  toPlainRecord,
} from "../values/plain.ts";
import { redactMessage } from "../handlers/redact_record.ts";
import type { Format } from "./format.ts";
import { renameFields, type Style } from "./style.ts";

/** What a handler and its children share. */
export interface Target {
  readonly sink: Sink;
  readonly format: Format;
  readonly keys: Keys;
  /** The built-in keys; undefined if the format keeps them apart from fields. */
  readonly style: Style | undefined;
}

// A getter or a sink may log while a record is being written, so each level of
// that nesting has a writer of its own. The bound stops an endless loop.
const MAX_NESTING = 4;
const writers: Writer[] = [];
let nesting = 0;

/** Encodes records in a format, and writes them to a sink. */
export class FormatHandler implements Handler {
  readonly #target: Target;
  readonly #scope: BoundFields;
  readonly #isLazy: boolean;
  /** The root's fields, encoded at first use; null if that cannot be done. */
  #encodedRoot: Chunk | null | undefined;
  /** What was hidden in them, which a record may repeat. */
  #rootSecrets: readonly string[] | undefined;

  constructor(
    target: Target,
    scope: BoundFields = new BoundFields(),
    isLazy = false,
  ) {
    this.#target = target;
    this.#scope = scope;
    this.#isLazy = isLazy;
    this.#encodedRoot = isLazy ? null : undefined;
  }

  withFields(given: Fields): Handler {
    const { fields, isLazy } = snapshot(given, this.#target.keys);
    const scope = this.#scope.withFields(fields);
    return new FormatHandler(this.#target, scope, this.#isLazy || isLazy);
  }

  withGroup(name: string): Handler {
    const scope = this.#scope.withGroup(name);
    return new FormatHandler(this.#target, scope, this.#isLazy);
  }

  handle(record: LogRecord): void {
    if (nesting >= MAX_NESTING) {
      throw new RangeError(
        `Cannot log as log calls are nested more than ${MAX_NESTING} deep`,
      );
    }
    const out = writers[nesting] ??= new Writer();
    nesting++;
    try {
      const shown = redactMessage(record, this.#target.keys);
      if (!this.#encodeDirectly(out, record, shown)) {
        this.#encodeMerged(out, record);
      }
      // An async sink gives a promise, whose rejection the caller reports.
      return this.#target.sink.write(out.view(), record.level);
    } finally {
      nesting--;
      out.reset();
    }
  }

  flush(): void | Promise<void> {
    return this.#target.sink.flush?.();
  }

  close(): void | Promise<void> {
    return close(this.#target.sink);
  }

  /**
   * The fast path: no object is merged or copied. It gives up on anything that
   * needs the whole record in view, such as a key that stands twice, and so
   * never gives other bytes than the general path would.
   */
  #encodeDirectly(out: Writer, record: LogRecord, shown: LogRecord): boolean {
    const { format } = this.#target;
    const { root } = this.#scope;
    try {
      format.begin(out, shown);
      if (root !== undefined && !this.#encodeRoot(out, root, record)) {
        return false;
      }
      const fields = this.#scope.own(record);
      if (fields !== undefined && !this.#encode(out, fields, root, record)) {
        return false;
      }
      format.end(out, shown);
      return out.length <= MAX_RECORD_BYTES &&
        !mayRepeatSecret(out, this.#target.keys);
    } catch {
      return false; // A getter threw, or the record is too large.
    }
  }

  #encodeRoot(out: Writer, root: Fields, record: LogRecord): boolean {
    if (this.#encodedRoot === null) return false;
    const { found } = this.#target.keys;
    if (this.#encodedRoot !== undefined) {
      out.chunk(this.#encodedRoot);
      if (this.#rootSecrets) found.push(...this.#rootSecrets);
    } else {
      const start = out.length;
      const encoded = this.#encode(out, root, undefined, record);
      this.#encodedRoot = encoded ? out.keep(start) : null;
      if (found.length > 0) this.#rootSecrets = [...found];
    }
    return this.#encodedRoot !== null;
  }

  #encode(
    out: Writer,
    fields: Fields,
    taken: Fields | undefined,
    record: LogRecord,
  ): boolean {
    const { format, keys } = this.#target;
    for (const name in fields) {
      // V8 drops this exact call from a `for…in` loop; it keeps `Object.hasOwn`.
      if (!Object.prototype.hasOwnProperty.call(fields, name)) continue;
      const key = keys.get(name);
      if (key.clashes || (taken !== undefined && name in taken)) return false;
      const value = fields[name];
      if (value === undefined) continue;
      const plain = toPlainField(key, value, keys, record);
      if (plain !== undefined) format.field(out, key, plain);
    }
    return true;
  }

  /** The general path: merges all the fields, and cuts them until they fit. */
  #encodeMerged(out: Writer, record: LogRecord): void {
    const { keys, style } = this.#target;
    const all = this.#scope.all(record);
    const [text, plain] = toPlainRecord(record, all, keys, false);
    const shown = { ...record, message: text };
    const fields = style ? renameFields(plain, record, style) : plain;
    if (this.#fits(out, shown, fields)) return;
    // Room is counted in characters, which take one to six bytes each.
    for (let room = MAX_RECORD_BYTES * 7 / 8; room >= 64; room >>= 1) {
      const [message, kept] = clip<[string, PlainFields]>(
        [shown.message, fields],
        room,
      );
      if (this.#fits(out, { ...record, message }, kept)) return;
    }
    throw new RangeError("Cannot log as the record's header is over 1 MiB");
  }

  #fits(out: Writer, record: LogRecord, fields: PlainFields): boolean {
    const { format, keys } = this.#target;
    out.length = 0;
    try {
      format.begin(out, record);
      for (const [name, value] of Object.entries(fields)) {
        if (value !== undefined) format.field(out, keys.get(name), value);
      }
      format.end(out, record);
    } catch (thrown) {
      if (thrown === TOO_LARGE) return false;
      throw thrown;
    }
    return out.length <= MAX_RECORD_BYTES;
  }
}
