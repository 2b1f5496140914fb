// All that leans on what a runtime does not document. Each function has a
// fallback, and a test that fails when a runtime drops what it reads.
import type { Storage } from "./async_context.ts";
import { currentDeno, currentProcess, isMainThread } from "./runtime.ts";
import { sharedState } from "./shared_state.ts";

/** Tells whether exit listeners are running; false if the runtime hides it. */
export function isExiting(): boolean {
  return Reflect.get(currentProcess() ?? {}, "_exiting") === true ||
    Reflect.get(globalThis, Symbol.for("Deno.isUnloadDispatched")) === true;
}

/** A place in a script, after its source map. */
export interface CallSite {
  fileName: string;
  lineNumber: number;
  columnNumber: number;
}

function denoCore(): {
  resources?(): Record<number, string>;
  currentUserCallSite?(): CallSite;
  getAsyncContext?(): Record<string, unknown> | undefined;
  setAsyncContext?(context: unknown): void;
  evalContext?(code: string, name: string): [(argument: unknown) => unknown];
} | undefined {
  const deno = currentDeno();
  return deno && Reflect.get(deno, Reflect.get(deno, "internal"))?.core;
}

/**
 * A store under `key` in the object that Deno carries through `await` for all
 * its AsyncLocalStorages. Theirs take 1 µs to enter, as each entry goes into a
 * WeakMap; this takes a tenth of that. Undefined on other runtimes, and unless
 * it and `other`, one of Deno's own, leave each other's values alone.
 */
export function denoStorage<T>(
  key: string,
  other: Storage<unknown>,
): Storage<T> | undefined {
  const { getAsyncContext: get, setAsyncContext: set } = denoCore() ?? {};
  if (!get || !set) return undefined;
  const storage: Storage<T> = {
    getStore: () => get()?.[key] as T | undefined,
    run(store, fn) {
      const outer = get();
      const inner = { ...outer };
      inner[key] = store;
      set(inner);
      try {
        return fn();
      } finally {
        set(outer);
      }
    },
  };
  const mark = {} as T;
  try {
    const isKept = (outer: Storage<unknown>, inner: Storage<unknown>) =>
      outer.run(mark, () => inner.run(1, () => outer.getStore())) === mark;
    if (isKept(storage, other) && isKept(other, storage)) return storage;
  } catch {
    return undefined;
  }
}

/** How many of these Deno has open; undefined if it does not show them. */
export function countResources(
  kind: "signal" | "httpClient",
): number | undefined {
  const resources = denoCore()?.resources?.();
  return resources &&
    Object.values(resources).filter((name) => name === kind).length;
}

/**
 * Evaluates an expression, in which `callSite()` gives the {@linkcode CallSite}
 * of the JavaScript that called the enclosing function. If there is none, it
 * gives a place in the expression itself. That takes a third of the time of a
 * stack trace. Undefined on other runtimes, and if Deno fails the check below.
 *
 * Deno looks at ten frames, and gives the first that is in a local file outside
 * `node_modules`, or else the last. Alone, that would pass over a caller in a
 * package. So nine frames that are in no file put the caller in tenth place:
 * Deno's own, seven that only pass the call on, and the enclosing function.
 */
export function evaluateWithCallSite<T>(expression: string): T | undefined {
  const { currentUserCallSite, evalContext } = denoCore() ?? {};
  if (!currentUserCallSite || !evalContext) return undefined;
  try {
    // `node:vm` could do this too, but takes over 20 ms to load. A script
    // whose name does not start with "ext:" would make `deno coverage` warn.
    const [probe, value] = evalContext(
      `"use strict"; (read) => {
        const a = () => read(), b = () => a(), c = () => b(), d = () => c();
        const e = () => d(), f = () => e(), callSite = () => f();
        return [() => callSite(), ${expression}];
      }`,
      "ext:surekit",
    )[0](currentUserCallSite) as [unknown, T];
    const [check] = evalContext("(probe) =>\n  probe()", "ext:check");
    const { fileName, lineNumber, columnNumber } = check(probe) as CallSite;
    const place = `${fileName}:${lineNumber}:${columnNumber}`;
    return place === "ext:check:2:3" ? value : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Tells whether Bun's frame of this file is in code from `eval` or `new Function`.
 * Such a frame has the lines of that code, and the URL of the file that made it.
 * A frame that is really in the file has its path.
 */
export function isEvaluatedOnBun(file: string): boolean {
  return "Bun" in globalThis && file.startsWith("file:");
}

/** Tells whether this is `deno test` or `deno bench`; false if Deno hides it. */
export function isDenoTest(): boolean {
  // Elsewhere, `Deno.test` is a function of another name that does nothing.
  return currentDeno()?.test?.name === "test";
}

/** Tells whether a standard stream still has the `write` that the runtime gave it. */
export function hasOriginalWrite(stream: { write: unknown }): boolean {
  const { write } = stream;
  if (write === Object.getPrototypeOf(stream)?.write) return true;
  // Bun puts a function of its own on the stream itself.
  return "Bun" in globalThis && typeof write === "function" &&
    write.name === "writeFast" && !("mock" in write);
}

/** A stream of Node that takes output. */
export type Writable = import("node:stream").Writable;

/** Tells whether this is a test run of Vitest; false if it hides that. */
export function isVitest(): boolean {
  return "__vitest_worker__" in globalThis;
}

/**
 * The stream in which Vitest collects a test's console output; undefined if it
 * hides that. It leaves the standard streams alone.
 */
export function vitestStream(name: "stdout" | "stderr"): Writable | undefined {
  const stream = Reflect.get(console, `_${name}`);
  return stream === currentProcess()?.[name] ? undefined : stream;
}

// Bun takes 5 µs to answer. It takes 0.5 ms to create the first stream and 0.05
// to create the second, so it is not asked about a pause that is much shorter.
let shortestPauseMs = 0.1;
const calledAt = [0, 0, 0];
const unreadGetters = /* @__PURE__ */ sharedState<
  Record<string, (() => unknown) | null>
>("unreadGetters", () => ({}));

/**
 * Tells whether some code has read `process.stdout` or `process.stderr`, which
 * must be a pipe, without reading it. True if the runtime hides that, and where
 * the first read leaves the pipe alone: on Deno, and in a worker of Node.
 */
export function isStreamCreated(name: string, fd: number): boolean {
  // Only Bun sets this. It comes first, as each record of a flood ends here.
  if (calledAt[fd] !== 0) {
    const now = performance.now();
    const pauseMs = now - calledAt[fd]!;
    calledAt[fd] = now;
    if (pauseMs > 0 && pauseMs < shortestPauseMs) return false;
  }
  const process = currentProcess();
  if (!process || currentDeno()) return true;
  if ("Bun" in globalThis) {
    // This lists the properties of `process` that have been given a value.
    const jsc: { describe?(value: unknown): string } | undefined = process
      .getBuiltinModule("bun:jsc");
    const layout = jsc?.describe?.(process) ?? "";
    if (/std(?:out|err):/.test(layout)) shortestPauseMs = 0.015;
    calledAt[fd] = performance.now();
    return !layout.includes("getBuiltinModule:") || layout.includes(`${name}:`);
  }
  const get = Object.getOwnPropertyDescriptor(process, name)?.get;
  if (name in unreadGetters) return get !== unreadGetters[name];
  const handles: { fd?: number }[] | undefined = Reflect
    .get(process, "_getActiveHandles")?.call(process);
  const hasHandle = handles?.some((handle) => handle.fd === fd) !== false;
  if (hasHandle || !get || !isMainThread()) return true;
  // Listing the handles takes 0.1 µs for each open socket, so it is done once.
  // From then on, a getter around Node's own tells of the first read.
  unreadGetters[name] = () => {
    unreadGetters[name] = null;
    return get.call(process);
  };
  return !Reflect.defineProperty(process, name, { get: unreadGetters[name] });
}

/**
 * Tells whether a Request has a body that was not made from a stream. No
 * property says so, and reading it to find out would buffer a stream. Where a
 * runtime stops answering, the body counts as a stream and is sent once.
 */
export function isInMemory(request: Request): boolean {
  const { Bun, Deno: deno } = globalThis as {
    Bun?: { inspect(value: unknown): string };
    Deno?: unknown;
  };
  // The undici package brings a Request class of its own to any runtime.
  const isNative = request instanceof Request;
  if (Bun !== undefined && isNative) {
    return /^\s*(Blob|FileRef) \(/m.test(Bun.inspect(request));
  }
  if (deno !== undefined && isNative) {
    return Object.getOwnPropertySymbols(request)
      .some((key) => Reflect.get(request, key)?.body?.source != null);
  }
  if (request.body === null) return false;
  // The standard refuses a stream, and only a stream, in "no-cors" mode.
  const probe = request.clone();
  try {
    new (probe.constructor as typeof Request)(probe, {
      method: "POST",
      mode: "no-cors",
    });
    return true;
  } catch {
    probe.body?.cancel().catch(() => {});
    return false;
  }
}

let signalCache: symbol | undefined;

/**
 * A Request's signal; on Deno, only if other code has read it before. There the
 * first read makes `Deno.serve` print a warning about its legacy behaviour,
 * which is also what happens if Deno renames the cache.
 */
export function signalIfQuiet(request: Request): AbortSignal | undefined {
  if (currentDeno() !== undefined) {
    signalCache ??= Object.getOwnPropertySymbols(request)
      .find((key) => key.description === "signalCache");
    if (signalCache && signalCache in request) {
      return Reflect.get(request, signalCache) || undefined;
    }
  }
  return request.signal;
}

/**
 * Tells whether a Response of Deno or Bun has an unread body that comes from a
 * stream; false if the runtime hides it. To read `body` would make one of any text.
 */
export function hasStreamedBody(response: Response): boolean {
  if (!(response instanceof Response)) return false;
  const { Bun } = globalThis as { Bun?: { inspect(value: unknown): string } };
  const isStream = Bun !== undefined
    ? !/^\s*(Blob|FileRef) \(/m.test(Bun.inspect(response))
    : innerBody(response)?.source === null;
  return isStream && response.body?.locked === false && !response.bodyUsed;
}

/**
 * Gives a Response of Deno another stream, and tells whether that worked. A new
 * Response would lose what Deno knows of it, such as that `fetch` has unzipped it.
 */
export function replaceBody(response: Response, body: ReadableStream): boolean {
  const inner = innerBody(response);
  if (inner?.streamOrStatic === response.body) inner.streamOrStatic = body;
  return response.body === body;
}

function innerBody(
  response: Response,
): { source: unknown; streamOrStatic: unknown } | undefined {
  innerResponse ??= Object.getOwnPropertySymbols(response)
    .find((key) => key.description === "response") ?? "";
  return Reflect.get(response, innerResponse)?.body;
}

let innerResponse: PropertyKey | undefined;
