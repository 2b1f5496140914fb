// Everything that the package takes from Deno, Node or Bun comes through here, looked
// up when it is needed, so that each module also loads in a browser.

interface Builtins {
  async_hooks: typeof import("node:async_hooks");
  diagnostics_channel: typeof import("node:diagnostics_channel");
  fs: typeof import("node:fs");
  module: typeof import("node:module");
  net: typeof import("node:net");
  os: typeof import("node:os");
  path: typeof import("node:path");
  stream: typeof import("node:stream");
  tty: typeof import("node:tty");
  url: typeof import("node:url");
  util: typeof import("node:util");
  vm: typeof import("node:vm");
  worker_threads: typeof import("node:worker_threads");
  zlib: typeof import("node:zlib");
}

/** The type of `process`. */
export type Process = typeof import("node:process");

interface Globals {
  process?: Partial<Process>;
  Deno?: typeof Deno;
}

let checked: { process: unknown; isReal: boolean } | undefined;

/**
 * The real `process`. It is undefined in a browser, even with a bundler's
 * stand-in, and on Next's edge runtime, where each method of `process` throws.
 */
export function currentProcess(): Process | undefined {
  const { process } = globalThis as Globals;
  if (!process) return undefined;
  if (checked?.process !== process) {
    checked = { process, isReal: givesModules(process) };
  }
  return checked.isReal ? process as Process : undefined;
}

function givesModules(process: Partial<Process>): boolean {
  try {
    process.getBuiltinModule!("node:process");
    return true;
  } catch {
    return false;
  }
}

/** True on Cloudflare Workers, whatever the compatibility date and flags. */
export function isWorkerd(): boolean {
  return "WebSocketPair" in globalThis;
}

let isMain: boolean | undefined;

/** False in a worker, which gets no signals and is not told when the process ends. */
export function isMainThread(): boolean {
  // Deno reports each of its web workers as a main thread.
  return isMain ??= !(currentDeno() && "WorkerGlobalScope" in globalThis) &&
    builtin("worker_threads")?.isMainThread === true;
}

/** The `Deno` namespace, where there is one. */
export function currentDeno(): typeof Deno | undefined {
  return (globalThis as Globals).Deno;
}

/** A `node:` module, named without the prefix; undefined where there is none. */
export function builtin<Name extends keyof Builtins>(
  name: Name,
): Builtins[Name] | undefined {
  // Workers imitate these two: files vanish with the request, and what is written
  // to a standard stream is logged with a prefix and without its level.
  if ((name === "fs" || name === "tty") && isWorkerd()) return undefined;
  try {
    return currentProcess()?.getBuiltinModule(`node:${name}`) as
      | Builtins[Name]
      | undefined;
  } catch {
    return undefined;
  }
}

/** Tells whether Node was started with this file. Node 20 has no `import.meta.main`. */
export function isEntryFile(url: string): boolean {
  try {
    // As Node does, this adds an extension and follows links.
    const { resolve } = builtin("module")!.createRequire(url);
    return resolve(currentProcess()!.argv[1]!) ===
      resolve(builtin("url")!.fileURLToPath(url));
  } catch {
    return false;
  }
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
