// A secret is planted at a random place in a random value, which is logged in a
// random way. No output may hold the secret, and each must hold the marker.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { forSeeds, type Random } from "../../_testing/random.ts";
import { createLogger, group, lazy, memorySink, withFields } from "../mod.ts";
import { otlpHandler } from "../otlp.ts";

const SECRET = ["s3", "cret"].join("");

const IN_TEXT = [
  `Bearer ${SECRET}`,
  `eyJhbGciOiJub25lIn0.${SECRET}.`,
  `amqp://ann:${SECRET}@broker`,
  `/login?access_token=${SECRET}`,
];

const underKey = (random: Random, keys: string[]) => ({
  [random.pick(keys)]: random.pick([SECRET, [SECRET], { a: SECRET }]),
});
const inText = (random: Random, texts: string[]) =>
  `${random.text()} ${random.pick(texts)} ${random.text()}`;

class Holder {}

const WRAPPERS: ((value, key: string) => unknown)[] = [
  (value, key) => ({ before: 1, [key]: value }),
  (value, key) => Object.assign(Object.create(null), { [key]: value }),
  (value, key) => Object.assign(new Holder(), { [key]: value }),
  (value, key) => new Map([[key, value]]),
  (value) => new Map([[{}, value]]),
  (value) => new Map([[value, 1]]),
  (value) => [null, value, value],
  (value) => new Set([value]),
  (value) => new Error("outer", { cause: value }),
  (value) => new AggregateError([value]),
  (value) => Object.assign(new Error("outer"), { toJSON: () => ({ value }) }),
  (value) => new CustomEvent("e", { detail: value }),
  (value) => lazy(() => value),
  (value) => ({ toJSON: () => value }),
  (value) =>
    Object.defineProperty({}, "a", { get: () => value, enumerable: true }),
  (value) => {
    const loop = { value, self: {} };
    return loop.self = loop;
  },
];

const CALLS = [
  (log, value) => log.info("m", { value }),
  (log, value) => log.info("m", "value", value, "level", "twice"),
  (log, value) => log.info("m", [value]),
  (log, value) => log.info({ value }, "m"),
  (log, value) => log.info({}, "m %o", [value]),
  (log, value) => log.info([value]),
  (log, value) => log.info("m", group("g", { value })),
  (log, value) => log.with({ value }).info("m"),
  (log, value) => log.withGroup("g").with({ value }).named("n").info("m"),
  (log, value) => withFields({ value }, () => log.info("m")),
  (log, value) => log.sugar().infoln("m", [value]),
];

const PLANTS = {
  "by redact": {
    options: { redact: ["pin", "x-api-*", /^card/] },
    plant: (random) =>
      underKey(random, ["PIN", "user.pin", "X-Api-Id", "CardNumber"]),
  },
  "by redactText": {
    options: { redactText: [/sk_\w+/] },
    plant(random) {
      const text = inText(random, [...IN_TEXT, `sk_${SECRET}`]);
      return random.pick([text, new Error(text), Object(text), Symbol(text), {
        get thrower() {
          throw text;
        },
      }]);
    },
  },
  "by replace": {
    options: { replace: (key, value) => key === "pin" ? "[Redacted]" : value },
    plant: (random) => underKey(random, ["pin"]),
  },
  "inside an Error, with no options": {
    options: {},
    plant: (random) =>
      new Error("failed", {
        cause: wrapped(
          random,
          random.pick([
            underKey(random, ["Authorization", "set-cookie", "dbPassword"]),
            inText(random, IN_TEXT),
          ]),
        ),
      }),
  },
};

function wrapped(random: Random, value: unknown): unknown {
  for (let depth = random.int(0, 4); depth > 0; depth--) {
    value = random.pick(WRAPPERS)(value, `k${random.text(2)}`);
  }
  return value;
}

for (const [name, { options, plant }] of Object.entries(PLANTS)) {
  Deno.test(`a planted secret is in no output: ${name}`, async () => {
    const texts: string[] = [];
    const sinks = [];
    const output = (settings) => {
      sinks.push(memorySink());
      return { ...settings, sink: sinks.at(-1) };
    };
    const otlp = otlpHandler({
      env: {},
      compress: false,
      fetch: (
        _,
        { body },
      ) => (texts.push(body), Promise.resolve(Response.json({}))),
    });
    const handle = (record) => texts.push(inspect(record, { depth: null }));
    // With no options, a handler of the user's gets the values themselves.
    const own = Object.keys(options).length > 0
      ? [{ handler: { handle } }]
      : [];
    const outputs = [
      ...["json", "text", "pretty", "line"].map((format) => output({ format })),
      ...["pino", "gcp", "ecs", "datadog"].map((style) => output({ style })),
      { handler: otlp },
      ...own,
    ];
    const log = createLogger({ ...options, source: false, outputs });
    await forSeeds(300, async (random) => {
      random.pick(CALLS)(log, wrapped(random, plant(random)));
      await log.flush();
      const written = [...texts.splice(0), ...sinks.map((sink) => sink.text())];
      for (const sink of sinks) sink.clear();
      assert.equal(written.length, outputs.length);
      for (const text of written) {
        assert.ok(!text.includes(SECRET) && text.includes("[Redacted]"), text);
      }
    });
    await log.close();
  });
}
