import { ok, type Result } from "@surekit/core/rese";

export interface Must {
  level: number;
}

export function must(source: Must, soft: number, value = 0): Result<number> {
  return ok(source.level + soft + value);
}

export function soft<Soft>(omit: Soft): Soft {
  return omit;
}

export function source({ a }: { a: 1 }, options: 2): Result<number> {
  return ok(a + options);
}

export function Reflect(args: string): string;
export function Reflect(args: number): number;
export function Reflect(args: unknown): unknown {
  return args;
}

export function fetch(using: typeof globalThis.fetch): string {
  return typeof using;
}

/** 读取名称。 */
export function 读取(名称: string): Result<string> {
  return ok(名称);
}

function remove(): Result<"removed"> {
  return ok("removed" as const);
}
export { remove as "kebab-case", remove as delete };
