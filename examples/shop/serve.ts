import { createLogger, fileSink, setLog } from "@surekit/core/slogx";
import { logRequests } from "@surekit/core/slogx/http";

/**
 * Serves on a free port, prints its URL, and logs to `log/<app>.log`. It stops when
 * standard input closes, so that no service outlives the demo.
 */
export function serve(
  app: string,
  handler: (request: Request) => Promise<Response>,
): void {
  const sink = fileSink(`log/${app}.log`);
  setLog(createLogger({ app, sink, debugOnFailure: true }));
  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    onListen: ({ port }) => console.log(`http://127.0.0.1:${port}`),
  }, logRequests(handler));
  new Response(Deno.stdin.readable).text().then(() => server.shutdown());
}
