import {
  checkOptions,
  FUNCTION,
  type Rule,
  SWITCH,
} from "../../_internal/options.ts";
import type { Binding } from "../logger/core.ts";
import { bindingOf, type Logger, loggerOf } from "../logger/logger.ts";
import { LOG } from "../setup/default_logger.ts";
import { LOGGER } from "./logger_rule.ts";

/** Options for `logRequests`, `honoLogging` and `nodeLogging`. */
export interface RequestLogOptions<Req = Request> {
  /**
   * The logger for the closing records.
   *
   * @default {LOG}
   */
  log?: Logger | undefined;
  /**
   * Returns true for a request that needs no closing record, such as a health
   * check. The request still runs in its own trace.
   */
  skip?: ((request: Req) => boolean) | undefined;
  /**
   * Returns fields to add to every record of the request. It is called before
   * the handler.
   */
  fields?: ((request: Req) => object | undefined) | undefined;
  /**
   * Whether to continue the trace that the client names in its `traceparent`
   * header. With `false`, each request starts a new trace.
   *
   * @default {true}
   */
  trustTraceparent?: boolean | undefined;
}

/** The options of a middleware, checked and with their defaults. */
export interface RequestSettings<Req>
  extends Pick<RequestLogOptions<Req>, "skip" | "fields"> {
  readonly log: Logger;
  readonly binding: Binding;
  readonly trustTraceparent: boolean;
}

const RULES: Record<keyof RequestLogOptions, Rule> = {
  log: LOGGER,
  skip: FUNCTION,
  fields: FUNCTION,
  trustTraceparent: SWITCH,
};

// What pino-http and hono-pino call these options.
const synonyms = {
  logger: "log",
  pino: "log",
  autoLogging: "skip",
  customProps: "fields",
};

/**
 * Checks a middleware's options. `extra` counts any further arguments, which
 * show that the framework was given the factory itself, uncalled.
 */
export function requestSettings<Req>(
  factory: string,
  options: RequestLogOptions<Req>,
  extra = 0,
): RequestSettings<Req> {
  if (extra > 0) {
    throw new TypeError(
      `Cannot log requests as ${factory} was used without a call: write ${factory}()`,
    );
  }
  checkOptions("log requests", options, RULES, { synonyms });
  const { log = LOG, skip, fields, trustTraceparent = true } = options;
  // No line of the user's code writes a closing record, so it has no source.
  const binding = bindingOf(log).derive(() => ({ source: false }));
  return { log: loggerOf(binding), binding, skip, fields, trustTraceparent };
}
