import type { Trace } from "./trace_ids.ts";

/** The named values of a record. */
export type Fields = Readonly<Record<string, unknown>>;

/** A place in the user's source code. */
export interface Source {
  /** The enclosing function's name; empty at the top level or when unnamed. */
  readonly function: string;
  /** The file's path, or its URL if it is not a local file. */
  readonly file: string;
  /** The line, counted from 1. */
  readonly line: number;
}

/** One log call, as a {@linkcode Handler} receives it. */
export interface LogRecord {
  /** Milliseconds since the epoch. A record without a time prints none. */
  readonly time?: number | undefined;
  /** The level's number. */
  readonly level: number;
  /** The message. */
  readonly message: string;
  /** The fields. They may be the caller's own objects: copy what you keep. */
  readonly fields?: Fields | undefined;
  /** The fields of the enclosing `withFields` calls. They join no group. */
  readonly context?: Fields | undefined;
  /** Where the call was made. */
  readonly source?: Source | undefined;
  /** The trace that the call was made in. */
  readonly trace?: Trace | undefined;
  /** The application's name. */
  readonly app?: string | undefined;
}

/**
 * What a logger hands its records to.
 *
 * Only `handle` is needed. Its `record.fields` then holds everything: the
 * logger's `with` fields, the context and the call's own, nested in their
 * groups, with lazy values computed.
 *
 * A handler that has both `withFields` and `withGroup` does that merging
 * itself, so that it can prepare shared fields once. It gets a call's own
 * `fields` and the `context` apart, and computes a lazy value by its `toJSON`.
 *
 * @example
 * ```ts
 * import { levelName, Logger } from "@surekit/core/slogx";
 *
 * const log = new Logger({
 *   handle({ level, message, fields }) {
 *     console.log(levelName(level), message, fields);
 *   },
 * });
 * log.with({ user: "ann" }).info("paid", { id: 7 });
 * // INFO paid { user: "ann", id: 7 }
 * ```
 */
export interface Handler {
  /** Takes one record. */
  handle(record: LogRecord): void;
  /** Whether records of this level are wanted. All are, if it is left out. */
  enabled?(level: number): boolean;
  /** Returns a handler that adds these fields to each record. */
  withFields?(fields: Fields): Handler;
  /** Returns a handler that puts all later fields inside this group. */
  withGroup?(name: string): Handler;
  /** Writes out whatever is buffered. */
  flush?(): void | Promise<void>;
  /** Flushes, and releases what the handler holds. */
  close?(): void | Promise<void>;
}

/** The property by which a handler says that it exports spans. */
export const EXPORTS_SPANS: unique symbol = /* @__PURE__ */ Symbol.for(
  "surekit.slogx.exportsSpans",
);
