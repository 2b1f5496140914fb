import { err, ok, type Result } from "@surekit/core/rese";
import Store, { type User } from "./shared.ts";

export class Table<K extends string = string> extends Store<K[]> {
  #open = true;
  size = 0;
  label = "table";

  static create(): Table {
    return new Table();
  }

  /** Adds a row. */
  insert(key: K): Result<K> {
    return this.#open ? ok(key) : err(new Error("closed"));
  }

  get isOpen(): boolean {
    return this.#open;
  }

  row(key: K): Result<User>;
  row(keys: K[]): Result<User[]>;
  row(keys: K | K[]): Result<User | User[]> {
    return ok(Array.isArray(keys) ? [] : { id: 1 });
  }

  pair<V>(key: K, value: V) {
    return ok({ key, value });
  }

  named(label: string): this {
    this.label = label;
    return this;
  }

  arrow = (times: number) => ok(this.size * times);

  inner(): Result<"method"> {
    return ok("method" as const);
  }

  "drop-all"(): void {
    this.#audit();
    this.reset();
  }

  *[Symbol.iterator](): Generator<K> {}

  override close(): Result<"base"> {
    this.#open = false;
    return super.close();
  }

  protected reset(): void {}

  #audit(): void {}
}

export class Bus extends EventTarget {
  send(type: string): Result<boolean> {
    return ok(this.dispatchEvent(new Event(type)));
  }
}

export interface Mailer {
  send(to: string): Promise<Result<void>>;
  flush(): Promise<Result<void>>;
  preview?(to: string): Result<string>;
}

export interface Mailer {
  send(to: string[]): Result<number>;
}

export const table: Table<"a" | "b"> = new Table();

function shout(text: string): Result<string> {
  return ok(text.toUpperCase());
}

export const counter = {
  total: 0,
  /** Adds to the total. */
  add(amount: number): Result<number> {
    return amount < 0
      ? err(new RangeError("negative"))
      : ok(this.total += amount);
  },
  shout,
  delete: () => ok("deleted"),
};

function connect() {
  return { ping: (host: string) => ok(host.length), open: true };
}

export const client = connect();

export const cache: Map<string, number> = new Map();
