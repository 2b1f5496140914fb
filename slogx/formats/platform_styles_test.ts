import assert from "node:assert/strict";
import { EcsFlat } from "@elastic/ecs";
import { prettyFactory } from "pino-pretty";
import { memoryLogger } from "../../_testing/logs.ts";
import { runScript } from "../../_testing/process.ts";
import { forSeeds } from "../../_testing/random.ts";
import { unwrap } from "../../rese/mod.ts";
import { logRequests } from "../http.ts";
import {
  createLogger,
  loggerFromOptions,
  memorySink,
  withTrace,
} from "../mod.ts";
import { STYLES } from "./platform_styles.ts";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const SPAN = "00f067aa0ba902b7";
const ISO = "2026-01-02T03:04:05.678Z";
const STACK = "TypeError: boom\n    at pay (/srv/main.ts:41:9)";

/** One record with every part, in a style. */
function written(style) {
  const { log, lines } = memoryLogger({ style });
  log.named("db").handler.handle({
    time: Date.parse(ISO),
    level: 4,
    message: "order late",
    source: { function: "pay", file: "/srv/main.ts", line: 42 },
    trace: { traceId: TRACE, spanId: SPAN },
    app: "shop",
    fields: {
      id: 7,
      error: Object.assign(new TypeError("boom"), { stack: STACK }),
    },
  });
  return lines()[0];
}

Deno.test("pino-pretty reads the pino style", () => {
  const pretty = prettyFactory({
    colorize: false,
    translateTime: "UTC:HH:MM:ss.l",
  });
  const [head, ...rest] = pretty(written("pino")).split("\n");
  assert.match(
    head,
    /^\[03:04:05.678\] WARN \(shop\/\d+\) <\/srv\/main.ts:42>: order late$/,
  );
  assert.ok(rest.includes("    id: 7"));
  assert.ok(
    rest.some((line) => /^\s+at pay \(/.test(line)),
    "a stack in lines",
  );

  const { log, lines } = memoryLogger({ style: "pino", level: -99 });
  for (const level of [-20, -8, -4, 0, 2, 4, 8, 12, 99]) log.log(level, "m");
  assert.equal(
    lines().map((line) => /\] (\w+)/.exec(pretty(line))[1]).join(" "),
    "TRACE TRACE DEBUG INFO INFO WARN ERROR FATAL FATAL",
  );
});

Deno.test("the gcp style has Cloud Logging's special fields", () => {
  assert.deepEqual(JSON.parse(written("gcp")), {
    time: ISO,
    severity: "WARNING",
    message: "order late",
    "logging.googleapis.com/sourceLocation": {
      file: "/srv/main.ts",
      line: "42",
      function: "pay",
    },
    "logging.googleapis.com/trace": TRACE,
    "logging.googleapis.com/spanId": SPAN,
    serviceContext: { service: "shop" },
    trace_id: TRACE,
    span_id: SPAN,
    logger: "db",
    id: 7,
    error: { name: "TypeError", message: "boom" },
    stack_trace: STACK,
  });
});

Deno.test("the gcp style names the project, and hashes a free-text trace id", async () => {
  const { stderr } = await runScript(
    `import { createLogger, withTrace } from "@surekit/core/slogx";
    withTrace(() => createLogger({ style: "gcp" }).info("m"), { traceId: "r-1" });`,
    { flags: ["--allow-env"], env: { GOOGLE_CLOUD_PROJECT: "shop-1" } },
  );
  const record = JSON.parse(stderr);
  assert.equal(record.trace_id, "r-1");
  assert.match(
    record["logging.googleapis.com/trace"],
    /^projects\/shop-1\/traces\/[\da-f]{32}$/,
  );
});

Deno.test("the ecs style has the fields of ecs-logging, the first three in order", () => {
  const record = JSON.parse(written("ecs"));
  assert.deepEqual(
    Object.keys(record).slice(0, 3),
    ["@timestamp", "log.level", "message"],
  );
  assert.deepEqual(record, {
    "@timestamp": ISO,
    "log.level": "warn",
    message: "order late",
    "ecs.version": "8.11.0",
    "log.origin.file.name": "/srv/main.ts",
    "log.origin.file.line": 42,
    "log.origin.function": "pay",
    "service.name": "shop",
    "trace.id": TRACE,
    "span.id": SPAN,
    "log.logger": "db",
    id: 7,
    error: {
      name: "TypeError",
      type: "TypeError",
      message: "boom",
      stack_trace: STACK,
    },
  });
});

Deno.test("the ecs style puts no text where the index has an object", () => {
  const { log, records } = memoryLogger({ style: "ecs" });
  log.info("m", { error: "timeout", service: "db", log: { offset: 1 } });
  const { "@timestamp": _, ...rest } = records()[0];
  assert.deepEqual(rest, {
    "log.level": "info",
    message: "m",
    "ecs.version": "8.11.0",
    error: { message: "timeout" },
    "fields.service": "db",
    log: { offset: 1 },
  });
});

Deno.test("the datadog style has its reserved and standard attributes", () => {
  assert.deepEqual(JSON.parse(written("datadog")), {
    timestamp: ISO,
    status: "warn",
    message: "order late",
    "logger.method_name": "pay",
    caller: "/srv/main.ts:42",
    service: "shop",
    "dd.trace_id": "11803532876627986230",
    "dd.span_id": "67667974448284343",
    trace_id: TRACE,
    span_id: SPAN,
    "logger.name": "db",
    id: 7,
    error: {
      name: "TypeError",
      kind: "TypeError",
      message: "boom",
      stack: STACK,
    },
  });
});

Deno.test("in any style, no field replaces or repeats a built-in key", () =>
  forSeeds(200, (random) => {
    const style = random.pick(Object.keys(STYLES));
    const app = random.pick([undefined, "shop"]);
    const { log, lines } = memoryLogger({ style, app, source: true });
    const builtIn = Object.keys(JSON.parse(written(style)));
    const names = new Set(random.array(6, () => random.pick(builtIn)));
    const fields = Object.fromEntries([...names].map((n) => [n, `<${n}>`]));
    withTrace(() => log.named("db").info("m", fields));
    const [line] = lines();
    assert.equal(JSON.stringify(JSON.parse(line)), line, "a key is repeated");
    for (const name of names) assert.ok(line.includes(`<${name}>`), name);
  }));

Deno.test("a style applies to JSON outputs only, and a contradiction is refused", () => {
  const [json, text] = [memorySink(), memorySink()];
  createLogger({
    style: " GCP ",
    outputs: [{ sink: json }, { sink: text, format: "text" }],
  }).info("m");
  assert.equal(JSON.parse(json.text()).severity, "INFO");
  assert.match(text.text(), / level=INFO /);
  assert.throws(
    () => createLogger({ style: "aws" }),
    /pino, gcp, ecs or datadog/,
  );
  for (
    const options of [
      { style: "gcp", format: "line" },
      { outputs: [{ style: "gcp", format: "line" }] },
    ]
  ) assert.throws(() => createLogger(options), /"json" when "style" is set/);
});

Deno.test("an Error in err or error goes to the key that the platform reads", () => {
  for (const style of Object.keys(STYLES)) {
    const [read, other] = style === "pino"
      ? ["err", "error"]
      : ["error", "err"];
    const { log, records } = memoryLogger({ style });
    log.error("m", { [other]: new RangeError("one") });
    log.with({ [read]: new Error("one") }).error("m", {
      [other]: new Error("two"),
    });
    log.error("m", { [other]: "text" });
    assert.deepEqual(
      records().map((
        it,
      ) => [it[read]?.message, it[other]?.message ?? it[other]]),
      [["one", undefined], ["one", "two"], [undefined, "text"]],
    );
    if (style === "pino") assert.equal(records()[0].err.type, "RangeError");
  }
});

/** Each value that is no object, under its dotted path. */
function leaves(value, path = ""): [string, unknown][] {
  if (typeof value !== "object" || value === null) return [[path, value]];
  return Object.entries(value).flatMap(([key, item]) =>
    leaves(item, Array.isArray(value) ? path : path ? `${path}.${key}` : key)
  );
}

Deno.test("the ecs style moves text away from each object in ECS's first two levels", () => {
  const objects = new Set<string>();
  for (const [name, { type }] of Object.entries(EcsFlat)) {
    const parts = name.split(".");
    if (/^(object|nested)$/.test(type)) parts.push("any");
    if (parts.length > 1) objects.add(parts[0]);
    if (parts.length > 2) objects.add(`${parts[0]}.${parts[1]}`);
  }
  assert.ok(objects.size > 100);
  const { log, records } = memoryLogger({ style: "ecs" });
  for (const name of objects) {
    const [outer, inner] = name.split(".");
    for (const value of [7, ["seven"]]) {
      log.info("m", { [name]: value });
      if (inner) log.info("m", { [outer]: { [inner]: value, id: "kept" } });
    }
  }
  for (const record of records()) {
    const found = leaves(record);
    assert.deepEqual(found.filter(([path]) => objects.has(path)), []);
    assert.match(JSON.stringify(found), /,"?7"?]|seven/);
  }
  log.info("m", {
    email: { to: "ann", subject: "hi" },
    user: [{ id: 1 }],
    url: null,
  });
  const { email, "fields.email.to": to, user, url } = records().at(-1);
  assert.deepEqual([email, to, user, url], [{ subject: "hi" }, "ann", [{
    id: 1,
  }], null]);
});

/** The closing record of a request that gets a 404. */
async function closing(options, fields = {}) {
  const { log, records } = memoryLogger(options);
  const handler = logRequests(() => new Response(null, { status: 404 }), {
    log,
    fields: () => fields,
  });
  await handler(new Request("http://shop/orders/7?key=1", { method: "PUT" }));
  return records()[0];
}

Deno.test("a request's closing record gains each platform's HTTP fields", async () => {
  const gcp = await closing({ style: "gcp" });
  const { latency, ...request } = gcp.httpRequest;
  assert.deepEqual(request, {
    requestMethod: "PUT",
    requestUrl: "/orders/7",
    status: 404,
  });
  assert.match(latency, /^\d+\.\d{6}s$/);
  assert.equal(Math.round(parseFloat(latency) * 1e6) / 1e3, gcp.durationMs);

  const ecs = await closing({ style: "ecs" });
  for (
    const [key, value] of Object.entries({
      "http.request.method": "PUT",
      "http.response.status_code": 404,
      "url.path": "/orders/7",
      "event.duration": Math.round(ecs.durationMs * 1e6),
    })
  ) {
    assert.equal(ecs[key], value);
    assert.equal(EcsFlat[key].type === "long", Number.isInteger(value), key);
  }

  const datadog = await closing({ style: "datadog" });
  assert.deepEqual(
    [
      "http.method",
      "http.status_code",
      "http.url_details.path",
      "duration",
      "status",
    ]
      .map((key) => datadog[key]),
    ["PUT", 404, "/orders/7", Math.round(datadog.durationMs * 1e6), "warn"],
  );
  for (const record of [gcp, ecs, datadog]) {
    assert.equal(record.path, "/orders/7");
  }
});

Deno.test("the HTTP fields undo no redaction, replace no field, and are on no other record", async () => {
  for (const style of ["gcp", "ecs", "datadog"]) {
    const record = await closing({ style, redact: ["path", "status"] });
    const { "@timestamp": _, ...rest } = record;
    assert.ok(leaves(rest).every(([, it]) => it !== 404 && it !== "/orders/7"));
    const { log, lines } = memoryLogger({ style });
    log.info("fetched", {
      method: "GET",
      path: "/",
      status: 200,
      durationMs: 1,
    });
    assert.doesNotMatch(lines()[0], /http/);
  }
  const own = await closing({ style: "datadog" }, { duration: "a week" });
  assert.equal(own.duration, "a week");
});

Deno.test("isoTime gives the pino style ISO times, and timeFormat does not", async () => {
  const timeOf = (options) => {
    const { log, records } = memoryLogger({ style: "pino", ...options });
    log.handler.handle({ time: Date.parse(ISO), level: 0, message: "m" });
    return records()[0].time;
  };
  assert.equal(timeOf({ isoTime: true }), ISO);
  assert.equal(timeOf({ timeFormat: "RFC3339" }), Date.parse(ISO));

  const sink = memorySink();
  const log = unwrap(loggerFromOptions({
    ...{ app: "shop", file: false, console: false, outputs: [{ sink }] },
    ...{ style: "pino", isoTime: true },
  }));
  log.info("m");
  await log.close();
  assert.match(JSON.parse(sink.text()).time, /^\d{4}-.*Z$/);
});
