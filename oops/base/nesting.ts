/** Tells a call that one of the user's callbacks makes, which must not wait for it. */
import { asyncStorage, type Storage } from "../../_internal/async_context.ts";

/** One run of a callback. What it leaves running is outside it once it has ended. */
export interface Activity {
  /** What the callback belongs to. */
  readonly owner: object;
  ended: boolean;
}

const NONE: readonly Activity[] = [];
let storage: Storage<readonly Activity[]> | undefined;
/** The same without the storage, up to a callback's first `await`. */
let current = NONE;

/** The callbacks that the running code is a part of. */
export function enclosing(): readonly Activity[] {
  const all = current === NONE ? storage?.getStore() ?? NONE : current;
  return all.length === 0 ? all : all.filter(({ ended }) => !ended);
}

/** Tells whether an activity is known after an `await`, which in a browser it is not. */
export function followsAwait(): boolean {
  return storage !== undefined;
}

/**
 * Calls a callback as an activity. One that `neverAwaits` is spared the storage,
 * which on Node 20 slows every promise of the process: a `fetch` by 10%.
 */
export function within<T>(
  activity: Activity,
  callback: () => T,
  neverAwaits = false,
): T {
  const before = current;
  current = [...enclosing(), activity];
  try {
    if (neverAwaits) return callback();
    storage ??= asyncStorage();
    return storage ? storage.run(current, callback) : callback();
  } finally {
    current = before;
  }
}
