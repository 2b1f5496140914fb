import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { deno } from "../../_testing/process.ts";
import { collector } from "../../slogx/testdata/otlp/collector.ts";

Deno.test("two_services gives each order one trace, in the output and at the collector", async () => {
  await using to = collector();
  const main = fileURLToPath(new URL("./main.ts", import.meta.url));
  const { code, stdout, stderr } = await deno(
    ["run", "-q", "--allow-net=127.0.0.1", "--allow-env", main],
    { env: { OTEL_EXPORTER_OTLP_ENDPOINT: to.url } },
  );
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });

  const records = stdout.trim().split("\n").map((line) => JSON.parse(line));
  const traces = Map.groupBy(records, ({ trace_id }) => trace_id);
  assert.equal(traces.size, 2);
  for (const [received, counted, decided] of traces.values()) {
    assert.deepEqual(
      [received, counted, decided].map(({ app, item }) => [app, item]),
      ["shop", "stock", "shop"].map((app) => [app, received.item]),
    );
    assert.equal(counted.parent_span_id, received.span_id);
    assert.equal(decided.span_id, received.span_id);
    assert.equal(
      decided.msg,
      decided.item === "tea" ? "order taken" : "sold out",
    );
  }

  assert.deepEqual(
    to.records.map((r) => [r.resource["service.name"], r.traceId, r.body])
      .sort(),
    records.map((r) => [r.app, r.trace_id, r.msg]).sort(),
  );
});
