/**
 * Request logging for HTTP servers. Each middleware runs a request in its own
 * trace, and writes one closing record with `method`, `path`, `status` and
 * `durationMs`.
 *
 * ```ts
 * import { logRequests } from "@surekit/core/slogx/http";
 *
 * const handler = logRequests(() => new Response("hello"));
 * handler(new Request("http://localhost/hello")); // or Deno.serve(handler)
 * ```
 *
 * @module
 */
export {
  type HonoContext,
  honoLogging,
  logRequests,
} from "./adapters/fetch_logging.ts";
export { nodeLogging, type NodeRequest } from "./adapters/node_logging.ts";
export { addRequestFields } from "./adapters/served_request.ts";
export type { RequestLogOptions } from "./adapters/request_options.ts";
