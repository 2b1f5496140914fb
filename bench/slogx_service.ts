// The logger as a service runs it. Each loop is written out, so that no logger
// shares a call site with another.
import { once } from "node:events";
import { getFileSink } from "@logtape/file";
import * as logtape from "@logtape/logtape";
import winston from "winston";
import { createLogger, fileSink, withTrace } from "@surekit/core/slogx";
import { compare, liveMemory, report, selected } from "./_harness.ts";
import { drain, fastPino, flat, logPath, message, nested } from "./_records.ts";

const N = 50_000;
const ROTATION = { maxBytes: 100_000_000, maxBackups: 2 };

const pinoPath = logPath();
const pino = fastPino(pinoPath);
function plainPino(): void {
  for (let i = 0; i < N; i++) pino.log.info(flat(i), message(i));
  pino.flush();
  drain(pinoPath);
}

const line = createLogger({
  sink: fileSink(logPath(), ROTATION),
  format: "line",
  app: "shop",
  source: false,
});

/** Logs in traces of 50 records each. */
async function traced(count: number): Promise<void> {
  for (let first = 0; first < count; first += 50) {
    withTrace(() => {
      for (let i = first; i < first + 50; i++) line.info(message(i), flat(i));
    });
  }
  await line.flush();
}

await compare({
  title: "line format in a trace, to a rotating file",
  operations: N,
  contenders: { slogx: () => traced(N), "pino, plain JSON": plainPino },
  targets: [{ peer: "pino, plain JSON", atLeast: 2 }],
});

// pino is given the exact paths, which is its fastest; slogx looks at any depth.
const [ourPath, theirPath] = [logPath(), logPath()];
const hiding = createLogger({
  sink: fileSink(ourPath),
  source: false,
  redact: ["user", "accept"],
});
const pinoHiding = fastPino(theirPath, {
  redact: ["order.user", "request.headers.accept"],
});
await compare({
  title: "nested object with two keys redacted",
  operations: N,
  contenders: {
    async slogx() {
      for (let i = 0; i < N; i++) hiding.info(message(i), nested(i));
      await hiding.flush();
      drain(ourPath);
    },
    pino() {
      for (let i = 0; i < N; i++) pinoHiding.log.info(nested(i), message(i));
      pinoHiding.flush();
      drain(theirPath);
    },
  },
  targets: [{ peer: "pino", atLeast: 1 }],
});

const json = createLogger({ sink: fileSink(ourPath), source: false });
await compare({
  title: "JSON record with 4 fields, beside more loggers",
  operations: N,
  rounds: 5,
  contenders: {
    async slogx() {
      for (let i = 0; i < N; i++) json.info(message(i), flat(i));
      await json.flush();
      drain(ourPath);
    },
    pino: plainPino,
    // These two can be flushed only by closing, so each round opens its own.
    async LogTape() {
      const path = logPath();
      const formatter = logtape.jsonLinesFormatter;
      await logtape.configure({
        sinks: { file: getFileSink(path, { formatter, bufferSize: 262_144 }) },
        loggers: [
          { category: "shop", sinks: ["file"] },
          { category: ["logtape", "meta"], lowestLevel: "error" },
        ],
      });
      const log = logtape.getLogger("shop");
      for (let i = 0; i < N; i++) log.info(message(i), flat(i));
      await logtape.reset();
      drain(path);
    },
    async winston() {
      const filename = logPath();
      const file = new winston.transports.File({ filename });
      const { combine, timestamp, json } = winston.format;
      const log = winston.createLogger({
        format: combine(timestamp(), json()),
        transports: [file],
      });
      for (let i = 0; i < N; i++) log.info(message(i), flat(i));
      log.end();
      await once(file, "finish");
      drain(filename);
    },
  },
});

const title = "memory in use, line format to a rotating file";
if (selected(title)) {
  const megabytesAfter = async (count: number) => {
    await traced(count);
    const { heapUsed, external } = liveMemory();
    return (heapUsed + external) / 1e6;
  };
  const early = await megabytesAfter(1_000_000);
  const late = await megabytesAfter(9_000_000);
  console.log(`\n${title}`);
  report("1 million records", `${early.toFixed(1)} MB`);
  report("10 million records", `${late.toFixed(1)} MB`, {
    text: "at most 1.1× that",
    met: late <= early * 1.1,
  });
}
await line.close();
