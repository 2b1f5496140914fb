import { builtin, isWorkerd } from "./runtime.ts";

/** The part of `AsyncLocalStorage` that the package uses. */
export interface Storage<T> {
  getStore(): T | undefined;
  run<R>(store: T, fn: () => R): R;
}

interface Hooks {
  AsyncLocalStorage?: new <T>() => Storage<T>;
}

// Marked as pure so that a bundle with no use for a store leaves it out.
const imported = /* @__PURE__ */ importHooks();

/**
 * Some flags of Cloudflare Workers provide the module, but no `process` to ask
 * for it. The import settles before the first request. Its name is computed so
 * that a bundler for browsers leaves it alone.
 */
function importHooks(): { hooks?: Hooks } {
  const slot: { hooks?: Hooks } = {};
  if (isWorkerd() && !builtin("async_hooks")) {
    const name = ["node", "async_hooks"].join(":");
    import(/* webpackIgnore: true */ /* @vite-ignore */ name)
      .then((hooks) => slot.hooks = hooks, () => {});
  }
  return slot;
}

/** Makes a store that follows `await`; undefined where the runtime has none. */
export function asyncStorage<T>(): Storage<T> | undefined {
  // Next's edge runtime has the class as a global.
  const { AsyncLocalStorage }: Hooks = builtin("async_hooks") ??
    imported.hooks ??
    globalThis as Hooks;
  return AsyncLocalStorage && new AsyncLocalStorage<T>();
}
