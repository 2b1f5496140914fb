// What a source line costs. Each loop is written out, so that no logger shares a
// call site with another.
import pino from "pino";
import { createLogger, fileSink, here } from "@surekit/core/slogx";
import { bareFrame } from "./_bare_frame.ts";
import { compare, type Contender, report, selected } from "./_harness.ts";
import { drain, fastPino, flat, logPath, message } from "./_records.ts";

const [ourPath, theirPath] = [logPath(), logPath()];
const sink = fileSink(ourPath);
const slogx = createLogger({ sink });
const unlocated = createLogger({ sink, source: false });
const fast = fastPino(theirPath);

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
    fast.flush();
    drain(theirPath);
  };
}

const N = 50_000;
const FEW = 5000;

await compare({
  title: "4 fields with here and its source, beside pino with no source",
  operations: N,
  contenders: {
    slogx: ours(() => {
      for (let i = 0; i < N; i += 2) {
        slogx.info(here`order paid`, flat(i));
        slogx.info(here`cache miss, reading from the database`, flat(i + 1));
      }
    }),
    pino: theirs(() => {
      for (let i = 0; i < N; i += 2) {
        fast.log.info(flat(i), "order paid");
        fast.log.info(flat(i + 1), "cache miss, reading from the database");
      }
    }),
  },
  targets: [{ peer: "pino", atLeast: 4 }],
});

await compare({
  title: "the same, with a value in the message",
  operations: N,
  contenders: {
    slogx: ours(() => {
      for (let i = 0; i < N; i++) slogx.info(here`order ${i} paid`, flat(i));
    }),
    pino: theirs(() => {
      for (let i = 0; i < N; i++) fast.log.info(flat(i), `order ${i} paid`);
    }),
  },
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

// Like its default output, this writes each record at once.
const plainPino = pino(pino.destination({ dest: theirPath, sync: true }));
await compare({
  title: "4 fields to a file, both with default options",
  operations: FEW,
  contenders: {
    slogx: ours(() => {
      for (let i = 0; i < FEW; i++) slogx.info(message(i), flat(i));
    }),
    pino: theirs(() => {
      for (let i = 0; i < FEW; i++) plainPino.info(flat(i), message(i));
    }),
  },
});

const plainCalls = ours(() => {
  for (let i = 0; i < FEW; i++) slogx.info(message(i), flat(i));
});

await compare({
  title: "a whole record with source on, beside its stack frame alone",
  operations: FEW,
  rounds: 21,
  contenders: {
    slogx: plainCalls,
    "one bare stack frame"() {
      for (let i = 0; i < FEW; i++) bareFrame();
    },
    // The least that any logger as fast as this one could take.
    "that, and source: false": ours(() => {
      for (let i = 0; i < FEW; i++) {
        bareFrame();
        unlocated.info(message(i), flat(i));
      }
    }),
  },
  targets: [{ peer: "one bare stack frame", atLeast: 1 / 1.25 }],
});

// Loaded last, since it changes how every stack in the process is printed. It
// also writes into the fields that it is given, so it gets copies.
const pinoLocated = (await import("pino-caller")).default.pinoCaller(fast.log);
await compare({
  title: "4 fields with source on",
  operations: FEW,
  rounds: 5,
  contenders: {
    slogx: plainCalls,
    "pino-caller": theirs(() => {
      for (let i = 0; i < FEW; i++) {
        pinoLocated.info({ ...flat(i) }, message(i));
      }
    }),
  },
  targets: [{ peer: "pino-caller", atLeast: 5 }],
});
