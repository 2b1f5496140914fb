// Runs the viewer in the test's own process, on real files.
import { tempDir } from "../../_testing/process.ts";
import { unwrap } from "../../rese/mod.ts";
import { parseOptions } from "../viewer/options.ts";
import type { Streams } from "../viewer/streams.ts";
import { view } from "../viewer/view.ts";

export const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";

/** A JSON record, so many milliseconds into a minute. */
export function json(ms: number, msg: string, rest: object = {}): string {
  const time = new Date(Date.UTC(2026, 0, 2, 3, 4, 0, ms));
  return `${JSON.stringify({ time, level: "INFO", msg, ...rest })}\n`;
}

/** Starts the viewer. `stop` closes its output, and waits for its end. */
export function start(args: string[]) {
  const short = ["--utc", "--no-color", "--time-format", "05.000"];
  let isOpen = true;
  const said = { out: "", err: "" };
  const warn = (message: string) => void (said.err += `${message}\n`);
  const write = (text: string) => {
    said.out += text;
    return Promise.resolve(isOpen);
  };
  const done = view(
    unwrap(parseOptions([...short, ...args])),
    { write, warn, fail: warn } as unknown as Streams,
  );
  return { said, done, stop: () => (isOpen = false, done) };
}

/** What the viewer prints for files with these contents. */
export async function printed(
  args: string[],
  ...contents: string[]
): Promise<string> {
  using dir = tempDir({ ...contents as object });
  const paths = contents.map((_, index) => dir.join(`${index}`));
  const { said, done } = start([...args, ...paths]);
  await done;
  return said.out + said.err;
}
