import { isThenable } from "../_internal/guards.ts";
import { showContents } from "../_internal/show.ts";
import {
  type Passed,
  refusal,
  type Rule,
  type RuleName,
} from "./_value_checks.ts";
import { isResult, type Result } from "./result.ts";
import { toError } from "./to_error.ts";
import { unwrap } from "./unwrap.ts";

/**
 * What a rule can be asked about.
 *
 * @internal
 */
export type Subject<R extends RuleName> = R extends "items"
  ? readonly unknown[] | null | undefined
  : R extends "entries" ? object | null | undefined
  : unknown;

/**
 * `N` values of type `V`, then `Last`.
 *
 * @internal
 */
export type Tuple<N extends number, V, Last, Vs extends V[] = []> =
  Vs["length"] extends N ? readonly [...Vs, Last]
    : Tuple<N, V, Last, [...Vs, V]>;

/**
 * `T`, now or later.
 *
 * @internal
 */
export type Eventual<T> = T | PromiseLike<T>;

/**
 * What a form for `N` values and an error accepts.
 *
 * @internal
 */
export type WithError<N extends number, R extends RuleName> = Eventual<
  | Tuple<N, Subject<R>, unknown>
  | (N extends 1 ? Result<Subject<R>, unknown> : never)
>;

/**
 * The values of `X`. In a union of tuples, only those count whose last item
 * can be `Good`.
 *
 * @internal
 */
export type Taken<X, R extends RuleName, Good> = X extends PromiseLike<infer T>
  ? Promise<Taken<T, R, Good>>
  : X extends { ok: true; value: infer V } ? Passed<V, R>
  : X extends readonly [...infer Vs, infer Last]
    ? [Last & Good] extends [never] ? never
    : Vs extends [infer V] ? Passed<V, R>
    : { [K in keyof Vs]: Passed<Vs[K], R> }
  : never;

/**
 * A form that takes `[v1, …, vN, error]`.
 *
 * @internal
 */
export type Take<N extends number, R extends RuleName> = <
  X extends WithError<N, R>,
>(outcome: X) => Taken<X, R, null | undefined>;

/**
 * A form that calls a function for `[v1, …, vN, error]`.
 *
 * @internal
 */
export type Call<N extends number, R extends RuleName> = <
  X extends WithError<N, R>,
>(fn: () => X) => Taken<X, R, null | undefined>;

/**
 * A form that takes `[v1, …, vN, found]`.
 *
 * @internal
 */
export type Find<N extends number, R extends RuleName> = <
  X extends Eventual<Tuple<N, unknown, boolean>>,
>(outcome: X) => Taken<X, R, true>;

/** Makes the form for `[v1, …, vN, error]`; the 1-form takes a Result too. */
export function take(count: number, rule: Rule): (outcome: unknown) => never {
  return form(count, rule, (error) => {
    if (error !== null && error !== undefined) throw toError(error);
  });
}

/** Makes the form that calls a function, and then does as {@linkcode take}. */
export function call(count: number, rule: Rule): (fn: () => unknown) => never {
  const open = take(count, rule);
  return (fn) => {
    if (typeof fn === "function") return open(fn());
    throw new TypeError(refusal("the input", "be a function to call", fn));
  };
}

/** Makes the form for `[v1, …, vN, found]`. */
export function find(count: number, rule: Rule): (outcome: unknown) => never {
  return form(count, rule, (found) => {
    if (found === true) return;
    const subject = `the "found" flag at position ${count + 1}`;
    const Refusal = found === false ? RangeError : TypeError;
    throw new Refusal(refusal(subject, "be true", found));
  });
}

/** The one body of every form. Each export states the real return type. */
function form(
  count: number,
  rule: Rule,
  checkLast: (last: unknown) => void,
): (outcome: unknown) => never {
  function open(outcome: unknown): unknown {
    if (isThenable(outcome)) return Promise.resolve(outcome).then(open);
    const values = count === 1 && isResult(outcome)
      ? [unwrap(outcome)]
      : valuesOf(outcome);
    values.forEach((value, i) => rule(value, `value ${i + 1} of ${count}`));
    return count === 1 ? values[0] : values;
  }

  function valuesOf(tuple: unknown): unknown[] {
    if (!Array.isArray(tuple) || tuple.length !== count + 1) {
      const current = Array.isArray(tuple)
        ? `length is ${tuple.length}`
        : `value is ${showContents(tuple)}`;
      throw new TypeError(
        `Cannot unwrap as the input must be a tuple of length ${
          count + 1
        }: current ${current}`,
      );
    }
    checkLast(tuple[count]);
    return tuple.slice(0, count);
  }

  return open as (outcome: unknown) => never;
}
