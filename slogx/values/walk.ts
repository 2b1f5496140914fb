// The walk behind plain.ts. It copies a value, and on the way applies `replace`,
// hides secrets, summarises known objects, and stops when its budget is used up.
import { isError, tagOf } from "../../_internal/guards.ts";
import {
  hideCredentials,
  isSureCredentialKey,
  noteSecret,
  REDACTED,
} from "../../_internal/secrets.ts";
import { hideInError } from "../../_internal/secrets_in_errors.ts";
import { Budget, firstEntries, firstFields, FREE_TEXT } from "./budget.ts";
import { contentOf, hasEntries } from "./built_ins.ts";
import { CUT, cutAtWord, cutText, MAX_DEPTH } from "./cut.ts";
import { errorFields } from "./errors.ts";
import { type Draft, keysOf, merge, put, read, threw } from "./fields.ts";
import { guardedName, isCredential, type Key, type Keys } from "./keys.ts";
import type { Row } from "./known/row.ts";
import { rowOfInstance, rowOfPlain, summarize } from "./known/table.ts";
import { GuardedLazy, isLazy, type LazyValue } from "./lazy.ts";

// `for…in` reads values faster than a loop over the keys. V8 drops this call from
// such a loop, but only if it is a constant of the same file.
const { hasOwnProperty } = Object.prototype;

// The time to print a BigInt grows faster than its length.
const MAX_BIGINT_BITS = 65_537;

// Under another name, a flat list may be the first row of a table.
const FLAT_HEADERS = /^_?(?:raw|http|req|request|res|response)?_?headers$/i;

/** One pass over one value, or over the fields of one record. */
export class Walk {
  keptLazy = false;
  /** The secrets that were hidden, which other values may repeat. */
  readonly found: string[];
  readonly #keys: Keys;
  readonly #occasion: object | undefined;
  readonly #exact: boolean;
  /** Whether no option can change a text, a number or a boolean. */
  readonly #keepsAtoms: boolean;
  readonly #budget = new Budget();
  readonly #ancestors: object[] = [];
  #path: readonly string[] | undefined;
  #depth = 0;
  /** Whether this is inside an Error or a summary, where credentials are hidden. */
  #guarded = false;
  /** The work that left nothing in the result. */
  #wasted = 0;

  /**
   * Without an `occasion` it makes a snapshot, which is walked again for each
   * record. With `exact` it keeps NaN, the infinities, BigInts and bytes.
   */
  constructor(
    keys: Keys,
    occasion: object | undefined,
    exact: boolean,
    found: string[] = [],
  ) {
    this.found = found;
    this.#keys = keys;
    this.#occasion = occasion;
    this.#exact = exact;
    this.#keepsAtoms = !keys.redaction?.text && !keys.redaction?.replace;
  }

  /** Whether the size of the result says too little about the work that it took. */
  get isWasteful(): boolean {
    const { left, spent } = this.#budget;
    return left < 0 || this.#wasted > 8 + spent * 7 / 8;
  }

  value(value: unknown): unknown {
    if (typeof value === "string") return this.#text(value);
    if (typeof value === "number") {
      return Number.isFinite(value) || this.#exact ? value : String(value);
    }
    if (typeof value === "boolean" || value === null || value === undefined) {
      return value;
    }
    if (typeof value === "bigint") return this.#bigint(value);
    if (typeof value === "symbol") return this.#text(String(value));
    const ancestors = this.#ancestors;
    if (ancestors.includes(value)) return "[Circular]";
    // A `toJSON` or a lazy value adds an ancestor but no depth.
    if (this.#budget.left < 0 || ancestors.length >= MAX_DEPTH * 3) return CUT;
    const depth = this.#depth;
    const guarded = this.#guarded;
    ancestors.push(value);
    try {
      return this.#object(value);
    } catch (thrown) {
      return this.#text(threw(thrown));
    } finally {
      ancestors.pop();
      this.#depth = depth;
      this.#guarded = guarded;
    }
  }

  /** A value whose credentials are hidden, as those in an Error are. */
  guarded(value: unknown): unknown {
    this.#guarded = true;
    return this.value(value);
  }

  /** Changes a copy in place: far cheaper than adding key after key. */
  fields(object: object, isCopy = false): Draft {
    const texts = keysOf(object) ?? [];
    const copy = this.#copy(object, texts, isCopy);
    const keepsAtoms = this.#keepsAtoms && !this.#guarded;
    let renamed = 1;
    for (const text in copy) {
      if (!hasOwnProperty.call(copy, text)) continue;
      const key = this.#keys.get(
        text.length <= FREE_TEXT ? text : this.#cut(text),
      );
      const value = copy[text];
      // Most fields end here, with no further call.
      if (keepsAtoms && !key.secret && !key.clashes && isAtom(value)) continue;
      if (this.#depth === 0) this.#budget.share(texts.length || 1);
      const plain = this.member(key, value);
      if (plain === undefined) this.#wasted += 2 + (text.length >> 3);
      let name = this.#guarded ? guardedName(key) : key.shown;
      // Keys that differ only in their secrets are numbered, so that none is lost.
      if (name !== key.name && name in copy) name += ` (${++renamed})`;
      if (name !== text) delete copy[text];
      if (name !== text || plain !== value) put(copy, name, plain);
    }
    return copy;
  }

  /** A copy of an object's fields, or of the first ones if they cannot all fit. */
  #copy(object: object, texts: string[], isCopy: boolean): Draft {
    const room = this.#budget.left >> 1;
    this.#budget.keys(texts.length);
    if (texts.length > Math.max(room, 16)) {
      return firstFields(object, texts, room);
    }
    return isCopy ? object as Draft : merge(object);
  }

  /** The value of one field. */
  member(key: Key, value: unknown): unknown {
    const replace = this.#keys.redaction?.replace;
    if (replace === undefined || value === undefined) {
      return this.#redacted(key, value);
    }
    const path = this.#path ?? [];
    try {
      // A lazy secret is never computed.
      if (isLazy(value) && !key.secret) value = this.#lazy(value);
      value = replace(key.name, value, path);
    } catch (thrown) {
      value = threw(thrown);
    }
    if (Object(value) === value) this.#path = [...path, key.name];
    const plain = this.#redacted(key, value);
    this.#path = path;
    return plain;
  }

  #redacted(key: Key, value: unknown): unknown {
    if (value === undefined) return undefined;
    // A snapshot keeps a secret text, so that each record can look for repeats.
    const isKept = key.secret && !this.#occasion && this.#depth === 0;
    if (isKept && !key.clashes && typeof value === "string") return value;
    if (this.#hides(key, value, this.#guarded)) return REDACTED;
    const plain = this.value(value);
    if (key.holdsHeaders && Array.isArray(plain)) this.#hideHeaders(key, plain);
    return plain;
  }

  #hides(key: Key, value: unknown, guarded: boolean): boolean {
    const hides = key.secret || (guarded && isCredential(key) &&
      typeof value !== "boolean" && value !== null);
    if (hides && (key.secret || isSureCredentialKey(key.name))) {
      noteSecret(this.found, value);
    }
    return hides;
  }

  /** For headers that are given as `[name, value, …]` or as `[[name, value], …]`. */
  #hideHeaders({ name }: Key, list: unknown[]): void {
    const guarded = this.#guarded || name === "rawHeaders";
    const lists = list.filter((item) => Array.isArray(item));
    if (FLAT_HEADERS.test(name)) lists.push(list);
    for (const items of lists) {
      for (let i = 0; i + 1 < items.length; i += 2) {
        const key = typeof items[i] === "string" && this.#keys.get(items[i]);
        if (key && this.#hides(key, items[i + 1], guarded)) {
          items[i + 1] = REDACTED;
        }
      }
    }
  }

  #cut(text: string): string {
    const length = this.#budget.text(text.length);
    if (length === text.length) return text;
    const isRedactedLater = this.#guarded || this.#keys.redaction?.text;
    return (isRedactedLater ? cutAtWord : cutText)(text, length);
  }

  #text(given: string): string {
    let text = this.#cut(given);
    const hide = this.#occasion && this.#keys.redaction?.text;
    if (hide) text = hide(text, this.found);
    if (this.#guarded) text = hideInError(text, this.found);
    if (text !== given) this.#wasted += (given.length - text.length) >> 3;
    return text;
  }

  #bigint(value: bigint): unknown {
    if (BigInt.asIntN(MAX_BIGINT_BITS, value) !== value) return CUT;
    if (this.#exact && BigInt.asIntN(64, value) === value) return value;
    return this.#budget.left < 0 ? CUT : this.#cut(String(value));
  }

  #object(object: object): unknown {
    if (typeof object === "function") {
      return this.#text(`[Function ${object.name}]`);
    }
    const { constructor, toJSON } = object as Draft;
    if (typeof toJSON !== "function") {
      if (Array.isArray(object)) return this.#list(object);
      if (constructor === Object) {
        const row = rowOfPlain(object);
        return row ? this.#summary(row, object) : this.#record(object);
      }
    }
    if (isLazy(object)) {
      if (this.#occasion) return this.value(this.#lazy(object));
      this.keptLazy = true;
      return this.#guarded ? new GuardedLazy(object) : object;
    }
    if (isError(object)) {
      this.#guarded = true;
      return this.#record(errorFields(object, this.found), true);
    }
    const row = rowOfInstance(object);
    if (row !== undefined) return this.#summary(row, object);
    // A Buffer has a `toJSON`, but should read like any other bytes.
    if (typeof toJSON === "function" && !ArrayBuffer.isView(object)) {
      this.#budget.spent++;
      this.#wasted++;
      const json = toJSON.call(object);
      if (json === null && tagOf(object) === "Date") return "Invalid Date";
      if (object instanceof URL) {
        return hideCredentials(this.#text(`${json}`), this.found);
      }
      if (json !== object) return this.value(json);
    }
    return this.#builtIn(object);
  }

  #builtIn(object: object): unknown {
    const tag = tagOf(object);
    if (tag === "Headers") this.#guarded = true;
    if (hasEntries(tag)) return this.#entries(object as Map<unknown, unknown>);
    const content = contentOf(object, tag, this.#budget.left + 1);
    if (content === undefined) return this.#record(object);
    return content instanceof Uint8Array
      ? this.#bytes(content)
      : this.value(content);
  }

  #lazy(lazy: LazyValue): unknown {
    this.#budget.spent++;
    this.#wasted++;
    if (lazy.isGuarded) this.#guarded = true;
    return lazy.valueFor(this.#occasion!);
  }

  #summary(row: Row, object: object): unknown {
    this.#guarded = true;
    return this.#record(summarize(row, object));
  }

  #record(object: object, isCopy = false): unknown {
    return ++this.#depth > MAX_DEPTH ? CUT : this.fields(object, isCopy);
  }

  #list(items: ArrayLike<unknown>): unknown {
    if (++this.#depth > MAX_DEPTH) return CUT;
    const budget = this.#budget;
    const list: unknown[] = [];
    for (let i = 0, { length } = items; i < length; i++) {
      budget.spent++;
      if (budget.left < 0) return [...list, CUT];
      list.push(this.value(read(items, i)) ?? null);
    }
    return list;
  }

  #bytes(bytes: Uint8Array): unknown {
    const isKept = this.#exact &&
      this.#budget.text(bytes.length) === bytes.length;
    return isKept ? bytes.slice() : this.#list(bytes);
  }

  /** An object if each key is a text that stands once; else a list of pairs. */
  #entries(map: Iterable<[unknown, unknown]>): unknown {
    const pairs = firstEntries(map, this.#budget);
    const names = pairs.map(([key]) => Object(key) === key ? "" : String(key));
    if (!names.includes("") && new Set(names).size === names.length) {
      return this.#record(Object.fromEntries(pairs.map(
        ([, value], i) => [names[i], value],
      )));
    }
    if ((this.#depth += 2) > MAX_DEPTH) return CUT;
    this.#budget.keys(pairs.length);
    return pairs.flatMap(([key, value], i) => {
      const plain = this.member(this.#keys.get(this.#cut(names[i]!)), value);
      const isLeftOut = plain === undefined && value !== undefined;
      return isLeftOut ? [] : [[this.value(key) ?? null, plain ?? null]];
    });
  }
}

/** Tells whether a value is plain as it is, and costs no more than its key. */
function isAtom(value: unknown): boolean {
  if (typeof value === "string") return value.length <= FREE_TEXT;
  if (typeof value === "number") return value - value === 0;
  return typeof value === "boolean";
}
