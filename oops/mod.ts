/**
 * An HTTP client that knows what went wrong and what is safe to retry. A
 * {@linkcode Detective} gives a Result whose error is an {@linkcode Oops}, with
 * the same kind and reason on Deno, Node and Bun.
 *
 * ```ts
 * import { Detective } from "@surekit/core/oops";
 *
 * const detective = new Detective({ timeoutMs: 10_000 });
 *
 * const result = await detective.json('data:,{"id":7}');
 * if (result.ok) console.log(result.value);
 * else console.log(result.error.kind, result.error.reason, result.error.status);
 * ```
 *
 * @module
 */
export {
  businessCheck,
  type BusinessCheckOptions,
  firewallCheck,
} from "./checks.ts";
export { Detective } from "./detective.ts";
export { type Problem, problemResponse, toProblem } from "./problem.ts";
export {
  Oops,
  type OopsJson,
  type OopsKind,
  type OopsOptions,
  type OopsReason,
} from "./base/oops.ts";
export type {
  Attempt,
  BreakerOptions,
  CallInit,
  CallOptions,
  Check,
  Content,
  DetectiveOptions,
  HeaderValues,
  OtherFetch,
  Page,
  PagesOptions,
  QueryValue,
  RequestOptions,
  Retry,
  RetryOptions,
  Rule,
  RunOptions,
  Schema,
  StatusKey,
} from "./base/options.ts";
