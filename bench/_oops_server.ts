/**
 * The server of the oops benchmarks. It runs in a process of its own, so that
 * its work and its sockets are not counted with the client's.
 *
 * - `/ok/ID` answers with JSON.
 * - `/flaky/ID?run=R` fails 30% of attempts. Which ones, and how, depends on ID
 *   and the attempt's number alone, so that every client meets the same faults.
 * - `/stats?run=R` counts that run's attempts and its answers still held open.
 *
 * @module
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { Random } from "../_testing/random.ts";

/** What the server saw of one run. */
export interface Stats {
  attempts: number;
  /** Answers that the client has neither taken nor given up. */
  open: number;
}

const JSON_TYPE = { "content-type": "application/json" };

const FAULTS: ((response: ServerResponse) => void)[] = [
  (response) => response.writeHead(500).end("broken"),
  (response) => response.writeHead(502).end("<h1>Bad Gateway</h1>"),
  (response) => response.writeHead(503).end("busy"),
  (response) => response.writeHead(429, { "retry-after": "0" }).end(),
  (response) => response.destroy(),
  (response) =>
    response.writeHead(200, JSON_TYPE).write(
      '{"id":',
      () => response.destroy(),
    ),
];

/** Stalls cost a whole timeout each, so they are one fault in a hundred. */
const stall = (response: ServerResponse) =>
  response.writeHead(200, JSON_TYPE).write('{"id":');

function serve(): void {
  const random = new Random(1);
  const draw = () =>
    random.chance(0.3) && (random.chance(0.01) ? stall : random.pick(FAULTS));
  // More than three each: a runtime may itself resend on a closed connection.
  const fates = Array.from(
    { length: 10_000 },
    () => Array.from({ length: 8 }, draw),
  );
  const runs = new Map<string, Stats & { tries: number[] }>();
  const server = createServer((request, response) => {
    const [, route, digits, name = ""] = /^\/(\w+)\/?(\d*)(?:\?run=(.*))?/.exec(
      request.url!,
    )!;
    const id = Number(digits);
    const run = runs.get(name) ?? { attempts: 0, open: 0, tries: [] };
    runs.set(name, run);
    if (route === "stats") {
      const { attempts, open } = run;
      return response.end(JSON.stringify({ attempts, open }));
    }
    if (route === "flaky") {
      run.attempts++;
      run.open++;
      response.on("close", () => run.open--);
      run.tries[id] = (run.tries[id] ?? 0) + 1;
      const fault = fates[id]?.[run.tries[id] - 1];
      if (fault) return fault(response);
    }
    const body = JSON.stringify({ id, name: `user ${id}`, tags: ["a", "b"] });
    response.writeHead(200, { ...JSON_TYPE, "content-length": body.length })
      .end(body);
  });
  server.listen(0, "127.0.0.1", () => {
    console.log((server.address() as AddressInfo).port);
  });
  // The pipe closes when the benchmark ends, in whatever way.
  process.stdin.on("end", () => process.exit()).resume();
}

/** Starts the server on the runtime that runs the benchmark. */
export async function startServer(): Promise<{ url: string; stop(): void }> {
  const flags = "Deno" in globalThis ? ["run", "-qA"] : [];
  const child = spawn(
    process.execPath,
    [...flags, fileURLToPath(import.meta.url), "--serve"],
    { stdio: ["pipe", "pipe", "inherit"] },
  );
  const [port] = await once(child.stdout, "data");
  return {
    url: `http://127.0.0.1:${Number(String(port))}`,
    stop: () => child.stdin.end(),
  };
}

if (process.argv.includes("--serve")) serve();
