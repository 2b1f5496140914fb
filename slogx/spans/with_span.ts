import { misuse } from "../../_internal/misuse.ts";
import { currentContext } from "../base/context_store.ts";
import { errorCount, rememberFields } from "../trace/error_fields.ts";
import {
  checkWork,
  type SpanOptions,
  withUnnamedSpan,
} from "../trace/trace.ts";
import {
  isPlainPromise,
  observe,
  whenAwaited,
  withNewPromise,
} from "../trace/outcome.ts";
import { addedTo } from "../trace/with_fields.ts";
import { Span } from "./span.ts";
import type { Unit } from "./unit.ts";

const ACTION = "start span";

/**
 * Runs a function in a named span of the current trace, or of a new one. The
 * fields are added to the records inside, as with `withFields`.
 *
 * The span ends when the function returns or its promise settles, and fails on
 * a throw or a failed Result. A logger with `spans` or `debugOnFailure` gets a
 * record of it.
 *
 * A plain promise is replaced by a new one. An SDK's own promise is returned
 * itself, and its span ends only if it is awaited. Any other thenable, such as a
 * query builder, is not waited for: to time one, make the function `async`.
 *
 * @example
 * ```ts
 * import { LOG, withSpan } from "@surekit/core/slogx";
 *
 * await withSpan("charge", { orderId: 1234 }, async () => {
 *   await Promise.resolve();
 *   LOG.debug("card accepted"); // … "orderId":1234}
 * });
 * ```
 *
 * @throws A `TypeError` that names a bad argument.
 */
export function withSpan<T>(name: string, fields: object, fn: () => T): T;
/**
 * Runs a function in a named span that has no fields of its own.
 *
 * @example
 * ```ts
 * import { withSpan } from "@surekit/core/slogx";
 *
 * const order = withSpan("parse order", () => JSON.parse('{ "id": 7 }'));
 * ```
 */
export function withSpan<T>(name: string, fn: () => T): T;
/**
 * Runs a function in a new span, whose parent is the current one. Outside a
 * trace, it starts one. With no name, the span has ids but no record.
 *
 * @example
 * ```ts
 * import { LOG, withSpan, withTrace } from "@surekit/core/slogx";
 *
 * withTrace(() => {
 *   LOG.info("checkout");
 *   withSpan(() => LOG.info("charge the card"));
 * });
 * ```
 */
export function withSpan<T>(fn: () => T, options?: SpanOptions): T;
export function withSpan<T>(
  name: string | (() => T),
  second?: object,
  third?: () => T,
): T {
  if (typeof name !== "string") return withUnnamedSpan(name, second);
  if (name.trim() === "") {
    throw misuse(ACTION, "name", "a string that is not blank", name);
  }
  const [given, fn] = third === undefined
    ? [undefined, second as () => T]
    : [second, third];
  checkWork(ACTION, fn);
  const outer = currentContext();
  const fields = given === undefined
    ? outer?.fields
    : addedTo(outer?.fields, given, ACTION);
  const isUnit = (outer?.unit as Unit | undefined)?.isEnded ?? true;
  const start = {
    logger: "",
    name,
    kind: "internal",
    fields: {},
    isUnit,
  } as const;
  const span = new Span(start, outer, fields);
  const since = errorCount();
  return observe(
    () => span.run(fn),
    (outcome) => {
      if (!outcome.ok) {
        rememberFields(outcome.error, fields, outer, since);
      }
      span.end(outcome);
    },
    (promise, onEnd) =>
      (isPlainPromise(promise) ? withNewPromise : whenAwaited)(promise, onEnd),
  );
}
