import { misuse } from "../../_internal/misuse.ts";
import {
  copyContext,
  currentContext,
  enterContext,
} from "../base/context_store.ts";
import type { Fields } from "../base/handler.ts";
import { kindOf, toFields } from "../values/arguments.ts";
import { mergeFields } from "../values/merge_fields.ts";
import { errorCount, rememberFields } from "./error_fields.ts";
import {
  isPlainPromise,
  observe,
  whenAwaited,
  withNewPromise,
} from "./outcome.ts";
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
 * @returns What `fn` returns. The error of a promise subclass or of another
 * thenable remembers the fields only if `fn` is `async`.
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
      rememberFields(outcome.error, merged, outer, since);
    },
    (promise, onEnd) => {
      // No other code can hold an async function's promise. Listening at once
      // gives the fields to an unhandled rejection too.
      if (Reflect.get(fn, Symbol.toStringTag) === "AsyncFunction") {
        return withNewPromise(promise, onEnd);
      }
      return isPlainPromise(promise) ? whenAwaited(promise, onEnd) : promise;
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
