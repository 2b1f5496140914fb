// deno-lint-ignore-file no-explicit-any require-await
import { err, ok, type Result } from "@surekit/core/rese";
import type * as shared from "./shared.ts";
import type { Later, Outcome, User as Person } from "./shared.ts";

export { moved as relocated } from "./shared.ts";

/**
 * Parses a port.
 *
 * @param text Digits, as in `"80"`.
 * @deprecated Kept to show that tags are.
 */
export function port(text: string, fallback?: number): Result<number> {
  const value = Number(text || fallback);
  return value > 0 ? ok(value) : err(new RangeError(`bad port ${text}`));
}

export async function load(id: number): Later<Person> {
  return id > 0 ? ok({ id }) : err("no such user");
}

export function early(fail: boolean): Promise<number> {
  if (fail) throw new Error("before the promise");
  return Promise.resolve(1);
}

/** Of a string. */
export function twice(value: string): Result<string>;
/** Of a number. */
export function twice(value: number): Result<number>;
export function twice(value: string | number): Result<string | number> {
  return ok(typeof value === "string" ? value + value : value * 2);
}

export function literal<const T extends readonly unknown[]>(x: T): Result<T> {
  return ok(x);
}

export function pluck<T extends object, K extends keyof T = keyof T>(
  from: T,
  key: K,
): Outcome<T[K]> {
  return ok(from[key]);
}

export const identity = <T>(value: T): T => value;

export function defaults(
  first = 1,
  { id }: shared.User,
  [x]: number[] = [2],
  options = { deep: new Map<string, number>() },
  ...rest: number[]
): number {
  return first + id + x! + options.deep.size + rest.length;
}

export function count(_a?: number, _b?: number): number {
  return arguments.length;
}

export function withThis(this: Person, add: number): Result<number> {
  return ok(this.id + add);
}

export function shapes<T>(
  _mapped: { readonly [K in keyof T as `on${Capitalize<K & string>}`]-?: T[K] },
  _conditional: T extends readonly (infer U extends string)[] ? U : never,
  _callback: (this: Person, ...all: [number, string?]) => void,
  _object: { (x: 1n): -1; [key: string]: unknown; "a-b"?: 'q"'; m<V>(v: V): V },
  _make: abstract new () => object,
  _imported: import("./shared.ts").User,
  _query: typeof port,
  _loose: any,
): void {}

export function labelled(range: [from: number, to?: number]): number {
  return range.length;
}

export function isText(value: unknown): value is string {
  return typeof value === "string";
}

export function assertText(value: unknown): asserts value is string {
  if (!isText(value)) throw new TypeError("not text");
}

export function* upTo(end: number): Generator<number> {
  for (let i = 0; i < end; i++) yield i;
}

export function stop(): never {
  throw new Error("stopped");
}

type Mine<T> = { ok: true; value: T } | { ok: false; error: "mine" };

export function lookalike(): Mine<Date> {
  return { ok: false, error: "mine" };
}

export function respond(): Response {
  return new Response(null, { status: 404 });
}

export function either(later: boolean): Result<1> | Promise<Result<2>> {
  return later ? Promise.resolve(ok(2 as const)) : ok(1 as const);
}

export default function greet(name: string): Result<string> {
  return ok(`hello ${name}`);
}

export const VERSION = 3;
