// Requests over loopback to Hono and Express, with our middleware and with
// pino's. A ratio is how many times more requests a second ours serves.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { compare, selected } from "./_harness.ts";
import { logPath } from "./_records.ts";

const CONNECTIONS = 16;
const PER_CONNECTION = 128;
// The compiler needs about 16,000 requests to settle.
const WARM_UP_LOADS = 6;

const ON_NODE = !("Deno" in globalThis || "Bun" in globalThis);
const PEERS = { Hono: "hono-pino", Express: "pino-http" };

// By default slogx writes each record to a standard stream at once, with the
// source line and trace ids. pino's middlewares add the headers, and pino
// gathers records for a write on another thread, except on Bun.
const SETTINGS = {
  quiet: "default set-up, closing record only",
  default: "default set-up, one more record in the handler",
  tuned: "buffered file, no source or headers, one more record in the handler",
};

const pathOf = (file: string) => fileURLToPath(new URL(file, import.meta.url));

async function startServer(...args: string[]) {
  const flags = "Deno" in globalThis
    ? ["run", "-qA", "--config", pathOf("../_testing/deno.json")]
    : [];
  const [portFile, outputFile] = [logPath(), logPath()];
  const output = openSync(outputFile, "a");
  const child = spawn(
    process.execPath,
    [...flags, pathOf("_frameworks_server.ts"), ...args, portFile],
    { stdio: ["pipe", output, output] },
  );
  closeSync(output);
  const readPort = () => existsSync(portFile) && readFileSync(portFile, "utf8");
  while (!readPort()) {
    if (child.exitCode !== null) {
      throw new Error(readFileSync(outputFile, "utf8"));
    }
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  const port = Number(readPort());
  const load = () =>
    Promise.all(Array.from({ length: CONNECTIONS }, () => client(port)));
  for (let i = 0; i < WARM_UP_LOADS; i++) await load();
  return { load, stop: () => (child.stdin!.end(), once(child, "exit")) };
}

/** Sends requests in turn on one connection. `fetch` would be the bottleneck. */
function client(port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = connect(port, "127.0.0.1").on("error", reject);
    let [sent, answer] = [0, ""];
    const send = () =>
      socket.write(
        `GET /orders/${++sent} HTTP/1.1\r\nhost: localhost\r\n` +
          "user-agent: bench\r\naccept: application/json\r\n\r\n",
      );
    socket.on("data", (bytes) => {
      answer += bytes;
      if (!/^HTTP\/1.1 200/.test(answer)) reject(new Error(answer));
      if (!answer.includes(`{"id":"${sent}"}`)) return;
      answer = "";
      if (sent < PER_CONNECTION) return void send();
      socket.destroy();
      resolve();
    });
    send();
  });
}

for (const [framework, peer] of Object.entries(PEERS)) {
  for (const [setting, words] of Object.entries(SETTINGS)) {
    const title = `${framework}: ${words}`;
    if (!selected(title)) continue;
    const hasTarget = framework === "Express" && ON_NODE && setting !== "tuned";
    const [ours, theirs, bare, floor] = await Promise.all([
      startServer(framework, "slogx", setting),
      startServer(framework, "pino", setting),
      setting === "quiet" ? startServer(framework, "none", setting) : undefined,
      hasTarget ? startServer(framework, "floor", setting) : undefined,
    ]);
    await compare({
      title,
      operations: CONNECTIONS * PER_CONNECTION,
      rounds: 7,
      contenders: {
        slogx: ours.load,
        [peer]: theirs.load,
        ...bare && { "no logging": bare.load },
        ...floor && { "the floor": floor.load },
      },
      targets: setting === "tuned"
        ? [{ peer, atLeast: 1 }]
        : hasTarget
        ? [{ peer, atLeast: 1.1 }]
        : [],
    });
    await Promise.all([
      ours.stop(),
      theirs.stop(),
      bare?.stop(),
      floor?.stop(),
    ]);
  }
}
