import type { Result } from "@surekit/core/rese";
import { exact } from "../../_testing/exact.ts";
import { Bus, type Mailer, Table } from "./classes.ts";
import { MustBus } from "./out/bus_must.gen.ts";
import * as cache from "./out/cache.gen.ts";
import { ping } from "./out/client_omit.gen.ts";
import * as counter from "./out/counter_must.gen.ts";
import * as derived from "./out/derived_soft.gen.ts";
import { OmitMailer } from "./out/mailer_omit.gen.ts";
import * as names from "./out/names_soft.gen.ts";
import greet, * as must from "./out/signatures_must.gen.ts";
import * as soft from "./out/signatures_soft.gen.ts";
import * as plain from "./out/table.gen.ts";
import { SoftTable } from "./out/table_soft.gen.ts";
import type { User } from "./shared.ts";

exact<number>()(must.port("80"));
exact<number | undefined>()(soft.port("80"));
exact<Promise<User>>()(must.load(1));
exact<Promise<User | undefined>>()(soft.load(1));
exact<string>()(must.twice("a"));
exact<number>()(must.twice(1));
exact<readonly [1, "a"]>()(must.literal([1, "a"]));
exact<number>()(must.pluck({ a: 1, b: "" }, "a"));
exact<Date>()(must.identity(new Date()));
exact<number>()(must.identity(null! as Result<number>));
exact<Date>()(must.lookalike());
exact<Response>()(must.respond());
exact<1 | Promise<2>>()(must.either(true));
exact<number>()(must.withThis.call({ id: 1 }, 2));
exact<string>()(greet("you"));
must.labelled([1]);
// @ts-expect-error The key must be one of the object's.
must.pluck({ a: 1 }, "b");
// @ts-expect-error It needs a `this`.
must.withThis(2);
// @ts-expect-error A constant gets no wrapper.
must.VERSION;

export function narrowing(a: unknown, b: unknown, c: unknown): void {
  if (must.isText(a)) exact<string>()(a);
  must.assertText(b);
  exact<string>()(b);
  soft.assertText(c);
  exact<unknown>()(c);
}

const token = derived.token()!;
exact<number | undefined>()(derived.spend(token));
exact<typeof token | undefined>()(derived.keep(token));
exact<"token" | undefined>()(derived.describe(token));
exact<"id" | undefined>()(derived.alias(1));
exact<Date | undefined>()(derived.root({ value: new Date() }));
exact<Promise<{ id: number } | undefined>>()(derived.inferred(1));
exact<Date[] | undefined>()(derived.boxed(new Date()));
exact<Date[] | undefined>()(derived.annotated(new Date()));
exact<number | undefined>()(derived.onlyElse(false));
exact<number | undefined>()(derived.handler("/"));
exact<number | undefined>()(derived.made("a"));
exact<string | undefined>()(derived.basename("a/b"));
// @ts-expect-error A derived parameter is as strict as the original.
derived.spend({ id: 1 });

exact<"removed" | undefined>()(names.delete());
exact<string | undefined>()(names.读取("名"));

const table = new SoftTable(new Table<"a">());
exact<"a" | undefined>()(table.insert("a"));
exact<User[] | undefined>()(table.row(["a"]));
exact<"a"[] | undefined>()(table.find(1));
exact<number[] | undefined>()(table.map((keys) => keys.length));
exact<{ key: "a"; value: Date } | undefined>()(table.pair("a", new Date()));
exact<number | undefined>()(table.arrow(2));
// @ts-expect-error The class's type parameter still holds.
table.insert("b");

exact<boolean>()(new MustBus(new Bus()).dispatchEvent(new Event("a")));
const mailer = new OmitMailer(null! as Mailer);
exact<Promise<void>>()(mailer.flush());
exact<Promise<void | undefined>>()(mailer.send("a"));
exact<number | undefined>()(mailer.send(["a"]));
exact<Result<"a" | "b">>()(plain.insert("a"));
exact<number>()(counter.add(1));
exact<number | undefined>()(ping("host"));
exact<number | undefined>()(cache.get("a"));
