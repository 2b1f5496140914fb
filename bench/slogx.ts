// Each loop is written out, so that no logger shares a call site with another.
import { createLogger, fileSink } from "@surekit/core/slogx";
import { compare, type Contender } from "./_harness.ts";
import {
  drain,
  failure,
  fastPino,
  flat,
  logPath,
  message,
  nested,
} from "./_records.ts";

const [ourPath, theirPath] = [logPath(), logPath()];
const sink = fileSink(ourPath);
const slogx = createLogger({ sink, source: false });
const { log: pino, flush } = fastPino(theirPath);

/** A round ends with its records in the file. */
function ours(loop: () => void): Contender {
  return async () => {
    loop();
    await slogx.flush();
    drain(ourPath);
  };
}

function theirs(loop: () => void): Contender {
  return () => {
    loop();
    flush();
    drain(theirPath);
  };
}

const N = 50_000;

function beside(title: string, atLeast: number, a: () => void, b: () => void) {
  return compare({
    title,
    operations: N,
    contenders: { slogx: ours(a), pino: theirs(b) },
    targets: [{ peer: "pino", atLeast }],
  });
}

await beside("JSON record with 4 fields", 3, () => {
  for (let i = 0; i < N; i++) slogx.info(message(i), flat(i));
}, () => {
  for (let i = 0; i < N; i++) pino.info(flat(i), message(i));
});

await beside("message only", 1, () => {
  for (let i = 0; i < N; i++) slogx.info(message(i));
}, () => {
  for (let i = 0; i < N; i++) pino.info(message(i));
});

const shared = { service: "billing", region: "eu-west-1", version: 12 };
const [ourChild, theirChild] = [slogx.with(shared), pino.child(shared)];
await beside("child logger", 1, () => {
  for (let i = 0; i < N; i++) ourChild.info(message(i), flat(i));
}, () => {
  for (let i = 0; i < N; i++) theirChild.info(flat(i), message(i));
});

await beside("a new child for each record", 1, () => {
  for (let i = 0; i < N; i++) slogx.with(flat(i)).info(message(i));
}, () => {
  for (let i = 0; i < N; i++) pino.child(flat(i)).info(message(i));
});

await beside("nested object", 1, () => {
  for (let i = 0; i < N; i++) slogx.info(message(i), nested(i));
}, () => {
  for (let i = 0; i < N; i++) pino.info(nested(i), message(i));
});

await beside("an Error at WARN", 1, () => {
  for (let i = 0; i < N; i++) slogx.warn(message(i), { err: failure(i) });
}, () => {
  for (let i = 0; i < N; i++) pino.warn({ err: failure(i) }, message(i));
});

// slogx writes a record at this level to the file at once, so that no crash can
// lose it. pino does that only with its buffer off.
const unbuffered = fastPino(theirPath, {}, 0).log;
await compare({
  title: "an Error at ERROR",
  operations: N,
  contenders: {
    slogx: ours(() => {
      for (let i = 0; i < N; i++) slogx.error(message(i), { err: failure(i) });
    }),
    pino: theirs(() => {
      for (let i = 0; i < N; i++) pino.error({ err: failure(i) }, message(i));
    }),
    "pino, unbuffered": theirs(() => {
      for (let i = 0; i < N; i++) {
        unbuffered.error({ err: failure(i) }, message(i));
      }
    }),
  },
  targets: [{ peer: "pino", atLeast: 1 }],
});

const located = createLogger({ sink });
// Loaded last, since it changes how every stack in the process is printed. It
// also writes into the fields that it is given, so it gets copies.
const pinoLocated = (await import("pino-caller")).default.pinoCaller(pino);
const FEW = 5000;
await compare({
  title: "4 fields with source on",
  operations: FEW,
  contenders: {
    slogx: ours(() => {
      for (let i = 0; i < FEW; i++) located.info(message(i), flat(i));
    }),
    "pino-caller": theirs(() => {
      for (let i = 0; i < FEW; i++) {
        pinoLocated.info({ ...flat(i) }, message(i));
      }
    }),
    "one bare stack frame"() {
      for (let i = 0; i < FEW; i++) bareFrame();
    },
  },
  targets: [
    { peer: "pino-caller", atLeast: 5 },
    { peer: "one bare stack frame", atLeast: 1 / 1.5 },
  ],
});

/** The least that it takes to learn the caller's file and line. */
function bareFrame(): string {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Error.stackTraceLimit = 1;
  Error.prepareStackTrace = (_, frames) => frames;
  const holder = {} as { stack: NodeJS.CallSite[] };
  Error.captureStackTrace(holder, bareFrame);
  const frame = holder.stack[0]!;
  Error.stackTraceLimit = stackTraceLimit;
  Error.prepareStackTrace = prepareStackTrace;
  return `${frame.getFileName()}:${frame.getLineNumber()}`;
}
