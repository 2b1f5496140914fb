// Runs the sinks' last writes when the process ends, without changing how it ends.

import { currentDeno, currentProcess } from "../../_internal/runtime.ts";
import { isExiting } from "../../_internal/runtime_internals.ts";
import { untrackedTimer } from "./timers.ts";

/** `final` is false if the process may yet go on, as after a handled error. */
export type ExitHook = (final: boolean) => void;

const hooks = new Set<ExitHook>();
let watching = false;
let exited = false;
let interrupted = false;

/** Starts to listen for the end of the process, once for all sinks. */
export function watchExit(): void {
  if (watching) return;
  watching = true;
  const process = currentProcess();
  // Some compatibility dates of Cloudflare Workers give a `process` without events.
  if (process?.on) {
    // An earlier listener that throws or exits would keep `finish` from running.
    if (process.listenerCount("exit") > 0) {
      process.prependListener("exit", interrupt);
    }
    process.on("exit", finish);
    // No other event comes if a handler of "uncaughtException" throws.
    process.on("uncaughtExceptionMonitor", interrupt);
  }
  if (currentDeno()) {
    // Deno emits no "exit" for `Deno.exit()`, and nothing after an uncaught error.
    addEventListener("unload", finish);
    addEventListener("error", interrupt);
    addEventListener("unhandledrejection", interrupt);
  }
}

/** Has `hook` called when the process ends, or may be about to. */
export function addExitHook(hook: ExitHook): void {
  watchExit();
  hooks.add(hook);
}

/** Undoes {@linkcode addExitHook}. */
export function removeExitHook(hook: ExitHook): void {
  hooks.delete(hook);
}

/** True if no hook may run again, so that nothing can be put off. */
export function isEnding(): boolean {
  // The flags of the runtimes cover a sink that is created in an exit listener.
  return exited || interrupted || isExiting();
}

/** Runs the hooks because the process may end before the event loop turns. */
export function interrupt(): void {
  interrupted = true;
  untrackedTimer(() => interrupted = false, 0);
  runHooks(false);
}

function finish(): void {
  exited = true;
  runHooks(false); // Every buffer drains before any backlog is given up.
  runHooks(true);
}

function runHooks(final: boolean): void {
  // A hook that another one adds is reached too, but none runs twice.
  const done = new Set<ExitHook>();
  for (const hook of hooks) {
    if (done.has(hook)) continue;
    done.add(hook);
    hook(final);
  }
}
