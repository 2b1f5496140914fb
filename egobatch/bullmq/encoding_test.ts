import assert from "node:assert/strict";
import { forSeeds } from "../../_testing/random.ts";
import { assertCompiles } from "../../_testing/types.ts";
import { Oops } from "../../oops/mod.ts";
import { defineErrors } from "../../rese/mod.ts";
import { batchOnQueue, processor } from "../bullmq.ts";
import { split } from "./chunks.ts";
import { ErrorCodec } from "./error_codec.ts";

const untouched = {
  addBulk: assert.fail,
  getJob: assert.fail,
  remove: assert.fail,
};
const codec = new ErrorCodec(Oops);
const send = (error) =>
  codec.decode(JSON.parse(JSON.stringify(codec.encode(error))));
const nest = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 0);

Deno.test("an argument that JSON would change is refused by its index, before any request", async () => {
  const cycle = { a: {} };
  cycle.a.b = cycle;
  for (
    const [arg, message] of [
      [undefined, "args[1] is undefined, which JSON cannot carry unchanged"],
      [{ at: [new Date()] }, "args[1].at[0] is an instance of Date"],
      [{ "a b": undefined }, 'args[1]["a b"] is undefined'],
      [new Map(), "instance of Map"],
      [new Uint8Array(1), "instance of Uint8Array"],
      [{ toJSON() {} }, "args[1].toJSON is a function"],
      [1n, "is a bigint"],
      [NaN, "is NaN"],
      [-0, "is -0"],
      [new Array(2), "holes"],
      [{ [Symbol()]: 1 }, "a symbol as a key"],
      [cycle, "args[1].a.b is a circular reference"],
      [nest(101, (inner) => [inner]), "more than 100 levels"],
      [nest(60, (inner) => [inner, inner]), "larger than 1 MiB"],
      ["中".repeat(400_000), "larger than 1 MiB"],
      [{
        get a() {
          throw new Error("no");
        },
      }, "reading args[1] threw"],
    ]
  ) {
    await assert.rejects(
      batchOnQueue(untouched, [0, arg]),
      (error) => error instanceof TypeError && error.message.includes(message),
      message,
    );
  }
});

Deno.test("chunks hold every argument once and unchanged, and large ones get smaller chunks", async () => {
  await forSeeds(100, (random) => {
    const make = (depth) =>
      random.pick([
        () => random.text(),
        () => random.float(),
        () => null,
        () => random.array(depth, () => make(depth - 1)),
        () =>
          Object.fromEntries(
            random.array(depth, () => [random.text(), make(depth - 1)]),
          ),
      ])();
    const args = random.array(20, () => make(3));
    const size = random.int(1, 7);
    const chunks = split(args, size);
    assert.equal(chunks.length, Math.ceil(args.length / size));
    assert.deepEqual(chunks.flatMap((chunk) => JSON.parse(chunk.args)), args);
  });
  const large = Array(5).fill("x".repeat(600_000));
  assert.deepEqual(split(large, 100).map(({ length }) => length), [2, 2, 1]);
  for (const arg of [Array(20_000).fill(1 / 3), "中".repeat(120_000)]) {
    const lengths = split(Array(5).fill(arg), 100).map(({ length }) => length);
    assert.deepEqual(lengths, [3, 2]);
  }
});

Deno.test("an error keeps its class, name, message, stack, cause and fields", () => {
  class QuotaError extends RangeError {
    name = "QuotaError";
    limits = { perDay: 5 };
  }
  const cause = new AggregateError([
    new DOMException("late", "TimeoutError"),
    "text",
  ], "all failed");
  const error = new QuotaError("over", { cause });
  const copy = send(error);
  assert.ok(copy instanceof RangeError);
  assert.deepEqual(
    [copy.name, copy.message, copy.stack, copy.limits],
    ["QuotaError", "over", error.stack, { perDay: 5 }],
  );
  assert.ok(copy.cause instanceof AggregateError);
  assert.ok(copy.cause.errors[0] instanceof DOMException);
  assert.deepEqual(copy.cause.errors.map((each) => each.name ?? each), [
    "TimeoutError",
    "text",
  ]);
  const data = JSON.parse('{"__proto__":1,"json":[null]}');
  assert.deepEqual(send(data), data);
  assert.deepEqual(send({ why: new TypeError("in data"), hint: undefined }), {
    why: new TypeError("in data"),
    hint: undefined,
  });
});

Deno.test("an Error loses only the fields that cannot be sent", () => {
  const error = Object.assign(new Error("x".repeat(1e7)), {
    request: new Request("http://localhost"),
    graph: nest(60, (inner) => [inner, inner]),
    page: "x".repeat(1e6),
    code: "E_KEPT",
  });
  error.cause = error;
  const copy = send(error);
  assert.deepEqual({ ...copy }, { code: "E_KEPT" });
  assert.equal(copy.message.length, 16_385);
  assert.equal(
    send(nest(1000, (cause) => new Error("deep", { cause }))).cause.message,
    "deep",
  );
});

Deno.test("a defined error's data is sent as a field, and its loss keeps the error", () => {
  const errors = defineErrors({ Bad: { message: (_data) => "bad row" } });
  const trip = (data, known) => {
    const codec = new ErrorCodec(Oops, known);
    const text = JSON.stringify(codec.encode(new errors.Bad(data)));
    const error = codec.decode(JSON.parse(text));
    return [errors.is(error), `${error}`, error.data];
  };
  assert.deepEqual(trip({ n: 1 }, errors), [true, "Bad: bad row", { n: 1 }]);
  assert.deepEqual(trip({ n: 1n }), [false, "Bad: bad row", { n: "1" }]);
  const circular = {};
  circular.self = circular;
  for (const data of [circular, { text: "x".repeat(2 ** 20) }]) {
    assert.deepEqual(trip(data, errors), [false, "Bad: bad row", undefined]);
  }
});

Deno.test("batchOnQueue() and processor() throw at once on misuse", () => {
  assert.throws(
    () => batchOnQueue("links", []),
    /"queue" must be a BullMQ Queue/,
  );
  assert.throws(() => batchOnQueue(untouched, 5), /"args"/);
  assert.throws(() => batchOnQueue(untouched, [], { chunk: 0 }), RangeError);
  assert.throws(
    () => batchOnQueue(untouched, [], { id: 12 }),
    /"id" must be a string/,
  );
  assert.throws(
    () => batchOnQueue(untouched, [], { limit: 2 }),
    /"limit" is not an option/,
  );
  assert.throws(
    () => batchOnQueue(untouched, [], { errors: [TypeError] }),
    /"errors" must be what defineErrors gives/,
  );
  assert.throws(() => processor(), /"fn"/);
  assert.throws(() => processor(String, { concurrency: 2 }), /use "limit"/);
});

Deno.test("BullMQ's own types fit the adapter", async () => {
  await assertCompiles(new URL("testdata/types.ts", import.meta.url));
});
