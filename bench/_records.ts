/** What the logger benchmarks log, and the files that they log to. */
import { mkdtempSync, rmSync, statSync, truncateSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import pino from "pino";

const COUNT = 1024;
const MESSAGES = [
  "order paid",
  "request served",
  "cache miss, reading from the database",
  "user signed in",
  "retrying after a timeout",
];
const USERS = ["ann", "bob@example.com", "carol.smith", "dmitri", "zoë", "li"];

function varied<T>(make: (i: number) => T): (i: number) => T {
  const all = Array.from({ length: COUNT }, (_, i) => make(i));
  return (i) => all[i & COUNT - 1]!;
}

/** The i-th message. */
export const message = varied((i) => MESSAGES[i % MESSAGES.length]!);

/** The i-th record's four fields: an integer, a text, a decimal and a flag. */
export const flat = varied((i) => ({
  id: i * 7919,
  user: USERS[i % USERS.length]!,
  amount: (i * 37 % 10_000) / 100,
  cached: i % 3 === 0,
}));

/** The i-th record's nested fields. */
export const nested = varied((i) => ({
  request: {
    method: i % 4 ? "GET" : "POST",
    path: `/orders/${i}`,
    headers: { host: "shop.example.com", accept: "application/json" },
  },
  order: { ...flat(i), items: [i, i + 1, i + 2] },
}));

/** The i-th Error. */
export const failure = varied((i) =>
  Object.assign(new Error(`Cannot reach shard ${i}`), { code: "ECONNRESET" })
);

const folder = mkdtempSync(join(tmpdir(), "surekit_bench_"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
let files = 0;

/** The path of a new log file, which is removed at exit. */
export function logPath(): string {
  return join(folder, `${files++}.log`);
}

/** Checks that a round wrote something, and empties the file for the next. */
export function drain(path: string): void {
  if (statSync(path).size === 0) throw new Error(`Nothing is in ${path}`);
  truncateSync(path);
}

/** pino at its fastest: no base fields, epoch time, a buffered sync file. */
export function fastPino(path: string, options: pino.LoggerOptions = {}) {
  const destination = pino.destination({
    dest: path,
    sync: true,
    minLength: 4096,
  });
  const log = pino(
    { base: null, timestamp: pino.stdTimeFunctions.epochTime, ...options },
    destination,
  );
  // Not flushSync, which would also wait for the disk, as slogx does not.
  return { log, flush: () => destination.flush() };
}
