// The records that release 0.1.0 wrote to the logs beside this file. Add new
// samples for a later release; never rewrite these.
import {
  createLogger,
  type FormatName,
  type LogRecord,
  memorySink,
} from "@surekit/core/slogx";

const time = Date.parse("2026-01-02T03:04:05.678Z");
const cause = Object.assign(new Error("no funds"), {
  stack: "Error: no funds",
});
const error = Object.assign(new Error("declined", { cause }), {
  stack: "Error: declined\n    at pay (/srv/main.ts:42:7)",
  code: 51,
});

export const RECORDS: LogRecord[] = [
  { time, level: -4, message: "bare" },
  {
    time,
    level: 0,
    message: "order paid",
    app: "shop",
    source: { function: "pay", file: "/srv/main.ts", line: 42 },
    trace: {
      traceId: "4bf92f3577b34da6a3ce929d0e0e4736",
      spanId: "00f067aa0ba902b7",
      parentSpanId: "53995c3f42cd8ad8",
    },
    fields: {
      id: 7,
      paid: true,
      note: null,
      user: { name: "Ann Lee" },
      items: [1, "a"],
    },
  },
  {
    time,
    level: 2,
    message: 'a|b "c" \\ \n 中文😀 \x1b[31m',
    fields: {
      "a.b c": "x=y|z",
      digits: "007",
      seven: "7",
      empty: "",
      none: {},
    },
  },
  { time, level: 8, message: "payment failed", fields: { error } },
];

/** What today's logger writes for the records. */
export function written(format: FormatName): string {
  const sink = memorySink();
  const { handler } = createLogger({ sink, format, level: "debug", utc: true });
  for (const record of RECORDS) handler.handle(record);
  return sink.text();
}
