/**
 * `deno doc` infers no types, so it cannot say whether `memoize(f)` is a
 * function, or what a class inherits from a package. The type checker can, in a
 * second or so. It is given an interface whose index signature no member fits,
 * and names each member in a diagnostic of its own. The program imports types
 * only and never passes the check, so nothing is run.
 *
 * @module
 */
import type { Answer } from "../base/deno.ts";
import { key, readKey } from "../base/names.ts";
import { fail } from "../base/problems.ts";

/** What to ask about. */
export interface Subject {
  url: string;
  /** An export, or `*` for the module itself. */
  name: string;
  /** The subject's type, given what the export is called. */
  type(local: string): string;
}

/** A function that the type checker found. */
export interface Probed {
  name: string;
  computed: boolean;
  optional: boolean;
  overloads: number;
  generic: boolean;
  /** False if the compiler cannot take its overloads apart. */
  isDerivable: boolean;
  /** Whether it may return neverthrow's Result, or a promise of one. */
  givesNeverthrow: boolean;
  /** Set if it only may be a function: it is `any`, `Function` or a union. */
  doubt?: "any" | "maybe" | undefined;
}

const MAX_OVERLOADS = 32;

/** The type that lists the last `count` overloads of a function type `F`. */
export function overloadsType(count: number): string {
  const each = (write: (i: number) => string) =>
    Array.from({ length: count }, (_, i) => write(i + 1));
  const calls = each((i) => `(...args: infer A${i}): infer R${i}`);
  const list = each((i) => `(...args: A${i}) => R${i}`);
  return `F extends { ${calls.join("; ")} } ? [${list.join(", ")}] : never`;
}

// A function with fewer overloads than are asked for repeats its first. With a
// dot before it, a name is shown by its value, not as it was declared.
const PRELUDE = `
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true : false;
type Count<L> = [L] extends [never] ? 1 : L extends [infer A, infer B, ...infer Rest]
  ? Same<A, B> extends true ? Count<[B, ...Rest]> : L["length"] : 1;
type Overloads<F> = ${overloadsType(MAX_OVERLOADS)};
type Generic<F> = [F] extends [(...args: infer A) => infer R] ? ((...args: A) => R) extends F ? 0 : 1 : 2;
type IsFn<F> = [F] extends [(...args: never) => unknown] ? "yes" : "no";
type MayBeFn<F> = F extends abstract new (...args: never) => unknown ? never : F extends Function ? 1 : never;
type Verdict<F> = 0 extends 1 & F ? "any" : [F] extends [never] ? "no"
  : IsFn<F> extends "yes" ? "yes" : [MayBeFn<F>] extends [never] ? "no" : "maybe";
type Own<K> = string extends K ? false : symbol extends K ? false : number extends K ? false : true;
type Held<T, K extends keyof T> = Required<Pick<T, K>>[K];
type Neverthrown<R> = 0 extends 1 & R ? never : R extends { isOk(): boolean; _unsafeUnwrap: unknown } ? 1 : never;
type Gives<F> = [F extends (...args: never) => infer R ? Neverthrown<Awaited<R>> : never] extends [never] ? 0 : 1;
type Kept<T, K extends keyof T> = Own<K> extends true ? Verdict<Held<T, K>> extends "no" ? false : true : false;
type Answer<T, K extends keyof T, F = NonNullable<T[K]>> = Verdict<Held<T, K>> extends "yes"
  ? \`yes \${Count<Overloads<F>>} \${Generic<F>} \${undefined extends T[K] ? 1 : 0} \${Gives<Overloads<F>[number]>}\`
  : \`\${Verdict<Held<T, K>>} 0 0 0 0\`;
type Functions<T> =
  & { [K in keyof T as K extends string ? Kept<T, K> extends true ? \`.\${K}\` : never : never]-?: Answer<T, K> }
  & { [K in keyof T as K extends string ? never : Kept<T, K> extends true ? K : never]-?: Answer<T, K> };
`;

const DIAGNOSTIC =
  /^TS2411 .*?Property '(.*)' of type '"(\w+) (\d+) (\d) (\d) (\d)"' .* index type '"probe (\d+)"'/gm;

/** Runs `deno run` with these arguments and this input. */
export type Run = (args: string[], stdin: string) => Promise<Answer>;

/** What the checker says of a program that has a question for each subject. */
export async function diagnose(
  prelude: string,
  subjects: Subject[],
  question: (type: string, index: number) => string,
  run: Run,
): Promise<string> {
  const program = subjects.map(({ url, name, type }, i) => {
    const what = name === "*" ? `* as s${i}` : `{ ${key(name)} as s${i} }`;
    return `import type ${what} from ${JSON.stringify(url)};
${question(type(`s${i}`), i)}`;
  });
  const { stderr } = await run(
    ["--check", "--no-prompt", "--ext=ts", "-"],
    `${prelude}export const end: "probed" = 0;\n${program.join("\n")}`,
  );
  if (!stderr.includes(`'"probed"'`)) {
    fail(`Cannot ask the type checker about the sources: ${stderr.trim()}`);
  }
  return stderr;
}

/** The functions of each subject, in order of name. */
export async function probe(
  subjects: Subject[],
  run: Run,
): Promise<Probed[][]> {
  const stderr = await diagnose(
    PRELUDE,
    subjects,
    (type, i) =>
      `interface Probe${i} extends Functions<NonNullable<${type}>> {
  [key: string | symbol]: "probe ${i}";
}`,
    run,
  );
  const found = subjects.map(() => new Map<string, Probed>());
  for (const match of stderr.matchAll(DIAGNOSTIC)) {
    const [, written = "", verdict, ...digits] = match;
    const [overloads, generic, optional, gives, index] = digits;
    found[Number(index)]!.set(written, {
      ...probedKey(written),
      optional: optional === "1",
      overloads: Number(overloads),
      generic: generic !== "0",
      isDerivable: generic !== "2",
      givesNeverthrow: gives === "1",
      doubt: verdict === "any" || verdict === "maybe" ? verdict : undefined,
    });
  }
  return found.map((functions) =>
    [...functions.values()].sort((a, b) => a.name < b.name ? -1 : 1)
  );
}

/** A diagnostic shows a number as it was declared: `0x10` is the key "16". */
function probedKey(written: string): Pick<Probed, "name" | "computed"> {
  if (/^["']\./.test(written)) {
    return { name: unescape(written.slice(2, -1)), computed: false };
  }
  const isNumber = /^\.?\d/.test(written);
  return readKey(isNumber ? `${Number(written.replaceAll("_", ""))}` : written);
}

/** The value of a string that a diagnostic quotes. */
export function unescape(text: string): string {
  return text.replace(
    /\\(?:u(\w{4})|(.))/g,
    (_, code, letter) => letter ?? String.fromCharCode(parseInt(code, 16)),
  );
}
