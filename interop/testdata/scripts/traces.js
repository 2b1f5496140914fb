// Many traces at once, through timers, queued tasks and a real request.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { batch, Group } from "@surekit/core/egobatch";
import { Detective } from "@surekit/core/oops";
import { unwrap } from "@surekit/core/rese";
import * as slogx from "@surekit/core/slogx";

const sink = slogx.memorySink();
const log = slogx.createLogger({ sink });
const server = createServer(({ headers, url }, response) =>
  slogx.withTrace(async () => {
    await sleep(1);
    log.info("served", { user: Number(url.slice(1)) });
    response.end("{}");
  }, { traceparent: headers.traceparent })
);
await once(server.listen(0, "127.0.0.1"), "listening");
const shared = new Group({ limit: 2 });

async function visit(user) {
  await sleep(user % 3);
  log.info("slept");
  shared.go(() => sleep(1).then(() => log.info("queued")));
  await slogx.withSpan(async () => {
    const url = `http://127.0.0.1:${server.address().port}/${user}`;
    unwrap(await new Detective().json(url, { headers: slogx.traceHeaders() }));
    log.info("fetched");
  });
  return slogx.currentTrace();
}

const users = Array.from({ length: 20 }, (_, user) => user);
const tasks = await batch(
  users,
  (user) =>
    slogx.withTrace(() => slogx.withFields({ user }, () => visit(user))),
  { limit: 8 },
);
unwrap(await shared.wait());
server.close();
server.closeAllConnections();

const traces = unwrap(tasks.toResult());
const records = sink.text().trimEnd().split("\n").map((it) => JSON.parse(it));
assert.equal(new Set(traces.map(({ traceId }) => traceId)).size, users.length);
assert.equal(slogx.currentTrace(), undefined);
for (const [user, { traceId, spanId }] of traces.entries()) {
  const own = records.filter((record) => record.user === user);
  const { slept, queued, fetched, served } = Object.fromEntries(
    own.map((record) => [record.msg, record]),
  );
  assert.deepEqual(own.map((it) => it.trace_id), Array(4).fill(traceId));
  assert.deepEqual(
    [slept.span_id, queued.span_id, fetched.parent_span_id],
    [spanId, spanId, spanId],
  );
  assert.equal(served.parent_span_id, fetched.span_id);
}
