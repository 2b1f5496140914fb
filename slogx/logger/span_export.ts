import { EXPORTS_SPANS, type Handler } from "../base/handler.ts";
import type { Core } from "./core.ts";

/** What a handler that exports spans keeps under {@linkcode EXPORTS_SPANS}. */
export interface SpanExport {
  /** Takes the spans. */
  readonly handler: Handler;
  /**
   * Makes a logger hear spans for it. The handler brings this code, so that
   * `Logger` does not put it in every bundle.
   */
  listen(core: Core): Core;
}

/** How a handler takes spans, if it does. */
export function spanExportOf(
  handler: Handler | undefined,
): SpanExport | undefined {
  return (handler as { [EXPORTS_SPANS]?: SpanExport } | undefined)?.[
    EXPORTS_SPANS
  ];
}
