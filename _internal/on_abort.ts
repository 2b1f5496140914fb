// All the work that follows a signal shares one listener on it. With one each,
// Node warns of a leak as soon as eleven calls are under way.
const callbacks = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

function relay(this: AbortSignal): void {
  for (const callback of callbacks.get(this)!) callback();
}

/**
 * Calls back when the signal aborts, unless the function that it returns is
 * called first. For a signal that has aborted already, it never calls back.
 */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const all = callbacks.get(signal) ?? new Set();
  if (all.size === 0) {
    callbacks.set(signal, all);
    signal.addEventListener("abort", relay);
  }
  all.add(callback);
  return () => {
    if (all.delete(callback) && all.size === 0) {
      signal.removeEventListener("abort", relay);
    }
  };
}
