import { dirname } from "node:path";

/** An editor saves a file in several steps; this is the wait for the last. */
const SETTLE_MS = 50;

/** One run: it names the files that it reads, and gives those that it writes. */
export type Pass = (onRead: (path: string) => void) => Promise<string[]>;

/**
 * Runs a pass now, and again whenever a module or config changes in a folder
 * that it has read from. Folders are watched, and not files, because editors
 * save by replacing the file.
 */
export function watch(pass: Pass): void {
  const folders = new Set<string>();
  const inputs = new Set<string>();
  const outputs = new Set<string>();
  const changed = new Set<string>();
  let busy = false;

  async function rerun(): Promise<void> {
    busy = true;
    changed.clear();
    for (const path of await pass(onRead)) outputs.add(path);
    busy = false;
    schedule();
  }

  function schedule(): void {
    const matters = (path: string) => inputs.has(path) || !outputs.has(path);
    if (busy || ![...changed].some(matters)) return;
    busy = true;
    setTimeout(rerun, SETTLE_MS);
  }

  function onRead(path: string): void {
    inputs.add(path);
    listen(dirname(path));
  }

  async function listen(folder: string): Promise<void> {
    if (folders.has(folder)) return;
    folders.add(folder);
    try {
      for await (
        const { kind, paths } of Deno.watchFs(folder, { recursive: false })
      ) {
        if (kind === "access") continue;
        for (const path of paths) {
          const isFolder = [...inputs].some((it) =>
            dirname(it).startsWith(path)
          );
          // A folder that was made anew needs a watcher anew.
          if (isFolder && kind !== "modify") folders.delete(path);
          const isCode = /\.(?:[cm]?[jt]sx?|jsonc?)$/.test(path);
          if (isFolder || isCode || inputs.has(path)) changed.add(path);
        }
        schedule();
      }
    } catch (error) {
      // The pass itself reports a folder that is missing or may not be read.
      folders.delete(folder);
      if (error instanceof Deno.errors.NotFound) listen(dirname(folder));
    }
  }

  rerun();
}
