/**
 * `deno task api` writes additions to the public API into `interop/api.txt`.
 * It refuses to drop or change a released line, unless given `--accept-changes`.
 *
 * @module
 */
import { currentApi, lacking, SNAPSHOT } from "./_api.ts";

const released = Deno.readTextFileSync(SNAPSHOT);
const current = await currentApi();
const lost = lacking(released, current);
for (const line of lost) console.log(`- ${line}`);
for (const line of lacking(current, released)) console.log(`+ ${line}`);

if (lost.length > 0 && !Deno.args.includes("--accept-changes")) {
  console.error(
    "Cannot update the snapshot as released lines are gone or changed. " +
      "If no program can break by that, run again with --accept-changes.",
  );
  Deno.exit(1);
}
Deno.writeTextFileSync(SNAPSHOT, current);
