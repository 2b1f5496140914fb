/**
 * Calls `work`, and reports its outcome when there is one. The outcome passes
 * through, and work that is not async stays so.
 */
export function whenSettled<T>(
  work: () => T,
  onValue: (value: unknown) => void,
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
  if (typeof pending?.then !== "function") return onValue(outcome), outcome;
  return pending.then((value) => (onValue(value), value), (thrown) => {
    onThrow(thrown);
    throw thrown;
  }) as T;
}
