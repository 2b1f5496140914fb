import type { Result } from "@surekit/core/rese";

export interface User {
  id: number;
}

interface Hidden {
  secret: string;
}
export type { Hidden as Shown };

export type Outcome<T> = Result<T, string>;
export type Later<T> = Promise<Outcome<T>>;

export default class Store<T> {
  /** Finds an item. */
  find(id: number): Result<T> {
    return { ok: false, error: new Error(`no item ${id}`) };
  }

  map<K>(pick: (item: T) => K): Result<K[]> {
    return { ok: true, value: ([] as T[]).map(pick) };
  }

  close(): Result<"base"> {
    return { ok: true, value: "base" };
  }
}

/** Declared in another module. */
export function moved(hidden: Hidden): Outcome<User> {
  return { ok: true, value: { id: hidden.secret.length } };
}
