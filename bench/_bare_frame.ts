/** The least that it takes to learn the caller's file and line. */
export function bareFrame(): string {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Error.stackTraceLimit = 1;
  Error.prepareStackTrace = (_, frames) => frames;
  const holder = {} as { stack: NodeJS.CallSite[] };
  Error.captureStackTrace(holder, bareFrame);
  const frame = holder.stack[0]!;
  Error.stackTraceLimit = stackTraceLimit;
  Error.prepareStackTrace = prepareStackTrace;
  return `${frame.getFileName()}:${frame.getLineNumber()}`;
}
