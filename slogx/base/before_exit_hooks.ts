// Gives work that needs the event loop a last turn when the program has nothing
// left to do. `exit_hooks.ts` is for what can be done at once, at any exit.
import { currentProcess } from "../../_internal/runtime.ts";

// The work of a hook brings another "beforeExit". Without a bound, a program
// whose own listener logs would never end.
const MAX_ROUNDS = 3;

const hooks = new Set<() => void>();
let watching = false;
let rounds = 0;

/** Starts to listen. A listener that is added during the event misses it. */
export function watchBeforeExit(): void {
  if (watching) return;
  watching = true;
  // The microtask comes after the program's own listeners, which may log.
  currentProcess()?.on?.("beforeExit", () => queueMicrotask(runHooks));
}

/** Has `hook` called once, when the event loop next runs dry. */
export function addBeforeExitHook(hook: () => void): void {
  watchBeforeExit();
  hooks.add(hook);
}

/** Undoes {@linkcode addBeforeExitHook}. */
export function removeBeforeExitHook(hook: () => void): void {
  hooks.delete(hook);
}

/** Tells whether other code listens too, and would hear the event once more. */
export function isBeforeExitShared(): boolean {
  return currentProcess()!.listenerCount("beforeExit") > 1;
}

function runHooks(): void {
  if (hooks.size === 0 || ++rounds > MAX_ROUNDS) return;
  // A hook that another one adds is reached too.
  for (const hook of hooks) {
    hooks.delete(hook);
    hook();
  }
}
