// A loopback OTLP/HTTP receiver. It takes each request through the official
// schema, to protobuf bytes and back, and refuses one that loses anything.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import schema from "@opentelemetry/otlp-transformer/build/src/generated/root.js";

// deno-lint-ignore no-explicit-any
type Json = any;

const { ExportLogsServiceRequest: Request, ExportLogsServiceResponse: Answer } =
  (schema as Json).opentelemetry.proto.collector.logs.v1;
const { ExportTraceServiceRequest: TraceRequest } =
  (schema as Json).opentelemetry.proto.collector.trace.v1;

/** Answers the request of this number, from 0. Undefined is a full success. */
export type Script = (
  index: number,
) => Response | undefined | Promise<Response | undefined>;

/** Starts a receiver, which stops at the end of its `await using` block. */
export function collector(script: Script = () => undefined) {
  const requests: Json[] = [];
  /** The records of the requests that were answered with a full success. */
  const records: Json[] = [];
  const spans: Json[] = [];
  const malformed: unknown[] = [];
  const stopping = Promise.withResolvers<undefined>();
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => {
      const { headers } = request;
      const { pathname: path } = new URL(request.url);
      const sent = Buffer.from(await request.arrayBuffer());
      const zipped = headers.get("content-encoding") === "gzip";
      const body = zipped ? gunzipSync(sent) : sent;
      let batch;
      try {
        assert.equal(request.method, "POST");
        assert.equal(headers.get("content-type"), "application/json");
        batch = decode(body.toString());
      } catch (thrown) {
        malformed.push(thrown);
        return new Response(null, { status: 400 });
      }
      const at = performance.now();
      const index = requests.push({ path, headers, body, batch, at }) - 1;
      const answer = await Promise.race([script(index), stopping.promise]);
      if (answer === undefined) {
        (path.endsWith("traces") ? spans : records).push(...batch);
      }
      return answer ?? Response.json({});
    },
  );
  return {
    url: `http://127.0.0.1:${server.addr.port}`,
    requests,
    records,
    spans,
    bodies: () => records.map(({ body }) => body),
    async [Symbol.asyncDispose]() {
      stopping.resolve(undefined);
      await server.shutdown();
      assert.deepEqual(malformed, []);
    },
  };
}

/** The answer of a collector that refuses some records. */
export function partialSuccess(rejectedLogRecords: number, errorMessage = "") {
  const partialSuccess = { rejectedLogRecords, errorMessage };
  return Response.json(
    Answer.toObject(Answer.fromObject({ partialSuccess }), { longs: String }),
  );
}

/** Waits until something has come about, for 20 seconds at most. */
export async function until(done: () => unknown): Promise<void> {
  for (let tries = 0; !done(); tries++) {
    assert.ok(tries < 2000, `Still not so: ${done}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** The records or spans of a request, with their values as JavaScript has them. */
export function decode(text: string): Json[] {
  // OTLP's JSON has ids in hex, where that of protobuf has base64.
  const given = JSON.parse(text, (key, value) => {
    if (!/^(traceId|spanId|parentSpanId)$/.test(key)) return value;
    assert.match(value, key === "traceId" ? /^[\da-f]{32}$/ : /^[\da-f]{16}$/);
    return Buffer.from(value, "hex").toString("base64");
  });
  const Type = given.resourceSpans ? TraceRequest : Request;
  const bytes = Type.encode(Type.fromObject(given)).finish();
  const request = Type.toObject(Type.decode(bytes), {
    longs: String,
    bytes: String,
    json: true,
  });
  assert.deepEqual(withoutEmptyLists(request), withoutEmptyLists(given));
  const hex = (id?: string) => id && Buffer.from(id, "base64").toString("hex");
  return (request.resourceLogs ?? request.resourceSpans).flatMap((
    { resource, scopeLogs, scopeSpans }: Json,
  ) =>
    (scopeLogs ?? scopeSpans).flatMap(({ scope, logRecords, spans }: Json) =>
      (logRecords ?? spans).map((record: Json) => ({
        ...record,
        traceId: hex(record.traceId),
        spanId: hex(record.spanId),
        ...logRecords ? { body: toValue(record.body) } : {
          parentSpanId: hex(record.parentSpanId),
          exception: record.events && toObject(record.events[0].attributes),
        },
        attributes: toObject(record.attributes),
        resource: toObject(resource.attributes),
        scope: scope.name,
      }))
    )
  );
}

function withoutEmptyLists(message: Json): Json {
  return JSON.parse(
    JSON.stringify(message),
    (_, value) => Array.isArray(value) && !value.length ? undefined : value,
  );
}

function toObject(pairs: Json[] = []): Json {
  const object = Object.fromEntries(
    pairs.map(({ key, value }) => [key, toValue(value)]),
  );
  assert.equal(Object.keys(object).length, pairs.length, "keys are unique");
  return object;
}

function toValue(any: Json): Json {
  if (any.kvlistValue) return toObject(any.kvlistValue.values);
  if (any.arrayValue) return (any.arrayValue.values ?? []).map(toValue);
  if (any.intValue !== undefined) return Number(any.intValue);
  if (any.bytesValue !== undefined) {
    return new Uint8Array(Buffer.from(any.bytesValue, "base64"));
  }
  if (any.doubleValue !== undefined) return Number(any.doubleValue);
  return any.stringValue ?? any.boolValue ?? null;
}
