/** A site on loopback whose pages misbehave as real ones do. */
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

/** Each page gets the number of its visit, from 1. */
const PAGES: Record<string, (res: ServerResponse, visit: number) => void> = {
  "/fine": (res) => res.end("Hello"),
  "/moved": (res) => res.writeHead(301, { location: "/fine" }).end(),
  "/busy": (res, visit) =>
    res.writeHead(visit === 1 ? 429 : 200, { "retry-after": "1" }).end(),
  "/recovers": (res, visit) => res.writeHead(visit < 3 ? 503 : 200).end(),
  "/drops": (res) => res.socket?.destroy(),
  "/missing": (res) => res.writeHead(404).end(),
  "/captcha": (res) =>
    res.writeHead(200, { "content-type": "text/html" })
      .end("<title>Captcha</title><p>Prove that you are human."),
};

/** Starts the site, and returns its links. It keeps no process alive. */
export async function startSite(): Promise<string[]> {
  const visits = new Map<string, number>();
  const server = createServer(({ url = "" }, res) => {
    visits.set(url, (visits.get(url) ?? 0) + 1);
    (PAGES[url] ?? PAGES["/missing"]!)(res, visits.get(url)!);
  });
  server.on("connection", (socket) => socket.unref());
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const { port } = server.address() as AddressInfo;
  return Object.keys(PAGES).map((path) => `http://127.0.0.1:${port}${path}`);
}
