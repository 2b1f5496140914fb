import { type Logger, withTrace } from "@surekit/core/slogx";

/** Answers `/<item>` with how many are left. */
export function serveStock(log: Logger): Deno.HttpServer<Deno.NetAddr> {
  const shelf = new Map([["tea", 3]]);

  function count(request: Request): Response {
    const item = new URL(request.url).pathname.slice(1);
    const left = shelf.get(item) ?? 0;
    log.info("stock counted", { item, left });
    return Response.json({ left });
  }

  return Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    // The caller's header makes this request a span of the caller's trace.
    (request) =>
      withTrace(() => count(request), {
        traceparent: request.headers.get("traceparent"),
      }),
  );
}
