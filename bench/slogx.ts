// Each loop is written out, so that no logger shares a call site with another.
import { createLogger, fileSink, here } from "@surekit/core/slogx";
import createPino from "pino";
import { compare, type Contender, report, selected } from "./_harness.ts";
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

const located = createLogger({ sink });
const atOnce = createPino(
  createPino.destination({ dest: theirPath, sync: true }),
);
await compare({
  title: "4 fields, both with default options",
  operations: N / 10,
  contenders: {
    slogx: ours(() => {
      for (let i = 0; i < N / 10; i++) located.info(message(i), flat(i));
    }),
    pino: theirs(() => {
      for (let i = 0; i < N / 10; i++) atOnce.info(flat(i), message(i));
    }),
  },
});

await beside("JSON record with 4 fields", 3, () => {
  for (let i = 0; i < N; i++) slogx.info(message(i), flat(i));
}, () => {
  for (let i = 0; i < N; i++) pino.info(flat(i), message(i));
});

const small = createLogger({
  sink: fileSink(ourPath, { bufferBytes: 4096 }),
  source: false,
});
await compare({
  title: "JSON record with 4 fields, both with 4 KiB buffers",
  operations: N,
  contenders: {
    async slogx() {
      for (let i = 0; i < N; i++) small.info(message(i), flat(i));
      await small.flush();
      drain(ourPath);
    },
    pino: theirs(() => {
      for (let i = 0; i < N; i++) pino.info(flat(i), message(i));
    }),
  },
  targets: [{ peer: "pino", atLeast: 3 }],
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

await beside("4 fields with here, beside pino with no source", 4, () => {
  for (let i = 0; i < N; i += 2) {
    located.info(here`order paid`, flat(i));
    located.info(here`cache miss, reading from the database`, flat(i + 1));
  }
}, () => {
  for (let i = 0; i < N; i += 2) {
    pino.info(flat(i), "order paid");
    pino.info(flat(i + 1), "cache miss, reading from the database");
  }
});

const lookupTitle = "the lookup of a site by here, among four";
if (selected(lookupTitle)) {
  const CALLS = 2_000_000;
  let length = 0;
  const nanoseconds = Math.min(...Array.from({ length: 9 }, () => {
    const start = performance.now();
    for (let i = 0; i < CALLS; i += 4) {
      length += here`a`.text.length + here`b`.text.length +
        here`c`.text.length + here`d`.text.length;
    }
    return (performance.now() - start) * 1e6 / CALLS;
  }));
  if (length !== 9 * CALLS) throw new Error("A message has the wrong text");
  console.log(`\n${lookupTitle}`);
  report("slogx", `${nanoseconds.toFixed(1)} ns`, {
    text: "under 10 ns",
    met: nanoseconds < 10,
  });
}
