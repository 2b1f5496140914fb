import { builtin } from "./_runtime.ts";
import type { Sink } from "./sink.ts";

/** Options for {@linkcode consoleSink}. */
export interface ConsoleSinkOptions {
  /** @default {"stderr"} */
  stream?: "stderr" | "stdout";
}

/** Creates a sink that writes to standard error or standard output. */
export function consoleSink(options: ConsoleSinkOptions = {}): Sink {
  const fd = options.stream === "stdout" ? 1 : 2;
  const fs = builtin("fs")!;
  return {
    isTerminal: builtin("tty")!.isatty(fd),
    write(bytes) {
      for (let done = 0; done < bytes.length;) {
        done += fs.writeSync(fd, bytes, done);
      }
    },
  };
}
