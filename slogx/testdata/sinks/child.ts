// Runs scripts that use the sinks in child processes. They run on Deno, unless
// SINKS_CHILD names another runtime and a bundle of library.ts:
//
//   deno bundle -o /tmp/sinks.mjs slogx/testdata/sinks/library.ts
//   SINKS_CHILD="node /tmp/sinks.mjs" deno test -A --no-check slogx/sinks

import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Finished, ROOT, tempDir } from "../../../_testing/process.ts";
import { until } from "./records.ts";

const [RUNTIME, BUNDLE] = Deno.env.get("SINKS_CHILD")?.split(" ") ?? [];
const LIBRARY = BUNDLE ?? fileURLToPath(new URL("library.ts", import.meta.url));

/** True if the children are Deno processes. */
export const ON_DENO: boolean = !RUNTIME;

/** True if they are Bun processes. */
export const ON_BUN: boolean = /bun(\.exe)?$/.test(RUNTIME ?? "");

const PRELUDE = `
import fs from "node:fs";
import { consoleSink, fileSink } from "${pathToFileURL(LIBRARY)}";
const HELD = { flushIntervalMs: 600_000 };
const counts = {};
const log = (sink, count = 1, tag = "r", level = 0) => {
  while (count--) {
    const n = counts[tag] = (counts[tag] ?? -1) + 1;
    sink.write(new TextEncoder().encode(tag + " " + n + " 中文😀\\n"), level);
  }
};
const say = (text) => fs.writeSync(1, text + "\\n");
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const stay = () => setInterval(() => {}, 1000);
const until = async (test) => { while (!test()) await sleep(1); };
// How many listeners each signal has, and how often one was added.
const signals = { SIGTERM: 0, SIGINT: 0, SIGHUP: 0, added: 0 };
for (const [verb, step] of globalThis.Deno ? [["add", 1], ["remove", -1]] : []) {
  const original = Deno[verb + "SignalListener"];
  Deno[verb + "SignalListener"] = (name, listener) => {
    original(name, listener);
    signals[name] += step;
    if (step > 0) signals.added++;
  };
}
const listening = (name) => signals[name] + process.listenerCount(name) > 0;
const isBlocking = (fd) =>
  (parseInt(/flags:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/fdinfo/" + fd, "utf8"))[1], 8) & 0o4000) === 0;
// As Node does at its first use of the stream, this makes a full pipe refuse a write.
const unblock = (fd) => {
  if (!globalThis.Deno) return fd === 1 ? process.stdout : process.stderr;
  const { Socket } = process.getBuiltinModule("net");
  new Socket({ fd, readable: false, writable: true }).unref()._handle.setBlocking(false);
};
const resumed = () => fs.readSync(0, new Uint8Array(1));
`;

/** Options for {@linkcode start}. */
export interface StartOptions {
  cwd?: string;
  /** Deno's permission flags. */
  flags?: string[];
  /** Shell commands that run first in the same process, such as `ulimit`. */
  shell?: string;
  /** Leaves standard error unread until `readStderr()`. */
  stallStderr?: boolean;
}

/** A running script. */
export interface Child extends AsyncDisposable {
  process: Deno.ChildProcess;
  /** A path in the child's working folder. */
  join(...parts: string[]): string;
  /** Waits for the child to `say` this. */
  said(text: string): Promise<void>;
  /** Lets the child go on from `resumed()`. */
  resume(): Promise<void>;
  readStderr(): void;
  finished(): Promise<Finished>;
}

/** Starts a script, which can use the names in the prelude above. */
export function start(script: string, options: StartOptions = {}): Child {
  const dir = tempDir({ "main.mjs": PRELUDE + script });
  const { cwd = dir.path, flags = ["-A"], shell = ":" } = options;
  const command = RUNTIME ? [RUNTIME] : [
    Deno.execPath(),
    "run",
    "-q",
    "--no-config",
    "--no-code-cache",
    ...flags,
  ];
  const child = new Deno.Command("sh", {
    args: ["-c", `${shell}; exec "$@"`, "sh", ...command, dir.join("main.mjs")],
    cwd,
    env: { NO_COLOR: "1" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();

  const output = { stdout: "", stderr: "" };
  const reading: Promise<void>[] = [];
  async function collect(name: keyof typeof output): Promise<void> {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) {
      output[name] += text;
    }
  }
  reading.push(collect("stdout"));
  if (!options.stallStderr) reading.push(collect("stderr"));

  let running = true;
  const kill = () => running && child.kill("SIGKILL");
  const timer = setTimeout(kill, 40_000);
  const status = child.status.finally(() => {
    running = false;
    clearTimeout(timer);
  });
  const stdin = child.stdin.getWriter();

  return {
    process: child,
    join: (...parts) => join(cwd, ...parts),
    said: (text) =>
      until(() => output.stdout.includes(`${text}\n`)).catch((cause) => {
        throw new Error(`The child said ${JSON.stringify(output)}`, { cause });
      }),
    resume: () => stdin.write(Uint8Array.of(0)),
    readStderr: () => void reading.push(collect("stderr")),
    async finished() {
      const { code, signal } = await status;
      await Promise.all(reading);
      return { code, signal, ...output };
    },
    async [Symbol.asyncDispose]() {
      kill();
      await status;
      await stdin.close().catch(() => {});
      dir[Symbol.dispose]();
    },
  };
}

/** Copies the library into a folder, and returns the URL to import the copy by. */
export function copyLibrary(folder: string): string {
  if (BUNDLE) {
    cpSync(BUNDLE, join(folder, "copy.mjs"));
    return pathToFileURL(join(folder, "copy.mjs")).href;
  }
  const library = "slogx/testdata/sinks/library.ts";
  for (const name of ["_internal", "slogx/base", "slogx/sinks", library]) {
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  return pathToFileURL(join(folder, library)).href;
}

const waiting: (() => void)[] = [];
let freePlaces = 6;

/**
 * Returns a `Deno.test` whose tests run side by side, since most of their time
 * is spent waiting for a child. The first of them to run starts them all.
 */
export function sideBySide(): (
  name: string,
  fn: () => Promise<void> | void,
  options?: { ignore: boolean },
) => void {
  const starts: (() => Promise<void>)[] = [];
  return (name, fn, { ignore } = { ignore: false }) => {
    let result: Promise<void> | undefined;
    const run = () => result ??= inTurn(fn);
    if (!ignore) starts.push(run);
    Deno.test({
      name,
      ignore,
      sanitizeOps: false,
      sanitizeResources: false,
      fn() {
        // Under `--filter`, the first test may be missing, and the rest run alone.
        if (run === starts[0]) starts.forEach((it) => it().catch(() => {}));
        return run();
      },
    });
  };
}

async function inTurn(fn: () => Promise<void> | void): Promise<void> {
  if (--freePlaces < 0) await new Promise<void>((go) => waiting.push(go));
  try {
    await fn();
  } finally {
    freePlaces++;
    waiting.shift()?.();
  }
}
