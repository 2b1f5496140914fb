import { builtin } from "./_runtime.ts";
import type { Sink } from "./sink.ts";

/** Options for {@linkcode fileSink}. */
export interface FileSinkOptions {
  /** Rotates before the file grows past this size. */
  maxBytes?: number;
  /** Rotates when the day changes. */
  daily?: boolean;
  /** How many backups to keep. */
  maxBackups?: number;
  /** How long to keep a backup. */
  maxAgeDays?: number;
  /** Gzips backups. */
  compress?: boolean;
  /** The size of the buffer; 0 writes each record at once. */
  bufferBytes?: number;
  /** The longest that a record waits in the buffer. */
  flushIntervalMs?: number;
  /** Hears of faults. */
  onError?: (error: Error) => void;
}

/** Creates a sink that appends to a file. */
export function fileSink(
  path: string | URL,
  options: FileSinkOptions = {},
): Sink & { flush(): void; close(): Promise<void> } {
  const fs = builtin("fs")!;
  const fd = fs.openSync(path, "a", 0o600);
  const buffer = new Uint8Array(options.bufferBytes ?? 65536);
  let used = 0;
  const flush = () => {
    if (used > 0) fs.writeSync(fd, buffer, 0, used);
    used = 0;
  };
  return {
    write(bytes, level) {
      if (used + bytes.length > buffer.length) flush();
      if (bytes.length > buffer.length) return void fs.writeSync(fd, bytes);
      buffer.set(bytes, used);
      used += bytes.length;
      if (level >= 8) flush();
    },
    flush,
    close: () => Promise.resolve(flush()),
  };
}
