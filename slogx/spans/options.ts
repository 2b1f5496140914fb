import { isRecord } from "../../_internal/guards.ts";
import {
  checkOptions,
  COUNT,
  type Rule,
  SWITCH,
} from "../../_internal/options.ts";

/** The limits of `debugOnFailure`. */
export interface DebugOnFailureOptions {
  /**
   * A unit of work that takes longer than this counts as failed.
   *
   * @default {Infinity}
   */
  slowMs?: number | undefined;
  /**
   * How many records one unit of work may hold. The oldest are dropped first.
   *
   * @default {1000}
   */
  maxRecords?: number | undefined;
}

/**
 * The options that make a logger record spans, until it is closed.
 *
 * @internal
 */
export interface SpanLogOptions {
  /**
   * Whether each span writes a record at INFO: a named `withSpan`, an attempt of
   * the HTTP client, a statement of a Repo, or a task of a named batch.
   *
   * @default {false}
   */
  spans?: boolean | undefined;
  /**
   * Holds the spans and the records below `level` of each unit of work, and
   * writes them only if it fails. A unit is a request, a task of a named batch,
   * or else the outermost named `withSpan`.
   *
   * @default {false}
   */
  debugOnFailure?: boolean | DebugOnFailureOptions | undefined;
}

/** The rules for {@linkcode SpanLogOptions}. */
export const SPAN_LOG_RULES: Record<keyof SpanLogOptions, Rule> = {
  spans: SWITCH,
  debugOnFailure: [
    (value) => typeof value === "boolean" || isRecord(value),
    "a boolean, or an object such as { slowMs: 500 }",
  ],
};

/** {@linkcode DebugOnFailureOptions} with their defaults. */
export interface HoldLimits {
  readonly slowMs: number;
  readonly maxRecords: number;
}

/** Checks the limits of `debugOnFailure`; undefined if it is off. */
export function holdLimits(
  { debugOnFailure }: SpanLogOptions,
): HoldLimits | undefined {
  if (!debugOnFailure) return undefined;
  const given = debugOnFailure === true ? {} : debugOnFailure;
  checkOptions("create logger", given, {
    slowMs: ["number", "a number from 0 up", (ms: number) => ms >= 0],
    maxRecords: COUNT,
  }, { parent: "debugOnFailure" });
  const { slowMs = Infinity, maxRecords = 1000 } = given;
  return { slowMs, maxRecords };
}
