import { type Logger, traceHeaders, withTrace } from "@surekit/core/slogx";

/** Takes an order for `/<item>`, if the stock service has one. */
export function serveShop(
  log: Logger,
  stockUrl: string,
): Deno.HttpServer<Deno.NetAddr> {
  async function order(request: Request): Promise<Response> {
    const item = new URL(request.url).pathname.slice(1);
    log.info("order received", { item });

    // These headers carry the trace to the other service.
    const stock = await fetch(`${stockUrl}/${item}`, {
      headers: traceHeaders(),
    });
    const { left } = await stock.json();

    if (left > 0) log.info("order taken", { item });
    else log.warn("sold out", { item });
    return new Response(null, { status: left > 0 ? 204 : 409 });
  }

  return Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    // A request with no header starts a new trace.
    (request) =>
      withTrace(() => order(request), {
        traceparent: request.headers.get("traceparent"),
      }),
  );
}
