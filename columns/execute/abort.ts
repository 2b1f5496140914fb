// Waiting, and running statements, under the signals of a call.
import { onAbort } from "../../_internal/on_abort.ts";
import type { Connection } from "../drivers/driver.ts";
import { settlesWithin } from "../drivers/lend.ts";

/** A call's own signal, and those of the transactions around it. */
export type Signals = readonly AbortSignal[];

/** Throws the reason of the first signal that has aborted. */
export function throwIfAborted(signals: Signals): void {
  for (const signal of signals) if (signal.aborted) throw signal.reason;
}

/** Whether the promise settles before any signal aborts. It never rejects. */
export function settlesFirst(
  promise: Promise<unknown>,
  signals: Signals,
): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (settled: boolean) => {
      for (const unlisten of listening) unlisten();
      resolve(settled);
    };
    const listening = signals.map((it) => onAbort(it, () => finish(false)));
    promise.then(() => finish(true), () => finish(true));
    if (signals.some(({ aborted }) => aborted)) finish(false);
  });
}

/** A request that comes before its statement does nothing, so it is repeated. */
const CANCEL_INTERVAL_MS = 250;
const MAX_CANCELS = 4;

/** Waits for a statement, and cancels it in the server if a signal aborts. */
export async function cancelOnAbort<T>(
  running: Promise<T>,
  connection: Connection,
  signals: Signals,
): Promise<T> {
  if (await settlesFirst(running, signals)) return running;
  for (let i = 0; connection.cancel && i < MAX_CANCELS; i++) {
    try {
      // The request must have arrived before the next statement is sent.
      await connection.cancel();
    } catch {
      break; // The statement runs on, and its answer says what happened.
    }
    if (await settlesWithin(running, CANCEL_INTERVAL_MS)) break;
  }
  return running.catch(() => throwIfAborted(signals) as never);
}
