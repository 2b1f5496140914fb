import { refusal, type Rule } from "./_rules.ts";
import { isThenable } from "./_thenable.ts";
import { isResult } from "./result.ts";
import { toError } from "./to_error.ts";

/** Gets the value out of a Result, a promise or a function, and checks it. */
export function take(x: unknown, rule?: Rule): unknown {
  if (typeof x !== "function" && !isResult(x) && !isThenable(x)) {
    throw new TypeError(
      refusal("the input", "be a Result, a promise or a function", x),
    );
  }
  let outcome: unknown;
  try {
    outcome = typeof x === "function" ? x() : x;
  } catch (thrown) {
    raise(thrown);
  }
  return isThenable(outcome)
    ? Promise.resolve(outcome).then((settled) => open(settled, rule), raise)
    : open(outcome, rule);
}

function open(outcome: unknown, rule: Rule | undefined): unknown {
  if (isResult(outcome)) {
    outcome = outcome.ok ? outcome.value : raise(outcome.error);
  }
  rule?.(outcome, "the value");
  return outcome;
}

function raise(error: unknown): never {
  throw toError(error);
}
