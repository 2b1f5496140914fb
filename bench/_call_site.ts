/** The least that finding a source line can cost. */

function bareFrame(): number | null {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Error.stackTraceLimit = 1;
  Error.prepareStackTrace = (_, frames) => frames;
  const holder = {} as { stack: NodeJS.CallSite[] };
  Error.captureStackTrace(holder, bareFrame);
  const frame = holder.stack[0]!;
  Error.stackTraceLimit = stackTraceLimit;
  Error.prepareStackTrace = prepareStackTrace;
  return frame.getLineNumber();
}

const deno = Object(Reflect.get(globalThis, "Deno"));
const core = deno[deno.internal]?.core;

/** The runtime's cheapest way to the caller's line, with no check that it is right. */
export const bareCallSite: () => unknown = core?.currentUserCallSite ??
  bareFrame;

/**
 * Deno's way passes over a caller in a package, unless that is the tenth frame.
 * This puts it there. Undefined on other runtimes.
 */
export const exactCallSite: (() => unknown) | undefined = core?.evalContext(
  `(read) => {
    const a = () => read(), b = () => a(), c = () => b(), d = () => c();
    const e = () => d(), f = () => e(), g = () => f();
    return () => g();
  }`,
  "ext:floor",
)[0](bareCallSite);
