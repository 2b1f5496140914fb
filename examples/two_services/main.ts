// One trace across two services: the shop asks the stock service about each
// order. They share nothing but the `traceparent` header.
//
//   deno run --allow-net --allow-env examples/two_services/main.ts
//
// Add `| deno task logs --tree` to see each trace as a tree. With
// OTEL_EXPORTER_OTLP_ENDPOINT set, the records also go to that collector.
import {
  consoleSink,
  createLogger,
  type Logger,
  type Output,
} from "@surekit/core/slogx";
import { otlpHandler } from "@surekit/core/slogx/otlp";
import { serveShop } from "./shop.ts";
import { serveStock } from "./stock.ts";

function loggerFor(app: string): Logger {
  const outputs: Output[] = [{ sink: consoleSink({ stream: "stdout" }) }];
  if (Deno.env.get("OTEL_EXPORTER_OTLP_ENDPOINT")) {
    outputs.push({ handler: otlpHandler() });
  }
  return createLogger({ app, outputs });
}

const stock = serveStock(loggerFor("stock"));
const shop = serveShop(
  loggerFor("shop"),
  `http://127.0.0.1:${stock.addr.port}`,
);

await Promise.all(["tea", "cake"].map(async (item) => {
  const url = `http://127.0.0.1:${shop.addr.port}/${item}`;
  await (await fetch(url, { method: "POST" })).text();
}));

await shop.shutdown();
await stock.shutdown();
