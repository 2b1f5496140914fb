import { Logger } from "../../mod.ts";
import { otlpHandler, type OtlpOptions } from "../../otlp.ts";

/** A logger that ships to a test's own receiver, and keeps what is reported. */
export function shipper(endpoint: string, options: OtlpOptions = {}) {
  const errors: (Error & { dropped: number })[] = [];
  const handler = otlpHandler({
    endpoint,
    env: {},
    retryWaitMs: 5,
    flushTimeoutMs: 20_000,
    onError: (error) => errors.push(error),
    ...options,
  });
  const log = new Logger(handler, { source: false });
  const messages = () => errors.map(({ message }) => message);
  return { log, handler, errors, messages };
}
