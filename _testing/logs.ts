import { createLogger, memorySink, setLog } from "../slogx/mod.ts";

/** A logger that writes to memory, with ways to read back what it wrote. */
export function memoryLogger(options = {}) {
  const sink = memorySink();
  const log = createLogger({ sink, source: false, ...options });
  const lines = () => sink.text().split("\n").slice(0, -1);
  const records = () => lines().map((line) => JSON.parse(line));
  /** The last JSON record, without its time, level and message. */
  const fields = () => {
    const { time: _time, level: _level, msg: _msg, ...rest } = records().at(-1);
    return rest;
  };
  return { log, sink, lines, records, fields };
}

/** Sends `LOG` to memory until the end of the `using` block. */
export function captureLog() {
  const memory = memoryLogger({ source: true, level: "debug" });
  const before = setLog(memory.log);
  return { ...memory, [Symbol.dispose]: () => void setLog(before) };
}

/** The number of the caller's line, as the runtime's own stack trace has it. */
export function here(): number {
  return Number(/:(\d+):\d+\)?$/.exec(new Error().stack!.split("\n")[2]!)![1]);
}
