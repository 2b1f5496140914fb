/**
 * Calls `work`, and reports its outcome when there is one. A throw passes through,
 * a value is replaced by what `onValue` returns, and work that is not async stays so.
 */
export function whenSettled<T>(
  work: () => T,
  onValue: (value: unknown) => unknown,
  onThrow: (thrown: unknown) => void,
): T {
  let outcome: T;
  try {
    outcome = work();
  } catch (thrown) {
    onThrow(thrown);
    throw thrown;
  }
  const pending = outcome as Partial<Promise<unknown>> | undefined;
  if (typeof pending?.then !== "function") return onValue(outcome) as T;
  return pending.then(onValue, (thrown) => {
    onThrow(thrown);
    throw thrown;
  }) as T;
}
