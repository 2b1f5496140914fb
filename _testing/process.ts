import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The root of the checkout. */
export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));

/** The config that lets any script import `@surekit/core` and the test tools. */
export const CONFIG: string = join(ROOT, "_testing/deno.json");

/** The package's own config, which has its exports and tasks, and no tools. */
export const PACKAGE_CONFIG: string = join(ROOT, "deno.json");

/** How a child process ended. */
export interface Finished {
  code: number;
  signal: Deno.Signal | null;
  stdout: string;
  stderr: string;
}

/** Options for {@linkcode run}. */
export interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  stdin?: string | Uint8Array;
  /** The child is stopped after this long. @default {120000} */
  timeoutMs?: number;
}

/** Runs a command to its end, with colours off. */
export async function run(
  command: string,
  args: string[],
  { cwd, env, stdin = "", timeoutMs = 120_000 }: RunOptions = {},
): Promise<Finished> {
  const child = new Deno.Command(command, {
    args,
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), timeoutMs);
  const [{ code, signal, stdout, stderr }] = await Promise.all([
    child.output(),
    // A child may end without reading its input.
    new Blob([stdin as BlobPart]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  clearTimeout(timer);
  const decoder = new TextDecoder();
  return {
    code,
    signal,
    stdout: decoder.decode(stdout),
    stderr: decoder.decode(stderr),
  };
}

/** Runs the Deno that runs the tests. */
export function deno(args: string[], options?: RunOptions): Promise<Finished> {
  return run(Deno.execPath(), args, options);
}

/** Runs TypeScript text in a child Deno, with no permission but `flags`. */
export async function runScript(
  source: string,
  { flags = [], ...options }: RunOptions & { flags?: string[] } = {},
): Promise<Finished> {
  using dir = tempDir({ "main.ts": source });
  return await deno(
    ["run", "-q", "--config", CONFIG, ...flags, dir.join("main.ts")],
    options,
  );
}

/** A folder that is removed at the end of its `using` block. */
export interface TempDir extends Disposable {
  path: string;
  join(...parts: string[]): string;
}

/** Makes a temporary folder that holds the given files. */
export function tempDir(
  files: Record<string, string | Uint8Array> = {},
): TempDir {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "surekit_" }));
  for (const [name, content] of Object.entries(files)) {
    Deno.mkdirSync(join(path, name, ".."), { recursive: true });
    Deno.writeFileSync(
      join(path, name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }
  return {
    path,
    join: (...parts) => join(path, ...parts),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

/** Different loopback ports that were free a moment ago. */
export function freePorts(count: number): number[] {
  using open = new DisposableStack();
  return Array.from(
    { length: count },
    () => open.use(Deno.listen({ hostname: "127.0.0.1", port: 0 })).addr.port,
  );
}
