// Process managers, spinners and test spies collect a program's output by
// replacing `process.stderr.write` or `process.stdout.write`.
import { currentProcess } from "../../_internal/runtime.ts";
import {
  hasOriginalWrite,
  isStreamCreated,
  vitestStream,
  type Writable,
} from "../../_internal/runtime_internals.ts";
import { explain } from "../base/system_errors.ts";
import type { Report } from "./retrying_writer.ts";
import { DESCRIPTORS, isPipe, type StreamName } from "./std_streams.ts";

interface Seen {
  /** Whether `process[name]` may be read. The first read makes a pipe non-blocking. */
  isSafe: boolean | undefined;
  /** The `write` last seen to be the runtime's, so that most calls are one comparison. */
  write: unknown;
}

const seen: Record<StreamName, Seen> = {
  stdout: { isSafe: undefined, write: undefined },
  stderr: { isSafe: undefined, write: undefined },
};
/** The replacement that threw last, which is reported only once. */
let broken: unknown;
let isWriting = false;

/** The stream that collects the output, if it is not to go straight to the system. */
export function replacement(name: StreamName): Writable | undefined {
  const known = seen[name];
  known.isSafe ??= !isPipe(name);
  // A stream that nobody has read cannot have been changed.
  known.isSafe ||= isStreamCreated(name, DESCRIPTORS[name]);
  const stream = known.isSafe ? currentProcess()?.[name] : undefined;
  if (stream && stream.write !== known.write) {
    if (!hasOriginalWrite(stream)) return stream;
    known.write = stream.write;
  }
  return vitestStream(name);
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
