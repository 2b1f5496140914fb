// Everything that slogx takes from Deno, Node or Bun comes through here, looked
// up when it is needed, so that the module also loads in a browser.

interface Builtins {
  async_hooks: typeof import("node:async_hooks");
  fs: typeof import("node:fs");
  module: typeof import("node:module");
  net: typeof import("node:net");
  os: typeof import("node:os");
  path: typeof import("node:path");
  stream: typeof import("node:stream");
  tty: typeof import("node:tty");
  url: typeof import("node:url");
  util: typeof import("node:util");
  worker_threads: typeof import("node:worker_threads");
  zlib: typeof import("node:zlib");
}

/** The type of `process`. */
export type Process = typeof import("node:process");

interface Globals {
  process?: Partial<Process>;
  Deno?: typeof Deno;
  setImmediate?: (callback: () => void) => unknown;
}

/** The real `process`; undefined in a browser, even with a bundler's stand-in. */
export function currentProcess(): Process | undefined {
  const { process } = globalThis as Globals;
  return process?.getBuiltinModule ? process as Process : undefined;
}

/** The `Deno` namespace, where there is one. */
export function currentDeno(): typeof Deno | undefined {
  return (globalThis as Globals).Deno;
}

/** A `node:` module, named without the prefix; undefined in a browser. */
export function builtin<Name extends keyof Builtins>(
  name: Name,
): Builtins[Name] | undefined {
  return currentProcess()?.getBuiltinModule(`node:${name}`) as
    | Builtins[Name]
    | undefined;
}

// Deno lets any program read these, though it reports them as not granted.
const FREE_VARIABLES = ["NO_COLOR", "FORCE_COLOR"];

/** An environment variable; undefined without permission. Never prompts. */
export function readEnv(name: string): string | undefined {
  try {
    return isGranted({ name: "env", variable: name }) ||
        FREE_VARIABLES.includes(name)
      ? currentProcess()?.env[name]
      : undefined;
  } catch {
    return undefined;
  }
}

/** Ends the process, running its exit listeners. Does nothing in a browser. */
export function exit(code: number): void {
  currentProcess()?.exit(code);
}

/** False where Deno would refuse or ask; true on other runtimes. */
export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  const status = currentDeno()?.permissions.querySync(permission);
  return (status?.state ?? "granted") === "granted";
}

/** The code of a system error, such as `"ENOENT"`. */
export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** Why a call on the files in `folder` failed, with the remedy if it is a flag. */
export function explain(error: unknown, folder?: string): string {
  const message = error instanceof Error ? error.message : String(error);
  return folder !== undefined && /--allow-(read|write)\b/.test(message)
    ? `Deno lacks permission: run with --allow-read=${folder} --allow-write=${folder}`
    : message;
}

/** Starts a timer that keeps no process alive. */
export function backgroundTimer(
  callback: () => void,
  ms: number,
): ReturnType<typeof setTimeout> {
  const timer = setTimeout(callback, ms);
  if (typeof timer === "number") currentDeno()?.unrefTimer(timer);
  else (timer as { unref?(): void }).unref?.();
  return timer;
}

// These waits are for the operating system, which a fake clock does not move.
// Were they looked up late, `close()` would never end under one.
const realSetTimeout = globalThis.setTimeout;
const realSetImmediate = (globalThis as Globals).setImmediate;

/** Yields, waits in real time, and lets pending I/O and signals have a turn. */
export async function pause(ms: number): Promise<void> {
  // Deno's own mock stops even the timer functions that were taken before it.
  if (currentDeno() && setTimeout !== realSetTimeout) return;
  await new Promise((resolve) => realSetTimeout(resolve, 0));
  await new Promise((resolve) => realSetTimeout(resolve, ms));
  if (realSetImmediate) await new Promise<void>((go) => realSetImmediate(go));
}

/** Blocks the thread. */
export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
