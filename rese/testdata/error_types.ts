// What the types of defined errors promise. A test hands this to `deno check`.
import * as v from "valibot";
import { z } from "zod";
import { exact } from "../../_testing/exact.ts";
import { batch } from "../../egobatch/mod.ts";
import type { Oops } from "../../oops/mod.ts";
import {
  all,
  andThen,
  attempt,
  type DefinedError,
  defineErrors,
  err,
  type ErrorIn,
  type ErrorOf,
  flow,
  matchError,
  ok,
  type Result,
  step,
} from "../mod.ts";

const Shop = defineErrors({
  OutOfStock: {
    status: 409,
    message: (data: { sku: string }) => `${data.sku} is sold out`,
  },
  Declined: {
    status: 402,
    schema: z.object({ code: z.number() }),
    message: "declined",
  },
  Closed: { status: 503, retryable: true, message: "the shop is closed" },
});
type OutOfStock = DefinedError<"OutOfStock", { sku: string }>;
type Declined = DefinedError<"Declined", { code: number }>;
type Closed = DefinedError<"Closed", undefined>;
type ShopError = ErrorIn<typeof Shop>;

// A definition, and its classes.
exact<OutOfStock | Declined | Closed>()(null as unknown as ShopError);
exact<OutOfStock>()(new Shop.OutOfStock({ sku: "tea" }, { cause: 1 }));
exact<Declined>()(new Shop.Declined({ code: 51 }));
exact<Closed>()(new Shop.Closed());
exact<Closed>()(new Shop.Closed({ cause: 1 }));
exact<Closed>()(new Shop.Closed(undefined, { cause: 1 }));
exact<ShopError | undefined>()(Shop.fromJSON(null));
// @ts-expect-error: the data is missing.
new Shop.OutOfStock();
// @ts-expect-error: a field has the wrong type.
new Shop.Declined({ code: "51" });
const product = { sku: "tea", purchasePrice: 3 };
// @ts-expect-error: a field that was not declared would be sent too.
new Shop.OutOfStock(product);

const Nested = defineErrors({
  Banned: { message: (_: { users: { id: number }[]; more?: object }) => "" },
});
const user = { id: 7, passwordHash: "x" };
new Nested.Banned({ users: [{ id: user.id }], more: user });
// @ts-expect-error: so would one at any depth.
new Nested.Banned({ users: [user] });

class SoldOut extends Shop.OutOfStock {}
class Weekend extends Shop.Closed {}
exact<{ sku: string }>()(new SoldOut({ sku: "tea" }).data);
exact<"Closed">()(new Weekend({ cause: 1 }).name);

declare const thrown: unknown;
if (Shop.is(thrown)) exact<ShopError>()(thrown);
if (thrown instanceof Shop.Declined) exact<Declined>()(thrown);
if (thrown instanceof Shop.Closed) exact<Closed>()(thrown);

// Data must come back whole.
interface Line {
  sku: string;
  tags?: readonly string[];
  note: string | null;
}
const Whole = defineErrors({
  Late: {
    schema: z.object({ since: z.coerce.date(), owed: z.coerce.bigint() }),
    message: (data) => `late since ${data.since.toISOString()}`,
  },
  Early: {
    schema: v.object({
      at: v.pipe(v.string(), v.transform((at) => new Date(at))),
    }),
    message: (data) => `early at ${data.at.getTime()}`,
  },
  BadLines: { message: (data: { lines: Line[] }) => `${data.lines.length}` },
  Either: { message: (data: { id: number } | { name: string }) => `${data}` },
});
exact<{ since: Date; owed: bigint }>()(
  new Whole.Late({ since: new Date(), owed: 1n }).data,
);
new Whole.Either({ name: "tea" });
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
const Deep = defineErrors({
  Plain: { message: (data: { body: Json; pair: [1, "a"] }) => `${data}` },
  Checked: { schema: z.object({ body: z.json() }), message: "checked" },
  LikeAnError: {
    message: (data: { name: string; message: string }) => data.name,
  },
});
declare const body: Json;
new Deep.Plain({ body, pair: [1, "a"] });
new Deep.Checked({ body: { lines: [1, { a: null }] } });
// @ts-expect-error: this schema does not read a Date from a string.
defineErrors({ Late: { schema: z.object({ at: z.date() }), message: "late" } });
// @ts-expect-error: a Date would arrive as a string.
defineErrors({ Late: { message: (data: { at: Date }) => `${data.at}` } });
// @ts-expect-error: so would a bigint.
defineErrors({ Big: { message: (data: { n: bigint[] }) => `${data.n}` } });
// @ts-expect-error: a Map would arrive empty.
defineErrors({ Bad: { message: (data: Map<string, number>) => `${data}` } });
// @ts-expect-error: so would an Error.
defineErrors({ Bad: { message: (data: { error: Error }) => `${data}` } });
// @ts-expect-error: an undefined item would arrive as null.
defineErrors({ Bad: { message: (data: (1 | undefined)[]) => `${data}` } });
// @ts-expect-error: the data has no type.
defineErrors({ Ok: { message: "ok" }, Bad: { message: () => "bad" } });
// @ts-expect-error: the name is reserved.
defineErrors({ other: { message: "x" } });
// @ts-expect-error: an option is misspelt.
defineErrors({ Bad: { message: "x", retriable: true } });

// matchError.
declare const declared: ShopError;
declare const arrived: ShopError | Oops;
const cases = { OutOfStock: () => 1, Declined: () => 2, Closed: () => 3 };
exact<string | number | null>()(matchError(declared, {
  OutOfStock: (error) => error.data.sku,
  Declined: (error) => error.data.code,
  Closed: () => null,
}));
exact<number | Oops>()(
  matchError(arrived, { ...cases, other: (error) => error }),
);
matchError(declared, { ...cases, other: () => 4 });
// @ts-expect-error: Closed has no case.
matchError(declared, { OutOfStock: () => 1, Declined: () => 2 });
// @ts-expect-error: `other` does not stand in for Closed.
matchError(arrived, { OutOfStock: () => 1, Declined: () => 2, other: () => 3 });
// @ts-expect-error: the Oops has no case.
matchError(arrived, cases);
// @ts-expect-error: no error has this name.
matchError(declared, { ...cases, Clsoed: () => 4 });
// @ts-expect-error: the data is another error's.
matchError(declared, { ...cases, Declined: (error) => error.data.sku });

class Timeout extends Error {
  override readonly name = "Timeout";
}
const mixed = new Timeout() as Timeout | Error | "late";
matchError(mixed, {
  Timeout: (error) => exact<Timeout>()(error),
  other: (error) => exact<Error | "late">()(error),
});

// The union survives.
function errorOf<R>(_result: R): ErrorOf<Awaited<R>> {
  return null as never;
}
declare function reserve(): Result<number, OutOfStock | Closed>;
declare function charge(): Promise<Result<string, Declined | Oops>>;
declare function save(): Result<void>;
const Bare = defineErrors({ A: { message: "same" }, B: { message: "same" } });

exact<ErrorIn<typeof Bare>>()(errorOf(flow(function* () {
  yield* step(err(new Bare.A()));
  yield* step(err(new Bare.B()));
})));
exact<ShopError | Oops | Error>()(errorOf(flow(async function* () {
  yield* step(reserve());
  yield* step(charge());
  yield* step(save());
})));
exact<Closed | Declined | Error>()(errorOf(flow(function* () {
  yield* step(save());
  yield* step(err(new Shop.Closed()));
  if (Math.random() < 0.5) return err(new Error("plain"));
  return err(new Shop.Declined({ code: 51 }));
})));
exact<ShopError | Oops>()(errorOf(andThen(reserve(), charge)));
exact<Closed | Error>()(
  errorOf(
    andThen(save(), () => Math.random() < 0.5 ? err(new Shop.Closed()) : ok(1)),
  ),
);
exact<OutOfStock | Closed | Error>()(errorOf(all([reserve(), save()])));
const tasks = await batch([1], reserve);
exact<OutOfStock | Closed | Error>()(errorOf(tasks.toResult()));

// attempt's mapper.
exact<Result<number, Closed>>()(attempt(() => 1, () => new Shop.Closed()));
exact<Promise<Result<number, "gave up">>>()(
  attempt(Promise.resolve(1), () => "gave up"),
);
exact<Promise<Result<number, Closed>>>()(
  attempt(() => Promise.resolve(1), (cause) => new Shop.Closed({ cause })),
);
