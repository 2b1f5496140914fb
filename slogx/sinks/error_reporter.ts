import { outsideContext } from "../base/context_store.ts";
import { addExitHook, isEnding, removeExitHook } from "../base/exit_hooks.ts";
import type { SinkError } from "../base/sink_options.ts";
import type { Report } from "./retrying_writer.ts";
import { replacementOf, writeReplaced } from "./replaced_write.ts";
import { streamWriter } from "./std_streams.ts";

/** Hands faults to the user's `onError`, or else to standard error. */
export function reporter(
  onError: (error: SinkError) => unknown = print,
): Report {
  return (message, cause, dropped = 0) => {
    const error = Object.assign(new Error(message, { cause }), { dropped });
    let delivered = false;

    async function deliver(): Promise<void> {
      if (delivered) return;
      delivered = true;
      removeExitHook(deliver);
      try {
        // The fault is not that of the request that happened to be logging.
        await outsideContext(() => onError(error));
      } catch {
        print(error);
      }
    }

    if (isEnding()) return void deliver();
    // Not in the middle of a write, since `onError` may well log.
    queueMicrotask(deliver);
    addExitHook(deliver);
  };
}

function print(error: Error): void {
  const line = new TextEncoder().encode(`slogx: ${error.message}\n`);
  const collector = replacementOf("stderr")();
  if (collector && writeReplaced(collector, line)) return;
  // If standard error is closed, there is nobody left to tell.
  streamWriter("stderr").send(line, 0);
}
