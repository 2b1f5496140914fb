// Process managers, spinners and test spies collect a program's output by
// replacing `process.stderr.write` or `process.stdout.write`.
import { currentProcess } from "../../_internal/runtime.ts";
import {
  hasOriginalWrite,
  isStreamCreated,
  isVitest,
  vitestStream,
  type Writable,
} from "../../_internal/runtime_internals.ts";
import { explain } from "../base/system_errors.ts";
import type { Report } from "./retrying_writer.ts";
import { DESCRIPTORS, isPipe, type StreamName } from "./std_streams.ts";

/** The replacement that threw last, which is reported only once. */
let broken: unknown;
let isWriting = false;

/**
 * Makes a function that gives the stream which collects the output, if that is
 * not to go straight to the system.
 */
export function replacementOf(name: StreamName): () => Writable | undefined {
  const process = currentProcess();
  const inVitest = isVitest();
  // The first read of the stream makes a pipe non-blocking, and a stream that
  // nobody has read cannot have been changed.
  let mayRead = !isPipe(name);
  /** The `write` last seen to be the runtime's, so that most calls are one comparison. */
  let original: unknown;
  return () => {
    mayRead ||= isStreamCreated(name, DESCRIPTORS[name]);
    // A computed key would take twice as long.
    const stream = mayRead &&
      (name === "stderr" ? process?.stderr : process?.stdout);
    if (stream && stream.write !== original) {
      if (!hasOriginalWrite(stream)) return stream;
      original = stream.write;
    }
    return inVitest ? vitestStream(name) : undefined;
  };
}

/** Writes to a replacement. Returns false if the record must go out another way. */
export function writeReplaced(
  stream: Writable,
  bytes: Uint8Array,
  report?: Report,
): boolean {
  // A replacement that logs what it is given would never return.
  if (isWriting) return false;
  isWriting = true;
  try {
    stream.write(new TextDecoder().decode(bytes), (error) => {
      // A closed pipe now emits an error, which must not end the program.
      if (error && stream.listenerCount("error") === 0) {
        stream.once("error", () => {});
      }
    });
    return true;
  } catch (cause) {
    if (broken !== stream.write) {
      broken = stream.write;
      report?.(`Cannot log through a replaced write: ${explain(cause)}`, cause);
    }
    return false;
  } finally {
    isWriting = false;
  }
}
