// A request's closing record, and the fields that each platform has for one.

/** Tells whether a message is that of a request's closing record. */
export function isClosingMessage(message: string): boolean {
  return /^request (completed|aborted|failed)$/.test(message);
}
