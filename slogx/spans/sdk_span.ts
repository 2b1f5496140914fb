// A span of ours as a real span of the OpenTelemetry SDK that is registered.
import { isError } from "../../_internal/guards.ts";
import { isCredentialKey } from "../../_internal/secrets.ts";
import type { Context } from "../base/context_store.ts";
import type { Fields } from "../base/handler.ts";
import {
  contextWith,
  type OtelContext,
  registeredOtel,
  type Span,
} from "../base/otel_global.ts";
import { currentLog } from "../logger/current_log.ts";
import { readSpan } from "../trace/otel.ts";
import { standInSpan } from "../trace/stand_in_span.ts";
import { merge } from "../values/fields.ts";
import { Keys } from "../values/keys.ts";
import { type PlainFields, toPlainFields } from "../values/plain.ts";

/** The part of an SDK's span that slogx calls. */
export interface SdkSpan extends Span {
  isRecording(): boolean;
  updateName(name: string): unknown;
  setAttribute(name: string, value: string | number | boolean): unknown;
  recordException(exception: object): unknown;
  setStatus(status: { code: number; message?: string | undefined }): unknown;
  end(): void;
}

interface TracerProvider {
  getTracer(name: string): {
    startSpan(name: string, options: object, parent?: OtelContext): SdkSpan;
  };
}

const STATUS_ERROR = 2;

/**
 * Starts a child of `parent`'s span, which may be the active one. It gives
 * undefined if no SDK is registered.
 */
export function startSdkSpan(
  name: string,
  parent: Context | undefined,
  isActive: boolean,
): { span: SdkSpan; ids: Context } | undefined {
  const otel = registeredOtel();
  // Without a context manager, no span can be made the active one.
  if (!otel?.trace || !otel.context) return undefined;
  try {
    const span = (otel.trace as TracerProvider).getTracer("surekit").startSpan(
      name,
      {},
      parent?.trace && !isActive
        ? contextWith(standInSpan(parent))
        : otel.context.active(),
    );
    const ids = readSpan(span);
    // A tracer that is turned off gives back the parent's ids.
    const isNew = ids && ids.trace!.spanId !== parent?.trace?.spanId;
    return isNew ? { span, ids } : undefined;
  } catch {
    return undefined; // A broken tracer must not break the work.
  }
}

/** Ends it, with what the loggers would not hide of its fields and its error. */
export function endSdkSpan(
  span: SdkSpan,
  ended: {
    name: string;
    context: Context;
    fields: Fields;
    failed: boolean;
    error: unknown;
  },
  listeners: readonly { readonly keys: Keys }[],
): void {
  try {
    if (span.isRecording()) {
      let shown: Fields = {
        ...merge(ended.context.fields, ended.fields),
        error: ended.error,
      };
      let { name } = ended;
      const own = currentLog.core?.keys ?? new Keys();
      for (const keys of new Set([own, ...listeners.map((it) => it.keys)])) {
        shown = toPlainFields(shown, keys, ended);
        name = keys.text(name);
      }
      if (name !== ended.name) span.updateName(name);
      describe(span, shown as PlainFields, ended);
    }
    span.end();
  } catch {
    // As above.
  }
}

function describe(
  span: SdkSpan,
  { error, ...fields }: PlainFields,
  ended: { failed: boolean; error: unknown },
): void {
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined || value === null || isCredentialKey(name)) {
      continue;
    }
    // An attribute cannot be an object.
    span.setAttribute(
      name,
      typeof value === "object" ? JSON.stringify(value) : value,
    );
  }
  if (!ended.failed) return;
  const { name, message, stack } =
    isError(ended.error) && typeof error === "object" ? error as PlainFields : {
      message: typeof error === "string" ? error : JSON.stringify(error),
    } as PlainFields;
  span.recordException({ name, message, stack });
  span.setStatus({
    code: STATUS_ERROR,
    message: message as string | undefined,
  });
}
