// SIGTERM, SIGINT and SIGHUP end a process without any exit listener. While a sink
// holds records, the guard catches them, flushes, and steps aside: the app's own
// handlers run once, or, if it has none, the signal is raised again.
//
// A caught signal waits for the event loop, and is lost if its listener goes
// first. So the guard listens only while it must, and stops only after a turn.
// These races remain:
// - The runtime forgets a signal that arrives just as the last listener goes.
// - So it does in the program's last task, if other code listens for `beforeExit`.
// - Deno can miss one in the second after the app removes its own last handler.
// - On Bun, the signal ends the process before a `prependOnceListener` handler has
//   finished, and `removeAllListeners` removes the guard's listener unnoticed.

import {
  builtin,
  currentDeno,
  currentProcess,
  isGranted,
  isMainThread,
} from "../../_internal/runtime.ts";
import {
  countResources,
  isDenoTest,
} from "../../_internal/runtime_internals.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import {
  addBeforeExitHook,
  isBeforeExitShared,
  removeBeforeExitHook,
} from "../base/before_exit_hooks.ts";
import { outsideContext } from "../base/context_store.ts";
import {
  backgroundTimer,
  keepTurning,
  pause,
  sleepSync,
} from "../base/timers.ts";

const NUMBERS = { SIGTERM: 15, SIGINT: 2, SIGHUP: 1 } as const;

type Signal = keyof typeof NUMBERS;

/** All copies of the library share one guard, so this shape must not change. */
export interface SignalGuard {
  /** Has `flush` called before a signal ends the process. */
  hold(flush: () => void): void;
  /** Undoes `hold`. Settles once listeners that nobody needs are gone. */
  release(flush: () => void): Promise<void>;
  /** Says that records are pouring in, perhaps from a loop that never yields. */
  busy(): void;
}

/** Long enough for Deno's signal thread to hand over what it has caught, under load. */
const TURN_MS = 20;
/** After the event loop has been blocked this long, Ctrl-C is let through. */
const BLOCKED_MS = 1000;
const RECHECK_MS = 100;
const MAX_RECHECK_MS = 1000;

/** The guard of this process. */
export function signalGuard(): SignalGuard {
  return sharedState("slogx.signalGuard", createGuard);
}

function createGuard(): SignalGuard {
  const holders = new Set<() => void>();
  const listeners = new Map<Signal, () => void>();
  const listen = currentDeno() ? listenOnDeno : listenOnNode;
  // The sanitizers would report a listener that outlives a test as a leak.
  const signals = isMainThread() && !isDenoTest() ? fatalSignals() : [];
  let busySince: number | undefined;
  let isBlocked = false;
  let releases = 0;
  let leaving: Promise<void> | undefined;

  function start(signal: Signal): void {
    if (listeners.has(signal) || (isBlocked && signal === "SIGINT")) return;
    try {
      listeners.set(
        signal,
        outsideContext(() => listen(signal, flushAll, () => stop(signal))),
      );
    } catch {
      return; // The platform lacks this signal.
    }
    // A signal that comes before the program's last line still gets its turn. The
    // wait starts once the running code yields, however long that takes.
    outsideContext(() => keepTurning(0).then(() => keepTurning(TURN_MS)));
    addBeforeExitHook(lastTurn);
  }

  function stop(signal: Signal): void {
    listeners.get(signal)?.();
    listeners.delete(signal);
    if (listeners.size === 0) removeBeforeExitHook(lastTurn);
  }

  function flushAll(): void {
    for (const flush of holders) flush();
  }

  /** Stops listening after a turn in which no sink has held records. */
  async function leave(): Promise<void> {
    await undefined; // The caller's stack may be full.
    for (let seen = -1; seen !== releases && holders.size === 0;) {
      seen = releases;
      await pause(TURN_MS);
    }
    leaving = undefined;
    if (holders.size === 0) signals.forEach(stop);
  }

  return {
    hold(flush) {
      holders.add(flush);
      signals.forEach(start);
    },
    release(flush) {
      holders.delete(flush);
      releases++;
      if (holders.size > 0 || listeners.size === 0) return Promise.resolve();
      return leaving ??= outsideContext(leave);
    },
    busy() {
      if (listeners.size === 0) return;
      if (busySince === undefined) {
        busySince = performance.now();
        backgroundTimer(() => {
          busySince = undefined;
          isBlocked = false;
          if (holders.size > 0) start("SIGINT");
        }, 0);
      } else if (performance.now() - busySince > BLOCKED_MS) {
        // This forgets a Ctrl-C that is waiting, but a person presses it again.
        // A supervisor sends SIGTERM only once, so that one must keep waiting.
        isBlocked = true;
        stop("SIGINT");
      }
    },
  };
}

/**
 * The signals to catch. Under `nohup`, SIGHUP ends nothing, but it would once a
 * listener had come and gone. Only Linux tells, and Deno only with `--allow-all`.
 */
function fatalSignals(): Signal[] {
  const path = "/proc/self/status";
  try {
    const status = isGranted({ name: "read", path })
      ? builtin("fs")!.readFileSync(path, "utf8")
      : "";
    if (/^SigIgn:.*[13579bdf]$/m.test(status)) {
      // Deno takes over all three signals at its first listener for any.
      currentDeno()?.addSignalListener("SIGHUP", () => {});
      return ["SIGTERM", "SIGINT"];
    }
  } catch {
    // SIGHUP most likely has its default action.
  }
  return ["SIGTERM", "SIGINT", "SIGHUP"];
}

/** Delivers a signal that came during the program's last task. */
function lastTurn(): void {
  if (!isBeforeExitShared()) keepTurning(0);
}

/** Returns the function that removes the listener. */
function listenOnNode(
  signal: Signal,
  flush: () => void,
  stepAside: () => void,
): () => void {
  const process = currentProcess()!;
  let otherJustLeft = false;

  function listener(): void {
    flush();
    stepAside();
    if (process.listenerCount(signal) === 0 && !otherJustLeft) raise(signal);
  }

  function onRemoval(event: string | symbol, removed: unknown): void {
    if (event !== signal) return;
    if (removed === listener) {
      // After `removeAllListeners`, the signal is often raised at once.
      flush();
      stepAside();
    } else {
      // A `once` handler that was put in front leaves just before it runs.
      otherJustLeft = true;
      Promise.resolve().then(() => otherJustLeft = false);
    }
  }

  // Being first, it still sees `once` handlers, and is gone before libraries
  // such as signal-exit count the listeners to decide whether to end the process.
  process.prependListener(signal, listener);
  process.on("removeListener", onRemoval);
  return () => {
    process.off("removeListener", onRemoval);
    process.off(signal, listener);
  };
}

/**
 * Deno neither lists its signal listeners nor lets one go first. But all the
 * listeners of a signal share one resource, which shows whether there are others.
 */
function listenOnDeno(
  signal: Signal,
  flush: () => void,
  stepAside: () => void,
): () => void {
  const deno = currentDeno()!;
  let recheck: ReturnType<typeof setTimeout> | undefined;
  let behindOthers = false;

  function add(): void {
    const start = performance.now();
    behindOthers = hasCompany(
      signal,
      () => deno.addSignalListener(signal, listener),
    );
    // They may leave, and then the signal is this listener's to raise.
    if (!behindOthers) return;
    // Counting takes longer the more sockets are open, so it is then done less.
    const delay = Math.max(RECHECK_MS, 200 * (performance.now() - start));
    recheck = backgroundTimer(() => {
      remove();
      add();
    }, Math.min(delay, MAX_RECHECK_MS));
  }

  function remove(): void {
    clearTimeout(recheck);
    deno.removeSignalListener(signal, listener);
  }

  function listener(): void {
    flush();
    // A handler has run already. It may have removed itself and raised the
    // signal again, so stay for that one.
    if (behindOthers) behindOthers = false;
    else if (!hasCompany(signal, stepAside)) raise(signal);
  }

  add();
  return remove;
}

/** True if adding or removing a Deno listener opens or closes no resource. */
function hasCompany(signal: Signal, change: () => void): boolean {
  const before = countResources("signal");
  change();
  return before === undefined
    ? currentProcess()!.listenerCount(signal) > 0
    : before === countResources("signal");
}

function raise(signal: Signal): void {
  const process = currentProcess()!;
  try {
    process.kill(process.pid, signal);
  } catch {
    // Older Deno asks for --allow-run. This is the status that a shell would show.
    process.exit(128 + NUMBERS[signal]);
  }
  // Another thread may carry out the signal; no more of the app runs meanwhile.
  sleepSync(1000);
}
