import { close } from "../base/close.ts";
import type { Fields, Handler, LogRecord } from "../base/handler.ts";
import { computeLazy, copyFields } from "../values/copy_fields.ts";
import type { Keys } from "../values/keys.ts";
import { snapshot } from "../values/plain.ts";
import { redactRecord } from "./redact_record.ts";
import { BoundFields } from "./bound_fields.ts";

/** A handler that takes shared fields and groups. */
export interface ScopedHandler extends Handler {
  withFields(fields: Fields): Handler;
  withGroup(name: string): Handler;
}

/**
 * Returns the handler if it takes fields and groups itself, and else one that
 * merges them for it. With `secrets` it always merges, since the fields have to
 * pass through here to be redacted.
 */
export function scoped(handler: Handler, secrets?: Keys): ScopedHandler {
  return handler.withFields && handler.withGroup && !secrets
    ? handler as ScopedHandler
    : new MergingHandler(handler, new BoundFields(), secrets);
}

class MergingHandler implements ScopedHandler {
  readonly #inner: Handler;
  readonly #bound: BoundFields;
  readonly #secrets: Keys | undefined;

  constructor(inner: Handler, bound: BoundFields, secrets: Keys | undefined) {
    this.#inner = inner;
    this.#bound = bound;
    this.#secrets = secrets;
  }

  handle(record: LogRecord): void {
    const all = this.#bound.all(record);
    if (this.#secrets) {
      return this.#inner.handle(
        redactRecord(record, all, this.#secrets, this.#inner),
      );
    }
    const fields = computeLazy(all, record);
    return this.#inner.handle({ ...record, fields, context: undefined });
  }

  enabled(level: number): boolean {
    return this.#inner.enabled?.(level) ?? true;
  }

  withFields(fields: Fields): Handler {
    const copy = this.#secrets
      ? snapshot(fields, this.#secrets).fields
      : copyFields(fields);
    const bound = this.#bound.withFields(copy);
    return new MergingHandler(this.#inner, bound, this.#secrets);
  }

  withGroup(name: string): Handler {
    const bound = this.#bound.withGroup(name);
    return new MergingHandler(this.#inner, bound, this.#secrets);
  }

  flush(): void | Promise<void> {
    return this.#inner.flush?.();
  }

  close(): void | Promise<void> {
    return close(this.#inner);
  }
}
