/**
 * `deno task bench [NAME…]` runs each benchmark file, or those whose names
 * start with a NAME, in a process of its own.
 *
 * @module
 */
const here = import.meta.dirname!;
const files = [...Deno.readDirSync(here)]
  .map(({ name }) => name)
  .filter((name) => /^[a-z].*\.ts$/.test(name) && name !== "run.ts")
  .filter((name) =>
    Deno.args.length === 0 || Deno.args.some((arg) => name.startsWith(arg))
  )
  .sort();

for (const file of files) {
  console.log(`\n== ${file}`);
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-qA", "--v8-flags=--expose-gc", `${here}/${file}`],
  }).spawn().status;
  if (!success) Deno.exitCode = 1;
}
