/**
 * The log viewer: prints logs for a person, filters them by level and trace, and
 * draws a trace as a tree of spans. It reads the logs of slogx, pino, bunyan,
 * winston and LogTape. The npm package has it as the command `surekit logs`.
 *
 * ```sh
 * deno run --allow-read=log jsr:@surekit/core/slogx/cli --level warn log
 * ```
 *
 * @module
 */
import { currentProcess, isEntryFile } from "../_internal/runtime.ts";
import { Display } from "./viewer/display.ts";
import { isLogRecord } from "./viewer/entry.ts";
import { expand } from "./viewer/input.ts";
import { inTurn, mergeByTime } from "./viewer/merge.ts";
import { HELP, parseOptions, type ViewerOptions } from "./viewer/options.ts";
import { Reader } from "./viewer/reader.ts";
import { Streams } from "./viewer/streams.ts";
import { FULL, NO_TRACE, TraceTrees } from "./viewer/tree.ts";

/**
 * Runs the viewer on the standard streams, as the command does, and sets the
 * process's exit code if something fails. It is for a script of your own.
 *
 * @example
 * ```ts
 * import { main } from "@surekit/core/slogx/cli";
 *
 * await main(["--help"]);
 * ```
 *
 * @param args The command's options and files.
 */
export async function main(args: readonly string[]): Promise<void> {
  const streams = new Streams();
  const options = parseOptions(args);
  if (!options.ok) {
    streams.fail(`${options.error.message}\nSee --help for the options.`, 2);
  } else if (options.value.help) await streams.write(HELP);
  else if (options.value.paths.length === 0 && streams.readsKeyboard) {
    streams.fail(HELP.trimEnd(), 2);
  } else await view(options.value, streams);
}

async function view(options: ViewerOptions, streams: Streams): Promise<void> {
  const display = new Display(options, streams.isTerminal);
  const forest = options.tree ? new TraceTrees(display) : undefined;
  const reader = new Reader(options, streams);
  const inputs = (options.paths.length > 0 ? options.paths : ["-"])
    .flatMap(expand)
    .map((path) => reader.entries(path));

  for await (const entries of (options.merge ? mergeByTime : inTurn)(inputs)) {
    let text = "";
    for (const entry of entries) {
      if (!isLogRecord(entry)) text += display.unread(entry);
      else if (forest) forest.add(entry, entry.level >= options.level);
      else if (entry.level >= options.level) text += display.record(entry);
    }
    if (!await streams.write(text)) return;
    if (forest?.isFull) break;
  }
  for (const text of forest?.draw() ?? []) {
    if (!await streams.write(text)) return;
  }
  if (forest?.isFull) streams.fail(FULL);
  for (const note of reader.notes()) streams.warn(note);
  if (forest?.isEmpty && reader.hasRecords) streams.warn(NO_TRACE);
}

if (import.meta.main ?? isEntryFile(import.meta.url)) {
  main(currentProcess()!.argv.slice(2));
}
