/**
 * Checks in a test what the code logged. It works with any test runner.
 *
 * ```ts
 * import { LOG } from "@surekit/core/slogx";
 * import { captureLogs } from "@surekit/core/slogx/testing";
 *
 * using logs = captureLogs();
 * LOG.info("order paid", { id: 7 });
 * logs.assertLogged({ message: "order paid", fields: { id: 7 } });
 * ```
 *
 * @module
 */
export {
  type CapturedLogs,
  type CapturedRecord,
  captureLogs,
  type CaptureOptions,
} from "./adapters/capture_logs.ts";
export type { ExpectedRecord } from "./adapters/match_record.ts";
