import { definedNames, definitionOf } from "../_internal/defined_error.ts";

/**
 * The case that handles an error: its literal name, or else `other`.
 *
 * @internal
 */
export type CaseName<E> = E extends { name: infer Name extends string }
  ? string extends Name ? "other" : Name
  : "other";

/**
 * The errors in `E` that a case gets.
 *
 * @internal
 */
export type CaseError<E, Name> = E extends unknown
  ? Name extends CaseName<E> ? E : never
  : never;

/**
 * Calls the case that has the error's name, and returns what it gives.
 *
 * Each error in the type that has a literal `name` needs a case. If the type
 * also has errors without one, such as `Error` or `Oops`, they go to `other`.
 * So does a foreign error that only shares its name with a defined one, as
 * `Deno.errors.NotFound` may.
 *
 * @example
 * ```ts
 * import { attempt, defineErrors, matchError } from "@surekit/core/rese";
 *
 * const Errors = defineErrors({
 *   BadUrl: { message: (data: { text: string }) => `${data.text} is no URL` },
 * });
 * const text = "tea";
 * const url = attempt(() => new URL(text), () => new Errors.BadUrl({ text }));
 * if (!url.ok) matchError(url.error, { BadUrl: (error) => error.data.text });
 * ```
 *
 * @throws {TypeError} If no case fits, which the types prevent.
 */
export function matchError<
  E,
  Cases extends
    & { [Name in CaseName<E>]: (error: CaseError<E, Name>) => unknown }
    & {
      [Name in keyof Cases]: Name extends CaseName<E> | "other" ? unknown
        : "no error has this name";
    },
>(
  error: E,
  cases: Cases,
): Cases[keyof Cases] extends (error: never) => infer R ? R : never;
export function matchError(
  error: unknown,
  cases: Record<string, (error: unknown) => unknown>,
): unknown {
  const name = (error as Error | undefined)?.name!;
  const isNamesake = definedNames().has(name) && !definitionOf(error);
  const named = Object.hasOwn(cases, name) ? cases[name] : undefined;
  const handle = isNamesake ? cases.other ?? named : named ?? cases.other;
  if (handle) return handle(error);
  throw new TypeError(
    `Cannot match ${name} as it has no case: add one, or "other"`,
    { cause: error },
  );
}
