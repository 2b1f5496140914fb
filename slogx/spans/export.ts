import { EXPORTS_SPANS, type Handler } from "../base/handler.ts";
import type { SpanExport } from "../logger/span_export.ts";
import { listen, type SpanRecord } from "./listener.ts";

export type { SpanRecord };

/**
 * Makes each logger that has `handler` hear spans, and give them to `spans`:
 * merged and redacted as records are, whatever the levels and sampling say.
 */
export function exportingSpans<H extends Handler>(
  handler: H,
  spans: { handle(span: SpanRecord): void },
): H {
  const spanExport: SpanExport = {
    handler: spans,
    listen: (core) => listen(core, {}, [spans]),
  };
  return Object.assign(handler, { [EXPORTS_SPANS]: spanExport });
}
