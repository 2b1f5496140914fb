import {
  builtin,
  currentDeno,
  currentProcess,
} from "../../_internal/runtime.ts";
import { recordsWithin } from "./retrying_writer.ts";

/** Read and write for the owner alone. */
export const OWNER_ONLY = 0o600;

/** A file that is open for appending. */
export interface OpenFile {
  /** Returns how many bytes were written. If it throws, none was. */
  write(bytes: Uint8Array): number;
  stat(): import("node:fs").Stats;
  close(): void;
}

/** Opens or creates a file. A full pipe refuses a write rather than block it. */
export function openForAppend(path: string): OpenFile {
  const fs = builtin("fs")!;
  const { O_WRONLY, O_APPEND, O_CREAT, O_NONBLOCK = 0 } = fs.constants;
  const flags = O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK;
  const fd = fs.openSync(path, flags, OWNER_ONLY);
  const file: OpenFile = {
    write: (bytes) => fs.writeSync(fd, bytes, 0, bytes.length),
    stat: () => fs.fstatSync(fd),
    close: () => fs.closeSync(fd),
  };
  try {
    return currentDeno() ? withExactWrites(file, path) : file;
  } catch (cause) {
    file.close();
    throw cause;
  }
}

// Deno's `fs.writeSync` repeats a short write, and if that fails, throws without
// saying how much went out. Its own call does not, and is a quarter faster too,
// but its own `stat` needs permission to read.
function withExactWrites(file: OpenFile, path: string): OpenFile {
  if (!file.stat().isFile()) {
    return { ...file, write: (bytes) => file.write(atomicPiece(bytes)) };
  }
  const own = currentDeno()!
    .openSync(path, { append: true, create: true, mode: OWNER_ONLY });
  return {
    write: (bytes) => own.writeSync(bytes),
    stat: file.stat,
    close() {
      own.close();
      file.close();
    },
  };
}

/** The most that a pipe takes either whole or not at all: POSIX's PIPE_BUF. */
let pipeBuf: number | undefined;

/** The length of the first records that a pipe takes either whole or not at all. */
export function atomicLength(bytes: Uint8Array): number {
  pipeBuf ??= currentProcess()!.platform === "linux" ? 4096 : 512;
  return recordsWithin(bytes, pipeBuf);
}

/** Those records, or the start of one that is too long. */
export function atomicPiece(bytes: Uint8Array): Uint8Array {
  const length = atomicLength(bytes) || pipeBuf!;
  return length < bytes.length ? bytes.subarray(0, length) : bytes;
}
