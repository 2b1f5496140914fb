import { err, ok, type Result } from "@surekit/core/rese";

/** Reads a TCP port. */
export function parsePort(text: string): Result<number> {
  const port = Number(text);
  return Number.isInteger(port) && port > 0 && port < 65536
    ? ok(port)
    : err(new RangeError(`Cannot use "${text}" as a port`));
}
