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

/** The runtime's cheapest way to the caller's line, with no check that it is right. */
export const bareCallSite: () => unknown =
  deno[deno.internal]?.core.currentUserCallSite ?? bareFrame;
