import { assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import * as std from "@std/log";
import { join } from "@std/path";
import { assertSpyCalls, stub } from "@std/testing/mock";
import {
  currentTrace,
  fromStdLog,
  Logger,
  toStdLog,
  withTrace,
} from "@surekit/core/slogx";
import { here, memoryLogger } from "../../_testing/logs.ts";
import { tempDir } from "../../_testing/process.ts";

function intoSlogx() {
  const memory = memoryLogger({ level: "debug", source: true });
  std.setup({
    handlers: { slogx: fromStdLog(std.BaseHandler, memory.log) },
    loggers: {
      default: { level: "DEBUG", handlers: ["slogx"] },
      billing: { level: "WARN", handlers: ["slogx"] },
    },
  });
  return memory;
}

Deno.test("fromStdLog() gives @std/log's records fields, the trace and their own line", () => {
  const { records } = intoSlogx();
  const first = here() + 2;
  const trace = withTrace(() => {
    std.info("order paid", { id: 7 });
    std.getLogger("billing").error("declined", new Error("no funds"), 51);
    std.getLogger("billing").info("below its level");
    return currentTrace();
  });
  const [paid, declined, ...rest] = records();
  assertObjectMatch(paid, {
    level: "INFO",
    msg: "order paid",
    id: 7,
    trace_id: trace.traceId,
    source: { file: import.meta.filename, line: first },
  });
  assertObjectMatch(declined, {
    level: "ERROR",
    logger: "billing",
    error: { message: "no funds" },
    args: [51],
    source: { line: first + 1 },
  });
  assertEquals(rest, []);
});

Deno.test("fromStdLog() maps each level, and CRITICAL does not exit", () => {
  const { records } = intoSlogx();
  for (const log of [std.debug, std.info, std.warn, std.error, std.critical]) {
    log(() => "lazy");
  }
  assertEquals(
    records().map(({ level, msg }) => `${level} ${msg}`),
    ["DEBUG", "INFO", "WARN", "ERROR", "FATAL"].map((it) => `${it} lazy`),
  );
});

Deno.test("toStdLog() writes and flushes through @std/log's FileHandler", async () => {
  using dir = tempDir();
  const filename = join(dir.path, "std.log");
  const formatter = std.formatters.jsonFormatter;
  const file = new std.FileHandler("DEBUG", { filename, formatter });
  std.setup({
    handlers: { file },
    loggers: { shop: { level: "INFO", handlers: ["file"] } },
  });
  const log = new Logger(toStdLog(std.getLogger("shop")));
  log.debug("below its level");
  log.with({ user: "ann" }).withGroup("db").warn("slow query", "ms", 812);
  await log.flush();
  assertObjectMatch(JSON.parse(Deno.readTextFileSync(filename)), {
    level: "WARN",
    message: "slow query",
    args: { user: "ann", db: { ms: 812 } },
  });
  file.destroy();
});

Deno.test("two bridges that form a loop are reported once, and throw nothing", () => {
  using report = stub(console, "error");
  const log = new Logger(toStdLog(std));
  std.setup({
    handlers: { slogx: fromStdLog(std.BaseHandler, log) },
    loggers: { default: { level: "DEBUG", handlers: ["slogx"] } },
  });
  log.info("round and round");
  assertSpyCalls(report, 1);
  assertMatch(report.calls[0].args.join(" "), /form a loop/);
});
