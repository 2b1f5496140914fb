import type { Fields } from "../base/handler.ts";
import { MAX_DEPTH, MAX_VALUES } from "./cut.ts";
import { type Draft, merge, put, read, threw } from "./fields.ts";
import { isLazy } from "./lazy.ts";

/**
 * A copy that later changes do not reach, in which each value keeps its type.
 * Plain objects, arrays, Maps, Sets and Dates are copied. Errors, lazy values
 * and instances of other classes stay the caller's own.
 */
export function copyFields(fields: Fields): Fields {
  return new Copier(undefined).fields(fields, 0);
}

/**
 * Copies plain objects with their lazy values computed for `occasion`. All other
 * values stay the caller's own, since a handler may want the real thing.
 */
export function computeLazy(fields: Fields, occasion: object): Fields {
  return new Copier(occasion).fields(fields, 0);
}

class Copier {
  readonly #occasion: object | undefined;
  readonly #copies = new Map<object, unknown>();
  #budget = MAX_VALUES;

  constructor(occasion: object | undefined) {
    this.#occasion = occasion;
  }

  fields(object: object, depth: number): Draft {
    const copy = this.#remember(object, merge(object));
    for (const key of Object.keys(copy)) {
      const value = copy[key];
      if (typeof value === "object") put(copy, key, this.#value(value, depth));
    }
    return copy;
  }

  #value(value: unknown, depth: number): unknown {
    try {
      if (this.#occasion && isLazy(value)) {
        value = value.valueFor(this.#occasion);
      }
      if (typeof value !== "object" || value === null) return value;
      if (this.#budget < 0 || depth >= MAX_DEPTH) return value;
      return this.#copies.get(value) ?? this.#object(value, depth + 1);
    } catch (thrown) {
      return threw(thrown);
    }
  }

  #object(object: object, depth: number): unknown {
    const prototype = Object.getPrototypeOf(object);
    // A `toJSON` may depend on the identity of its object.
    const isKept = this.#occasion
      ? prototype !== Object.prototype
      : "toJSON" in object && prototype !== Date.prototype;
    if (isKept) return object;
    switch (prototype) {
      case null:
      case Object.prototype:
        if (!this.#fits(Object.keys(object).length)) break;
        return this.fields(object, depth);
      case Date.prototype:
        return new Date(object as Date);
      case Array.prototype: {
        const { length } = object as unknown[];
        if (!this.#fits(length)) break;
        const copy = this.#remember(object, [] as unknown[]);
        for (let i = 0; i < length; i++) {
          copy.push(this.#value(read(object, i), depth));
        }
        return copy;
      }
      case Map.prototype: {
        const map = object as Map<unknown, unknown>;
        if (!this.#fits(map.size)) break;
        const copy = this.#remember(map, new Map());
        map.forEach((item, key) => copy.set(key, this.#value(item, depth)));
        return copy;
      }
      case Set.prototype: {
        const set = object as Set<unknown>;
        if (!this.#fits(set.size)) break;
        const copy = this.#remember(set, new Set());
        set.forEach((item) => copy.add(this.#value(item, depth)));
        return copy;
      }
    }
    return object;
  }

  #fits(count: number): boolean {
    return (this.#budget -= count) >= 0;
  }

  #remember<T>(object: object, copy: T): T {
    this.#copies.set(object, copy);
    return copy;
  }
}
