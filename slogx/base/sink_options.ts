/** A fault of a sink. The error of the system is its `cause`. */
export interface SinkError extends Error {
  /** How many records were lost; 0 in the report that an outage has begun. */
  readonly dropped: number;
}

/** The options that the file sink and the console sink share. */
export interface SinkOptions {
  /**
   * The size of the buffer, up to 1 GiB; 0 writes each record at once. A record
   * at the error level or above never waits. Unless this or `flushIntervalMs` is
   * set, a file is buffered only under load, and the console never.
   *
   * @default {262144 for a file, 16384 for the console}
   */
  bufferBytes?: number | undefined;
  /**
   * The longest that a record waits in the buffer.
   *
   * @default {1000 for a file, 10 for the console}
   */
  flushIntervalMs?: number | undefined;
  /**
   * Called once when an outage begins, such as a full disk, and once more at
   * its end if records were dropped. It may log. By default the message goes to
   * standard error.
   */
  onError?: ((error: SinkError) => void) | undefined;
}
