import { misuse } from "../../_internal/misuse.ts";
import { isResult, type Result } from "../../rese/mod.ts";
import {
  copyContext,
  currentContext,
  enterContext,
} from "../base/context_store.ts";
import type { Fields } from "../base/handler.ts";
import { kindOf, toFields } from "../values/arguments.ts";
import { mergeFields } from "../values/merge_fields.ts";
import { errorCount, rememberFields } from "./error_fields.ts";
import { checkWork } from "./trace.ts";

/**
 * Runs a function with fields that every logger adds to the records inside. An
 * Error that leaves it, thrown or in a Result, remembers them: a later record
 * that has the error gets them too.
 *
 * @example
 * ```ts
 * import { LOG, withFields } from "@surekit/core/slogx";
 *
 * await withFields({ user: "ann" }, async () => {
 *   await Promise.resolve();
 *   LOG.info("signed in"); // … "user":"ann"}
 * });
 * ```
 *
 * @returns What `fn` returns. For a plain promise it is a new one with the same
 * outcome, so handle a rejection on the one that is returned.
 */
export function withFields<T>(fields: object, fn: () => T): T {
  const outer = currentContext();
  const context = copyContext(outer);
  const merged = context.fields = addedTo(outer?.fields, fields, "add fields");
  checkWork("add fields", fn);
  const since = errorCount();
  return observe(
    () => enterContext(context, fn),
    (outcome) => {
      if (outcome.ok) return;
      rememberFields(outcome.error, merged, outer?.fields, since);
    },
  );
}

/** The context's fields with those that a user gave, which are checked. */
export function addedTo(
  outer: Fields | undefined,
  given: object,
  action: string,
): Fields {
  if (typeof given !== "object" || given === null) {
    throw misuse(action, "fields", "an object", given);
  }
  return mergeFields(
    outer,
    kindOf(given) === "fields" ? given : toFields([given]),
  );
}

/** How work has ended. A throw counts as a failed Result. */
export type Outcome = Result<unknown, unknown>;

/** Calls `work`, reports its outcome when there is one, and passes it on. */
export function observe<T>(
  work: () => T,
  onEnd: (outcome: Outcome) => void,
): T {
  let value: T;
  try {
    value = work();
  } catch (error) {
    onEnd({ ok: false, error });
    throw error;
  }
  if (!isPlainPromise(value)) {
    onEnd(outcomeOf(value));
    return value;
  }
  // A listener marks a promise as handled. The new one rejects in its place.
  return value.then((value) => {
    onEnd(outcomeOf(value));
    return value;
  }, (error) => {
    onEnd({ ok: false, error });
    throw error;
  }) as T;
}

/**
 * To call `then` on a query builder would start it, and a promise with methods
 * of its own, as ky's is, would lose them.
 */
function isPlainPromise(value: unknown): value is Promise<unknown> {
  try {
    return value instanceof Promise &&
      Object.getPrototypeOf(value) === Promise.prototype &&
      Object.getOwnPropertyNames(value).length === 0;
  } catch {
    return false; // A revoked proxy.
  }
}

function outcomeOf(value: unknown): Outcome {
  try {
    if (isResult(value) && !value.ok) return { ok: false, error: value.error };
  } catch {
    // A getter threw, so this is no Result.
  }
  return { ok: true, value };
}
