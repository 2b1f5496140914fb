import { builtin, currentDeno } from "../../_internal/runtime.ts";
import { explain } from "../base/system_errors.ts";
import { atomicLength, atomicPiece } from "./open_file.ts";
import { firstRecordLength, RetryingWriter } from "./retrying_writer.ts";

/** The name of a standard stream. */
export type StreamName = "stderr" | "stdout";

/** The file descriptor of each stream. */
export const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

const writers: { [Name in StreamName]?: RetryingWriter } = {};

/** The one writer of a stream, so that a half-written record is finished first. */
export function streamWriter(name: StreamName): RetryingWriter {
  return writers[name] ??= new RetryingWriter({
    write: systemWrite(name),
    describe: (cause) => `Cannot write to ${name}: ${explain(cause)}`,
    waitsAtEnd: true,
  });
}

/** Tells whether a stream is a pipe or a socket, which others may share. */
export function isPipe(name: StreamName): boolean {
  try {
    const stats = builtin("fs")!.fstatSync(DESCRIPTORS[name]);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false; // It is closed, which the first write reports.
  }
}

/**
 * A full pipe blocks the write, or refuses it if other code has made the pipe
 * non-blocking. That mode is shared with all who have the pipe, so it is left
 * as it is. Others could also cut into a write that is longer than PIPE_BUF.
 */
function systemWrite(name: StreamName): (bytes: Uint8Array) => number {
  const isShared = isPipe(name);
  const stream = currentDeno()?.[name];
  if (stream) {
    // If a longer write is refused halfway, Deno does not say how much went out.
    return (bytes) => stream.writeSync(isShared ? atomicPiece(bytes) : bytes);
  }
  const fs = builtin("fs")!;
  const fd = DESCRIPTORS[name];
  return (bytes) => {
    const length = isShared
      ? atomicLength(bytes) || firstRecordLength(bytes)
      : bytes.length;
    return fs.writeSync(fd, bytes, 0, length);
  };
}
