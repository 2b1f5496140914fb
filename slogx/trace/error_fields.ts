// The fields that held where an error arose. They are kept beside the error,
// which may be frozen, and must look the same to all other code.
import { isError } from "../../_internal/guards.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import { type Context, currentContext } from "../base/context_store.ts";
import type { Fields, LogRecord } from "../base/handler.ts";
import { type Draft, merge, put, read } from "../values/fields.ts";

interface Memory {
  readonly fields: Fields;
  /** The fields of the code that the error has gone to. */
  readonly outer: Fields | undefined;
  /** The request in which it arose. No other request gets these fields. */
  readonly request: Context["request"];
  /** The value of {@linkcode errorCount} after it was made. */
  readonly count: number;
}

const shared = /* @__PURE__ */ sharedState(
  "slogx.errorFields",
  () => ({ memories: new WeakMap<object, Memory>(), count: 0 }),
);

/** Goes up with each error that remembers its fields. It serves as a clock. */
export function errorCount(): number {
  return shared.count;
}

/**
 * Notes that an error leaves work that had `fields`, for code in `context`.
 * `since` is {@linkcode errorCount} at the start of that work.
 */
export function rememberFields(
  error: unknown,
  fields: Fields | undefined,
  context: Context | undefined,
  since = 0,
): void {
  if (fields === undefined || !isError(error)) return;
  const known = shared.memories.get(error);
  const { fields: outer, request } = context ?? {};
  if (known && isOfOther(known, request)) {
    if (known.count > since) fields = {};
  } else if (known?.outer === fields) fields = known.fields;
  else if (known) fields = combine(known.fields, fields, known.count > since);
  shared.memories.set(error, {
    fields,
    outer,
    request: request ?? known?.request,
    count: ++shared.count,
  });
}

/** A cached rejection or a constant can fail one request after another. */
function isOfOther(memory: Memory, request: Context["request"]): boolean {
  return !!memory.request && !!request && memory.request !== request;
}

/**
 * One error object can fail many pieces of work, as a constant or a signal's
 * reason does. Then their fields disagree, and no record may get another's.
 */
function combine(known: Fields, fields: Fields, didOverlap: boolean): Fields {
  const disputed = Object.keys(fields).filter((name) =>
    Object.hasOwn(known, name) && !Object.is(known[name], fields[name])
  );
  if (disputed.length === 0) return merge(known, fields);
  if (!didOverlap) return fields;
  const agreed = merge(fields);
  for (const name of disputed) put(agreed, name, undefined);
  return agreed;
}

// This also ends a cycle of causes.
const MAX_CAUSES = 16;

/**
 * The record with the fields that its errors remember. They replace none that
 * it has, nor those that its logger adds.
 */
export function withErrorFields(
  record: LogRecord,
  logger: { readonly bound?: Fields | undefined; readonly grouped: boolean },
): LogRecord {
  if (shared.count === 0) return record;
  const { fields, context } = record;
  const found = rememberedIn(fields) ?? rememberedIn(context) ??
    rememberedIn(logger.bound);
  if (found === undefined) return record;
  const taken = merge(
    merge(logger.bound, context),
    logger.grouped ? undefined : fields,
  );
  for (const name of Object.keys(taken)) delete found[name];
  // They come last, unless that would put them in a group.
  return logger.grouped
    ? { ...record, context: merge(context, found) }
    : { ...record, fields: merge(fields, found) };
}

function rememberedIn(fields: Fields | undefined): Draft | undefined {
  let found: Draft | undefined;
  let seen: Set<Memory> | undefined;
  try {
    for (const name in fields) {
      let error = read(fields!, name);
      for (let i = 0; i < MAX_CAUSES; i++) {
        if (typeof error !== "object" || !isError(error)) break;
        const memory = shared.memories.get(error);
        if (
          memory && !seen?.has(memory) &&
          !isOfOther(memory, currentContext()?.request)
        ) {
          (seen ??= new Set()).add(memory);
          found = merge(found, memory.fields);
        }
        error = read(error, "cause");
      }
    }
  } catch {
    // The fields are a proxy that throws, which the record will show.
  }
  return found;
}
