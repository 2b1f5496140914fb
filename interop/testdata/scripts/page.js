// Runs in a browser, and posts what each module did there to its server.
import {
  columns,
  egobatch,
  enums,
  oops,
  rese,
  slogx,
  sure,
} from "@surekit/core";
import { decode } from "@surekit/core/sure/json";
import { otlpHandler } from "@surekit/core/slogx/otlp";

function memoryLogger() {
  const sink = slogx.memorySink();
  const records = () =>
    sink.text().trimEnd().split("\n").map((it) => JSON.parse(it));
  return { log: slogx.createLogger({ sink }), records };
}

const CASES = {
  rese: () => rese.unwrapOr(rese.attempt(() => JSON.parse("{")), "fallback"),
  json: () => decode('{\n "a": }').error.message,
  enum: () =>
    enums.createEnums([{ code: "new" }, { code: "paid" }]).get("x").code,
  async soft() {
    const { log, records } = memoryLogger();
    slogx.setLog(log);
    const value = await sure.soft(Promise.reject(new Error("at soft")), 7);
    const [{ level, error, source }] = records();
    return [value, level, error.message, source.file, source.line];
  },
  console() {
    const seen = [];
    console.warn = (_format, line) => seen.push(JSON.parse(line).msg);
    slogx.createLogger().warn("careful");
    return seen;
  },
  fileSink: () => rese.attempt(() => slogx.fileSink("app.log")).error.message,
  fatal() {
    const { log, records } = memoryLogger();
    log.fatal("stop");
    return records()[0].level;
  },
  async trace() {
    const { log, records } = memoryLogger();
    await slogx.withTrace(async () => {
      const carried = log.withContext(slogx.currentTrace());
      log.info("before");
      await Promise.resolve();
      log.info("after");
      carried.info("carried");
    }, { traceId: "ab".repeat(16) });
    return records().map((record) => record.trace_id ?? null);
  },
  async batch() {
    const options = { limit: 2, glide: true, timeoutMs: 50 };
    const work = (n) => n === 2 ? new Promise(() => {}) : n * 10;
    const tasks = await egobatch.batch([1, 2, 3], work, options);
    return [tasks.okResults(), tasks.error.name];
  },
  async oops() {
    const detective = new oops.Detective({ defaultWaitMs: 1 });
    const hasty = new oops.Detective({
      timeoutMs: 100,
      retry: { attempts: 1 },
    });
    const { error: missing } = await detective.fetch("/missing");
    return [
      rese.unwrap(await detective.json("/flaky")),
      [missing.kind, missing.status, missing.attempts],
      (await hasty.json("/silent")).error.reason,
      (await detective.json("/cut")).error.reason,
    ];
  },
  async otlp() {
    const endpoint = `${location.origin}/v1/logs`;
    const log = new slogx.Logger(otlpHandler({ endpoint }));
    log.info("shipped");
    await log.close();
    return null;
  },
  columns() {
    const { identifier, sql, toSql } = columns;
    return toSql(sql`SELECT ${identifier("a")} WHERE b = ${"c"}`, "postgres");
  },
};

const results = {};
for (const [name, run] of Object.entries(CASES)) {
  try {
    results[name] = await run();
  } catch (error) {
    results[name] = { threw: error.stack };
  }
}
await fetch("/results", { method: "POST", body: JSON.stringify(results) });
