/**
 * The log viewer: prints logs for a person, filters and follows them, and draws a
 * trace as a waterfall of spans. It reads the logs of slogx, pino, bunyan, winston
 * and LogTape. The npm package has it as the command `surekit logs`.
 *
 * ```sh
 * deno run --allow-read=log jsr:@surekit/core/slogx/cli --level warn log
 * ```
 *
 * @module
 */
import { currentProcess, isEntryFile } from "../_internal/runtime.ts";
import { HELP, parseOptions } from "./viewer/options.ts";
import { Streams } from "./viewer/streams.ts";
import { view } from "./viewer/view.ts";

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

if (import.meta.main ?? isEntryFile(import.meta.url)) {
  main(currentProcess()!.argv.slice(2));
}
