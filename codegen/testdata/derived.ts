// deno-lint-ignore-file require-await
import { ok, type Result } from "@surekit/core/rese";

export { basename } from "node:path";

interface Tree<T> {
  value: T;
  children?: Tree<T>[];
}

class Token {
  #id = 1;
  get id(): number {
    return this.#id;
  }
}

export function root<T>(tree: Tree<T>): Result<T> {
  return ok(tree.value);
}

export function token(): Result<Token> {
  return ok(new Token());
}

export function spend(token: Token, times = 1): number {
  return token.id * times;
}

export function keep<T extends Token>(token: T): Result<T> {
  return ok(token);
}

export function describe(token: Token): Result<"token">;
export function describe(id: number): Result<"id">;
export function describe(what: Token | number): Result<string> {
  return ok(typeof what === "number" ? "id" : "token");
}

export async function inferred(id: number) {
  return ok({ id });
}

export function boxed<T>(value: T) {
  return ok([value]);
}

export function onlyElse(skip: boolean) {
  if (skip) throw new Error("skipped");
  else return 7;
}

export function guessed({ a }: { a: number }, [b] = [1]): number {
  return a + b;
}

type Handler = (path: string) => Result<number>;

export const handler: Handler = (path) => ok(path.length);

export const annotated: <T>(value: T) => Result<T[]> = (value) => ok([value]);

export const alias = describe;

const once = <F>(fn: F): F => fn;

/** Made by a call. */
export const made = once((text: string) => ok(text.length));

export const settings = once({ retries: 3 });

/** @ignore */
export function undocumented(): Result<true> {
  return ok(true as const);
}

function typeOnly(): void {}
export type { typeOnly };
