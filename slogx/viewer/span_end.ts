// The record that ends a span, in whichever format or style it was written.
import { isRecord } from "../../_internal/guards.ts";
import { isClosingMessage } from "../formats/http_fields.ts";
import type { ReadRecord } from "./record.ts";

/** What a span's last record says of it. */
export interface SpanEnd {
  /** `server`, `client` or `internal`. */
  readonly kind: string;
  readonly durationMs: number;
  readonly status: number | undefined;
  readonly hasFailed: boolean;
}

/** The span that a record ends, if it ends one. */
export function readSpanEnd(record: ReadRecord): SpanEnd | undefined {
  // A request's closing record names its kind only under a logger that hears spans.
  const kind = record.fields.span_kind ??
    (isClosingMessage(record.message) ? "server" : undefined);
  if (typeof kind !== "string") return undefined;
  const durationMs = durationOf(record);
  if (durationMs === undefined) return undefined;
  const status = kind === "internal"
    ? undefined
    : toNumber(record.fields[keyOf(record, "status")]);
  const hasError = (record.fields[keyOf(record, "error")] ?? null) !== null;
  return { kind, durationMs, status, hasFailed: hasError || status! >= 500 };
}

/** A record's `durationMs`, if that is a duration. */
export function durationOf(record: ReadRecord): number | undefined {
  const ms = toNumber(record.fields.durationMs);
  return ms !== undefined && ms >= 0 && ms < 1e14 ? ms : undefined;
}

/** The key under which a record has a field, since a style may have moved it. */
export function keyOf({ fields }: ReadRecord, name: string): string {
  if (Object.hasOwn(fields, name)) return name;
  const moved = name === "error" && isRecord(fields.err)
    ? "err"
    : `fields.${name}`;
  return Object.hasOwn(fields, moved) ? moved : name;
}

/** A number, or a text that spells one, as the text format has no other kind. */
export function toNumber(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  return typeof value === "string" && /^-?\d+(\.\d+)?(e[+-]\d+)?$/.test(value)
    ? Number(value)
    : undefined;
}
